/** One panel of a study's figure, which fills in when its job ends. */

import { jobPanel } from "../../figures/panel.js";
import { jobUrl } from "../../job/links.js";
import { fill, h } from "../../lib/dom.js";
import { loading, notice } from "../../lib/feedback.js";
import { hasEnded } from "../../lib/jobs.js";
import { KINDS } from "../../registry.js";

const SETTINGS = {
  printed: ["As printed", "span.badge"],
  adjusted: ["Adjusted", "span.badge.info"],
  added: ["Not in the paper", "span.badge"],
};

/** Warnings, folded to one line so that a row of panels stays in line. */
export const foldedWarnings = (warnings) =>
  warnings.length > 0 &&
  h(
    "details.small.doubts",
    h("summary", warnings.length > 1 ? `${warnings.length} warnings` : "1 warning"),
    warnings.map((message) => h("p", message)),
  );

/**
 * Returns `{element, show(child), abandon()}`. `query` picks the panel from the study's figures, and
 * `planned` is the study's entry for the job.
 */
export function studyPanel(studyId, query, panel, planned) {
  const title = [panel.label && `(${panel.label})`, panel.title || planned.title || panel.job];
  const heading = h("span", title.filter(Boolean).join(" "));
  const [mark, markSelector] = SETTINGS[panel.settings] ?? [];
  const body = h("div.stack.tight", loading("Waiting…"));
  const element = h(
    "div.panel.stack.tight",
    {
      "data-job": panel.job,
      "data-kind": planned.kind,
      "data-field": KINDS[planned.kind].hasFrames,
    },
    h("p.panel-title", heading, mark && h(markSelector, mark)),
    body,
  );
  let status;

  async function draw(child) {
    if (child.status === "cancelled") return fill(body, notice("info", "This job was cancelled."));
    if (child.status === "failed") {
      return fill(body, notice(planned.may_fail ? "warning" : "error", child.error));
    }
    const view = jobPanel(studyId);
    fill(body, view.element);
    const { caption, warnings = [] } = (await view.show(query)) ?? {};
    fill(body, view.element, caption && h("p.small.muted", caption), foldedWarnings(warnings));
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
