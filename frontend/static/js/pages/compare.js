/** Two to four results side by side: `/compare?jobs=ID,ID`. */

import { chooser } from "../compare/chooser.js";
import { differencesCard } from "../compare/differences.js";
import { loadEntry } from "../compare/entries.js";
import { comparedPictures } from "../compare/pictures.js";
import { MOST_COMPARED } from "../job/links.js";
import { button, byId, fill, h } from "../lib/dom.js";
import { loading, notice } from "../lib/feedback.js";
import { follower } from "../lib/latest.js";
import { UrlState } from "../lib/url-state.js";

const state = new UrlState();
const askedIds = () => [...new Set(state.get("jobs").split(",").filter(Boolean))];

function choose(ids) {
  state.set({ jobs: ids.join(), frame: null });
  byId("main").focus();
  scrollTo(0, 0);
}

const adder = chooser((id) => choose([...askedIds(), id]));
const remover = (id) =>
  button("Remove", () => choose(askedIds().filter((other) => other !== id)), "quiet small");
let pictures;

async function load(ids) {
  const missing = (id) => (error) => (error.status === 404 ? { id } : Promise.reject(error));
  return Promise.all(ids.slice(0, MOST_COMPARED).map((id) => loadEntry(id).catch(missing(id))));
}

function show(loaded, ids) {
  const entries = loaded.filter(({ job }) => job);
  const absence = ({ id }) =>
    notice(
      "warning",
      h("div.cluster.spread", `The result ${id} is private or has been erased.`, remover(id)),
    );
  pictures?.close();
  pictures = entries.length ? comparedPictures(entries, state, ({ id }) => remover(id)) : null;
  fill(
    byId("comparison"),
    loaded.filter(({ job }) => !job).map(absence),
    ids.length > MOST_COMPARED && notice("warning", `Only the first ${MOST_COMPARED} are shown.`),
    entries.length < 2 &&
      notice("info", `Choose ${entries.length ? "another" : "a"} result below.`),
    pictures?.element,
    entries.length > 1 && differencesCard(entries),
    ids.length < MOST_COMPARED && adder.element,
  );
  if (ids.length < MOST_COMPARED) adder.offer({ except: ids, kind: entries[0]?.job.kind });
}

const follow = follower({
  load,
  show,
  fail: (error) => fill(byId("comparison"), notice("error", error.message)),
});
fill(byId("comparison"), loading());
state.subscribe(() => follow(askedIds()));
follow(askedIds());
