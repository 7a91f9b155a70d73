/** A result's warnings, set above everything that they put in doubt. */

import { h } from "../lib/dom.js";
import { submitJob } from "../lib/jobs.js";
import { signedOffer } from "../lib/signed-states.js";
import { isGuest } from "../lib/visitor.js";
import { withSigned } from "./equilibrium.js";

async function runSigned(job, advised) {
  const signed = advised === true || [...new Set([...(job.request.signed ?? []), ...advised])];
  const request = await withSigned(job.request, signed);
  const details = { title: job.title, tags: job.tags, derived_from: job.id };
  location.assign((await submitJob({ ...request, ...details })).url);
}

export function warningsBanner(job, warnings = []) {
  if (warnings.length === 0) return null;
  const count = warnings.length === 1 ? "One warning" : `${warnings.length} warnings`;
  const offer = signedOffer("Run again, allowing negative values", (it) => runSigned(job, it));
  const item = (warning) =>
    h("li", warning.message, " ", h("code", warning.code), " ", !isGuest && offer(warning));
  return h(
    "section.notice.warning.warnings",
    { role: "alert" },
    h("h2", h("span", { "aria-hidden": "true" }, "⚠ "), `${count} about this result`),
    h("ul", warnings.map(item)),
  );
}
