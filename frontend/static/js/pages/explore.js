/** The Explore page: picks the model that the address names, and keeps a workbench open on it. */

import { labelledLike, loadOrigin, originOf } from "../editor/origin.js";
import { stateFromJob } from "../explore/earlier-job.js";
import { openWorkbench, presetChanges } from "../explore/workbench.js";
import { signedKey } from "../forms/signed.js";
import { api, whenOnline } from "../lib/api.js";
import { byId, fill, h } from "../lib/dom.js";
import { empty, toast } from "../lib/feedback.js";
import { follower } from "../lib/latest.js";
import { loadModel, modelOptions } from "../lib/models.js";
import { UrlState } from "../lib/url-state.js";

const FIRST_MODEL = "bazykin-refuge";
const state = new UrlState();
const picker = byId("model-picker");
const ownEquations = h("option", { value: "", hidden: true, disabled: true }, "Your equations");
let workbench = null;
let openReference;
let picked;

function reference() {
  const equations = state.get("equations");
  return equations ? { equations } : state.get("model") || FIRST_MODEL;
}

function showFailure(title, error) {
  const equations = state.get("equations");
  const editor = `/editor?${new URLSearchParams({ equations, ...signedKey(state) })}`;
  const actions = [
    equations && h("a.button.primary", { href: editor }, "Mend them in the editor"),
    h("a.button", { href: "/" }, "Start afresh"),
  ];
  fill(byId("status"), h("h1.visually-hidden", "Explore"), empty(title, error.message, actions));
  byId("main").dataset.state = "failed";
}

async function open(model, named) {
  // Some models show nothing from their equilibrium, and their first example has the right start.
  const [example] = model.presets;
  const wantsExample = named === picked && example?.simulation.initial;
  picked = undefined;
  if (wantsExample) state.set(await presetChanges(state, model, example), { replace: true });
  if (JSON.stringify(named) !== openReference) return;
  workbench = openWorkbench(state, model, named);
  byId("main").dataset.state = "ready";
  workbench.update();
}

async function load(named, signal) {
  const model = await loadModel(named, { signal });
  if (model.id) return model;
  // The origin lends only labels, so the equations open without it too.
  return labelledLike(model, await loadOrigin(originOf(state), { signal }).catch(() => null));
}

const followModel = follower({
  load,
  show: open,
  fail: (error) => showFailure("This model cannot be opened", error),
});

function showPicked() {
  ownEquations.hidden = !state.get("equations");
  picker.value = ownEquations.hidden ? reference() : "";
}

function update() {
  showPicked();
  if (JSON.stringify(reference()) === openReference) return workbench?.update();
  openReference = JSON.stringify(reference());
  workbench?.close();
  workbench = null;
  if (byId("main").dataset.state === "ready") byId("main").dataset.state = "changing";
  followModel(null);
  followModel(reference());
}

async function listModels() {
  const { items } = await whenOnline(() => api.get("/models"));
  fill(picker, ownEquations, modelOptions(items));
  showPicked();
}

picker.addEventListener("change", () => {
  picked = picker.value;
  state.reset({ model: picked, "preview.paused": state.get("preview.paused") });
});
byId("simulate").addEventListener("click", () => workbench?.simulate());
// Leaving the page cancelled its previews, so one that Back brings out of the cache starts afresh.
addEventListener("pageshow", ({ persisted }) => persisted && location.reload());
listModels().catch((error) => toast(error.message, { tone: "error" }));

try {
  if (state.get("from"))
    state.reset(await whenOnline(() => stateFromJob(state)), { replace: true });
  state.subscribe(update);
  update();
} catch (error) {
  picker.addEventListener("change", () => location.reload());
  showFailure("That result cannot be run again", error);
}
