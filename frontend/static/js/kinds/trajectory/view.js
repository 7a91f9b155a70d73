/** The kinetics without diffusion: phase plane, time series, and where each start ends. */

import { jobPanel } from "../../figures/panel.js";
import { Bindings } from "../../forms/bindings.js";
import { card } from "../../job/card.js";
import { capitalised, valuesText } from "../../job/labels.js";
import { fill, h, table } from "../../lib/dom.js";
import { prettyName } from "../../lib/names.js";
import { formatNumber } from "../../lib/numbers.js";

function fates({ trajectories }) {
  const row = ({ start, message }, index) => [index + 1, valuesText(start), message];
  return table("Starts", ["Start", "From", "What happens"], trajectories.map(row));
}

function equilibriaTable({ equilibria }) {
  const row = ({ state, stability, spiral }) => [
    valuesText(state, 6),
    capitalised(stability) + (spiral ? ", spiral" : ""),
  ];
  const headers = ["Equilibrium", "Without diffusion"];
  return equilibria.length > 0 && table("Equilibria", headers, equilibria.map(row));
}

function cyclesTable({ cycles, species }) {
  const row = ({ period, ranges }) => [
    formatNumber(period, 6),
    ...species.map((name) => ranges[name].map((end) => formatNumber(end)).join(" to ")),
  ];
  const headers = ["Period of the cycle", ...species.map(prettyName)];
  return cycles.length > 0 && table("Cycles", headers, cycles.map(row));
}

export async function mount(root, { job, result, state }) {
  const { species } = result;
  const bind = new Bindings(state);
  const [plane, series] = [0, 1].map(() => jobPanel(job.id, { size: "medium" }));
  const axes = ["across", "up"];
  const chosen = (key) =>
    species.find((name) => name === state.get(key)) ?? species[axes.indexOf(key)];
  const choices = species.map((name) => [name, prettyName(name)]);
  const axisField = (key) =>
    bind.select(key, capitalised(key), choices, { classes: "inline", fallback: () => chosen(key) });
  const hasPlane = species.length > 1;
  fill(
    root,
    h("p.lead", result.summary),
    h(
      "div.columns.wide-cards",
      hasPlane && card("Phase plane", species.length > 2 && axes.map(axisField), plane.element),
      card("Time series", null, series.element),
      card("Where each start ends", null, fates(result)),
      card("Equilibria and cycles", null, cyclesTable(result), equilibriaTable(result)),
    ),
  );
  const drawPlane = () => hasPlane && plane.show({ view: "plane", species: axes.map(chosen) });
  state.subscribe(() => {
    bind.sync();
    drawPlane();
  });
  await Promise.all([drawPlane(), series.show({ view: "time-series" })]);
}
