/** Where a job came from, and what was made from it. */

import { api } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { card } from "./card.js";
import { kindName, outcomeBadge, titleOf } from "./labels.js";
import { compareUrl, galleryUrl, jobPath, jobUrl } from "./links.js";
import { tile } from "./tile.js";

const SHOWN = 6;

async function relative(words, id, comparedWith) {
  const other = await api.get(jobPath(id)).catch((error) => {
    if (error.status !== 404) throw error;
  });
  if (!other) return h("span", `${words} a result that is private or has been erased.`);
  const link = h("a", { href: jobUrl(id) }, titleOf(other));
  const changes = comparedWith?.kind === other.kind && compareUrl([id, comparedWith.id]);
  return h(
    "span",
    [`${words} `, link, ` (${kindName(other.kind).toLowerCase()})`],
    changes && [" · ", h("a", { href: changes }, "See what changed")],
  );
}

export async function origins(job) {
  const start = job.request.initial?.source_job;
  const lines = await Promise.all([
    job.parent_id && relative("Part of", job.parent_id),
    start && relative("Starts from the end of", start),
    job.derived_from && job.derived_from !== start && relative("Came from", job.derived_from, job),
  ]);
  return lines.filter(Boolean).map((line) => h("p.small.muted.origin", line));
}

export async function descendants(job) {
  const filter = { derived_from: job.id };
  const { items, next } = await api.get("/jobs", { query: { ...filter, limit: SHOWN } });
  const tileOf = (each) =>
    tile(each, titleOf(each), h("p.muted", kindName(each.kind)), h("p", outcomeBadge(each)));
  const all = next && h("a.small", { href: galleryUrl(filter) }, "See all");
  return items.length > 0 && card("Made from this", all, h("ul.tiles.compact", items.map(tileOf)));
}
