/** The dialog that says who sees a job: the group, and outsiders with a link. */

import { actionButton, attempt, copyable } from "../lib/actions.js";
import { api } from "../lib/api.js";
import { field } from "../lib/controls.js";
import { moment } from "../lib/dates.js";
import { button, fill, h } from "../lib/dom.js";
import { openDialog } from "../lib/feedback.js";
import { jobPath } from "./links.js";

export async function editSharing(job, onChange) {
  const path = `${jobPath(job.id)}/shares`;
  const list = h("ul.rows");

  function row(share) {
    const revoke = async () => {
      await api.delete(`${path}/${share.id}`);
      item.remove();
      maker.focus();
    };
    const item = h(
      "li.stack.tight",
      h(
        "div.cluster.spread",
        h("span", "Link made ", moment(share.created_at)),
        actionButton("Revoke", revoke, "danger small"),
      ),
      share.url && copyable("Share link", share.url),
      share.url && h("p.small.muted", "Copy it now: it is shown only this once."),
    );
    return item;
  }

  const onchange = attempt(async () => {
    const wanted = privacy.checked;
    privacy.disabled = true;
    try {
      onChange(await api.patch(jobPath(job.id), { private: wanted }));
    } catch (error) {
      privacy.checked = !wanted;
      throw error;
    } finally {
      privacy.disabled = false;
      privacy.focus();
    }
  });
  const privacy = h("input", { type: "checkbox", name: "private", checked: job.private, onchange });
  const maker = actionButton("Make a link", async () => list.append(row(await api.post(path))));
  fill(list, (await api.get(path)).items.map(row));
  const dialog = openDialog(
    "Who can see this",
    field("Private", privacy, { help: "Hidden from the other members, but not from admins." }),
    h("h3", "Links for outsiders"),
    h("p.muted", "Whoever has a link can read and download this one result, even a private one."),
    list,
    h(
      "div.cluster.spread",
      maker,
      button("Done", () => dialog.close(), "primary"),
    ),
  );
}
