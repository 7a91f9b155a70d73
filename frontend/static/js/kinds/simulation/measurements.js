/** The numbers behind a simulation's class, and the work that was done. */

import { capitalised } from "../../job/labels.js";
import { facts, table } from "../../lib/dom.js";
import { PATTERN_NAMES, prettyName } from "../../lib/names.js";
import { formatDuration, formatNumber } from "../../lib/numbers.js";
import { regimeLabel } from "../../lib/regimes.js";

const NOISE_READINGS = { ito: "Itô", stratonovich: "Stratonovich" };

const measured = (name, value, digits = 3) =>
  Number.isFinite(value) && [name, formatNumber(value, digits)];

const patches = (name, found) => found && [name, `${found.count} (${found.round_count} round)`];

/** An extinction comes before the class of whatever is left. */
export function outcomeName({ kind, extinct = [] }) {
  const name = PATTERN_NAMES[kind];
  return extinct.length ? `Extinction of ${extinct.map(prettyName).join(", ")} · ${name}` : name;
}

export const headlineFacts = ({ pattern, regime, steady, times }) =>
  facts([
    pattern.extinct?.length > 0 && [
      "Dying or died out",
      pattern.extinct.map(prettyName).join(", "),
    ],
    regime && ["Linear analysis", regimeLabel(regime)],
    measured("Wavelength", pattern.wavelength),
    measured("Predicted wavelength", pattern.predicted_wavelength),
    measured("Speed of the front", pattern.front_speed, 4) ||
      measured("Speed of the front that passed", pattern.spread_speed, 4),
    measured("Period", pattern.period),
    steady && ["Stopped at a steady state", `t = ${formatNumber(times.at(-1))}`],
  ]);

export const patternFacts = ({ pattern }) =>
  facts([
    measured("Contrast", pattern.contrast),
    measured("Skewness", pattern.skewness),
    measured("Dense share of the area", pattern.area_fraction),
    patches("Dense patches", pattern.dense_patches),
    patches("Sparse patches", pattern.sparse_patches),
    measured("Alignment", pattern.alignment, 2),
    measured("Recent change", pattern.recent_change, 2),
  ]);

export function densityTable({ species, history, equilibrium }) {
  const row = (name) => [
    prettyName(name),
    ...["mean", "min", "max"].map((measure) => formatNumber(history[measure][name].at(-1))),
    formatNumber(equilibrium?.[name]),
  ];
  const headers = ["Final", "Mean", "Least", "Most", "Equilibrium"];
  return table("Densities at the end", headers, species.map(row));
}

export const solverFacts = ({ solver, grid }) =>
  facts([
    ["Method", capitalised(solver.method)],
    ["Cells", grid.ny === 1 ? grid.nx : `${grid.nx} × ${grid.ny}`],
    measured("Cell size", grid.dx, 4),
    ["Computed in", formatDuration(solver.seconds)],
    solver.noise_reading && ["Noise read as", NOISE_READINGS[solver.noise_reading]],
  ]);
