/** The table of a study's claims: what is printed, what is computed, and whether they agree. */

import { jobUrl } from "../../job/links.js";
import { h } from "../../lib/dom.js";
import { foldedWarnings } from "./panels.js";

const VERDICTS = {
  confirmed: ["Confirmed", "span.badge.success"],
  differs: ["Differs", "span.badge.warning"],
  unchecked: ["Not checked", "span.badge.error"],
};
const COLUMNS = ["Place", "Statement", "Printed", "Computed", "Verdict"];

const aside = (...children) => h("p.small.muted", children);

function row(verdict, contents) {
  const cell = (content, index) => h("td", { "data-column": COLUMNS[index] }, h("div", content));
  return h("tr", { "data-verdict": verdict }, contents.map(cell));
}

function checkedRow(claim, jobs) {
  const [name, selector] = VERDICTS[claim.verdict];
  const link = (key) => jobs[key].job_id && h("a", { href: jobUrl(jobs[key].job_id) }, key);
  return row(claim.verdict, [
    claim.place,
    [h("p", claim.statement), claim.note && aside(claim.note)],
    [h("p", claim.printed_text), claim.tolerance && aside(`Tolerance ${claim.tolerance}`)],
    [
      h("p", claim.computed_text),
      claim.points && aside(`At ${claim.points}`),
      claim.jobs.length > 0 && h("p.small.cluster.sources", claim.jobs.map(link)),
      foldedWarnings(claim.warnings.map(({ message }) => message)),
    ],
    h(selector, name),
  ]);
}

const plannedRow = (claim) =>
  row("pending", [claim.place, claim.statement, claim.printed.join(", "), "–", "Not computed"]);

/** The claims of `result`, or those of the study itself while there is no result. */
export function claimsTable(study, result) {
  const rows = result
    ? result.claims.map((claim) => checkedRow(claim, result.jobs))
    : study.claims.map(plannedRow);
  const titles = COLUMNS.map((title) => h("th", { scope: "col" }, title));
  return h("table.claims", h("thead", h("tr", titles)), h("tbody", rows));
}
