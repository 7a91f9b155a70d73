/** A file field that has the server read the file, and previews what was read. */

import { api } from "../lib/api.js";
import { field, fold, select, setFieldError, textInput } from "../lib/controls.js";
import { button, fill, h, table } from "../lib/dom.js";
import { fieldFigure, fieldOfRows } from "../lib/field.js";
import { formatNumber } from "../lib/numbers.js";
import { loadUpload, saveUpload } from "./upload-store.js";

const TEXT_FILES = ".csv,.tsv,.txt,.dat,.xlsx";
const ARRAY_FILES = `${TEXT_FILES},.npy,.npz,.mat`;
const ACCEPTED = { field: ARRAY_FILES, mask: `${ARRAY_FILES},.png`, table: TEXT_FILES };
const PREVIEW_ROWS = 6;

function readingOptions(type) {
  const choice = (name, label, choices) =>
    field(label, select([["", "Automatic"], ...choices], { "data-option": name }), { path: null });
  const text = (name, label, help) =>
    field(label, textInput({ "data-option": name, placeholder: "automatic" }), {
      help,
      path: null,
    });
  const named = (...values) => values.map((value) => [value.toLowerCase(), value]);
  return [
    type !== "table" && [
      choice("first_row", "The file's first row is the", named("Bottom", "Top")),
      text("variable", "Variable", "Which array of a .mat or .npz file."),
      text("frame", "Frame", "Which frame of a run, counting from 0."),
    ],
    type === "mask" && choice("invert", "Habitat and outside", [["true", "Swapped"]]),
    text("sheet", "Sheet", "Which sheet of a workbook."),
    choice("decimal", "Decimal sign", named("Point", "Comma")),
    choice("delimiter", "Between columns", named("Comma", "Semicolon", "Tab", "Space")),
    text("encoding", "Text encoding", "Such as utf-8 or cp1252."),
  ];
}

function arrayPreview({ name, values }) {
  const array = fieldOfRows(values);
  const figure = fieldFigure(`The values read from ${name}`);
  figure.draw(array);
  const size = `${array.nx} cells in x by ${array.ny} in y, with y pointing up.`;
  return [figure.element, h("p.field-help", size)];
}

function tablePreview({ name, values }) {
  const columns = Object.keys(values[0] ?? {});
  const rows = values
    .slice(0, PREVIEW_ROWS)
    .map((row) => columns.map((c) => formatNumber(row[c], 8)));
  const shown =
    values.length > PREVIEW_ROWS ? `, of which the first ${PREVIEW_ROWS} are shown` : "";
  return [
    table(`Rows of ${name}`, columns, rows),
    h("p.field-help", `${values.length} rows${shown}.`),
  ];
}

/** The only layer of a field file. */
export function singleLayer({ values }) {
  if (values.length === 1) return values[0];
  throw new Error(`This file holds ${values.length} layers, and one is needed. Save it alone.`);
}

/**
 * `type` is field, mask or table. `take(read)` turns the server's reading into `{key: values}`
 * for one or more keys of the state, and `fields` go to the server with the file.
 */
export function uploadField(bind, key, label, { type, take, help, fields = {} }) {
  const input = h("input", { type: "file", name: key, accept: ACCEPTED[type] });
  const options = fold("How to read the file", "", h("div.form-grid", readingOptions(type)));
  const preview = h("div.upload-preview.stack.tight");
  const element = field(label, input, { help, classes: "upload" });
  element.append(preview, options);
  options.hidden = true;
  let attempts = 0;
  let shownId;

  async function read() {
    const [file] = input.files;
    if (!file) return;
    const attempt = ++attempts;
    const chosen = [...options.querySelectorAll("[data-option]")]
      .filter(({ value }) => value.trim())
      .map(({ dataset, value }) => [dataset.option, value.trim()]);
    options.hidden = false;
    setFieldError(element, "");
    fill(preview, h("p.cluster.muted", h("span.spinner"), "Reading the file…"));
    try {
      const sent = { fields: { ...fields, ...Object.fromEntries(chosen) } };
      const answer = await api.upload(`/files/${type}`, file, sent);
      const changes = {};
      for (const [target, values] of Object.entries(take(answer))) {
        changes[target] = await saveUpload({ name: file.name, values, notes: answer.notes });
      }
      if (attempt === attempts) bind.state.set(changes);
    } catch (error) {
      if (attempt !== attempts) return;
      // The earlier file must not be simulated in place of the one that was refused.
      bind.state.set({ [key]: null });
      fill(preview);
      setFieldError(element, error.errors?.[0]?.message ?? error.message);
      options.open ||= error.errors?.some((each) => each.field !== "file") ?? false;
    }
  }

  function remove() {
    input.value = "";
    options.hidden = true;
    bind.state.set({ [key]: null });
    input.focus();
  }

  input.addEventListener("change", read);
  options.addEventListener("change", read);
  bind.watch(async () => {
    const id = bind.state.get(key);
    if (id === shownId) return;
    shownId = id;
    const upload = id && (await loadUpload(id));
    if (id !== shownId) return;
    if (!upload) {
      fill(
        preview,
        id && h("p.notice.warning", "This browser does not have the file. Choose it again."),
      );
      return;
    }
    setFieldError(element, "");
    fill(
      preview,
      h("p.cluster.spread", h("span", upload.name), button("Remove", remove, "quiet small")),
      type === "table" ? tablePreview(upload) : arrayPreview(upload),
      upload.notes?.map((note) => h("p.field-help", note)),
    );
  });
  return element;
}
