/** A job with its result, as a comparison needs it. */

import { jobPath } from "../job/links.js";
import { Frames } from "../kinds/simulation/player/frames.js";
import { api, whenOnline } from "../lib/api.js";
import { KINDS } from "../registry.js";

/** `{job, result, frames}`. Only a finished job has a result, and only a simulation frames. */
export async function loadEntry(id) {
  const job = await whenOnline(() => api.get(jobPath(id)));
  if (job.status !== "succeeded") return { job };
  const result = await whenOnline(() => api.get(`${jobPath(id)}/result`));
  return { job, result, frames: KINDS[job.kind].hasFrames ? new Frames(id, result) : null };
}
