/**
 * Which species may be negative. The key holds "1" for all, "0" for none, or names with commas.
 * While it is empty, the model's file decides.
 */

import { h } from "../lib/dom.js";
import { prettyName } from "../lib/names.js";

const KEY = "signed";

/** The field of a request, or undefined where the model's own choice stands. */
export function readSigned(state) {
  const text = state.get(KEY).trim();
  if (/^(1|true|0|false)$/.test(text)) return /^(1|true)$/.test(text);
  return text ? text.split(/\s*,\s*/) : undefined;
}

/** The key as it stands, for a link to hand on. */
export const signedKey = (state) => (state.get(KEY) ? { [KEY]: state.get(KEY) } : {});

/** The species that may be negative now. `model.signed` are those of its file. */
export function signedSpecies(state, model) {
  const signed = readSigned(state) ?? model.signed;
  return model.species.filter((name) => (Array.isArray(signed) ? signed.includes(name) : signed));
}

/** The change to the state that lets just these species be negative. */
export function signedState(names, model) {
  const chosen = model.species.filter((name) => names.includes(name));
  if (String(chosen) === String(model.signed)) return { [KEY]: null };
  return { [KEY]: chosen.length === model.species.length ? "1" : chosen.join() || "0" };
}

/** A tick box for each species of `model()`. `choose(names)` hears of a change. */
export function signedField(bind, model, choose) {
  const ticked = () => boxes.filter(({ checked }) => checked).map(({ value }) => value);
  const boxes = model().species.map((value) =>
    h("input", { type: "checkbox", name: KEY, value, onchange: () => choose(ticked()) }),
  );
  bind.watch(() => {
    const signed = signedSpecies(bind.state, model());
    for (const box of boxes) box.checked = signed.includes(box.value);
  });
  return h(
    "div.cluster.ticks",
    { role: "group", "aria-label": "Species that may be negative" },
    h("span.small.muted", { title: "As a voltage or a deviation may" }, "May be negative:"),
    boxes.map((box) => h("label.check", box, h("span.symbol", prettyName(box.value)))),
  );
}
