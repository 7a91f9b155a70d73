/** How a pattern's variance is shared among wavenumbers. */

import { plot } from "../lib/plot.js";

const SHOWN_VARIANCE = 0.995;

/** Far enough to hold nearly all the variance, and the marked wavenumbers. */
function lastShown({ k, power }, marks) {
  let [ring, sum] = [0, power[0]];
  while (sum < SHOWN_VARIANCE && ring < k.length - 1) sum += power[++ring];
  return Math.max(k[ring], ...marks.map((mark) => 1.5 * mark));
}

export function drawSpectrum(element, { spectrum, wavelength, predicted_wavelength: predicted }) {
  const marks = [
    ["Measured", wavelength, "solid"],
    ["Fastest linear mode", predicted, "dash"],
  ]
    .filter(([, length]) => length)
    .map(([name, length, dash]) => ({ name, dash, k: (2 * Math.PI) / length }));
  const top = 1.08 * spectrum.power.reduce((one, other) => Math.max(one, other));
  const right = lastShown(
    spectrum,
    marks.map((mark) => mark.k),
  );
  return plot(element, "Radial power spectrum of the final pattern", (theme) => ({
    data: [
      {
        x: spectrum.k,
        y: spectrum.power,
        customdata: spectrum.k.map((k) => (2 * Math.PI) / k),
        mode: "lines",
        fill: "tozeroy",
        fillcolor: `${theme.series[0]}30`,
        line: { color: theme.series[0], width: 2 },
        showlegend: false,
        hovertemplate:
          "k = %{x:.4~g}, wavelength %{customdata:.4~g}<br>%{y:.1%} of the variance<extra></extra>",
      },
      ...marks.map(({ name, dash, k }) => ({
        name,
        x: [k, k],
        y: [0, top],
        mode: "lines",
        hoverinfo: "skip",
        line: { color: theme.text, width: 1, dash },
      })),
    ],
    layout: {
      showlegend: true,
      xaxis: { title: { text: "Wavenumber <i>k</i>" }, range: [0, right], showgrid: false },
      yaxis: { title: { text: "Share of the variance" }, range: [0, top] },
    },
  }));
}
