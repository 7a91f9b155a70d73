/** Fields that show a key of the page's URL state, and write to it as the user types. */

import { field, select, setFieldError, textInput } from "../lib/controls.js";
import { h } from "../lib/dom.js";
import { NumberError, parseNumber, parseNumberList } from "../lib/numbers.js";

/** Why `parse` refuses the text, or "" when it is empty or fine. */
export function complaintAbout(text, parse = parseNumber) {
  try {
    if (text.trim()) parse(text);
    return "";
  } catch (error) {
    if (error instanceof NumberError) return error.message;
    throw error;
  }
}

/** The options of every field are those of `field`, and `placeholder`. */
export class Bindings {
  #updates = [];

  constructor(state) {
    this.state = state;
  }

  /** Runs `update` now and at every `sync`. */
  watch(update) {
    this.#updates.push(update);
    update();
  }

  /** Brings every field in step with the state. */
  sync() {
    for (const update of this.#updates) update();
  }

  /**
   * Binds any input. It reads `fallback()` while the key is empty, unless it is being edited.
   * An `erasable` one can be emptied in spite of its fallback: the key then holds a space.
   */
  input(key, label, input, { fallback, erasable, ...options } = {}) {
    input.name = key;
    const element = field(label, input, options);
    let known;
    const show = () => {
      known = this.state.get(key);
      const text = erasable && known === " " ? "" : known || String(fallback?.() ?? "");
      if (input.value !== text) input.value = text;
    };
    input.addEventListener("input", () => {
      known = input.value || (erasable ? " " : "");
      setFieldError(element, "");
      this.state.set({ [key]: known });
    });
    input.addEventListener("blur", show);
    this.watch(() => {
      const changed = known !== this.state.get(key);
      if (changed) setFieldError(element, "");
      if (changed || document.activeElement !== input) show();
    });
    return element;
  }

  text(key, label, { placeholder, maxlength, ...options } = {}) {
    return this.input(key, label, textInput({ placeholder, maxlength }), options);
  }

  lines(key, label, { placeholder, rows = 3, ...options } = {}) {
    return this.input(key, label, h("textarea", { placeholder, rows }), options);
  }

  number(key, label, { parse = parseNumber, ...options } = {}) {
    const element = this.text(key, label, { placeholder: "automatic", ...options });
    element.addEventListener("change", ({ target }) => {
      setFieldError(element, complaintAbout(target.value, parse));
    });
    return element;
  }

  numbers(key, label, options) {
    return this.number(key, label, { ...options, parse: parseNumberList });
  }

  /** `choices` are `[value, text]` pairs. The value "" is the one that the URL leaves out. */
  select(key, label, choices, options) {
    return this.input(key, label, select(choices), options);
  }

  check(key, label, options) {
    const onchange = ({ target }) => this.state.set({ [key]: target.checked ? "1" : null });
    const input = h("input", { type: "checkbox", name: key, onchange });
    this.watch(() => {
      input.checked = this.state.get(key) === "1";
    });
    return field(label, input, options);
  }

  /** Shows `element` only while the key has one of the values. */
  when(key, values, element) {
    this.watch(() => {
      element.hidden = !values.includes(this.state.get(key));
    });
    return element;
  }
}
