/** Results side by side. Each species has one colour scale for all of them. */

import { Bindings } from "../forms/bindings.js";
import { card } from "../job/card.js";
import { kindName, outcomeBadge, titleOf } from "../job/labels.js";
import { jobUrl } from "../job/links.js";
import { thumbnail } from "../job/tile.js";
import { colormapField } from "../kinds/simulation/player/colours.js";
import { nearestIndex } from "../kinds/simulation/player/frames.js";
import { fieldPanel } from "../kinds/simulation/player/panel.js";
import { player } from "../kinds/simulation/player/player.js";
import { indexFrom } from "../kinds/simulation/player/probe.js";
import { colourRange, union } from "../kinds/simulation/player/scale.js";
import { fill, h } from "../lib/dom.js";
import { loading, notice } from "../lib/feedback.js";
import { formatNumber } from "../lib/numbers.js";

export const letterOf = (index) => "ABCD"[index];

function heading({ job, result }, index, extra) {
  const doubt = ({ code, message }) => h("span.badge.warning", { title: message }, `⚠ ${code}`);
  return h(
    "div.stack.tight",
    h("h3", `${letterOf(index)}. `, h("a", { href: jobUrl(job.id) }, titleOf(job))),
    h("div.cluster", outcomeBadge(job), result?.warnings?.map(doubt), extra?.(job)),
  );
}

const stillPicture = ({ job, result }) =>
  h(
    "div.stack.tight",
    thumbnail(job),
    h("p.small", result?.summary ?? job.error ?? kindName(job.kind)),
  );

/** Draws every run at the frame nearest to `time`, unless `isStale()` by the time they arrive. */
async function drawRuns(runs, time, colormap, isStale) {
  const indices = runs.map(({ result }) => nearestIndex(result.times, time));
  const pictures = await Promise.all(runs.map(({ frames }, at) => frames.pictures(indices[at])));
  if (isStale()) return false;
  const scales = new Map();
  runs.forEach(({ result }, at) => {
    result.species.forEach((name, layer) => {
      const range = colourRange(result, layer, pictures[at][layer]);
      scales.set(name, union(range, scales.get(name) ?? range));
    });
  });
  runs.forEach(({ result, frames, panels }, at) => {
    panels.forEach((panel, layer) => {
      panel.draw(pictures[at][layer], { range: scales.get(result.species[layer]), colormap });
      const shown = formatNumber(result.times[indices[at]], 6);
      panel.note.textContent = frames.isLine ? "" : `t = ${shown}`;
    });
  });
  return true;
}

/** Returns `{element, close()}`. `extra(job)` adds to a result's heading. */
export function comparedPictures(entries, state, extra) {
  const bind = new Bindings(state);
  const columns = entries.map((entry) => ({
    ...entry,
    panels: entry.frames && entry.result.species.map((name) => fieldPanel(name, entry.result)),
  }));
  const runs = columns.filter(({ frames }) => frames);
  const planes = runs.filter(({ frames }) => !frames.isLine);
  const times = [...new Set(planes.flatMap(({ result }) => result.times))].sort((a, b) => a - b);
  const wanted = () => indexFrom(state, "frame", times.length, times.length - 1);
  const status = h("div", runs.length > 0 && loading("Loading the pictures…"));
  let drawing;
  let closed = false;

  const seek = (index) => {
    state.set({ frame: index === times.length - 1 ? null : index }, { replace: true });
    return drawing;
  };
  const film = times.length > 1 && player(times, seek);

  async function draw() {
    const index = wanted();
    if (film) film.move(index);
    try {
      const isStale = () => index !== wanted();
      const drawn = await drawRuns(runs, times[index], state.get("colormap"), isStale);
      if (!drawn) return;
      [status.hidden, grid.hidden] = [true, false];
      if (film) film.show(index);
    } catch (error) {
      fill(status, notice("error", `A frame could not be loaded. ${error.message}`));
      status.hidden = false;
    }
  }
  state.subscribe(() => {
    if (closed) return;
    bind.sync();
    drawing = draw();
  });
  draw();

  const column = (entry, index) =>
    h(
      "div.compared",
      heading(entry, index, extra),
      entry.panels?.map(({ element }) => element) ?? stillPicture(entry),
    );
  const grid = h("div.comparison", { hidden: true }, columns.map(column));
  grid.style.setProperty("--rows", 1 + Math.max(...columns.map((it) => it.panels?.length ?? 1)));
  const words = "Each species has one colour scale. Each run shows its frame nearest in time.";
  const element = card(
    "Side by side",
    runs.length > 0 && colormapField(bind),
    status,
    grid,
    film && h("div.transport", film.element),
    runs.length > 1 && h("p.small.muted", words),
  );
  return {
    element,
    close() {
      closed = true;
    },
  };
}
