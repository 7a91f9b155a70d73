/** A card whose content follows the parameters. */

import { fill, h, uniqueId } from "../lib/dom.js";

/**
 * `picture` is faded while it belongs to earlier values, and `explain(...)` puts words in its
 * place, so that an old answer is never taken for the present one. `explain()` shows it again.
 */
export function liveCard(name, title, { tools, picture, footer }) {
  const id = uniqueId("title");
  const message = h("div.card-message", { hidden: true });
  const stage = h("div.card-stage", picture, message);
  const spinner = h("span.spinner.card-spinner");
  const head = h("div.card-head", h("h2", { id }, title, spinner), tools);
  const element = h(
    `section.card.stack.live-card`,
    { id: name, "aria-labelledby": id },
    head,
    stage,
    footer,
  );
  return {
    element,
    busy: (flag) => element.setAttribute("aria-busy", String(flag)),
    explain(...words) {
      fill(message, words).hidden = words.length === 0;
      picture.style.visibility = words.length ? "hidden" : "";
    },
  };
}

export const WAITING_FOR_VALUES = "Waiting for valid values.";
