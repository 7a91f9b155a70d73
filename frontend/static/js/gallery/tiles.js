/** The gallery's tiles, which follow their jobs while those run. */

import { kindName, outcomeBadge, titleOf } from "../job/labels.js";
import { jobPath } from "../job/links.js";
import { starButton } from "../job/star.js";
import { tile } from "../job/tile.js";
import { actionButton } from "../lib/actions.js";
import { api } from "../lib/api.js";
import { day } from "../lib/dates.js";
import { h } from "../lib/dom.js";
import { toast } from "../lib/feedback.js";

const SHOWN_TAGS = 3;

function binButton(job, refresh) {
  const restore = async () => {
    await api.post(`${jobPath(job.id)}/restore`);
    refresh();
  };
  async function remove() {
    await api.delete(jobPath(job.id));
    const undo = actionButton("Undo", restore, "small");
    toast(`“${titleOf(job)}” is in the bin.`, { action: undo });
    undo.focus({ preventScroll: true });
    refresh();
  }
  const [verb, action] = job.deleted_at ? ["Restore", restore] : ["Delete", remove];
  const element = actionButton(verb, action, "quiet small");
  element.setAttribute("aria-label", `${verb} ${titleOf(job)}`);
  return element;
}

/** `onPick(id, checked)` hears the box that chooses the job for a comparison. */
function galleryTile(job, { onPick, onTag, refresh }) {
  const onchange = ({ target }) => onPick(job.id, target.checked);
  const name = `Compare ${titleOf(job)}`;
  const box = h("input", { type: "checkbox", value: job.id, "aria-label": name, onchange });
  const tag = (text) => h("button.badge.tag", { type: "button", onclick: () => onTag(text) }, text);
  const byline = [kindName(job.kind), job.author].filter(Boolean).join(" · ");
  const hiddenTags = job.tags.length - SHOWN_TAGS;
  return tile(
    job,
    titleOf(job),
    h("p.muted", `${byline} · `, day(job.created_at)),
    h(
      "p.cluster",
      outcomeBadge(job),
      job.private && h("span.badge.warning", "Private"),
      job.tags.slice(0, SHOWN_TAGS).map(tag),
      hiddenTags > 0 && h("span.muted", `+${hiddenTags}`),
    ),
    h(
      "div.cluster.tile-tools",
      h("label.check.muted", box, "Compare"),
      starButton(job, "quiet small"),
      job.can_edit && !job.parent_id && binButton(job, refresh),
    ),
  );
}

/** Returns `show(jobs)`. A tile whose job has not changed stays, and so keeps the focus. */
export function tileList(list, handlers) {
  let known = new Map();
  const lookOf = (job) => JSON.stringify([job.status, job.title, job.tags, job.deleted_at]);
  return function show(jobs) {
    const entry = (job) => {
      const old = known.get(job.id);
      return old?.look === lookOf(job)
        ? old
        : { look: lookOf(job), element: galleryTile(job, handlers) };
    };
    known = new Map(jobs.map((job) => [job.id, entry(job)]));
    const elements = [...known.values()].map(({ element }) => element);
    for (const child of [...list.children]) if (!elements.includes(child)) child.remove();
    elements.forEach((element, index) => {
      if (list.children[index] !== element)
        list.insertBefore(element, list.children[index] ?? null);
    });
  };
}
