/** A refinement check: whether the result holds, and the two runs on one colour scale. */

import { loadEntry } from "../../compare/entries.js";
import { comparedPictures } from "../../compare/pictures.js";
import { card } from "../../job/card.js";
import { capitalised } from "../../job/labels.js";
import { fill, h, table } from "../../lib/dom.js";
import { notice } from "../../lib/feedback.js";
import { PATTERN_NAMES } from "../../lib/names.js";
import { formatNumber } from "../../lib/numbers.js";

export const hasForm = true;

const valueText = (value) =>
  typeof value === "string" ? (PATTERN_NAMES[value] ?? value) : formatNumber(value, 5);

const percent = (share) => (share === null ? "–" : `${formatNumber(100 * share, 2)}%`);

const row = ({ quantity, original, refined, change, allowed, holds }) => [
  capitalised(quantity),
  valueText(original),
  valueText(refined),
  percent(change),
  percent(allowed),
  holds ? h("span.badge.success", "Holds") : h("span.badge.error", "Changed"),
];

export async function mount(root, { result, state }) {
  const headers = ["Quantity", "Original", "Refined", "Change", "Allowed", "Verdict"];
  const verdict = result.holds ? "The result holds. " : "The result does not hold. ";
  fill(
    root,
    notice(result.holds ? "success" : "error", h("strong", verdict), result.summary),
    card("Checks", null, table("Checks", headers, result.checks.map(row))),
  );
  const entries = await Promise.all([result.original_job_id, result.refined_job_id].map(loadEntry));
  root.append(comparedPictures(entries, state).element);
}
