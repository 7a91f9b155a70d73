/** How a job is named wherever it is listed. */

import { h } from "../lib/dom.js";
import { PATTERN_NAMES, prettyName } from "../lib/names.js";
import { formatNumber } from "../lib/numbers.js";
import { KINDS } from "../registry.js";

export const STATUSES = {
  succeeded: { name: "Finished", tone: "success" },
  running: { name: "Running", tone: "info" },
  queued: { name: "Queued", tone: "info" },
  failed: { name: "Failed", tone: "error" },
  cancelled: { name: "Cancelled", tone: "warning" },
};

export const kindName = (kind) => KINDS[kind]?.title ?? kind;

export const titleOf = (job) => job.title || job.model_name || kindName(job.kind);

/** The pattern's class, or else the status of a job that has no result. */
export function outcomeBadge({ status, pattern_kind: pattern }) {
  if (status === "succeeded") return pattern && h("span.badge.info", PATTERN_NAMES[pattern]);
  return h(`span.badge.${STATUSES[status].tone}`, STATUSES[status].name);
}

/** `{d1: 0.5, m: 0}` as `d₁ = 0.5, m = 0`. */
export const valuesText = (values, digits = 4) =>
  Object.entries(values)
    .map(([name, value]) => `${prettyName(name)}\u00a0=\u00a0${formatNumber(value, digits)}`)
    .join(", ");

export const capitalised = (text) => text[0].toUpperCase() + text.slice(1);
