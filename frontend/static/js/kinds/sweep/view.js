/** A sweep: its points as they finish, and then the atlas over the linear analysis. */

import { Bindings } from "../../forms/bindings.js";
import { card } from "../../job/card.js";
import { STATUSES } from "../../job/labels.js";
import { jobPath, jobUrl } from "../../job/links.js";
import { pointPicker } from "../../job/point-picker.js";
import { api } from "../../lib/api.js";
import { fill, h, table } from "../../lib/dom.js";
import { notice } from "../../lib/feedback.js";
import { follower } from "../../lib/latest.js";
import { PATTERN_NAMES } from "../../lib/names.js";
import { loadPlotly } from "../../lib/plot.js";
import { regimeMap } from "../../plots/regime-map.js";
import { drawSweepLine } from "../../plots/sweep-line.js";
import { atlasLayers } from "./atlas.js";
import { childTile, outcomeName, pointTiles, SHORT_NAMES } from "./points.js";

export const live = true;

const PROGRESS_STEPS = 50;

/** Returns `update(job)`, which replaces the tiles of the points that have moved on. */
function unfinished(root, { id }) {
  const list = h("ul.tiles.compact");
  const shown = new Map();
  function show({ items }) {
    for (const child of items.filter(({ kind }) => kind === "simulation")) {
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

function atlas(job, result, state) {
  const { map, seeds } = result;
  const bind = new Bindings(state);
  const names = [map.x_name, map.y_name];
  const picker = pointPicker(job.id, names, state);
  const seed = () => seeds?.find((each) => String(each) === state.get("seed")) ?? seeds?.[0];
  const points = () => result.points.filter((point) => !seeds || point.seed === seed());
  function onPick({ x, y }, { customdata }) {
    const opened = points()[customdata]?.job_id;
    if (opened) location.assign(jobUrl(opened));
    else picker.pick({ [names[0]]: x, [names[1]]: y });
  }
  const view = regimeMap({ onPick });
  view.plotElement.classList.add("tall", "atlas");
  const inline = { classes: "inline" };
  const seedChoices = seeds?.map((each, index) => [index ? each : "", each]);
  const tools = [
    seeds?.length > 1 && bind.select("seed", "Seed", seedChoices, inline),
    bind.check("bare", "Hide the pictures", inline),
  ];
  async function draw() {
    bind.sync();
    const { clientWidth: width, clientHeight: height } = view.plotElement;
    const options = { pictures: !state.get("bare"), width, height };
    const { traces, layout } = atlasLayers(map, points(), options);
    await view.draw(map, { traces });
    await (await loadPlotly()).relayout(view.plotElement, layout);
  }
  state.subscribe(draw);
  addEventListener("refugia:theme", draw);
  return { element: card("Atlas", tools, view.element, picker.element), draw };
}

function line(result) {
  const points = result.points.filter(({ means }) => means);
  const varies = (name) => new Set(points.map(({ parameters }) => parameters[name])).size > 1;
  const [name, other] = result.varied.filter(varies);
  if (!name || other) return null;
  const figure = h("div.plot.medium");
  const caption = h("p.small.muted", "The mean, with a bar from the least to the most.");
  const { thresholds, x_log: isLog } = result;
  return {
    element: card("Densities at the end", null, figure, caption),
    draw: () => drawSweepLine(figure, { name, isLog, points, thresholds, nameOf: outcomeName }),
  };
}

function summary({ counts, map_job_id: mapId, thresholds_job_id: thresholdsId }) {
  const rows = Object.entries(counts).map(([key, count]) => [
    PATTERN_NAMES[key] ?? STATUSES[key].name,
    SHORT_NAMES[key],
    count,
  ]);
  const link = (id, words) => id && h("a", { href: jobUrl(id) }, words);
  return card(
    "What formed",
    null,
    table("Classes", ["Class", "In short", "Points"], rows),
    h(
      "p.small.muted",
      "Each picture is of the first species, on a colour scale of its own, so a faint pattern can look strong. Open it for the numbers.",
    ),
    link(mapId, "Open the Turing-space map"),
    link(thresholdsId, "Open the bifurcation diagram"),
  );
}

async function showResult(root, job, result, state) {
  const figure = result.map ? atlas(job, result, state) : line(result);
  const tiles = card("Every point", null, pointTiles(job.id, result));
  fill(root, h("div.with-aside", figure?.element ?? tiles, summary(result)), figure && tiles);
  await figure?.draw();
}

export async function mount(root, { job, result, state, onJob }) {
  if (result) return showResult(root, job, result, state);
  const update = unfinished(root, job);
  update(job);
  onJob((now, finished) => {
    update(finished ? null : now);
    return finished && showResult(root, now, finished, state);
  });
}
