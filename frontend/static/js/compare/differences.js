/** The table of parameters, settings and measurements, with what differs marked. */

import { card } from "../job/card.js";
import { kindName } from "../job/labels.js";
import { requestRows, settingText } from "../job/settings.js";
import { fold } from "../lib/controls.js";
import { h, scrollable } from "../lib/dom.js";
import { PATTERN_NAMES, prettyName } from "../lib/names.js";
import { formatNumber } from "../lib/numbers.js";
import { letterOf } from "./pictures.js";

function inputsOf({ job }) {
  const { parameters, settings } = requestRows(job.request);
  return new Map([
    ["Kind", kindName(job.kind)],
    ["Model", job.model_name ?? undefined],
    ["Equations", (job.request.study ?? job.request).model?.equations],
    ...[...parameters].map(([name, value]) => [`Parameter ${name}`, value]),
    ...settings,
  ]);
}

function outcomesOf({ result, frames }) {
  if (!frames) return new Map();
  const { pattern, history, species } = result;
  const mean = (name) => [`Mean of ${prettyName(name)}`, formatNumber(history.mean[name].at(-1))];
  return new Map([
    ["Class", PATTERN_NAMES[pattern.kind]],
    ["Wavelength", formatNumber(pattern.wavelength, 3)],
    ["Predicted wavelength", formatNumber(pattern.predicted_wavelength, 3)],
    ...species.map(mean),
  ]);
}

/** Values are compared in full, since two arrays or close numbers can read the same. */
function rowsOf(columns) {
  const labels = new Set(columns.flatMap((column) => [...column.keys()]));
  return [...labels].map((label) => {
    const values = columns.map((column) => column.get(label));
    const texts = values.map((value) => JSON.stringify(value));
    return { label, values, changed: texts.map((text) => text !== texts[0]) };
  });
}

function rowsTable(name, rows, { marked = false } = {}) {
  const cell = (value, changed) => {
    const text = value === undefined ? "–" : settingText(value);
    return h("td", marked && changed ? h("mark", text) : text);
  };
  const title = (label) => label.replace(/^Parameter (.*)/, (_, symbol) => prettyName(symbol));
  const row = ({ label, values, changed }) =>
    h(
      "tr",
      h("th", { scope: "row" }, title(label)),
      values.map((value, index) => cell(value, changed[index])),
    );
  const letters = rows[0].values.map((_, index) => h("th", { scope: "col" }, letterOf(index)));
  const head = h("thead", h("tr", h("th", { scope: "col" }, name), letters));
  return scrollable(name, h("table.differences", head, h("tbody", rows.map(row))));
}

export function differencesCard(entries) {
  const inputs = rowsOf(entries.map(inputsOf));
  const differing = inputs.filter(({ changed }) => changed.includes(true));
  const same = inputs.filter((row) => !differing.includes(row));
  const outcomes = rowsOf(entries.map(outcomesOf));
  return card(
    "What differs",
    differing.length > 0 && h("span.small.muted", "Marked where it differs from A"),
    differing.length > 0
      ? rowsTable("Input", differing, { marked: true })
      : h("p", "The requests are the same."),
    outcomes.length > 0 && rowsTable("Outcome", outcomes),
    same.length > 0 && fold("The same in all", `${same.length} values`, rowsTable("Shared", same)),
  );
}
