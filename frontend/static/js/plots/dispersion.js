/** Growth rate against wavenumber, for one set of parameters or for several. */

import { prettyName } from "../lib/names.js";
import { formatNumber } from "../lib/numbers.js";
import { label, plot } from "../lib/plot.js";

const HOVER = "k = %{x:.4~g}<br>growth rate %{y:.4~g}";
const DASHES = ["solid", "dash", "dot", "dashdot"];

/** Short waves decay so fast that the full range would flatten the part that matters. */
function growthRange(curves) {
  const drawn = curves.filter((growth) => growth.length > 0);
  const top = Math.max(0, ...drawn.map((growth) => Math.max(...growth)));
  const lowest = Math.min(0, ...drawn.map((growth) => Math.min(...growth)));
  const start = Math.min(0, ...drawn.map((growth) => growth[0]));
  const bottom = Math.max(lowest, Math.min(2 * start, -2 * top) || lowest);
  const margin = 0.08 * (top - bottom) || 1;
  return [bottom - margin, top + margin];
}

function layout(theme, k, curves, fixed) {
  const shared = { fixedrange: fixed, showgrid: false };
  return {
    dragmode: fixed ? false : "zoom",
    xaxis: { ...shared, title: { text: "Wavenumber <i>k</i>" }, range: [0, k.at(-1) ?? 1] },
    yaxis: {
      ...shared,
      title: { text: "Growth rate" },
      range: growthRange(curves),
      zeroline: true,
      zerolinecolor: theme.muted,
    },
  };
}

function modeTrace(modes, theme) {
  return {
    x: modes.map((mode) => mode.k),
    y: modes.map((mode) => mode.growth),
    text: modes.map((mode) => mode.index.join(", ")),
    mode: "markers",
    marker: { size: 5, color: theme.text },
    hovertemplate: `Mode (%{text})<br>${HOVER}<extra></extra>`,
  };
}

/** The curve of a point analysis: growing bands shaded, and dashed where the mode oscillates. */
export function drawDispersion(element, analysis, { fixed = false } = {}) {
  const { k, growth, frequency } = analysis.dispersion;
  const chosen = analysis.equilibria[analysis.selected];
  // A stretch takes one point from its neighbour, so that the two styles join up.
  const where = (test) =>
    growth.map((value, i) => (test(frequency[i]) || (i && test(frequency[i - 1])) ? value : null));
  const peak = chosen?.wavelength ? [chosen] : [];
  return plot(element, `Dispersion curve. ${analysis.verdict}`, (theme) => {
    const curve = (y, dash) => ({
      x: k,
      y,
      customdata: frequency,
      mode: "lines",
      line: { color: theme.accent, width: 2.25, dash },
      hovertemplate: `${HOVER}<br>frequency %{customdata:.4~g}<extra></extra>`,
    });
    return {
      data: [
        {
          x: k,
          y: growth.map((value) => Math.max(0, value)),
          mode: "none",
          fill: "tozeroy",
          fillcolor: `${theme.accent}33`,
          hoverinfo: "skip",
        },
        curve(
          where((omega) => omega === 0),
          "solid",
        ),
        curve(
          where((omega) => omega !== 0),
          "4px,3px",
        ),
        modeTrace(analysis.modes?.modes ?? [], theme),
        {
          x: peak.map((each) => each.k_max),
          y: peak.map((each) => each.growth_max),
          mode: "markers",
          marker: { size: 8, color: theme.accent },
          hovertemplate: `Fastest mode<br>${HOVER}<extra></extra>`,
        },
      ],
      layout: { ...layout(theme, k, [growth], fixed), showlegend: false },
    };
  });
}

/** The answer of `POST /analysis/dispersions`, on shared axes. */
export function drawDispersionFamily(element, family, { fixed = false } = {}) {
  const growths = family.curves.map((curve) => curve.growth);
  return plot(element, `Dispersion curves for several values of ${family.vary}`, (theme) => ({
    data: family.curves.map((curve, index) => ({
      x: family.k,
      y: curve.growth,
      mode: "lines",
      name: label(`${prettyName(family.vary)} = ${formatNumber(curve.value, 6)}`),
      line: { width: 2, dash: DASHES[index % DASHES.length] },
      hovertemplate: HOVER,
    })),
    layout: { ...layout(theme, family.k, growths, fixed), showlegend: true },
  }));
}
