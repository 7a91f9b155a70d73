/** Each species' final mean and range along the one parameter of a sweep. */

import { prettyName } from "../lib/names.js";
import { label } from "../lib/plot.js";
import { THRESHOLD_NAMES } from "./bifurcation.js";
import { plotStacked, seriesColour } from "./stacked.js";

/** `points` all have a result, and `nameOf(point)` says what formed there. */
export function drawSweepLine(element, { name, isLog, points, thresholds, nameOf }) {
  const species = Object.keys(points[0].means);
  const traces = (each, theme) => [
    {
      x: points.map(({ parameters }) => parameters[name]),
      y: points.map(({ means }) => means[each]),
      text: points.map((point) => label(nameOf(point))),
      mode: "markers",
      marker: { size: 8, color: seriesColour(theme, species.indexOf(each)) },
      error_y: {
        array: points.map(({ means, maxima }) => maxima[each] - means[each]),
        arrayminus: points.map(({ means, minima }) => means[each] - minima[each]),
        thickness: 1,
      },
      hovertemplate: "%{text} at %{x:.4~g}<br>mean %{y:.4~g}<extra></extra>",
    },
  ];
  const rule = (theme, { kind, value }) => ({
    ...{ type: "line", x0: value, x1: value, yref: "paper", y0: 0, y1: 1 },
    line: { color: theme.muted, width: 1, dash: "dash" },
    label: { text: THRESHOLD_NAMES[kind], textposition: "end", yanchor: "top", font: { size: 11 } },
  });
  return plotStacked(element, `Final densities along ${name}`, species, {
    traces,
    layout: (theme) => ({
      xaxis: { title: { text: label(prettyName(name)) }, type: isLog ? "log" : "linear" },
      shapes: thresholds.map((threshold) => rule(theme, threshold)),
    }),
  });
}
