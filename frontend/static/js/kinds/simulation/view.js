/** A simulation: its newest frame while it runs, and then the whole film with its measurements. */

import { jobPanel } from "../../figures/panel.js";
import { releasePlots } from "../../figures/plotly.js";
import { card } from "../../job/card.js";
import { titleOf } from "../../job/labels.js";
import { jobPath, jobUrl } from "../../job/links.js";
import { actionButton } from "../../lib/actions.js";
import { api, whenOnline } from "../../lib/api.js";
import { fill, h } from "../../lib/dom.js";
import { submitJob } from "../../lib/jobs.js";
import { continueUrl } from "../../lib/links.js";
import { prettyName } from "../../lib/names.js";
import { isGuest } from "../../lib/visitor.js";
import {
  densityTable,
  headlineFacts,
  outcomeName,
  patternFacts,
  solverFacts,
} from "./measurements.js";
import { latestFrame } from "./player/latest.js";
import { viewer } from "./player/viewer.js";

export { fileOptions } from "./file-options.js";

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
  const step = (control, words) => h("div.cluster", control, h("p.small.muted", words));
  return h(
    "div.card.columns.next-steps",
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
  const [history, spectrum] = [0, 1].map(() => jobPanel(job.id, { size: "short" }));
  const first = prettyName(species[0]);
  const caption = (words) => h("p.small.muted", words);
  releasePlots(root);
  fill(
    root,
    h(
      "div.with-aside",
      card(outcomeName(pattern), film.tools, film.pictures),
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
      card("Spectrum", null, spectrum.element),
      card("History", null, history.element),
    ),
  );
  await film.start();
  spectrum.show({ view: "spectrum" });
  history.show({ view: "history" });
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
