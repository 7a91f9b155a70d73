/** The form of a `trajectory` job. */

import { readParameters } from "../../forms/parameters.js";
import { h } from "../../lib/dom.js";
import { prettyName } from "../../lib/names.js";
import { NumberError, parseNumberList } from "../../lib/numbers.js";

const STARTS = "trajectory.starts";
const END = "trajectory.t_end";

function parseStarts(text, species) {
  return text.split("\n").flatMap((line, index) => {
    if (!line.trim()) return [];
    try {
      const densities = parseNumberList(line.replace(/^\s*[([]|[)\]]\s*$/g, ""));
      if (densities.length === species.length) return [densities];
      throw new NumberError(`Give one density for each of ${species.join(", ")}.`);
    } catch (error) {
      throw new NumberError(`Line ${index + 1}: ${error.message}`);
    }
  });
}

export const form = {
  title: "Trajectory",
  action: "Follow the trajectories",
  purpose:
    "The populations through time in a well-mixed habitat, without diffusion: time series, " +
    "the phase plane and any limit cycle.",

  fields: (bind, { species }) =>
    h(
      "div.form-grid",
      bind.lines(STARTS, "Starting densities", {
        classes: "double",
        placeholder: "automatic: around the equilibria",
        help: `One start a line, written as ${species.map(prettyName).join("; ")}`,
      }),
      bind.number(END, "End time", { help: "In model time, not a count of steps." }),
    ),

  read: (reader, model) => ({
    kind: "trajectory",
    parameters: readParameters(reader, model),
    starts: reader.parsed(STARTS, (text) => parseStarts(text, model.species)),
    t_end: reader.number(END),
  }),

  fieldOf: (_state, path) => `trajectory.${path}`,

  stateOf: ({ starts, t_end }, { species }) => ({
    [STARTS]: starts.map((start) => species.map((name) => start[name]).join("; ")).join("\n"),
    [END]: t_end,
  }),
};
