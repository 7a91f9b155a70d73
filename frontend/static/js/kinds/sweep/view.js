/** A sweep: its points as they finish, and then the atlas over the linear analysis. */

import { jobPanel } from "../../figures/panel.js";
import { Bindings } from "../../forms/bindings.js";
import { card } from "../../job/card.js";
import { STATUSES } from "../../job/labels.js";
import { jobPath, jobUrl } from "../../job/links.js";
import { pointPicker } from "../../job/point-picker.js";
import { api } from "../../lib/api.js";
import { fill, h, table } from "../../lib/dom.js";
import { notice } from "../../lib/feedback.js";
import { follower } from "../../lib/latest.js";
import { PATTERN_NAMES, prettyName } from "../../lib/names.js";
import { KINDS } from "../../registry.js";
import { childTile, pointTiles } from "./points.js";

export const live = true;

const PROGRESS_STEPS = 50;

/** Returns `update(job)`, which replaces the tiles of the points that have moved on. */
function unfinished(root, { id }) {
  const list = h("ul.tiles.compact");
  const shown = new Map();
  function show({ items }) {
    for (const child of items.filter(({ kind }) => KINDS[kind].hasFrames)) {
      const old = shown.get(child.id);
      if (old?.status === child.status) continue;
      const element = childTile(child);
      if (old) old.element.replaceWith(element);
      else list.append(element);
      shown.set(child.id, { status: child.status, element });
    }
    if (shown.size && !list.isConnected) fill(root, card("Points", null, list));
  }
  const follow = follower({
    load: (_, signal) => api.get(`${jobPath(id)}/children`, { signal }),
    show,
    fail: (error) => fill(root, notice("error", error.message)),
  });
  return (job) => follow(job && [job.status, Math.ceil(PROGRESS_STEPS * job.progress)]);
}

function atlas(job, { map, seeds }, state) {
  const bind = new Bindings(state);
  const names = [map.x_name, map.y_name];
  const picker = pointPicker(job.id, names, state);
  const onPick = ({ x, y }) => picker.pick({ [names[0]]: x, [names[1]]: y });
  const view = jobPanel(job.id, { size: "atlas", onPick });
  const inline = { classes: "inline" };
  const seedChoices = seeds?.map((each, index) => [index ? each : "", each]);
  const tools = [
    seeds?.length > 1 && bind.select("seed", "Seed", seedChoices, inline),
    bind.check("bare", "Hide the pictures", inline),
  ];
  function draw() {
    const seed = seeds?.find((each) => String(each) === state.get("seed"));
    bind.sync();
    return view.show({ view: state.get("bare") ? "outcomes" : "atlas", seed });
  }
  state.subscribe(draw);
  return { element: card("Atlas", tools, view.element, picker.element), draw };
}

function outcomes(job) {
  const view = jobPanel(job.id, { size: "medium" });
  return {
    element: card("At the end", null, view.element),
    draw: () => view.show({ view: "outcomes" }),
  };
}

function extinctions(points) {
  const lost = points.flatMap(({ extinct = [] }) => extinct);
  return [...new Set(lost)].map((name) => {
    const count = lost.filter((each) => each === name).length;
    return h("p", h("strong", `${prettyName(name)} dies out in ${count} of the runs.`));
  });
}

function summary({ points, counts, map_job_id: mapId, thresholds_job_id: thresholdsId }) {
  const rows = Object.entries(counts).map(([key, count]) => [
    PATTERN_NAMES[key] ?? STATUSES[key].name,
    count,
  ]);
  const link = (id, words) => id && h("a", { href: jobUrl(id) }, words);
  return card(
    "What formed",
    null,
    extinctions(points),
    table("Classes", ["Class", "Points"], rows),
    h(
      "p.small.muted",
      "Each picture is of the first species, on a colour scale of its own, so a faint pattern can look strong. Open it for the numbers.",
    ),
    link(mapId, "Open the Turing-space map"),
    link(thresholdsId, "Open the bifurcation diagram"),
  );
}

async function showResult(root, job, result, state) {
  const figure = result.map ? atlas(job, result, state) : outcomes(job);
  const tiles = card("Every point", null, pointTiles(job.id, result));
  fill(root, h("div.with-aside", figure.element, summary(result)), tiles);
  await figure.draw();
}

export const fileOptions = ({ state }) => ({ figure: () => ({ seed: state.get("seed") }) });

export async function mount(root, { job, result, state, onJob }) {
  if (result) return showResult(root, job, result, state);
  const update = unfinished(root, job);
  update(job);
  onJob((now, finished) => {
    update(finished ? null : now);
    return finished && showResult(root, now, finished, state);
  });
}
