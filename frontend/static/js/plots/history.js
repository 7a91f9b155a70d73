/** Each species' mean over the habitat through time, in the band from its least to its most. */

import { padded, plotStacked, seriesColour, TIME_AXIS } from "./stacked.js";

const least = (values) => values.reduce((one, other) => Math.min(one, other));
const most = (values) => values.reduce((one, other) => Math.max(one, other));

/** The least and the most of a species over a whole simulation. */
export const rangeOverRun = ({ history }, name) => [
  least(history.min[name]),
  most(history.max[name]),
];

export function drawHistory(element, result, { species = result.species } = {}) {
  const { times, mean, min, max } = result.history;
  function traces(name, theme) {
    const color = seriesColour(theme, result.species.indexOf(name));
    const line = (y, words, width) => ({
      x: times,
      y,
      mode: "lines",
      line: { color, width },
      hovertemplate: `t = %{x:.4~g}<br>${words} %{y:.4~g}<extra></extra>`,
    });
    return [
      line(min[name], "least", 0.5),
      { ...line(max[name], "most", 0.5), fill: "tonexty", fillcolor: `${color}30` },
      line(mean[name], "mean", 2),
    ];
  }
  return plotStacked(element, "Mean and range of each species over time", species, {
    traces,
    range: (name) => padded(rangeOverRun(result, name)),
    layout: () => ({ xaxis: TIME_AXIS }),
  });
}
