/** A `curves` job: its plot, its zeros, and a form to run it again with changes. */

import { jobPanel } from "../../figures/panel.js";
import { card } from "../../job/card.js";
import { ApiError } from "../../lib/api.js";
import { errorSummary, field, onSubmit, textInput } from "../../lib/controls.js";
import { button, fill, h, table } from "../../lib/dom.js";
import { submitJob } from "../../lib/jobs.js";
import { prettyName } from "../../lib/names.js";
import { formatNumber, parseNumber } from "../../lib/numbers.js";
import { isGuest } from "../../lib/visitor.js";

const writeValues = (values) =>
  Object.entries(values)
    .map(([name, value]) => `${name} = ${value}`)
    .join("; ");

function readValues(text) {
  const pairs = text.split(/;|,\s/).filter((pair) => pair.trim());
  return Object.fromEntries(
    pairs.map((pair) => {
      const [name, value, ...more] = pair.split("=");
      if (value === undefined || more.length) throw new Error("Write it like m = 0.2; d2 = 10.");
      return [name.trim(), parseNumber(value)];
    }),
  );
}

/** A text field, and a `read` that places what `parse` throws at that field. */
function entry(title, path, value, parse = String) {
  const input = textInput({ name: path, value });
  function read() {
    try {
      return parse(input.value);
    } catch ({ message }) {
      throw new ApiError(message, 422, [{ field: path, message }]);
    }
  }
  return { element: field(title, input), input, read };
}

const readAll = (entries) =>
  Object.fromEntries(Object.entries(entries).map(([name, each]) => [name, each.read()]));

const grid = (entries, ...more) =>
  h(
    "div.form-grid",
    Object.values(entries).map((each) => each.element),
    more,
  );

/** The rows of the curves. Their fields are numbered, so all are made again after a change. */
function curveRows(curves) {
  const element = h("div.stack");
  let rows = [];
  const typed = () =>
    rows.map((row) => [row.formula, row.parameters, row.label].map(({ input }) => input.value));

  function show(texts) {
    rows = texts.map(([formula, values, label], index) => ({
      formula: entry(`Formula ${index + 1}`, `curves.${index}.formula`, formula),
      parameters: entry("Its own values", `curves.${index}.parameters`, values, readValues),
      label: entry("Label (optional)", `curves.${index}.label`, label),
    }));
    const remove = (index) => button("Remove", () => show(typed().toSpliced(index, 1)), "quiet");
    fill(
      element,
      rows.map((row, index) => grid(row, rows.length > 1 && remove(index))),
      h(
        "p",
        button("Add a curve", () => show([...typed(), [typed().at(-1)[0], "", ""]])),
      ),
    );
  }

  // A label that Refugia made up is left empty, so that it follows a change.
  const ownLabel = ({ label, formula, parameters }) =>
    label === formula || label.startsWith(`${Object.keys(parameters)[0]} = `) ? "" : label;
  show(curves.map((curve) => [curve.formula, writeValues(curve.parameters), ownLabel(curve)]));
  return { element, read: () => rows.map(readAll) };
}

function changeForm({ id, request }) {
  const parameters = Object.fromEntries(
    Object.entries(request.parameters).map(([name, value]) => [
      name,
      entry(prettyName(name), `parameters.${name}`, value, parseNumber),
    ]),
  );
  const x = {
    name: entry("k, or a parameter", "x.name", request.x.name),
    min: entry("From", "x.min", request.x.min, parseNumber),
    max: entry("To", "x.max", request.x.max, parseNumber),
    n: entry("Points", "x.n", request.x.n, parseNumber),
  };
  const yLabel = entry("Label of the vertical axis", "y_label", request.y_label);
  const curves = curveRows(request.curves);
  const form = h(
    "form.stack",
    grid(parameters),
    grid(x, yLabel.element),
    curves.element,
    errorSummary(),
    h("p", h("button.button.primary", "Run")),
  );
  onSubmit(form, async () => {
    const changes = {
      parameters: readAll(parameters),
      x: readAll(x),
      y_label: yLabel.read(),
      curves: curves.read(),
    };
    location.assign((await submitJob({ ...request, ...changes, derived_from: id })).url);
  });
  return form;
}

export async function mount(root, { job, result }) {
  const picture = jobPanel(job.id);
  const zeros = result.curves.map((curve) => [
    curve.label,
    curve.zeros.map((zero) => formatNumber(zero, 6)).join(", ") || "nowhere",
  ]);
  const headers = ["Curve", `Changes sign at ${prettyName(result.x_name)} =`];
  root.append(card("Curves", null, picture.element, table("Zeros", headers, zeros)));
  if (!isGuest) root.append(card("Run again with changes", null, changeForm(job)));
  await picture.show();
}
