/** The densities of a `trajectory` job through time, one colour for each start. */

import { plotStacked, seriesColour, TIME_AXIS } from "./stacked.js";

export function drawTimeSeries(element, result, { species = result.species } = {}) {
  const traces = (name, theme) =>
    result.trajectories.map(({ times, states }, index) => ({
      name: `Start ${index + 1}`,
      legendgroup: index + 1,
      showlegend: name === species[0],
      x: times,
      y: states[name],
      mode: "lines",
      line: { color: seriesColour(theme, index), width: 1.5 },
      hovertemplate: `Start ${index + 1}<br>t = %{x:.4~g}<br>%{y:.4~g}<extra></extra>`,
    }));
  return plotStacked(element, "Each species over time, without diffusion", species, {
    traces,
    range: (name) => result.axis_ranges[name],
    layout: () => ({ xaxis: TIME_AXIS, showlegend: result.trajectories.length > 1 }),
  });
}
