/** Labelled form fields, and a refusal shown at the field that caused it. */

import { fill, h, uniqueId } from "./dom.js";
import { notice } from "./feedback.js";

/**
 * Wraps an input with its label, its help and a place for its error.
 * `path` is the field's dotted name in the request; it defaults to the input's name.
 */
export function field(label, input, { help, path = input.name, classes } = {}) {
  input.id ||= uniqueId("field");
  const [helpId, errorId] = [`${input.id}-help`, `${input.id}-error`];
  input.setAttribute("aria-describedby", help ? `${errorId} ${helpId}` : errorId);
  return h(
    "div.field",
    { "data-field": path, class: classes },
    input.type === "checkbox"
      ? h("label.check", input, label)
      : [h("label", { for: input.id }, label), input],
    h("p.field-error", { id: errorId }),
    help && h("p.field-help", { id: helpId }, help),
  );
}

/** `[value, text]` pairs as options. */
export const options = (choices) => choices.map(([value, text]) => h("option", { value }, text));

export const select = (choices, attributes = {}) => h("select", attributes, options(choices));

export const textInput = (attributes = {}) =>
  h("input", { type: "text", autocomplete: "off", spellcheck: "false", ...attributes });

/** A section that starts folded away. */
export const fold = (title, hint, ...children) =>
  h("details.fold", h("summary", title, hint && h("span.muted", hint)), children);

/** Shows a message at one field, or clears it when the message is empty. */
export function setFieldError(element, message) {
  element.querySelector(".field-error").textContent = message;
  const input = element.querySelector("[aria-describedby]");
  if (message) input?.setAttribute("aria-invalid", "true");
  else input?.removeAttribute("aria-invalid");
}

function clearErrors(root) {
  for (const element of root.querySelectorAll("[data-field]")) setFieldError(element, "");
  for (const summary of root.querySelectorAll(".form-errors")) fill(summary).hidden = true;
}

/** The field named by `path`, or else the nearest one in or around it. */
function nearestField(root, path) {
  const fields = [...root.querySelectorAll("[data-field]")].filter(
    (element) => !element.closest("[hidden]"),
  );
  for (let parts = path ? path.split(".") : []; parts.length; parts = parts.slice(0, -1)) {
    const name = parts.join(".");
    const found =
      fields.find(({ dataset }) => dataset.field === name) ??
      ((name === path || parts.length > 1) &&
        fields.find(({ dataset }) => dataset.field.startsWith(`${name}.`)));
    if (found) return found;
  }
  return null;
}

/**
 * Shows each of an error's `errors` at its field, unfolds the first and moves the focus there.
 * The others go to the `.form-errors` element in `root`. Nothing that was typed is touched.
 */
export function showErrors(root, error) {
  clearErrors(root);
  const errors = error.errors?.length ? error.errors : [{ message: error.message }];
  const placed = [];
  const unplaced = [];
  for (const { field: path, message } of errors) {
    const element = nearestField(root, path);
    if (!element) unplaced.push(message);
    else if (!placed.includes(element)) {
      setFieldError(element, message);
      placed.push(element);
    }
  }
  for (const details of root.querySelectorAll("details")) {
    if (placed.some((element) => details.contains(element))) details.open = true;
  }
  const summary = root.querySelector(".form-errors");
  if (unplaced.length) {
    fill(summary, notice("error", unplaced.join(" "))).hidden = false;
    summary.scrollIntoView({ block: "nearest" });
  }
  const first = [...root.querySelectorAll("[data-field]")].find((each) => placed.includes(each));
  first?.scrollIntoView({ block: "center" });
  first?.querySelector("[aria-describedby]")?.focus({ preventScroll: true });
}

/** The place in a form for errors that belong to no field. */
export const errorSummary = () => h("div.form-errors", { hidden: true });

/** Runs `action` on submit, once at a time, and shows what it throws in the form. */
export function onSubmit(form, action, errorRoot = form) {
  form.noValidate = true;
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    if (form.ariaBusy === "true") return;
    form.ariaBusy = "true";
    clearErrors(errorRoot);
    try {
      await action(event);
    } catch (error) {
      showErrors(errorRoot, error);
    } finally {
      form.ariaBusy = "false";
    }
  });
}
