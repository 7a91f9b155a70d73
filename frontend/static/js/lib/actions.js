/** Buttons that ask the server for something, and text to copy. */

import { button, h } from "./dom.js";
import { notice, toast } from "./feedback.js";

/** Wraps an event handler so that it runs once at a time and a refusal is shown. */
export function attempt(action) {
  let busy = false;
  return async (event) => {
    if (busy) return;
    busy = true;
    // A modal dialog covers the toasts, so a refusal is shown inside it.
    const dialog = event?.target?.closest("dialog");
    dialog?.querySelector(".refusal")?.remove();
    try {
      await action(event);
    } catch (error) {
      if (dialog?.open) dialog.firstChild.append(h("div.refusal", notice("error", error.message)));
      else toast(error.message, { tone: "error" });
    } finally {
      busy = false;
    }
  };
}

export const actionButton = (text, action, classes) => button(text, attempt(action), classes);

/** Text with a Copy button. Plain HTTP has no clipboard, so there the text is selected. */
export function copyable(name, text) {
  const block = h("pre", { tabindex: 0, role: "group", "aria-label": name }, text);
  async function copy() {
    try {
      await navigator.clipboard.writeText(text);
      copier.textContent = "Copied";
    } catch {
      getSelection().selectAllChildren(block);
      copier.textContent = "Selected: now copy it";
    }
  }
  const copier = button("Copy", copy, "small");
  copier.setAttribute("aria-live", "polite");
  return h("div.copyable", block, copier);
}
