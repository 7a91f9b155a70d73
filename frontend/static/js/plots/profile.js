/** A species' density along a habitat that is a line. */

import { prettyName } from "../lib/names.js";
import { label, plot } from "../lib/plot.js";

export function drawProfile(element, species, { values, mask, dx }, [low, high]) {
  const margin = 0.05 * (high - low);
  return plot(element, `Density of ${species} along the line`, (theme) => ({
    data: [
      {
        x: Array.from(values, (_, cell) => (cell + 0.5) * dx),
        y: Array.from(values, (value, cell) => (mask && !mask[cell] ? null : value)),
        mode: "lines",
        line: { color: theme.accent, width: 2 },
        hovertemplate: "x = %{x:.4~g}<br>%{y:.4~g}<extra></extra>",
      },
    ],
    layout: {
      xaxis: { title: { text: "Position <i>x</i>" }, fixedrange: true, showgrid: false },
      yaxis: {
        title: { text: label(prettyName(species)) },
        range: [low - margin, high + margin],
        fixedrange: true,
      },
    },
  }));
}
