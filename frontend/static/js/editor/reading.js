/** The equations as Refugia understood them, with the species and parameters it found. */

import { button, h, table } from "../lib/dom.js";
import { notice } from "../lib/feedback.js";
import { equationsView, speciesList } from "../lib/models.js";
import { prettyName } from "../lib/names.js";
import { formatNumber } from "../lib/numbers.js";

function parameterTable({ parameters }) {
  if (!parameters.length) return h("p.muted", "None.");
  const explained = parameters.some(({ meaning }) => meaning);
  const rows = parameters.map(({ name, default: value, meaning }) => [
    h("span.symbol", prettyName(name)),
    value === null ? h("span.badge.warning", "no value") : formatNumber(value, 12),
    ...(explained ? [meaning] : []),
  ]);
  return table("Table of parameters", ["Name", "Value", ...(explained ? ["Meaning"] : [])], rows);
}

function missingNotice({ parameters }, addLines) {
  const names = parameters.filter((each) => each.default === null).map(({ name }) => name);
  if (!names.length) return null;
  const words =
    `No value yet for ${names.map(prettyName).join(", ")}. ` +
    `Add a line such as ${names[0]} = 0.5, or set the values on the next page.`;
  const add = button("Add lines to fill in", () => addLines(names), "small");
  return notice("warning", h("div.cluster.spread", h("span", words), add));
}

/** `addLines(names)` is asked to write a line for each parameter that has no value. */
export const readingView = (model, addLines) => [
  equationsView(model),
  model.notes.map((note) => notice("info", note)),
  missingNotice(model, addLines),
  h("div.stack.tight", h("h3", "Species"), speciesList(model)),
  h("div.stack.tight", h("h3", "Parameters"), parameterTable(model)),
];
