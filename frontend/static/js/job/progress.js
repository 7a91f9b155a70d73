/** A job that has no result: how far it is, or why it stopped. */

import { actionButton } from "../lib/actions.js";
import { api } from "../lib/api.js";
import { fill, h } from "../lib/dom.js";
import { notice } from "../lib/feedback.js";
import { hasEnded } from "../lib/jobs.js";
import { formatDuration } from "../lib/numbers.js";
import { jobPath } from "./links.js";

function timeLeft({ status, progress, seconds_left: seconds }) {
  if (status === "queued") return "It starts when a worker is free. You can leave this page.";
  const share = `${Math.floor(100 * progress)}%`;
  if (seconds === null) return share;
  return `${share} · about ${formatDuration(Math.max(1, Math.round(seconds)))} left`;
}

const ending = (job) =>
  job.status === "failed"
    ? notice("error", h("strong", "This job failed. "), job.error)
    : notice("warning", h("strong", "This job was cancelled. "), job.error ?? "It has no result.");

/** Returns `update()`, which keeps `root` in step with the job. */
export function jobProgress(root, job, onChange) {
  const [stage, left] = [h("h2", { "aria-live": "polite" }), h("p.muted")];
  const bar = h("progress", { max: 1, "aria-label": "Progress" });
  const cancel = async () => onChange(await api.post(`${jobPath(job.id)}/cancel`));
  const head = h(
    "div.cluster.spread",
    h("div.cluster", h("span.spinner"), stage, left),
    job.can_edit && actionButton("Cancel", cancel, "danger"),
  );
  fill(root, h("section.card.stack.snug", { "aria-label": "Progress" }, head, bar));
  let shown;

  return function update() {
    root.hidden = job.status === "succeeded";
    left.textContent = timeLeft(job);
    bar.value = job.progress;
    if (shown === job.status || root.hidden) return;
    shown = job.status;
    if (hasEnded(job)) fill(root, ending(job));
    else stage.textContent = job.status === "queued" ? "Waiting in the queue" : "Running";
  };
}
