/** The branches of a `thresholds` job, with stability shown by the style of the line. */

import { prettyName } from "../lib/names.js";
import { label, plot } from "../lib/plot.js";
import { REGIMES } from "../lib/regimes.js";
import { verticalRule } from "./stacked.js";

export const THRESHOLD_NAMES = {
  turing: "Turing",
  hopf: "Hopf",
  wave: "Wave",
  fold: "Fold",
  transcritical: "Transcritical",
};

const EDGE_SHARE = 0.12;

// `series` indexes the theme's colours. Only a stable branch is a solid line.
const STYLES = {
  stable: { dash: "solid" },
  turing: { dash: "9px,4px", series: 2 },
  wave: { dash: "9px,3px,2px,3px", series: 0 },
  hopf: { dash: "4px,3px", series: 4 },
  "turing-hopf": { dash: "9px,3px,2px,3px,2px,3px", series: 1 },
  unstable: { dash: "2px,3px", series: 3 },
  undefined: { dash: "1px,7px", series: 6 },
};

/** Stretches of one regime, as `[regime, first point, last point]`. */
function stretches({ regimes, values }) {
  const found = [];
  for (let point = 0; point < values.length - 1; point++) {
    if (found.at(-1)?.[0] === regimes[point]) found.at(-1)[2] = point + 1;
    else found.push([regimes[point], point, point + 1]);
  }
  return found;
}

function branchTraces(result, species, theme) {
  const listed = new Set();
  const place = `${label(prettyName(result.vary))} = %{x:.6~g}<br>%{y:.6~g}`;
  return result.branches.flatMap((branch) =>
    stretches(branch).map(([regime, first, last]) => {
      const { dash, series } = STYLES[regime];
      const { name } = REGIMES[regime];
      const showlegend = !listed.has(regime);
      listed.add(regime);
      const values = branch.values.slice(first, last + 1);
      const stateAt = (point) =>
        Object.fromEntries(result.species.map((each) => [each, branch.states[each][point]]));
      return {
        name,
        showlegend,
        legendgroup: regime,
        x: values,
        y: branch.states[species].slice(first, last + 1),
        customdata: values.map((_, offset) => stateAt(first + offset)),
        mode: "lines",
        line: {
          dash,
          color: theme.series[series] ?? theme.text,
          width: branch.positive ? 2.5 : 1.2,
        },
        hovertemplate: `${name}<br>${place}<extra></extra>`,
      };
    }),
  );
}

/** Labels take turns above and below, and lean away from the ends of the axis. */
function labelPlace(value, index, [low, high]) {
  const share = (value - low) / (high - low);
  const side = share < EDGE_SHARE ? "right" : share > 1 - EDGE_SHARE ? "left" : "center";
  return `${index % 2 ? "bottom" : "top"} ${side}`;
}

function pointTrace(points, names, { species, range }, marker) {
  return {
    x: points.map(({ value }) => value),
    y: points.map(({ state }) => state[species]),
    customdata: points.map(({ state }) => state),
    text: names,
    textposition: points.map(({ value }, index) => labelPlace(value, index, range)),
    mode: "markers+text",
    showlegend: false,
    marker,
    hovertemplate: "%{text} at %{x:.8~g}<br>%{y:.6~g}<extra></extra>",
  };
}

function specialTraces(result, species, theme) {
  const extremes = result.extremes.filter((each) => each.species === species);
  const axes = { species, range: result.range };
  const ring = { size: 9, color: theme.surface, line: { color: theme.text, width: 2 } };
  return [
    pointTrace(
      result.thresholds,
      result.thresholds.map(({ kind }) => THRESHOLD_NAMES[kind]),
      axes,
      ring,
    ),
    pointTrace(
      extremes,
      extremes.map(({ kind }) => (kind === "maximum" ? "Peak" : "Trough")),
      axes,
      { size: 8, symbol: "diamond", color: theme.muted },
    ),
  ];
}

/**
 * `marked` is a value of the parameter to draw a line at.
 * `onPick(value, state)` hears clicks on a branch. Give it at the first drawing only.
 */
export async function drawBifurcation(element, result, options = {}) {
  const { species = result.species[0], marked, onPick } = options;
  const title = (name) => ({ text: label(prettyName(name)), font: { size: 14 } });
  const [low, high] = result.axis_ranges[species];
  const room = 0.06 * (high - low);
  const description = `Equilibria of ${species} along ${result.vary}. ${result.summary}`;
  await plot(element, description, (theme) => ({
    data: [...branchTraces(result, species, theme), ...specialTraces(result, species, theme)],
    layout: {
      showlegend: true,
      hoverdistance: 40,
      shapes: marked === undefined ? [] : [verticalRule(marked, { color: theme.accent, width: 2 })],
      xaxis: { title: title(result.vary), range: [...result.range], showgrid: false },
      yaxis: { title: title(species), range: [low - room, high + room] },
    },
  }));
  if (onPick)
    element.on("plotly_click", ({ points: [point] }) => onPick(point.x, point.customdata));
}
