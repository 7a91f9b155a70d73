/** The newest frame of a simulation that has no result. */

import { panelView } from "../../../figures/panel.js";
import { card } from "../../../job/card.js";
import { jobPath } from "../../../job/links.js";
import { api } from "../../../lib/api.js";
import { fill, h } from "../../../lib/dom.js";
import { notice } from "../../../lib/feedback.js";
import { hasEnded, loadFrame } from "../../../lib/jobs.js";
import { follower } from "../../../lib/latest.js";
import { formatNumber } from "../../../lib/numbers.js";
import { fieldPanel } from "./panel.js";
import { ownRange } from "./scale.js";
import { sectionPanel } from "./sections.js";

/** Frames hold exact zeros outside the habitat, whose mask comes only with the result. */
const occupied = (layers) =>
  Uint8Array.from(layers[0], (_, cell) => layers.some((values) => values[cell] !== 0));

function picture(name, grid) {
  if (grid.ny > 1) return fieldPanel(name, { grid });
  const { element, draw } = panelView({ size: "short", fixed: true });
  const line = (field, range) => sectionPanel([name], [field], { dx: grid.dx, ranges: [range] });
  return { element, draw: (field, { range }) => draw(line(field, range)) };
}

/** Returns `update(job)`. Null stops it. */
export function latestFrame(root, { id, request }) {
  const time = h("span.muted");
  let pictures;

  async function load({ count }, signal) {
    const { times, species } = await api.get(`${jobPath(id)}/frames`, { signal });
    const index = Math.min(count, times.length) - 1;
    const layers = await loadFrame(id, index, species.length, { signal });
    return { species, layers, at: times[index] };
  }

  function show({ species, layers, at }, { ended }) {
    if (!pictures) {
      pictures = species.map((name) => picture(name, request.grid));
      const elements = pictures.map(({ element }) => element);
      fill(root, card("Latest frame", time, h("div.field-panels", elements)));
    }
    const reached = `t = ${formatNumber(at)} of ${formatNumber(request.t_end)}`;
    time.textContent = ended ? `${reached}, the last one kept` : reached;
    const mask = request.mask ? occupied(layers) : undefined;
    layers.forEach((values, layer) => {
      const field = { ...request.grid, values, mask };
      pictures[layer].draw(field, { range: ownRange(field) });
    });
  }

  function fail(error) {
    // A job that starts again, fails or is cancelled may drop its frames.
    pictures = undefined;
    fill(root, error.status !== 404 && notice("error", error.message));
  }

  const follow = follower({ load, show, fail });
  return (job) =>
    follow(job?.frame_count ? { count: job.frame_count, ended: hasEnded(job) } : null);
}
