/** A simulation: its newest frame while it runs, and then the whole film with its measurements. */

import { card } from "../../job/card.js";
import { titleOf } from "../../job/labels.js";
import { jobPath, jobUrl } from "../../job/links.js";
import { actionButton } from "../../lib/actions.js";
import { api, whenOnline } from "../../lib/api.js";
import { fill, h } from "../../lib/dom.js";
import { submitJob } from "../../lib/jobs.js";
import { continueUrl } from "../../lib/links.js";
import { PATTERN_NAMES, prettyName } from "../../lib/names.js";
import { releasePlots } from "../../lib/plot.js";
import { isGuest } from "../../lib/visitor.js";
import { drawHistory } from "../../plots/history.js";
import { drawSpectrum } from "../../plots/spectrum.js";
import { densityTable, headlineFacts, patternFacts, solverFacts } from "./measurements.js";
import { latestFrame } from "./player/latest.js";
import { viewer } from "./player/viewer.js";

export const live = true;

const TITLE_LENGTH = 200;

function nextSteps(job) {
  async function refine() {
    const check = await submitJob({
      ...job.request,
      kind: "refinement",
      title: [...`Check of ${titleOf(job)}`].slice(0, TITLE_LENGTH).join(""),
      tags: job.tags,
      private: job.private,
      derived_from: job.id,
    });
    location.assign(jobUrl(check.id));
  }
  const step = (control, words) => h("div", control, h("p.small.muted", words));
  return h(
    "div.card.next-steps",
    step(
      actionButton("Check with a finer grid", refine),
      "Do the class, wavelength and means hold with half the cell?",
    ),
    step(
      h("a.button", { href: continueUrl(job.id) }, "Continue from the end"),
      "A new run from the last frame, with any changes.",
    ),
  );
}

async function showResult(root, job, result, state) {
  const { pattern, species } = result;
  const film = viewer(job.id, result, state);
  const [history, spectrum] = [h("div.plot.short"), h("div.plot.short")];
  const first = prettyName(species[0]);
  const caption = (words) => h("p.small.muted", words);
  const noSpectrum = h("div.empty.plot.short", h("p", "A uniform field has no spectrum."));
  releasePlots(root);
  fill(
    root,
    h(
      "div.with-aside",
      card(PATTERN_NAMES[pattern.kind], film.tools, film.pictures),
      card(
        "Measurements",
        null,
        headlineFacts(result),
        densityTable(result),
        patternFacts(result),
        caption(`The class and shapes are of ${first} at the end.`),
        solverFacts(result),
      ),
    ),
    !isGuest && nextSteps(job),
    h(
      "div.columns",
      film.profile,
      card(
        "Spectrum",
        null,
        pattern.spectrum ? [spectrum, caption(`Of ${first} at the end.`)] : noSpectrum,
      ),
      card("History", null, history, caption("The mean, in a band from the least to the most.")),
    ),
  );
  await film.start();
  if (pattern.spectrum) drawSpectrum(spectrum, pattern);
  drawHistory(history, result);
  film.explain((await whenOnline(() => api.get(`${jobPath(job.id)}/model`))).species_meanings);
}

export async function mount(root, { job, result, state, onJob }) {
  if (result) return showResult(root, job, result, state);
  const update = latestFrame(root, job);
  update(job);
  onJob((now, finished) => {
    update(finished ? null : now);
    return finished && showResult(root, now, finished, state);
  });
}
