/** The orbits of a `trajectory` job in the plane of two species. */

import { prettyName } from "../lib/names.js";
import { label, plot } from "../lib/plot.js";
import { seriesColour } from "./stacked.js";
import { drawTimeSeries } from "./time-series.js";

const EQUILIBRIA = {
  stable: { name: "Stable state", symbol: "circle" },
  unstable: { name: "Unstable state", symbol: "circle-open" },
  saddle: { name: "Saddle", symbol: "x-thin-open" },
  neutral: { name: "Neutral state", symbol: "circle-open-dot" },
  singular: { name: "Singular point", symbol: "square-open" },
};

const joined = (pieces) => pieces.flatMap((piece) => [...piece, null]);

function nullclineTraces({ nullclines, species }, [across], theme) {
  const [x, y] = across === species[0] ? ["x", "y"] : ["y", "x"];
  return species.flatMap((name, index) => {
    const pieces = nullclines.filter((piece) => piece.species === name);
    if (pieces.length === 0) return [];
    return {
      name: `${label(prettyName(name))} nullcline`,
      x: joined(pieces.map((piece) => piece[x])),
      y: joined(pieces.map((piece) => piece[y])),
      mode: "lines",
      hoverinfo: "skip",
      line: { color: theme.muted, width: 1.2, dash: index ? "dot" : "dash" },
    };
  });
}

function orbitTraces({ trajectories }, [across, up], theme) {
  return trajectories.flatMap(({ states, times, start }, index) => {
    const color = seriesColour(theme, index);
    const place = `Start ${index + 1}<br>%{x:.4~g}, %{y:.4~g}`;
    const orbit = { x: states[across], y: states[up], customdata: times, mode: "lines" };
    const origin = { x: [start[across]], y: [start[up]], mode: "markers" };
    return [
      {
        ...orbit,
        line: { color, width: 1.2 },
        hovertemplate: `${place} at t = %{customdata:.4~g}<extra></extra>`,
      },
      {
        ...origin,
        marker: { color, size: 8, symbol: "diamond" },
        hovertemplate: `${place}<extra></extra>`,
      },
    ].map((trace) => ({ ...trace, showlegend: false }));
  });
}

const cycleTraces = ({ cycles }, [across, up], theme) =>
  cycles.map(({ states, period }, index) => ({
    name: "Cycle",
    showlegend: index === 0,
    x: states[across],
    y: states[up],
    mode: "lines",
    line: { color: theme.text, width: 2.5 },
    hovertemplate: `Cycle of period ${period.toPrecision(5)}<extra></extra>`,
  }));

const equilibriumTraces = ({ equilibria }, [across, up], theme) =>
  Object.entries(EQUILIBRIA).flatMap(([stability, { name, symbol }]) => {
    const states = equilibria.filter((each) => each.stability === stability);
    if (states.length === 0) return [];
    return {
      name,
      x: states.map(({ state }) => state[across]),
      y: states.map(({ state }) => state[up]),
      mode: "markers",
      cliponaxis: false,
      marker: { symbol, size: 10, color: theme.text, line: { width: 2, color: theme.text } },
      hovertemplate: `${name}<br>%{x:.6~g}, %{y:.6~g}<extra></extra>`,
    };
  });

/** One species has no plane, and is drawn through time. */
export function drawPhasePlane(element, result, { species = result.species.slice(0, 2) } = {}) {
  if (species.length < 2) return drawTimeSeries(element, result, { species });
  const axis = (name) => ({
    title: { text: label(prettyName(name)), font: { size: 14 } },
    range: result.axis_ranges[name],
    showgrid: false,
  });
  const layers = [nullclineTraces, orbitTraces, cycleTraces, equilibriumTraces];
  return plot(element, `Phase plane of ${species.join(" and ")}. ${result.summary}`, (theme) => ({
    data: layers.flatMap((layer) => layer(result, species, theme)),
    layout: { showlegend: true, xaxis: axis(species[0]), yaxis: axis(species[1]) },
  }));
}
