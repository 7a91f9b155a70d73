/** Images and regions as Plotly's heat maps. */

import { formatNumber } from "../lib/numbers.js";
import { colourIn, escaped, markedUpWords, styleOf } from "./styles.js";

/** The rows of a `[y, x]` array that came as base 64. */
function decoded(text, { x, y }) {
  const bytes = Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));
  const values = new Float32Array(bytes.buffer);
  return y.map((_, row) => values.subarray(row * x.length, (row + 1) * x.length));
}

// Plotly redraws the cells only when their arrays are new, so a moving marker stays cheap.
const derived = new WeakMap();
function once(mark, derive) {
  if (!derived.has(mark)) derived.set(mark, derive(decoded(mark.values, mark)));
  return derived.get(mark);
}

/** Where a value lies on its colour bar. */
function positionOn({ spacing, range: [low, high] }) {
  if (spacing === "log") return Math.log10;
  if (spacing === "diverging") return (value) => value / (value < 0 ? -low : high);
  return (value) => value;
}

/** What the pointer says of each cell of some regions. */
function cellNames(regions) {
  const names = regions.meanings.map((meaning) => styleOf({ ...regions, meaning }).label);
  const details = Object.entries(regions.details).map(([name, it]) => [name, decoded(it, regions)]);
  const describe = (code, row, column) =>
    [
      names[code],
      ...details.map(([name, cells]) => `${escaped(name)}: ${cells[row][column]}`),
    ].join("<br>");
  return decoded(regions.values, regions).map((row, j) =>
    Array.from(row, (it, i) => describe(it, j, i)),
  );
}

export function imageParts(mark, { theme, place }) {
  const { x, y, scale } = mark;
  const position = positionOn(scale);
  const name = markedUpWords(scale.label);
  const reading = (value) => (Number.isNaN(value) ? mark.gaps : `${name}: ${formatNumber(value)}`);
  const { z, customdata, text, hasGaps } = once(mark, (rows) => ({
    z: rows.map((row) => row.map(position)),
    customdata: rows,
    text:
      mark.regions &&
      cellNames(mark.regions).map((row, j) =>
        row.map((it, i) => `${it}<br>${reading(rows[j][i])}`),
      ),
    hasGaps: rows.some((row) => row.some(Number.isNaN)),
  }));
  const title = { text: name, side: scale.label.symbol ? "top" : "right" };
  const ticks = scale.ticks.length > 0 && {
    tickvals: scale.ticks.map(position),
    ticktext: scale.ticks.map((tick) => String(+tick.toPrecision(6))),
  };
  const trace = {
    ...{ type: "heatmap", x, y, z, text, customdata, hoverongaps: Boolean(text) },
    zmin: position(scale.range[0]),
    zmax: position(scale.range[1]),
    colorscale: scale.colours.map((colour, index, all) => [index / (all.length - 1), colour]),
    showscale: Boolean(name),
    colorbar: { thickness: 10, xpad: 4, ypad: 0, outlinewidth: 0, title, ...ticks },
    hovertemplate: `${place}<br>${text ? "%{text}" : `${name || "Value"}: %{customdata:.4~g}`}<extra></extra>`,
  };
  const beyond = (centres, end, next) => 1.5 * centres.at(end) - 0.5 * centres.at(next);
  const backdrop = {
    ...{ type: "rect", layer: "below", line: { width: 0 } },
    ...{ x0: beyond(x, 0, 1), x1: beyond(x, -1, -2), y0: beyond(y, 0, 1), y1: beyond(y, -1, -2) },
    fillcolor: colourIn(theme, styleOf({ type: "band", meaning: scale.missing })),
  };
  return { traces: [trace], shapes: hasGaps ? [backdrop] : [] };
}

export function regionsParts(mark, { theme, place }) {
  const styles = mark.meanings.map((meaning) => styleOf({ ...mark, meaning }));
  const { z, text } = once(mark, (rows) => ({ z: rows, text: cellNames(mark) }));
  const colorscale = styles.flatMap((style, index) =>
    [index, index + 1].map((edge) => [edge / styles.length, colourIn(theme, style)]),
  );
  const trace = {
    ...{ type: "heatmap", x: mark.x, y: mark.y, z, text, opacity: styles[0].opacity },
    ...{ colorscale, zmin: -0.5, zmax: styles.length - 0.5, showscale: false },
    hovertemplate: `${place}<br>%{text}<extra></extra>`,
  };
  return { traces: [trace] };
}
