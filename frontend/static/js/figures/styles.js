/** The look of a figure's marks and words. The tables come from `figures/styles.py`. */

import { prettyName } from "../lib/names.js";
import { FAINT, SERIES, SERIES_DASHES, STYLES } from "../registry.js";

const PIXELS_PER_POINT = 1.6;
const TABLES = { points: "markers", band: "areas", regions: "areas" };

/** The style of a mark, with its size and dashes in pixels. */
export function styleOf({ type, meaning, series, faint }) {
  const style = { ...STYLES[TABLES[type] ?? "lines"][meaning] };
  if (Number.isInteger(series)) {
    style.colour = SERIES[series % SERIES.length];
    if (meaning === "series") style.dashes = SERIES_DASHES[series % SERIES_DASHES.length];
  }
  if (faint) style[type === "regions" ? "opacity" : "size"] *= FAINT;
  const size = PIXELS_PER_POINT * style.size;
  return { ...style, size, dashes: style.dashes.map((length) => +(length * size).toFixed(2)) };
}

export const colourIn = (theme, { colour }) => colour[theme.dark ? 1 : 0];

/** Plotly reads tags in labels and `%{...}` in templates. Pass every user's text through this. */
export const escaped = (text) =>
  String(text).replace(/[&<>%]/g, (sign) => `&#${sign.charCodeAt(0)};`);

const spelled = (words, text, symbol) =>
  [words ?? ""].flat().map((part) => (part.symbol ? symbol(prettyName(part.symbol)) : text(part)));

export const plainWords = (words) => spelled(words, String, String).join("");

export const markedUpWords = (words) =>
  spelled(words, escaped, (name) => `<i>${escaped(name)}</i>`)
    .join("")
    .replaceAll("\n", "<br>");
