/** The search for a result to add to a comparison. */

import { card } from "../job/card.js";
import { kindName, outcomeBadge, titleOf } from "../job/labels.js";
import { thumbnail } from "../job/tile.js";
import { api } from "../lib/api.js";
import { field } from "../lib/controls.js";
import { moment } from "../lib/dates.js";
import { fill, h } from "../lib/dom.js";
import { empty, loading, notice } from "../lib/feedback.js";
import { follower } from "../lib/latest.js";

const SHOWN = 16;

/** Returns `{element, offer({except, kind})}`. */
export function chooser(onChoose) {
  const found = h("div", loading());
  const search = h("input", { type: "search", oninput: () => offer(wanted) });
  let wanted;

  const choice = (job) =>
    h(
      "li.tile",
      thumbnail(job),
      h(
        "div.stack.tile-text",
        h("button.tile-link", { type: "button", onclick: () => onChoose(job.id) }, titleOf(job)),
        h("p.muted", moment(job.created_at)),
        h("p", outcomeBadge(job) || kindName(job.kind)),
      ),
    );
  const follow = follower({
    load: ({ q, kind }, signal) =>
      api.get("/jobs", { query: { q, kind, status: "succeeded", limit: SHOWN }, signal }),
    show({ items }, { except }) {
      const others = items.filter(({ id }) => !except.includes(id));
      const none = () => empty("Nothing to add", "No other finished result of this kind matches.");
      fill(found, others.length ? h("ul.tiles.compact", others.map(choice)) : none());
    },
    fail: (error) => fill(found, notice("error", error.message)),
  });
  function offer(choices) {
    wanted = choices;
    follow({ ...wanted, q: search.value });
  }
  const element = card("Add a result", field("Search", search, { classes: "inline" }), found);
  return { element, offer };
}
