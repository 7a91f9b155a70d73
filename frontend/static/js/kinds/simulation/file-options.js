/** The choices for a simulation's files. The rest follows what the player shows. */

import { prettyName } from "../../lib/names.js";
import { typedEnds } from "./player/colours.js";
import { indexFrom } from "./player/probe.js";

const INLINE = { classes: "inline" };
const TIMES = [
  ["", "The one shown"],
  ["4", "Four over the run"],
];

export function fileOptions(bind, { species, times, grid }) {
  const { state } = bind;
  const hasFilm = grid.ny > 1;
  const choices = [["", "All"], ...species.map((name) => [name, prettyName(name)])];
  const fields = [
    species.length > 1 && bind.select("figure.species", "Species", choices, INLINE),
    hasFilm && times.length > 4 && bind.select("figure.times", "Times", TIMES, INLINE),
  ];
  const shown = () => indexFrom(state, "frame", times.length);
  const quarters = [1, 2, 3, 4].map((quarter) => Math.round(((times.length - 1) * quarter) / 4));

  function figure() {
    const only = species.length === 1 ? species[0] : state.get("figure.species");
    const [min, max] = only ? typedEnds(state, only) : [];
    const frame = state.get("figure.times") ? [...new Set(quarters)] : shown();
    return { species: only, frame: hasFilm ? frame : null, ...(min < max && { min, max }) };
  }
  return { fields, figure, table: (name) => (name === "field.csv" ? { frame: shown() } : {}) };
}
