/** Tabs that work by keyboard. The caller keeps which one is chosen. */

import { h, uniqueId } from "./dom.js";

/** `choices` are `[value, text]` pairs. Returns `{list, panel, select(value)}`. */
export function tabs(name, choices, onChoose) {
  const panel = h("div", { role: "tabpanel", id: uniqueId("panel") });
  const buttons = choices.map(([value, text]) =>
    h(
      "button",
      {
        type: "button",
        role: "tab",
        id: uniqueId("tab"),
        "aria-controls": panel.id,
        onclick: () => onChoose(value),
      },
      text,
    ),
  );

  function onkeydown(event) {
    const at = buttons.indexOf(event.target);
    const target = { ArrowLeft: at - 1, ArrowRight: at + 1, Home: 0, End: -1 }[event.key];
    if (target === undefined) return;
    event.preventDefault();
    const next = buttons.at(target % buttons.length);
    next.focus();
    next.click();
  }

  function select(chosen) {
    choices.forEach(([value], index) => {
      buttons[index].setAttribute("aria-selected", String(value === chosen));
      buttons[index].tabIndex = value === chosen ? 0 : -1;
      if (value === chosen) panel.setAttribute("aria-labelledby", buttons[index].id);
    });
  }

  const list = h("div.tabs", { role: "tablist", "aria-label": name, onkeydown }, buttons);
  return { list, panel, select };
}
