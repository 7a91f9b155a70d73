/** The choices for a downloaded figure. The rest follows what the page shows. */

import { Bindings } from "../forms/bindings.js";
import { typedEnds } from "../kinds/simulation/player/colours.js";
import { indexFrom } from "../kinds/simulation/player/probe.js";
import { h } from "../lib/dom.js";
import { prettyName } from "../lib/names.js";

const INLINE = { classes: "inline" };
const WIDTHS = [
  ["", "Automatic"],
  ["85", "One column, 85 mm"],
  ["174", "Two columns, 174 mm"],
];
const RESOLUTIONS = [
  ["", "300 dpi"],
  ["600", "600 dpi"],
];
const TIMES = [
  ["", "The one shown"],
  ["4", "Four over the run"],
];
const LAYERS = ["growth", "wavelength"];

function framesOf(state, { times }) {
  const last = times.length - 1;
  if (!state.get("figure.times")) return indexFrom(state, "frame", times.length);
  return [...new Set([1, 2, 3, 4].map((quarter) => Math.round((last * quarter) / 4)))];
}

/** Returns `{element, sync(), query()}`. */
export function figureOptions(job, result, state) {
  const bind = new Bindings(state);
  const species = job.kind === "simulation" ? result.species : [];
  const hasFilm = species.length > 0 && result.grid.ny > 1;
  const choices = [["", "All"], ...species.map((name) => [name, prettyName(name)])];
  const element = h(
    "div.cluster",
    h("span.small.muted", "Figures:"),
    bind.select("figure.width", "Width", WIDTHS, INLINE),
    bind.select("figure.dpi", "Resolution", RESOLUTIONS, INLINE),
    species.length > 1 && bind.select("figure.species", "Species", choices, INLINE),
    hasFilm && result.times.length > 4 && bind.select("figure.times", "Times", TIMES, INLINE),
  );

  function query() {
    const only = species.length === 1 ? species[0] : state.get("figure.species");
    const [min, max] = only ? typedEnds(state, only) : [];
    return {
      width: state.get("figure.width"),
      dpi: state.get("figure.dpi"),
      colormap: state.get("colormap"),
      species: job.kind === "thresholds" ? state.get("species") : only,
      frame: hasFilm ? framesOf(state, result) : null,
      layer: LAYERS.find((layer) => layer === state.get("layer")),
      ...(min < max && { min, max }),
    };
  }
  return { element, query, sync: () => bind.sync() };
}
