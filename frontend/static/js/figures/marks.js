/** What each sort of mark becomes in Plotly: `{traces, shapes, annotations, images}`. */

import { thumbnailUrl } from "../job/links.js";
import { prettyName } from "../lib/names.js";
import { imageParts, regionsParts } from "./cells.js";
import { colourIn, escaped, markedUpWords, styleOf } from "./styles.js";

const MOST_LARGE_POINTS = 150;
const SMALL_POINT_PIXELS = 4;

/** Plotly places all but traces by the logarithm on a logarithmic axis. */
export const unitsOf = (axis, value) => (axis.log ? Math.log10(value) : value);

function stroke(mark, theme) {
  const style = styleOf(mark);
  const dash = style.dashes.map((length) => `${length}px`).join() || "solid";
  return { color: colourIn(theme, style), width: style.size, dash };
}

/** A trace that says, under the pointer, what it is, where, and its details there. */
function described({ x, y, label, hint, hints, details = {} }, { place, axes }) {
  if (hint === null) return { x, y, hoverinfo: "skip" };
  const onAxis = [axes.y.label].flat().map((part) => part?.symbol);
  const names = Object.keys(details).filter((name) => !onAxis.includes(name));
  const columns = names.map((name) => details[name]);
  const lines = [
    hints?.length ? "%{text}" : markedUpWords(hint || label),
    place,
    ...names.map((name, at) => `${escaped(prettyName(name))} = %{customdata[${at}]:.6~g}`),
  ];
  return {
    ...{ x, y, text: hints?.map(escaped) },
    customdata: columns.length ? x.map((_, at) => columns.map((column) => column[at])) : undefined,
    hovertemplate: `${lines.filter(Boolean).join("<br>")}<extra></extra>`,
  };
}

function line(mark, context) {
  const { theme, overColours } = context;
  const style = stroke(mark, theme);
  const trace = { ...described(mark, context), mode: "lines", opacity: styleOf(mark).opacity };
  // No ink shows on every part of a colour scale.
  const halo = { ...trace, line: { ...style, color: theme.surface, width: 2 * style.width } };
  return { traces: [...(overColours ? [halo] : []), { ...trace, line: style }] };
}

function points(mark, context) {
  const style = styleOf(mark);
  const colour = colourIn(context.theme, style);
  const marker = {
    symbol: style.shape,
    size: mark.x.length > MOST_LARGE_POINTS ? Math.min(style.size, SMALL_POINT_PIXELS) : style.size,
    color: style.hollow ? context.theme.surface : colour,
    line: { color: colour, width: style.hollow ? 1.8 : 0.5 },
  };
  return { traces: [{ ...described(mark, context), mode: "markers", cliponaxis: false, marker }] };
}

function band(mark, { theme }) {
  const style = styleOf(mark);
  const outline = {
    x: [...mark.x, ...mark.x.toReversed()],
    y: [...mark.y, ...mark.top.toReversed()],
  };
  const filled = { fill: "toself", fillcolor: colourIn(theme, style), opacity: style.opacity };
  return { traces: [{ ...outline, ...filled, mode: "none", hoverinfo: "skip" }] };
}

function arrow(mark, { theme }) {
  const color = colourIn(theme, styleOf(mark));
  const marker = {
    symbol: "arrow",
    angleref: "previous",
    size: [0, 10],
    color,
    line: { width: 0 },
  };
  return { traces: [{ x: mark.x, y: mark.y, mode: "markers", hoverinfo: "skip", marker }] };
}

function rule(mark, { theme, yref }) {
  const whole = { type: "line", yref: `${yref} domain`, y0: 0, y1: 1, line: stroke(mark, theme) };
  return { shapes: mark.x.map((x) => ({ ...whole, x0: x, x1: x })) };
}

function text({ x, y, words, role }, { axes, theme }) {
  const caption = { yanchor: "top", yshift: -1, font: { size: 10 }, bgcolor: `${theme.surface}d9` };
  const look = role === "caption" ? caption : { font: { size: 18, weight: "bold" } };
  const at = { x: unitsOf(axes.x, x), y: unitsOf(axes.y, y) };
  if (!Number.isFinite(at.x + at.y)) return {};
  return { annotations: [{ ...at, ...look, text: markedUpWords(words), showarrow: false }] };
}

function thumbnails(mark, context) {
  const { axes, width, height } = context;
  const [sizex, sizey] = mark.size;
  const images = mark.job_ids.map((id, index) => ({
    source: thumbnailUrl(id),
    ...{ x: unitsOf(axes.x, mark.x[index]), sizex, xanchor: "center" },
    ...{ y: unitsOf(axes.y, mark.y[index]), sizey, yanchor: "middle" },
  }));
  // Under each picture lies an unseen target of about its size.
  const span = (axis) => unitsOf(axis, axis.range[1]) - unitsOf(axis, axis.range[0]);
  const size = 0.9 * Math.min((width * sizex) / span(axes.x), (height * sizey) / span(axes.y));
  const targets = { ...described(mark, context), mode: "markers", marker: { size, opacity: 0 } };
  return { traces: [targets], images };
}

const PARTS = {
  line,
  points,
  band,
  arrow,
  rule,
  text,
  thumbnails,
  image: imageParts,
  regions: regionsParts,
};

export const partsOf = (mark, context) => PARTS[mark.type](mark, context);
