/** One row for each species over a shared x axis, since their sizes can differ by far. */

import { prettyName } from "../lib/names.js";
import { label, plot } from "../lib/plot.js";

const GAP = 0.05;

export const seriesColour = (theme, index) => theme.series[index % theme.series.length];

/**
 * `traces(name, theme)` gives a row's traces and `range(name)` its optional y range.
 * `layout(theme)` adds to the layout, and names the x axis.
 */
export function plotStacked(element, description, species, { traces, range, layout }) {
  const rows = species.length;
  if (rows > 2) element.style.minHeight = `${6 * rows + 3}rem`;
  const suffix = (row) => (row ? row + 1 : "");
  const yAxis = (name, row) => ({
    title: { text: label(prettyName(name)), font: { size: 14 } },
    domain: [(rows - 1 - row) / rows + (row < rows - 1 ? GAP : 0), (rows - row) / rows],
    range: range?.(name),
  });
  return plot(element, description, (theme) => {
    const { xaxis, ...more } = layout(theme);
    return {
      data: species.flatMap((name, row) =>
        traces(name, theme).map((trace) => ({ ...trace, yaxis: `y${suffix(row)}` })),
      ),
      layout: {
        showlegend: false,
        xaxis: { anchor: `y${suffix(rows - 1)}`, ...xaxis },
        ...Object.fromEntries(
          species.map((name, row) => [`yaxis${suffix(row)}`, yAxis(name, row)]),
        ),
        ...more,
      },
    };
  });
}

/** A range with a little room at both ends. */
export function padded([low, high]) {
  const margin = 0.05 * (high - low || Math.abs(high) || 1);
  return [low - margin, high + margin];
}

export const TIME_AXIS = { title: { text: "Time <i>t</i>" } };

/** A shape that crosses every row at one x. */
export const verticalRule = (x, line) => ({
  type: "line",
  x0: x,
  x1: x,
  yref: "paper",
  y0: 0,
  y1: 1,
  line,
});
