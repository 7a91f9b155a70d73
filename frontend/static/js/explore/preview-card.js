/** A small, rough simulation that follows the parameters. */

import { panelView, saveButtons } from "../figures/panel.js";
import { Reader } from "../forms/reader.js";
import { drawSeed, readSimulation } from "../kinds/simulation/form.js";
import { sectionPanel } from "../kinds/simulation/player/sections.js";
import { ApiError } from "../lib/api.js";
import { fold } from "../lib/controls.js";
import { button, byId, fill, h } from "../lib/dom.js";
import { cautions } from "../lib/feedback.js";
import { drawField, fieldFigure, maskOfRows } from "../lib/field.js";
import { loadFrame, previewFile, runPreview } from "../lib/jobs.js";
import { follower } from "../lib/latest.js";
import { PATTERN_NAMES, prettyName } from "../lib/names.js";
import { formatNumber } from "../lib/numbers.js";
import { liveCard, WAITING_FOR_VALUES } from "./card.js";
import { CHOICE_KEYS, offerSigned, readChoices } from "./choices.js";

const SIDE = 96;
const MOST_CELLS = 256 * 256;
const TOLERANCE = 0.01;
const PAUSE_MILLISECONDS = 250;
const PATIENCE_MILLISECONDS = 40_000;
const TOO_LARGE = "This run is too large for a preview. Press Simulate to run it.";
// The keys of the state that a preview depends on.
const INPUTS = ["p.", "simulation.", "equilibrium", ...CHOICE_KEYS];

/** Whether the habitat is the same everywhere, so that a part of it stands for the whole. */
const isUniform = ({ initial, mask, boundary, parameters }) =>
  initial.type === "perturbed-equilibrium" &&
  mask === undefined &&
  typeof boundary === "string" &&
  Object.values(parameters).every((value) => typeof value === "number");

function smallGrid(request) {
  const { nx, ny, dx } = request.grid;
  if (ny === 1 || !isUniform(request)) return request.grid;
  const [across, up] = [nx ?? ny ?? SIDE, ny ?? nx ?? SIDE];
  return { nx: Math.min(across, SIDE), ny: Math.min(up, SIDE), dx };
}

/** Gives up on a long run. Waiting in the queue and compiling a new model do not count. */
async function runBriefly(request, signal) {
  const patience = new AbortController();
  let timer;
  const onUpdate = ({ progress }) => {
    if (progress > 0) timer ??= setTimeout(() => patience.abort(), PATIENCE_MILLISECONDS);
  };
  try {
    return await runPreview(request, {
      signal: AbortSignal.any([signal, patience.signal]),
      onUpdate,
    });
  } catch (error) {
    throw patience.signal.aborted ? new ApiError(TOO_LARGE, 422) : error;
  } finally {
    clearTimeout(timer);
  }
}

async function simulate(state, model, reference, signal) {
  const reader = new Reader(state);
  const choices = readChoices(reader, model, "simulation");
  const request = reader.finish({ ...(await readSimulation(reader, model)), ...choices });
  const grid = smallGrid(request);
  if ((grid.nx ?? grid.ny) * (grid.ny ?? grid.nx) > MOST_CELLS) throw new ApiError(TOO_LARGE, 422);
  const rough = {
    ...request,
    kind: "simulation",
    model: reference,
    grid,
    snapshots: request.snapshots ? [Math.max(...request.snapshots)] : [],
    solver: { ...request.solver, tolerance: Math.max(TOLERANCE, request.solver.tolerance ?? 0) },
  };
  const { job, result } = await runBriefly(rough, signal);
  return { job, result, layers: await loadFrame(job.id, -1, result.species.length, { signal }) };
}

function captionOf({ pattern, grid, times, warnings }, remedy) {
  const size = grid.ny === 1 ? `${grid.nx} cells in a line` : `${grid.nx} × ${grid.ny} cells`;
  const count = `${warnings.length} caution${warnings.length === 1 ? "" : "s"}`;
  return [
    h(
      "p",
      h("strong", PATTERN_NAMES[pattern.kind]),
      h(
        "span.muted",
        ` in a rough run of ${size}, at t\u00a0=\u00a0${formatNumber(times.at(-1))}.`,
      ),
    ),
    warnings.length > 0 &&
      h(
        "div.compact-folds",
        fold(h("span.badge.warning", count), "", h("div.stack.tight", cautions(warnings, remedy))),
      ),
  ];
}

/** `{element, update(), close()}`. */
export function previewCard(bind, model, reference) {
  const { state } = bind;
  const figure = fieldFigure("Preview of the pattern");
  const [profile, caption] = [panelView({ fixed: true }), h("div.stack.tight.small")];
  profile.element.hidden = true;
  const files = saveButtons("preview", (name) =>
    previewFile(shown.job, name, { view: "field", species: model.species[drawnSpecies] }),
  );
  const thumbnail = byId("preview-thumbnail");
  const choices = model.species.map((name, index) => {
    const meaning = model.species_meanings[name];
    return [index ? name : "", prettyName(name) + (meaning ? `: ${meaning}` : "")];
  });
  const tools = h(
    "div.cluster",
    bind.select("preview.species", "Species", choices, { classes: "inline", path: null }),
    button("New seed", () => drawSeed(state), "quiet small"),
  );
  const pause = h("span.small", bind.check("preview.paused", "Pause", { path: null }));
  const picture = h("div.preview-picture", figure.element, profile.element, files);
  const card = liveCard("preview", "Preview", {
    tools: pause,
    picture,
    footer: [caption, tools],
  });
  let shown = null;
  let drawnSpecies;

  function draw() {
    const index = Math.max(0, model.species.indexOf(state.get("preview.species")));
    if (!shown || index === drawnSpecies) return;
    drawnSpecies = index;
    const { grid, mask, pattern } = shown.result;
    const field = { ...grid, values: shown.layers[index], mask: maskOfRows(mask) };
    const options = { range: pattern.colour_ranges[index] };
    figure.element.hidden = grid.ny === 1;
    profile.element.hidden = grid.ny > 1;
    const line = { dx: grid.dx, ranges: [options.range] };
    if (grid.ny === 1) profile.draw(sectionPanel([model.species[index]], [field], line));
    else figure.draw(field, options);
    drawField(thumbnail, field, options);
    thumbnail.hidden = false;
  }

  function withdraw(words) {
    shown = null;
    thumbnail.hidden = true;
    fill(caption);
    card.explain(words);
  }

  const follow = follower({
    delay: PAUSE_MILLISECONDS,
    load: (_inputs, signal) => simulate(state, model, reference, signal),
    show(answer) {
      [shown, drawnSpecies] = [answer, undefined];
      fill(caption, captionOf(answer.result, offerSigned(state, model)));
      card.explain();
      draw();
    },
    fail: (error) =>
      withdraw(error.errors?.[0]?.field.startsWith("p.") ? WAITING_FOR_VALUES : error.message),
    busy(flag) {
      card.busy(flag);
      thumbnail.classList.toggle("stale", flag);
      if (flag && !shown)
        card.explain("Growing a pattern… The first run of a model takes longest.");
    },
  });

  function update() {
    const paused = state.get("preview.paused") === "1";
    follow(paused ? null : INPUTS.map((prefix) => state.under(prefix)));
    if (paused) withdraw("The preview is paused.");
    draw();
  }
  return { element: card.element, update, close: () => follow(null) };
}
