/** One species' picture at true aspect ratio, with its axes and colour bar. */

import { h } from "../../../lib/dom.js";
import { fieldFigure } from "../../../lib/field.js";
import { prettyName } from "../../../lib/names.js";
import { formatNumber } from "../../../lib/numbers.js";

const SPACE_TIME_ASPECT = 1.25;
const percent = (share) => `${100 * share}%`;

function axis(direction, name, [low, high]) {
  const [first, last] = [low, high].map((end) => h("span", formatNumber(end)));
  return h(`div.panel-axis.${direction}`, { "aria-hidden": "true" }, first, h("i", name), last);
}

/**
 * A line is drawn with time going up. Returns `{element, stage, meaning, note, draw, mark, unmark}`.
 * `stage` is exactly the picture's box, and `meaning` and `note` take words beside the species' name.
 */
export function fieldPanel(name, { grid, times }) {
  const { nx, ny, dx } = grid;
  const isLine = ny === 1;
  const figure = fieldFigure(`Density of ${name} over ${isLine ? "x and time" : "x and y"}`);
  const [line, dot] = ["line", "dot"].map((part) => h(`span.panel-${part}`, { hidden: true }));
  const stage = h("div.panel-stage", figure.canvas, line, dot);
  const [meaning, note] = [h("span"), h("span.panel-note")];
  const element = h(
    "figure.field-panel",
    h("figcaption", h("span.symbol", prettyName(name)), meaning, note),
    isLine ? axis("up", "t", [times[0], times.at(-1)]) : axis("up", "y", [0, ny * dx]),
    stage,
    axis("across", "x", [0, nx * dx]),
    figure.element,
  );
  element.style.setProperty("--aspect", isLine ? SPACE_TIME_ASPECT : nx / ny);

  /** Marks a point, given as shares of the width and height, and the line through it. */
  function mark([across, up], along) {
    const [left, bottom] = [percent(across), percent(up)];
    Object.assign(dot.style, { left, bottom });
    Object.assign(line.style, along === "y" ? { left, bottom: "" } : { left: "", bottom });
    line.dataset.along = along;
    line.hidden = dot.hidden = false;
  }
  function unmark() {
    line.hidden = dot.hidden = true;
  }
  return { element, stage, meaning, note, draw: figure.draw, mark, unmark };
}
