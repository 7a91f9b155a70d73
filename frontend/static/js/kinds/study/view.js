/** A study's run: its figures fill in as their jobs end, and then its claims get their verdicts. */

import { card } from "../../job/card.js";
import { api, whenOnline } from "../../lib/api.js";
import { field } from "../../lib/controls.js";
import { fill, h } from "../../lib/dom.js";
import { notice } from "../../lib/feedback.js";
import { hasEnded } from "../../lib/jobs.js";
import { claimsTable } from "./claims.js";
import { studyPanel } from "./panels.js";

export const live = true;

const POLL_MILLISECONDS = 700;

function citationLine({ authors, year, title, journal, volume, pages, doi }) {
  const source = [journal, volume, pages].filter(Boolean).join(", ");
  const who = [authors.join("; "), year && `(${year})`].filter(Boolean).join(" ");
  return h("p.small.muted", [who, title, source, doi && `doi:${doi}`].filter(Boolean).join(". "));
}

const item = (text) => h("li", text);
const listCard = (title, texts) => texts.length > 0 && card(title, null, h("ul", texts.map(item)));

function figureOf(figure, panels) {
  const elements = panels.map((panel) => panel.element);
  return h(
    "figure.card.stack.study-figure",
    h(
      "figcaption.stack.tight",
      h("p", h("strong", `Figure ${figure.label}. `), figure.caption),
      figure.note && h("p.muted", figure.note),
    ),
    h("div.panels", { "data-columns": figure.columns }, elements),
  );
}

function claimsCard(study, state) {
  const body = h("div");
  const only = h("input", { type: "checkbox", checked: state.get("claims") === "differing" });
  const filter = () => body.classList.toggle("only-differing", only.checked);
  only.addEventListener("change", () => {
    state.set({ claims: only.checked ? "differing" : null });
    filter();
  });
  filter();
  const element = card("Claims", field("Hide the confirmed ones", only), body);
  element.id = "claims";
  return { element, show: (result) => fill(body, claimsTable(study, result)) };
}

/** Follows the children until the study has ended. `latest()` is the study's job just now. */
async function followChildren(latest, panels) {
  for (let ended = false; !ended; ) {
    ended = hasEnded(latest());
    const { items } = await whenOnline(() => api.get(`/jobs/${latest().id}/children`));
    for (const child of items) {
      for (const panel of panels.get(child.child_key) ?? []) panel.show(child);
    }
    if (!ended) await new Promise((resolve) => setTimeout(resolve, POLL_MILLISECONDS));
  }
  for (const panel of [...panels.values()].flat()) panel.abandon();
}

export function mount(root, { job, result, state, onJob }) {
  const { study } = job.request;
  const panels = new Map(Object.keys(study.jobs).map((name) => [name, []]));
  function panelOf(panel, query) {
    const made = studyPanel(job.id, query, panel, study.jobs[panel.job]);
    panels.get(panel.job).push(made);
    return made;
  }
  const summary = h("div", { role: "status" });
  const claims = claimsCard(study, state);
  fill(
    root,
    h(
      "div.stack.tight",
      study.description && h("p", study.description),
      study.citation && citationLine(study.citation),
    ),
    summary,
    study.figures.map((it, figure) =>
      figureOf(
        it,
        it.panels.map((each, panel) => panelOf(each, { figure, panel })),
      ),
    ),
    study.claims.length > 0 && claims.element,
    listCard("Values that the paper leaves out, and those chosen here", study.choices),
    listCard("Not checked", study.left_out),
  );

  function showVerdicts(found) {
    claims.show(found);
    if (!found?.claims.length) return;
    fill(
      summary,
      notice("info", found.summary, " ", h("a", { href: "#claims" }, "See the claims")),
    );
  }
  showVerdicts(result);
  let latest = job;
  onJob((update, found) => {
    latest = update;
    if (found) showVerdicts(found);
  });
  followChildren(() => latest, panels).catch((error) =>
    fill(summary, notice("error", error.message)),
  );
}
