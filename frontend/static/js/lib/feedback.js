/** Notices, toasts, questions, and the empty and loading states. */

import { button, byId, h, uniqueId } from "./dom.js";

const TOAST_MILLISECONDS = 7000;

/** `tone` is info, success, warning or error. */
export const notice = (tone, ...children) =>
  h(`div.notice.${tone}`, { role: tone === "error" ? "alert" : null }, children);

export const loading = (text = "Loading…") => h("div.empty", h("span.spinner"), h("p", text));

export const empty = (title, text, ...actions) =>
  h("div.empty", h("strong", title), h("p", text), actions.length > 0 && h("p.cluster", actions));

/** A passing message. `action` is an element, such as an Undo button. */
export function toast(text, { tone = "success", action } = {}) {
  const element = h(`div.notice.${tone}.cluster`, h("span", text), action);
  action?.addEventListener("click", () => element.remove());
  byId("toasts").append(element);
  setTimeout(() => element.remove(), TOAST_MILLISECONDS);
}

/** Opens a modal dialog, which leaves the page when it closes. */
export function openDialog(title, ...children) {
  const id = uniqueId("dialog");
  const content = h("div.stack", h("h2", { id }, title), children);
  const dialog = h("dialog", { "aria-labelledby": id, onclose: () => dialog.remove() }, content);
  document.body.append(dialog);
  dialog.showModal();
  return dialog;
}

/** Asks before something that cannot be undone. Resolves to whether the user agreed. */
export function confirmAction(title, text, verb) {
  const dialog = openDialog(
    title,
    h("p", text),
    h(
      "div.cluster",
      button("Cancel", () => dialog.close()),
      button(verb, () => dialog.close("yes"), "danger"),
    ),
  );
  return new Promise((resolve) => {
    dialog.addEventListener("close", () => resolve(dialog.returnValue === "yes"));
  });
}

/** A result's `warnings`, one notice each. `remedy(warning)` may give a button to go with one. */
export const cautions = (warnings, remedy) =>
  warnings.map((warning) => {
    const action = remedy?.(warning);
    const words = warning.message;
    return notice("warning", action ? h("div.stack.tight", h("p", words), h("p", action)) : words);
  });
