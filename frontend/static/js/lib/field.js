/** Draws a field on a canvas, with y pointing up. A field is `{values, nx, ny}`, flat `[y, x]`. */

import { colourTable, cssGradient } from "./colormaps.js";
import { h } from "./dom.js";
import { formatNumber } from "./numbers.js";

const OUTSIDE = [128, 128, 128, 255];

/** A field from rows `[y][x]`. */
export const fieldOfRows = (rows) => ({ values: rows.flat(), nx: rows[0].length, ny: rows.length });

/** The flat mask of a simulation's result, whose rows are texts of 0 and 1, if it has one. */
export const maskOfRows = (rows) => rows && Uint8Array.from(rows.join(""), Number);

const isInside = ({ values, mask }, cell) => Number.isFinite(values[cell]) && (!mask || mask[cell]);

/** The lowest and highest value inside the field's optional flat `mask`. */
export function rangeOf(field) {
  let [low, high] = [Infinity, -Infinity];
  for (let cell = 0; cell < field.values.length; cell++) {
    if (!isInside(field, cell)) continue;
    low = Math.min(low, field.values[cell]);
    high = Math.max(high, field.values[cell]);
  }
  return low <= high ? [low, high] : [0, 0];
}

/** One pixel a cell. Cells that are NaN or outside the mask are grey. */
export function drawField(canvas, field, { range = rangeOf(field), colormap } = {}) {
  const { values, nx, ny } = field;
  const [low, high] = range;
  const colours = colourTable(colormap);
  const image = new ImageData(nx, ny);
  for (let cell = 0; cell < nx * ny; cell++) {
    const pixel = 4 * ((ny - 1 - Math.floor(cell / nx)) * nx + (cell % nx));
    if (!isInside(field, cell)) {
      image.data.set(OUTSIDE, pixel);
      continue;
    }
    const share = high > low ? (values[cell] - low) / (high - low) : 0.5;
    const colour = 3 * Math.round(255 * Math.min(1, Math.max(0, share)));
    image.data[pixel] = colours[colour];
    image.data[pixel + 1] = colours[colour + 1];
    image.data[pixel + 2] = colours[colour + 2];
    image.data[pixel + 3] = 255;
  }
  Object.assign(canvas, { width: nx, height: ny });
  canvas.getContext("2d").putImageData(image, 0, 0);
}

/** A canvas at the field's true aspect ratio over a colour bar: `{element, canvas, draw}`. */
export function fieldFigure(description) {
  const canvas = h("canvas", { role: "img", "aria-label": description });
  const [lowLabel, ramp, highLabel] = [h("span"), h("span.ramp"), h("span")];
  const element = h(
    "div.stack.field-figure",
    canvas,
    h("div.colour-bar", lowLabel, ramp, highLabel),
  );

  function draw(field, { range = rangeOf(field), colormap } = {}) {
    drawField(canvas, field, { range, colormap });
    const [low, high] = range;
    // A narrow range needs more digits, or both ends would read the same.
    const closeness = Math.max(Math.abs(low), Math.abs(high)) / (high - low);
    const digits = high > low ? Math.min(10, Math.max(3, 2 + Math.ceil(Math.log10(closeness)))) : 4;
    lowLabel.textContent = formatNumber(low, digits);
    highLabel.textContent = formatNumber(high, digits);
    ramp.style.background = cssGradient(colormap);
  }
  return { element, canvas, draw };
}
