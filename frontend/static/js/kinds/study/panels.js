/** One panel of a study's figure, which fills in when its job ends. */

import { jobUrl } from "../../job/links.js";
import { api, whenOnline } from "../../lib/api.js";
import { fill, h } from "../../lib/dom.js";
import { loading, notice } from "../../lib/feedback.js";
import { hasEnded } from "../../lib/jobs.js";
import { PATTERN_NAMES } from "../../lib/names.js";
import { drawBifurcation } from "../../plots/bifurcation.js";
import { annotationTrace, drawCurves } from "../../plots/curves.js";
import { drawPhasePlane } from "../../plots/phase-plane.js";
import { regimeMap } from "../../plots/regime-map.js";
import { drawTimeSeries } from "../../plots/time-series.js";
import { snapshotFigure } from "../simulation/player/snapshot.js";

const SETTINGS = {
  printed: ["As printed", "span.badge"],
  adjusted: ["Adjusted", "span.badge.info"],
  added: ["Not in the paper", "span.badge"],
};

const plotIn = (body) => fill(body, h("div.plot")).firstChild;

async function drawSnapshot(body, panel, result, jobId) {
  const last = result.times.length - 1;
  // A run that stopped at a steady state has no later frames, and its last stands for them.
  const found = panel.time === null ? last : result.times.findIndex((time) => time >= panel.time);
  const frame = found < 0 ? last : found;
  const species = panel.species ?? result.species[0];
  const figure = await whenOnline(() => snapshotFigure(jobId, result, { species, frame }));
  // The class describes the first species at the end, and means little without room for a pattern.
  const cramped = result.warnings.some(({ code }) => code === "small-domain");
  const classified = frame === last && species === result.species[0] && !cramped;
  fill(body, figure, classified && h("p.small.muted", PATTERN_NAMES[result.pattern.kind]));
}

const DRAW = {
  simulation: drawSnapshot,
  curves: (body, panel, result) => drawCurves(plotIn(body), result, panel),
  thresholds: (body, panel, result) =>
    drawBifurcation(plotIn(body), result, { species: panel.species ?? result.species[0] }),
  trajectory: (body, panel, result) =>
    (panel.time_series || result.species.length < 2 ? drawTimeSeries : drawPhasePlane)(
      plotIn(body),
      result,
    ),
  map(body, panel, result) {
    const map = regimeMap();
    fill(body, map.element);
    return map.draw(result, { traces: [annotationTrace(panel.annotations)] });
  },
};

/** Warnings, folded to one line so that a row of panels stays in line. */
export const foldedWarnings = (warnings) =>
  warnings.length > 0 &&
  h(
    "details.small.doubts",
    h("summary", warnings.length > 1 ? `${warnings.length} warnings` : "1 warning"),
    warnings.map(({ message }) => h("p", message)),
  );

/** Returns `{element, show(child), abandon()}`. `planned` is the study's entry for the job. */
export function studyPanel(panel, planned) {
  const title = [panel.label && `(${panel.label})`, panel.title || planned.title || panel.job];
  const heading = h("span", title.filter(Boolean).join(" "));
  const [mark, markSelector] = SETTINGS[panel.settings] ?? [];
  const body = h("div.stack.tight", loading("Waiting…"));
  const element = h(
    "div.panel.stack.tight",
    { "data-job": panel.job, "data-kind": planned.kind },
    h("p.panel-title", heading, mark && h(markSelector, mark)),
    body,
  );
  let status;

  async function draw(child) {
    if (child.status === "cancelled") return fill(body, notice("info", "This job was cancelled."));
    if (child.status === "failed") {
      return fill(body, notice(planned.may_fail ? "warning" : "error", child.error));
    }
    const result = await whenOnline(() => api.get(`/jobs/${child.id}/result`));
    await DRAW[planned.kind](body, panel, result, child.id);
    body.append(foldedWarnings(result.warnings) || "");
  }

  async function show(child) {
    if (child.status === status) return;
    if (!status) fill(heading, h("a", { href: jobUrl(child.id) }, heading.textContent));
    status = child.status;
    if (!hasEnded(child)) {
      fill(body, loading(status === "running" ? "Running…" : "Waiting…"));
      return;
    }
    await draw(child).catch((error) => fill(body, notice("error", error.message)));
    element.dataset.status = status;
  }

  function abandon() {
    if (!status || !hasEnded({ status })) fill(body, notice("info", "This job did not finish."));
  }
  return { element, show, abandon };
}
