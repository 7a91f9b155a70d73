/** Builds elements. Strings always become text nodes, so a user's text is never markup. */

const PROPERTIES = new Set(["value", "checked", "selected"]);
const MATHML = "http://www.w3.org/1998/Math/MathML";
const UNSAFE_ATTRIBUTE = /^(on|href$|src$|style$|id$|xmlns)/i;

const present = (children) =>
  children.flat(Infinity).filter((child) => ![null, undefined, false, ""].includes(child));

/**
 * `h("a.button.primary", {href, onclick, style: {color}}, "text", child, [more])`.
 * The attributes may be left out. Null, undefined and false are skipped, there and as children.
 */
export function h(selector, ...rest) {
  const [tag, ...classes] = selector.split(".");
  const element = document.createElement(tag || "div");
  const attributes = rest[0]?.constructor === Object ? rest.shift() : {};
  element.append(...present(rest));
  for (const [name, value] of Object.entries(attributes)) {
    if (value === null || value === undefined || value === false) continue;
    if (typeof value === "function") element.addEventListener(name.slice(2), value);
    else if (name === "style") Object.assign(element.style, value);
    else if (PROPERTIES.has(name)) element[name] = value;
    else element.setAttribute(name, value === true ? "" : value);
  }
  if (classes.length) element.classList.add(...classes);
  return element;
}

export const byId = (id) => document.getElementById(id);

/** Replaces an element's content, with children as in `h`. */
export function fill(element, ...children) {
  element.replaceChildren(...present(children));
  return element;
}

/** Writing the same text again would make the browser lay out the page for nothing. */
export function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

let idCount = 0;
export const uniqueId = (prefix = "id") => `${prefix}-${++idCount}`;

export const button = (text, onclick, classes = "") =>
  h("button.button", { type: "button", class: classes, onclick }, text);

/** Content that may be wider than the screen, and can be scrolled by keyboard too. */
export const scrollable = (name, ...children) =>
  h("div.scroll-x", { tabindex: 0, role: "group", "aria-label": name }, children);

export function table(name, headers, rows) {
  const cells = (row) => row.map((cell) => h("td", cell));
  const titles = headers.map((header) => h("th", { scope: "col" }, header));
  const body = rows.map((row) => h("tr", cells(row)));
  return scrollable(name, h("table", h("thead", h("tr", titles)), h("tbody", body)));
}

/** A row of labelled values, from `[label, value]` pairs. Falsy entries are skipped. */
export const facts = (pairs) =>
  h(
    "dl.facts",
    pairs.filter(Boolean).map(([label, value]) => h("div", h("dt", label), h("dd", value))),
  );

function copyMath(node) {
  if (node.nodeType === Node.TEXT_NODE) return node.textContent;
  if (node.namespaceURI !== MATHML) return null;
  const copy = document.createElementNS(MATHML, node.localName);
  for (const { name, value } of node.attributes) {
    if (!UNSAFE_ATTRIBUTE.test(name)) copy.setAttribute(name, value);
  }
  return fill(copy, [...node.childNodes].map(copyMath));
}

/** The `<math>` elements of the server's markup. Whatever is not MathML is dropped. */
export function mathml(markup) {
  const parsed = new DOMParser().parseFromString(markup, "text/html");
  return [...parsed.querySelectorAll("math")].map(copyMath);
}
