/** The point on the live map. It lies over the plot, since redrawing that would slow a slider. */

import { h } from "../lib/dom.js";

function shareAlong(value, values, isLog) {
  const [at, low, high] = [value, values[0], values.at(-1)].map((it) =>
    isLog ? Math.log(it) : it,
  );
  return (at - low) / (high - low);
}

/** `{element, attach(), move(map, parameters)}`. Call `attach` once the plot is drawn. */
export function mapPoint(plotElement) {
  const point = h("span.map-point");
  const element = h("div.map-frame", { hidden: true }, point);
  let attached = false;

  // Plotly's drag layer covers exactly the area between the axes.
  function fit() {
    const area = plotElement.querySelector(".nsewdrag");
    const [left, top, width, height] = ["x", "y", "width", "height"].map(
      (name) => `${area.getAttribute(name)}px`,
    );
    Object.assign(element.style, { left, top, width, height });
    element.hidden = false;
  }

  function attach() {
    if (!plotElement.on) return;
    if (!attached) plotElement.on("plotly_afterplot", fit);
    attached = true;
    fit();
  }

  function move(map, parameters) {
    const x = shareAlong(parameters[map.x_name], map.x, map.x_log);
    const y = shareAlong(parameters[map.y_name], map.y, map.y_log);
    point.hidden = ![x, y].every((share) => share >= 0 && share <= 1);
    Object.assign(point.style, { left: `${100 * x}%`, top: `${100 * (1 - y)}%` });
  }
  return { element, attach, move };
}
