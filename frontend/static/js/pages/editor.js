/** The editor: opens a model, reads its equations as they are typed, and leads on to Explore. */

import { readerOver, readModelFile } from "../editor/annotations.js";
import { BUILDING, builderCard } from "../editor/builder.js";
import { loadOrigin, originKeys, originOf } from "../editor/origin.js";
import { readingView } from "../editor/reading.js";
import { saveCard } from "../editor/save-card.js";
import { equationsArea } from "../editor/text-area.js";
import { Bindings } from "../forms/bindings.js";
import { signedKey, signedState } from "../forms/signed.js";
import { api, whenOnline } from "../lib/api.js";
import { byId, fill, h } from "../lib/dom.js";
import { empty, loading, notice, toast } from "../lib/feedback.js";
import { follower } from "../lib/latest.js";
import { exploreUrl } from "../lib/links.js";
import { loadModel, modelOptions } from "../lib/models.js";
import { UrlState } from "../lib/url-state.js";

const PAUSE_MILLISECONDS = 150;
const state = new UrlState();
const bind = new Bindings(state);
const [picker, reading, onward] = ["model-picker", "reading", "onward"].map(byId);
let base = null;
let storeCount = 0;

const text = () => state.get("equations") || (base?.equations ?? "");
const area = equationsArea(bind, () => base?.equations);
const saving = saveCard(bind, { base: () => base, text, onStored });
const complain = (...words) => fill(byId("problem"), words.length > 0 && notice("error", words));

/** Opens something else. Back returns to what was typed, and so does the toast. */
function replaceWith(values) {
  const edited = state.get("equations").trim() !== "";
  state.reset(values);
  if (!edited) return;
  const undo = h("button.button.small", { type: "button", onclick: () => history.back() }, "Undo");
  toast("Your unsaved equations were replaced.", { tone: "info", action: undo });
}

function onStored(model) {
  storeCount += 1;
  state.reset(model ? { model: model.id } : { equations: text() }, { replace: true });
  update();
  listModels();
}

function addLines(names) {
  const lines = names.map((name) => `${name} = 1`).join("\n");
  const before = `${text().trimEnd()}\n\n`;
  state.set({ equations: before + lines });
  const firstValue = before.length + `${names[0]} = `.length;
  area.input.focus();
  area.input.setSelectionRange(firstValue, firstValue + 1);
}

const followText = follower({
  delay: PAUSE_MILLISECONDS,
  load: ({ equations }, signal) => loadModel({ equations }, { signal }),
  show(model) {
    const { species, parameters, signed } = readModelFile(readerOver(state, base), base, model);
    area.clearError();
    reading.classList.remove("outdated");
    const labelled = { ...model, species_meanings: species, parameters, signed };
    fill(reading, readingView(labelled, addLines));
    saving.show(model);
  },
  fail(error) {
    area.showError(error);
    // The last good reading stays, so that the page does not jump at every half-typed term.
    if (reading.querySelector("math")) reading.classList.add("outdated");
    else fill(reading, empty("Not understood yet", "The message under the equations says why."));
  },
  busy: (flag) => reading.setAttribute("aria-busy", String(flag)),
});

/** The opened model, with the names of the values that it has beside its equations. */
async function loadBase(origin, signal) {
  const model = await loadOrigin(origin, { signal });
  if (!model || model.builtin) return model;
  const { missing } = await loadModel({ equations: model.equations }, { signal });
  return { ...model, valuesApart: missing };
}

let opening = false;
const followBase = follower({
  load: loadBase,
  show(model) {
    base = model;
    complain();
    refresh();
  },
  fail(error) {
    base = null;
    complain(error.message);
    refresh();
  },
  busy(flag) {
    opening = flag;
  },
});

function refresh() {
  bind.sync();
  picker.value = state.get("model");
  const blank = text().trim() === "";
  followText(blank ? null : { equations: text(), base, ...signedKey(state) });
  if (!blank) return;
  area.clearError();
  reading.classList.remove("outdated");
  const advice = "Type or paste them, open a model to change, or build one from parts.";
  fill(reading, opening ? loading() : empty("Your equations appear here", advice));
}

function update() {
  followBase({ ...originOf(state), storeCount });
  refresh();
}

async function listModels() {
  try {
    const { items } = await whenOnline(() => api.get("/models"));
    fill(picker, h("option", { value: "" }, "New model"), modelOptions(items));
    picker.value = state.get("model");
  } catch (error) {
    complain(error.message);
  }
}

async function upload({ target }) {
  const [file] = target.files;
  if (!file) return;
  try {
    const model = await api.upload("/models/upload", file);
    toast(`Saved “${model.name}”.`);
    replaceWith({ model: model.id });
    await listModels();
  } catch (error) {
    complain(h("strong", `${file.name} was not read. `), error.message);
  } finally {
    target.value = "";
  }
}

/** The text is read once more, since the answer to the last keys may still be on its way. */
async function goOn() {
  try {
    const model = await loadModel({ equations: text() });
    if (base?.id && text() === base.equations)
      return location.assign(exploreUrl({ model: base.id, ...signedKey(state) }));
    const { parameters, signed } = readModelFile(readerOver(state, base), base, model);
    const apart = parameters.filter((it) => model.missing.includes(it.name) && it.default !== null);
    const values = Object.fromEntries(apart.map((it) => [`p.${it.name}`, it.default]));
    const signs = signed.length > 0 && signedState(signed, model);
    location.assign(exploreUrl({ ...originKeys(state), equations: text(), ...signs, ...values }));
  } catch (error) {
    area.showError(error);
    area.input.focus();
  }
}

fill(byId("builder"), builderCard(bind));
fill(byId("typing"), area.element);
fill(byId("saving"), saving.element);
picker.addEventListener("change", () => replaceWith({ model: picker.value }));
byId("build").addEventListener("click", () => replaceWith({ [BUILDING]: 1 }));
byId("upload").addEventListener("click", () => byId("model-file").click());
byId("model-file").addEventListener("change", upload);
onward.addEventListener("click", goOn);
state.subscribe(update);
update();
listModels();
