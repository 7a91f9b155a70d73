/** Sends a point of a map or diagram to a simulation, whether it was clicked or typed. */

import { ApiError } from "../lib/api.js";
import { field, onSubmit, textInput } from "../lib/controls.js";
import { h } from "../lib/dom.js";
import { simulateAtUrl } from "../lib/links.js";
import { prettyName } from "../lib/names.js";
import { parseNumber, rounded } from "../lib/numbers.js";
import { isGuest } from "../lib/visitor.js";

/** Returns `{element, pick(values, equilibrium), point()}`. The point is kept in the address. */
export function pointPicker(jobId, names, state) {
  const key = (name) => `at.${name}`;
  const inputs = names.map((name) => textInput({ name, inputmode: "decimal" }));
  const form = h(
    "form.cluster.picker-form",
    { hidden: isGuest },
    h("span.muted", "Click a point, or type it:"),
    inputs.map((input) => field(prettyName(input.name), input, { classes: "inline" })),
    h("button.button.primary.small", { type: "submit" }, "Simulate here"),
  );

  function pick(values, equilibrium = {}) {
    const old = Object.keys(state.under("near.")).map((name) => [`near.${name}`, null]);
    state.set(
      Object.fromEntries([
        ...old,
        ...Object.entries(values).map(([name, value]) => [key(name), rounded(value, 8)]),
        ...Object.entries(equilibrium).map(([name, value]) => [`near.${name}`, rounded(value, 6)]),
      ]),
      { replace: true },
    );
  }

  function typed({ name, value }) {
    try {
      return [name, parseNumber(value)];
    } catch ({ message }) {
      throw new ApiError(message, 422, [{ field: name, message }]);
    }
  }

  function show() {
    for (const input of inputs) {
      if (input !== document.activeElement) input.value = state.get(key(input.name));
    }
  }
  for (const input of inputs) {
    const store = () => state.set({ [key(input.name)]: input.value }, { replace: true });
    input.addEventListener("input", store);
  }
  onSubmit(form, () => {
    const values = Object.fromEntries(inputs.map(typed));
    location.assign(simulateAtUrl(jobId, values, state.under("near.")));
  });
  state.subscribe(show);
  show();

  /** The point's values in the order of `names`, or null until each is a number. */
  function point() {
    const values = names.map((name) => Number(state.get(key(name)) || Number.NaN));
    return values.every(Number.isFinite) ? values : null;
  }
  return { element: form, pick, point };
}
