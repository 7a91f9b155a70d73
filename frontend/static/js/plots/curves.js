/** The result of a `curves` job on shared axes, with each change of sign marked. */

import { prettyName } from "../lib/names.js";
import { label, plot } from "../lib/plot.js";

const DASHES = ["solid", "dash", "dot", "dashdot"];

/** Plotly's trace for words at points, each `{x, y, text}`. */
export const annotationTrace = (annotations) => ({
  x: annotations.map(({ x }) => x),
  y: annotations.map(({ y }) => y),
  text: annotations.map(({ text }) => `<b>${label(text)}</b>`),
  mode: "text",
  textfont: { size: 18 },
  hoverinfo: "skip",
  showlegend: false,
});

function traces(x, curve, index, theme) {
  const color = theme.series[index % theme.series.length];
  const shared = { name: label(curve.label), legendgroup: String(index) };
  return [
    {
      ...shared,
      x,
      y: curve.y,
      mode: "lines",
      line: { color, width: 2, dash: DASHES[index % DASHES.length] },
      hovertemplate: "%{x:.5~g}, %{y:.5~g}",
    },
    {
      ...shared,
      x: curve.zeros,
      y: curve.zeros.map(() => 0),
      mode: "markers",
      marker: { color, size: 7 },
      showlegend: false,
      hovertemplate: "Zero at %{x:.6~g}",
    },
  ];
}

export function drawCurves(element, result, { annotations = [] } = {}) {
  const names = result.curves.map((curve) => curve.label).join("; ");
  return plot(element, `Curves against ${result.x_name}: ${names}`, (theme) => ({
    data: [
      ...result.curves.flatMap((curve, index) => traces(result.x, curve, index, theme)),
      annotationTrace(annotations),
    ],
    layout: {
      showlegend: true,
      xaxis: {
        title: { text: label(prettyName(result.x_name)) },
        range: [result.x[0], result.x.at(-1)],
        showgrid: false,
      },
      yaxis: {
        title: { text: label(result.y_label) },
        showgrid: false,
        rangemode: "tozero",
        zeroline: true,
        zerolinecolor: theme.muted,
      },
    },
  }));
}
