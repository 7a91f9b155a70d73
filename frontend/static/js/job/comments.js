/** The group's comments on a job. */

import { actionButton } from "../lib/actions.js";
import { api } from "../lib/api.js";
import { errorSummary, field, onSubmit } from "../lib/controls.js";
import { moment } from "../lib/dates.js";
import { h } from "../lib/dom.js";
import { confirmAction } from "../lib/feedback.js";
import { card } from "./card.js";
import { jobPath } from "./links.js";

export async function commentsCard(job) {
  const path = `${jobPath(job.id)}/comments`;

  function row(comment) {
    async function remove() {
      if (!(await confirmAction("Delete this comment?", "It cannot be undone.", "Delete"))) return;
      await api.delete(`${path}/${comment.id}`);
      item.remove();
      text.focus();
    }
    const author = comment.author && [h("strong", comment.author), " · "];
    const item = h(
      "li",
      h(
        "div.cluster.spread",
        h("span.small.muted", author, moment(comment.created_at)),
        comment.can_edit && actionButton("Delete comment", remove, "quiet small"),
      ),
      h("p.notes", comment.text),
    );
    return item;
  }

  const list = h("ul.rows.comments", (await api.get(path)).items.map(row));
  const text = h("textarea", { name: "text", rows: 2 });
  const form = h(
    "form.stack.tight",
    field("Add a comment", text),
    errorSummary(),
    h("div", h("button.button", { type: "submit" }, "Comment")),
  );
  onSubmit(form, async () => {
    list.append(row(await api.post(path, { text: text.value })));
    text.value = "";
  });
  return card("Comments", null, list, form);
}
