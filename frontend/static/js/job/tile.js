/** A job as a thumbnail that opens it. */

import { h } from "../lib/dom.js";
import { jobUrl, thumbnailUrl } from "./links.js";

const MARKS = { failed: "✕", cancelled: "–", queued: "…", succeeded: "✓" };

export function thumbnail({ id, status }) {
  const mark = () => h("span.thumbnail-mark", { "aria-hidden": "true" }, MARKS[status]);
  if (status === "running") return h("div.thumbnail", h("span.spinner"));
  if (status !== "succeeded") return h("div.thumbnail", mark());
  const onerror = ({ target }) => target.replaceWith(mark());
  return h("div.thumbnail", h("img", { loading: "lazy", alt: "", onerror, src: thumbnailUrl(id) }));
}

/** The whole tile is the link's target; controls among `lines` stay clickable. */
export function tile(job, title, ...lines) {
  const name = job.id ? h("a.tile-link", { href: jobUrl(job.id) }, title) : h("strong", title);
  return h(
    "li.tile",
    { "data-job": job.id },
    thumbnail(job),
    h("div.stack.tile-text", name, lines),
  );
}
