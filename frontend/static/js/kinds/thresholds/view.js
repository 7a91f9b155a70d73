/** A bifurcation diagram, and what happens at each threshold. */

import { jobPanel } from "../../figures/panel.js";
import { Bindings } from "../../forms/bindings.js";
import { card } from "../../job/card.js";
import { capitalised, valuesText } from "../../job/labels.js";
import { pointPicker } from "../../job/point-picker.js";
import { fold } from "../../lib/controls.js";
import { facts, fill, h, table } from "../../lib/dom.js";
import { prettyName } from "../../lib/names.js";
import { formatNumber } from "../../lib/numbers.js";
import { REGIMES } from "../../lib/regimes.js";

const DIGITS = 8;

function rangeText({ low, high }, vary) {
  const [from, to] = [low, high].map((end) => formatNumber(end, 6));
  if (low === null && high === null) return "throughout";
  if (low === null) return `${vary} < ${to}`;
  return high === null ? `${vary} > ${from}` : `${from} < ${vary} < ${to}`;
}

function predictionPart({ prediction, amplitude }, vary, [first, last]) {
  const isBeyond = ({ low, high }) => (low ?? -Infinity) > last || (high ?? Infinity) < first;
  const rows = prediction?.stable_ranges?.map((range) => [
    capitalised(range.pattern),
    [rangeText(range, vary), isBeyond(range) && h("span.muted", " (beyond this diagram)")],
  ]);
  const coefficients = () =>
    facts([
      ["Linear", formatNumber(amplitude.linear, 6)],
      ["Quadratic", formatNumber(amplitude.quadratic, 6)],
      ["Cubic, self", formatNumber(amplitude.cubic_self, 6)],
      ["Cubic, cross", formatNumber(amplitude.cubic_cross, 6)],
    ]);
  return [
    prediction && [h("h3", "Which pattern forms"), h("p", prediction.message)],
    rows?.length > 0 && table("Stable patterns", ["Pattern", "Stable, near onset, for"], rows),
    amplitude &&
      fold("Amplitude equations", `for ${prettyName(amplitude.species)}`, coefficients()),
  ];
}

const cyclePart = ({ cycle }) =>
  cycle && [
    h("h3", "The cycle that is born"),
    h("p", cycle.message),
    facts([
      ["Onset", capitalised(cycle.criticality)],
      ["Period", formatNumber(cycle.period, 6)],
      ["First Lyapunov coefficient", formatNumber(cycle.lyapunov_coefficient, 6)],
    ]),
  ];

function thresholdCard({ vary, range }, threshold) {
  const { kind, value, state, k, omega } = threshold;
  // The description ends with these messages, which have headings of their own here.
  const description = [threshold.prediction, threshold.cycle].reduce(
    (text, part) => text.replace(part?.message ?? "", ""),
    threshold.description,
  );
  return card(
    `${capitalised(kind)} point at ${valuesText({ [vary]: value }, DIGITS)}`,
    null,
    h("p", description),
    facts([
      ["Equilibrium", valuesText(state, 6)],
      k && ["Wavenumber", formatNumber(k, 6)],
      k && ["Wavelength", formatNumber((2 * Math.PI) / k, 6)],
      omega && ["Angular frequency", formatNumber(omega, 6)],
    ]),
    predictionPart(threshold, prettyName(vary), range),
    cyclePart(threshold),
  );
}

function pointsTable({ thresholds, crossovers = [], extremes, vary }) {
  const extremeName = ({ kind, species }) =>
    `${kind === "maximum" ? "Peak" : "Trough"} of ${prettyName(species)}`;
  const thresholdName = ({ kind, positive }) => [
    capitalised(kind),
    !positive && h("span.muted", " (a species absent)"),
  ];
  const rows = [
    ...thresholds.map((each) => [thresholdName(each), formatNumber(each.value, DIGITS)]),
    ...crossovers.map(({ regimes, value }) => [
      ["Crossover", h("span.muted", ` (${regimes.map((it) => REGIMES[it].label).join(" to ")})`)],
      formatNumber(value, 6),
    ]),
    ...extremes.map((each) => [extremeName(each), formatNumber(each.value, 6)]),
  ];
  return rows.length > 0 && table("Special points", ["Point", prettyName(vary)], rows);
}

export const fileOptions = ({ state }) => ({ figure: () => ({ species: state.get("species") }) });

export async function mount(root, { job, result, state }) {
  const bind = new Bindings(state);
  const picker = pointPicker(job.id, [result.vary], state);
  const onPick = ({ x }, equilibrium) => picker.pick({ [result.vary]: x }, equilibrium);
  const diagram = jobPanel(job.id, { size: "tall", onPick });
  const choices = result.species.map((name, index) => [index ? name : "", prettyName(name)]);
  const speciesField = bind.select("species", "Species", choices, { classes: "inline" });
  const caption = h("p.small.muted", "Solid lines are stable. On thin ones a species is absent.");
  const cards = result.thresholds.map((threshold) => thresholdCard(result, threshold));
  fill(
    root,
    h(
      "div.with-aside",
      card("Bifurcation diagram", speciesField, diagram.element, caption, picker.element),
      card("Summary", null, h("p", result.summary), pointsTable(result)),
    ),
    cards.length > 0 && h("div.columns.wide-cards", cards),
  );

  function draw() {
    const species = result.species.find((name) => name === state.get("species"));
    const picked = { type: "rule", meaning: "picked", x: picker.point() ?? [] };
    bind.sync();
    return diagram.show({ species: species ?? result.species[0] }, [picked]);
  }
  state.subscribe(draw);
  await draw();
}
