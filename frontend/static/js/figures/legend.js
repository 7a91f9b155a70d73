/** A panel's key. A click on a line's or a marker's name hides it. */

import { fill, h } from "../lib/dom.js";
import { swatch } from "../lib/regimes.js";
import { plainWords, styleOf } from "./styles.js";

const SHAPES = {
  circle: "M-4 0a4 4 0 1 0 8 0a4 4 0 1 0-8 0",
  square: "M-4-4h8v8h-8z",
  diamond: "M0-5l5 5-5 5-5-5z",
  "triangle-up": "M0-5l5 9h-10z",
  "triangle-down": "M0 5l5-9h-10z",
  cross: "M-5-1.5h3.5v-3.5h3v3.5h3.5v3h-3.5v3.5h-3v-3.5h-3.5z",
  x: "M-5-3l2-2 3 3 3-3 2 2-3 3 3 3-2 2-3-3-3 3-2-2 3-3z",
  star: "M0-6l1.4 4.1h4.3l-3.5 2.6 1.3 4.2-3.5-2.6-3.5 2.6 1.3-4.2-3.5-2.6h4.3z",
};

function svg(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  return fill(element, children);
}

function sample(mark) {
  const style = styleOf(mark);
  if (["band", "regions"].includes(mark.type)) return swatch(style);
  const path =
    mark.type === "points"
      ? { d: SHAPES[style.shape], fill: style.hollow ? "none" : "currentColor" }
      : { d: "M-16 0h32", "stroke-width": style.size, "stroke-dasharray": style.dashes.join() };
  const width = mark.type === "points" ? 14 : 32;
  const box = { width, height: 14, viewBox: `${-width / 2} -7 ${width} 14`, "aria-hidden": true };
  const element = svg("svg", box, svg("path", { stroke: "currentColor", ...path }));
  element.style.color = `light-dark(${style.colour})`;
  return element;
}

/** What stands for a mark in the key, as marks with one meaning and a label each. */
function keysOf(mark) {
  if (mark.type === "image")
    return [{ type: "regions", meaning: mark.scale.missing, label: mark.gaps }];
  if (mark.type !== "regions") return [mark];
  const keys = mark.meanings.map((meaning) => ({ ...mark, meaning }));
  return keys.map((key) => ({ ...key, label: styleOf(key).label }));
}

/** Returns `{element, list(panel), shows(mark)}`. `onChange()` hears when a mark is switched. */
export function legend(onChange) {
  const element = h("ul.legend");
  const hidden = new Set();
  let listed;

  function item([name, key]) {
    if (key.type === "regions") return h("li", sample(key), name);
    function onclick({ currentTarget }) {
      if (!hidden.delete(name)) hidden.add(name);
      currentTarget.setAttribute("aria-pressed", !hidden.has(name));
      onChange();
    }
    const pressed = String(!hidden.has(name));
    return h(
      "li",
      h("button", { type: "button", "aria-pressed": pressed, onclick }, sample(key), name),
    );
  }

  function list({ rows }) {
    const keys = new Map();
    for (const key of rows.flatMap(({ marks }) => marks.flatMap(keysOf))) {
      const name = plainWords(key.label);
      if (name && !keys.has(name)) keys.set(name, key);
    }
    const entries = JSON.stringify([...keys].map(([name, key]) => [name, key.meaning, key.series]));
    if (entries !== listed) fill(element, [...keys].map(item));
    listed = entries;
  }
  return { element, list, shows: (mark) => !hidden.has(plainWords(mark.label)) };
}
