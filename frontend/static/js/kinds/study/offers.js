/** Cards from which a study is started. */

import { api, apiUrl } from "../../lib/api.js";
import { button, h } from "../../lib/dom.js";
import { toast } from "../../lib/feedback.js";
import { randomKey } from "../../lib/jobs.js";

function runButton(study) {
  // One key for each attempt, so that a second click after a lost answer starts no second run.
  let key = randomKey();
  const element = button("Run the study", run, "primary");
  element.ariaLabel = `Run the study: ${study.title}`;
  async function run() {
    element.disabled = true;
    try {
      const headers = { "Idempotency-Key": key };
      const job = await api.post(`/studies/${study.id}/runs`, {}, { headers });
      key = randomKey();
      location.assign(job.url);
    } catch (error) {
      toast(error.message, { tone: "error" });
    } finally {
      element.disabled = false;
    }
  }
  return element;
}

export const studyCard = (study, ...actions) =>
  h(
    "article.card.stack",
    h("h2", study.title),
    study.author && h("p.muted.small", `Uploaded by ${study.author}`),
    study.description && h("p", study.description),
    h(
      "div.cluster",
      runButton(study),
      h("a.button.quiet", { href: apiUrl(`/studies/${study.id}/study.toml`) }, "Download its file"),
      actions,
    ),
  );

export const studyGrid = (cards) => h("div.columns.studies", cards);

/** The built-in studies, as a first step for someone with no results yet. */
export async function studyOffers() {
  const { items } = await api.get("/studies");
  return studyGrid(items.filter((study) => study.builtin).map((study) => studyCard(study)));
}
