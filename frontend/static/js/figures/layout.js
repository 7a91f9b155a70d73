/** The Plotly renderer: one panel of a figure's data as traces and a layout. */

import { partsOf, unitsOf } from "./marks.js";
import { markedUpWords } from "./styles.js";

const ROW_GAP = 0.05;
const ON_PAPER = { dark: false, surface: "#ffffff" };

function axisLayout(axis, { bare }, { theme, fixed }) {
  const { label, range, log, ticks, zero_line: zeroline } = axis;
  return {
    title: { text: markedUpWords(label), font: { size: label?.symbol ? 14 : 12 } },
    range: range?.map((end) => unitsOf(axis, end)),
    ...{ zeroline, zerolinecolor: theme.muted, fixedrange: fixed },
    ...(log && { type: "log", nticks: 6, minorloglabels: "complete", exponentformat: "e" }),
    ...(ticks && { tickvals: ticks.map(([at]) => at), ticktext: ticks.map(([, text]) => text) }),
    ...(bare && { showline: false, ticks: "" }),
  };
}

/** Where the pointer is, in the axes' own words. */
const placeWords = (axes) =>
  Object.entries(axes)
    .map(([name, { label }]) => `${markedUpWords(label) || "Value"} = %{${name}:.6~g}`)
    .join("<br>");

/**
 * `context` has the `theme`, the plot's `width` and `height`, whether it is `fixed`, and
 * `shows(mark)`. Returns `{data, layout, marks}`, with the mark of each trace in `marks`.
 */
export function plotlyFigure(panel, context) {
  const count = panel.rows.length;
  const suffix = (row) => (row ? row + 1 : "");
  const [data, marks] = [[], []];
  const layout = {
    ...{ shapes: [], annotations: [], images: [], showlegend: false },
    dragmode: context.fixed ? false : "zoom",
    xaxis: { ...axisLayout(panel.x, panel, context), anchor: `y${suffix(count - 1)}` },
  };
  for (const [index, row] of panel.rows.entries()) {
    const [yref, axes] = [`y${suffix(index)}`, { x: panel.x, y: row.y }];
    const top = 1 - index / count;
    const domain = [Math.max(0, top - 1 / count + (index < count - 1 ? ROW_GAP : 0)), top];
    layout[`yaxis${suffix(index)}`] = { ...axisLayout(row.y, panel, context), domain };
    const overColours = row.marks.some(({ scale }) => scale?.label);
    // A colour scale is the same in both themes, and so is the ink on it.
    const theme = overColours ? ON_PAPER : context.theme;
    const own = { ...context, theme, axes, yref, overColours, place: placeWords(axes) };
    for (const mark of row.marks.filter(context.shows)) {
      const { traces = [], ...others } = partsOf(mark, own);
      data.push(...traces.map((trace) => ({ ...trace, yaxis: yref })));
      marks.push(...traces.map(() => mark));
      for (const [name, parts] of Object.entries(others)) {
        layout[name].push(...parts.map((part) => ({ xref: "x", yref, ...part })));
      }
    }
  }
  if (panel.aspect) {
    const [across, up] = [panel.x, panel.rows[0].y].map(({ range }) => range[1] - range[0]);
    const scaleratio = (panel.aspect * across) / up;
    layout.xaxis.constrain = "domain";
    Object.assign(layout.yaxis, { scaleanchor: "x", scaleratio, constrain: "domain" });
  }
  // A zoom lasts while the axes stay the same.
  layout.uirevision = JSON.stringify([panel.x, panel.rows.map(({ y }) => y)]);
  return { data, layout, marks };
}
