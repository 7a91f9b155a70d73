/** Each species' final mean and range along the one parameter of a sweep. */

import { prettyName } from "../lib/names.js";
import { label } from "../lib/plot.js";
import { THRESHOLD_NAMES } from "./bifurcation.js";
import { plotStacked, seriesColour, verticalRule } from "./stacked.js";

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
  const caption = ({ kind, value }) => ({
    text: THRESHOLD_NAMES[kind],
    x: isLog ? Math.log10(value) : value,
    y: 1,
    yref: "paper",
    yanchor: "bottom",
    showarrow: false,
  });
  return plotStacked(element, `Final densities along ${name}`, species, {
    traces,
    layout: (theme) => ({
      xaxis: { title: { text: label(prettyName(name)) }, type: isLog ? "log" : "linear" },
      shapes: thresholds.map(({ value }) =>
        verticalRule(value, { color: theme.muted, width: 1, dash: "dash" }),
      ),
      annotations: thresholds.map(caption),
      margin: { t: 24 },
    }),
  });
}
