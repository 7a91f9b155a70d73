/** A titled section of a page. */

import { h, uniqueId } from "../lib/dom.js";

export function card(title, tools, ...children) {
  const id = uniqueId("title");
  const head = h("div.card-head", h("h2", { id }, title), tools && h("div.cluster", tools));
  return h("section.card.stack.snug", { "aria-labelledby": id }, head, children);
}
