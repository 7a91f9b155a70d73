/** Every species along one row or column of a frame. */

import { padded, plotStacked, seriesColour } from "./stacked.js";

/** `fields` and `ranges` have one entry for each of `species`. `along` is "x" or "y". */
export function drawSection(element, species, fields, { along, column, row, dx, ranges }) {
  const { nx, ny } = fields[0];
  const cells = Array.from({ length: along === "x" ? nx : ny }, (_, step) =>
    along === "x" ? row * nx + step : step * nx + column,
  );
  function traces(name, theme) {
    const layer = species.indexOf(name);
    const { values, mask } = fields[layer];
    return [
      {
        x: cells.map((_, step) => (step + 0.5) * dx),
        y: cells.map((cell) => (mask && !mask[cell] ? null : values[cell])),
        mode: "lines",
        line: { color: seriesColour(theme, layer), width: 2 },
        hovertemplate: `${along} = %{x:.4~g}<br>%{y:.4~g}<extra></extra>`,
      },
    ];
  }
  const xaxis = { title: { text: `Position <i>${along}</i>` }, range: [0, cells.length * dx] };
  return plotStacked(element, `Each species along ${along}`, species, {
    traces,
    range: (name) => padded(ranges[species.indexOf(name)]),
    layout: () => ({ xaxis }),
  });
}
