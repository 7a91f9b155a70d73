/** The choice of colour map and range, kept in the address. */

import { complaintAbout } from "../../../forms/bindings.js";
import { capitalised } from "../../../job/labels.js";
import { COLORMAPS } from "../../../lib/colormaps.js";
import { h } from "../../../lib/dom.js";
import { prettyName } from "../../../lib/names.js";
import { parseNumber } from "../../../lib/numbers.js";

const INLINE = { classes: "inline" };

export const colormapField = (bind) =>
  bind.select(
    "colormap",
    "Colours",
    COLORMAPS.map((name, index) => [index ? name : "", capitalised(name)]),
    INLINE,
  );

/** `[element, limits]`: the limits show only while the range is the user's own. */
export function rangeFields(bind, species) {
  const modes = [
    ["", "Automatic"],
    ["run", "Whole run"],
    ["frame", "Each frame"],
    ["own", "My own"],
  ];
  const ends = species.flatMap((name) => [
    bind.number(`low.${name}`, `${prettyName(name)} from`, INLINE),
    bind.number(`high.${name}`, `${prettyName(name)} to`, INLINE),
  ]);
  return [
    bind.select("range", "Range", modes, INLINE),
    bind.when("range", ["own"], h("div.cluster.limits", ends)),
  ];
}

/** The ends that the user gave for a species. One that is missing is undefined. */
export const typedEnds = (state, name) =>
  ["low", "high"].map((end) => {
    const text = state.get("range") === "own" ? state.get(`${end}.${name}`).trim() : "";
    return text && !complaintAbout(text) ? parseNumber(text) : undefined;
  });

/** The user's own ends over the automatic ones, or null if they are in the wrong order. */
export function chosenRange(state, name, automatic) {
  const [low = automatic[0], high = automatic[1]] = typedEnds(state, name);
  return low < high ? [low, high] : null;
}
