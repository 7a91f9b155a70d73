/** The list of studies: run one, upload one, and find earlier runs. */

import { studyCard, studyGrid } from "../kinds/study/offers.js";
import { actionButton } from "../lib/actions.js";
import { api, whenOnline } from "../lib/api.js";
import { byId, fill, h, scrollable, table } from "../lib/dom.js";
import { confirmAction, empty, loading, notice, toast } from "../lib/feedback.js";

const RECENT_RUNS = 10;
const LONGEST_EXCERPT = 200;
const LARGEST_QUOTED_BYTES = 1e6;

async function remove(study) {
  const text = `“${study.title}” is deleted for everyone. Its runs stay in the gallery.`;
  if (!(await confirmAction("Delete this study?", text, "Delete"))) return;
  await api.delete(`/studies/${study.id}`);
  await showStudies();
}

async function showStudies() {
  const { items } = await whenOnline(() => api.get("/studies"));
  const card = (study) =>
    studyCard(study, study.can_edit && actionButton("Delete", () => remove(study), "quiet danger"));
  const uploaded = items.filter((study) => !study.builtin);
  fill(byId("papers"), studyGrid(items.filter((study) => study.builtin).map(card)));
  fill(
    byId("uploaded"),
    uploaded.length
      ? studyGrid(uploaded.map(card))
      : empty(
          "None yet",
          "Check a manuscript before you submit it. Download a paper's file as an example, " +
            "put in your own model, figures and claims, and upload it.",
        ),
  );
}

async function showRuns() {
  const query = { kind: "study", limit: RECENT_RUNS };
  const { items } = await whenOnline(() => api.get("/jobs", { query }));
  if (!items.length) return;
  const row = (job) => [
    h("a", { href: job.url }, job.title || "Study"),
    job.status,
    new Date(job.created_at).toLocaleString(),
  ];
  const runs = table("Recent runs", ["Study", "Status", "Started"], items.map(row));
  fill(byId("runs"), h("h2", "Recent runs"), h("div.card", runs));
}

/** The line of a mistake, with the mistake marked. */
function excerpt(lines, { line, column, length }) {
  const characters = [...(lines[line - 1] ?? "")];
  if (!characters.length) return null;
  const part = (from, to) => characters.slice(Math.max(0, from), to).join("");
  const [start, end] = [column - 1, column - 1 + length];
  const marked = [
    part(start - LONGEST_EXCERPT, start),
    h("mark", part(start, end)),
    part(end, end + LONGEST_EXCERPT),
  ];
  return scrollable(`Line ${line}`, h("pre", marked));
}

async function showMistakes(file, error) {
  const text = file.size < LARGEST_QUOTED_BYTES ? await file.text().catch(() => "") : "";
  const lines = text.includes("\0") ? [] : text.split(/\r\n?|\n/);
  const mistakes = error.errors?.length ? error.errors : [{ message: error.message }];
  const item = (mistake) =>
    h(
      "li",
      h("p", mistake.message, " ", mistake.field && h("code", mistake.field)),
      mistake.line && excerpt(lines, mistake),
    );
  const heading = h("strong", `${file.name} was not added.`);
  fill(byId("mistakes"), notice("error", heading, h("ul.mistakes", mistakes.map(item))));
}

async function upload(file) {
  fill(byId("mistakes"), loading("Checking the study…"));
  try {
    const study = await api.upload("/studies", file);
    fill(byId("mistakes"));
    toast(`“${study.title}” was added.`);
    await showStudies();
  } catch (error) {
    await showMistakes(file, error);
  }
}

byId("upload").addEventListener("click", () => byId("study-file").click());
byId("study-file").addEventListener("change", ({ target }) => {
  const [file] = target.files;
  // The same file can then be chosen again, once it is corrected.
  target.value = "";
  if (file) upload(file);
});

fill(byId("papers"), loading());
Promise.all([showStudies(), showRuns()]).catch((error) =>
  fill(byId("papers"), notice("error", error.message)),
);
