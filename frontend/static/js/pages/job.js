/** A job's page. What depends on the kind of job is in `kinds/KIND/view.js`. */

import { commentsCard } from "../job/comments.js";
import { downloadsCard } from "../job/downloads.js";
import { jobHeader } from "../job/header.js";
import { descendants, origins } from "../job/lineage.js";
import { jobPath } from "../job/links.js";
import { jobProgress } from "../job/progress.js";
import { requestCard } from "../job/request-card.js";
import { warningsBanner } from "../job/warnings.js";
import { api, whenOnline } from "../lib/api.js";
import { byId, fill } from "../lib/dom.js";
import { notice } from "../lib/feedback.js";
import { hasEnded, watchJob } from "../lib/jobs.js";
import { UrlState } from "../lib/url-state.js";
import { isGuest } from "../lib/visitor.js";
import { KINDS } from "../registry.js";

// An event may be older than the user's last edit, so only these are taken from it.
const LIFE = ["status", "progress", "seconds_left", "error", "frame_count", "pattern_kind"];

const { id, kind } = byId("view").dataset;
const state = new UrlState();

/** Fills one part of the page. If it fails, the others still show. */
async function part(name, build) {
  try {
    fill(byId(name), await whenOnline(build));
  } catch (error) {
    fill(byId(name), notice("error", error.message));
  }
}

async function loadResult(job) {
  if (job.status !== "succeeded") return null;
  const result = await whenOnline(() => api.get(`${jobPath(id)}/result`));
  fill(byId("warnings"), warningsBanner(job, result.warnings));
  return result;
}

async function show() {
  const [job, view] = await Promise.all([
    whenOnline(() => api.get(jobPath(id))),
    import(
      KINDS[kind].scripts.includes("view.js") ? `../kinds/${kind}/view.js` : "../job/plain-view.js"
    ),
  ]);
  const listeners = [];
  const onJob = (listener) => listeners.push(listener);
  const mount = (result) => view.mount(fill(byId("view")), { job, result, state, onJob });

  function onChange(changed) {
    Object.assign(job, changed);
    updateHeader();
    updateProgress();
  }
  function onEvent(event) {
    const moved = event.status !== job.status;
    if (moved && hasEnded(job)) return;
    for (const key of LIFE) job[key] = event[key];
    updateProgress();
    if (moved) updateHeader();
    if (job.status !== "succeeded") for (const listener of listeners) listener(job, null);
  }
  const hasForm = view.hasForm ?? KINDS[kind].scripts.includes("form.js");
  const updateHeader = jobHeader(byId("header"), job, { hasForm, onChange });
  const updateProgress = jobProgress(byId("progress"), job, onChange);
  onChange(job);

  part("request", () => requestCard(job));
  if (!isGuest) {
    part("origins", () => origins(job));
    part("descendants", () => descendants(job));
    part("comments", () => commentsCard(job));
  }

  const mountsEarly = view.live && job.status !== "succeeded";
  if (mountsEarly) await mount(null);
  else if (job.status !== "succeeded") fill(byId("view"));
  if (!hasEnded(job)) onEvent(await watchJob(id, onEvent));
  const result = await loadResult(job);
  if (!result) return;
  part("downloads", () => downloadsCard(job, result, state, view));
  if (mountsEarly) await Promise.all(listeners.map((listener) => listener(job, result)));
  else await mount(result);
}

show().catch((error) => {
  fill(byId("view"), notice("error", `This result could not be shown. ${error.message}`));
});
