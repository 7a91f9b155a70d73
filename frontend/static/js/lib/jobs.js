/** Submits jobs, watches them, and fetches their frames. */

import { ApiError, api, apiUrl, whenOnline } from "./api.js";

const RETRY_MILLISECONDS = 1000;

export const hasEnded = (job) => !["queued", "running"].includes(job.status);

/** Text that no other call gives. `crypto.randomUUID` is missing on plain HTTP. */
export const randomKey = () =>
  [...crypto.getRandomValues(new Uint32Array(3))].map((part) => part.toString(36)).join("");

let unanswered;

/** Posts a job. Sending it again after a lost answer does not make a second one. */
export async function submitJob(request) {
  const body = JSON.stringify(request);
  if (unanswered?.body !== body) unanswered = { body, key: randomKey() };
  const job = await api.post("/jobs", request, { headers: { "Idempotency-Key": unanswered.key } });
  unanswered = undefined;
  return job;
}

/** Resolves to the ended job, or to null when the stream breaks first. */
function streamEvents(id, onUpdate, signal) {
  return new Promise((resolve) => {
    const source = new EventSource(apiUrl(`/jobs/${id}/events`));
    const finish = (job) => {
      source.close();
      signal?.removeEventListener("abort", giveUp);
      resolve(job);
    };
    const giveUp = () => finish(null);
    signal?.addEventListener("abort", giveUp);
    source.addEventListener("error", giveUp);
    source.addEventListener("message", (event) => {
      const job = JSON.parse(event.data);
      if (hasEnded(job)) finish(job);
      onUpdate(job);
    });
  });
}

/** Calls `onUpdate(job)` as a job moves on, across lost connections. Resolves when it has ended. */
export async function watchJob(id, onUpdate = () => {}, { signal } = {}) {
  for (;;) {
    signal?.throwIfAborted();
    const ended = await streamEvents(id, onUpdate, signal);
    if (ended) return ended;
    const job = await whenOnline(() => api.get(`/jobs/${id}`, { signal }));
    onUpdate(job);
    if (hasEnded(job)) return job;
    await new Promise((resolve) => setTimeout(resolve, RETRY_MILLISECONDS));
  }
}

/** Runs an unlisted job and resolves to `{job, result}`. Aborting or leaving the page cancels it. */
export async function runPreview(request, { signal, onUpdate }) {
  signal.throwIfAborted();
  // The POST is never aborted: without its answer the job could not be cancelled.
  const job = await api.post("/jobs", { ...request, preview: true });
  const cancel = () =>
    api.post(`/jobs/${job.id}/cancel`, undefined, { keepalive: true }).catch(() => {});
  addEventListener("pagehide", cancel);
  const ended = await watchJob(job.id, onUpdate, { signal })
    .catch((error) => {
      cancel();
      throw error;
    })
    .finally(() => removeEventListener("pagehide", cancel));
  if (ended.status !== "succeeded") {
    throw new ApiError(ended.error ?? "The preview was cancelled.", 409);
  }
  return { job, result: await api.get(`/jobs/${job.id}/result`, { signal }) };
}

/** A file of a preview. One that has been erased since is run again. */
export async function previewFile(job, name, query) {
  const load = ({ id }) => api.blob("GET", `/jobs/${id}/${name}`, undefined, { query });
  try {
    return await load(job);
  } catch (error) {
    if (error.status !== 404) throw error;
    return load((await runPreview(job.request, { signal: new AbortController().signal })).job);
  }
}

/** One frame, as a flat `[y, x]` Float32Array for each species. */
export async function loadFrame(id, index, speciesCount, options) {
  const values = new Float32Array(await api.bytes(`/jobs/${id}/frames/${index}`, options));
  const cells = values.length / speciesCount;
  return Array.from({ length: speciesCount }, (_, species) =>
    values.subarray(species * cells, (species + 1) * cells),
  );
}
