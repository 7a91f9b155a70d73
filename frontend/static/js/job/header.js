/** The top of a job's page: what it is, and what can be done with it. */

import { actionButton } from "../lib/actions.js";
import { api } from "../lib/api.js";
import { moment } from "../lib/dates.js";
import { button, fill, h } from "../lib/dom.js";
import { notice } from "../lib/feedback.js";
import { runAgainUrl } from "../lib/links.js";
import { accountsOn, isGuest } from "../lib/visitor.js";
import { editCollections } from "./collections-dialog.js";
import { editDetails } from "./details-dialog.js";
import { kindName, outcomeBadge, titleOf } from "./labels.js";
import { compareUrl, galleryUrl, jobPath } from "./links.js";
import { editSharing } from "./sharing-dialog.js";
import { starButton } from "./star.js";

const tagBadge = (tag) =>
  isGuest ? h("span.badge.tag", tag) : h("a.badge.tag", { href: galleryUrl({ tag }) }, tag);

function byline(job) {
  const parts = [
    kindName(job.kind),
    job.title && job.model_name !== job.title && job.model_name,
    job.author,
    moment(job.created_at),
  ];
  return h(
    "div.cluster",
    h(
      "p.muted",
      parts.filter(Boolean).map((part, index) => [index > 0 && " · ", part]),
    ),
    outcomeBadge(job),
    job.private && h("span.badge.warning", "Private"),
    job.tags.map(tagBadge),
  );
}

/** Fills `root` and returns `update()`. `onChange(job)` hears the job as the user changed it. */
export function jobHeader(root, job, { hasForm, onChange }) {
  const [title, about, notes, bin] = [h("h1"), h("div"), h("p.notes"), h("div")];
  // A part goes to the bin, and is hidden, together with the job that it belongs to.
  const ownsWhole = job.can_edit && !job.parent_id;
  const remove = actionButton(
    "Delete",
    async () => {
      onChange(await api.delete(jobPath(job.id)));
      bin.querySelector("button").focus();
    },
    "danger",
  );
  const restore = async () => {
    onChange(await api.post(`${jobPath(job.id)}/restore`));
    remove.focus();
  };
  const actions = () => [
    starButton(job),
    job.can_edit && button("Edit", () => editDetails(job, onChange)),
    actionButton("Collect", () => editCollections(job)),
    accountsOn && ownsWhole && actionButton("Share", () => editSharing(job, onChange)),
    h("a.button", { href: compareUrl([job.id]) }, "Compare"),
    ownsWhole && remove,
    hasForm && h("a.button.primary", { href: runAgainUrl(job.id) }, "Run again with changes"),
  ];
  const tools = !isGuest && h("div.cluster", actions());
  fill(root, h("div.page-head", title, tools), about, notes, bin);

  return function update() {
    document.title = `${titleOf(job)} · Refugia`;
    title.textContent = titleOf(job);
    fill(about, byline(job));
    fill(notes, job.notes).hidden = !job.notes;
    remove.hidden = Boolean(job.deleted_at);
    const words = "This result is in the bin. It is kept until the bin is emptied.";
    const undo = ownsWhole && actionButton("Restore", restore, "small");
    fill(bin, notice("warning", h("div.cluster.spread", words, undo))).hidden = !job.deleted_at;
  };
}
