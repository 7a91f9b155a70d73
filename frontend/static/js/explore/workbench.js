/** Everything on the Explore page that belongs to one model. */

import { releasePlots } from "../figures/plotly.js";
import { Bindings } from "../forms/bindings.js";
import { simulationState } from "../kinds/simulation/form.js";
import { field, select } from "../lib/controls.js";
import { button, byId, fill, h } from "../lib/dom.js";
import { notice } from "../lib/feedback.js";
import { prefixed } from "../lib/url-state.js";
import { analysisPanels } from "./analysis.js";
import { mapCard } from "./map-card.js";
import { modelCard } from "./model-card.js";
import { previewCard } from "./preview-card.js";
import { runCard } from "./run-card.js";
import { parameterSliders } from "./sliders.js";

const SEED = "simulation.initial.seed";

/** The changes to the state that show a preset. The seed stays, unless the preset has its own. */
export async function presetChanges(state, model, preset) {
  const settings = Object.keys(state.under("")).filter((key) =>
    /^(p\.|simulation\.|equilibrium$)/.test(key),
  );
  const simulation = await simulationState(preset.simulation, model);
  return {
    ...Object.fromEntries(settings.map((key) => [key, null])),
    ...prefixed("p", preset.parameters),
    ...simulation,
    equilibrium: preset.simulation.equilibrium,
    [SEED]: simulation[SEED] ?? state.get(SEED),
  };
}

function presetPicker(bind, model) {
  if (!model.presets.length) return null;
  const { state } = bind;
  const choices = model.presets.map(({ title }, index) => [index, title]);
  const input = select([["", "Choose an example…"], ...choices]);
  input.options[0].disabled = true;
  input.addEventListener("change", async () => {
    state.set(await presetChanges(state, model, model.presets[input.value]));
  });
  // It names an example only while the settings are still that example's.
  bind.watch(async () => {
    const all = await Promise.all(model.presets.map((each) => presetChanges(state, model, each)));
    const isShown = (changes) =>
      Object.entries(changes).every(([key, value]) => state.get(key) === String(value ?? ""));
    input.selectedIndex = 1 + all.findIndex(isShown);
  });
  return field("Example", input, { path: null });
}

function resetButton(bind) {
  const { state } = bind;
  const changed = () => Object.keys(state.under("p."));
  const reset = () => state.set(Object.fromEntries(changed().map((name) => [`p.${name}`, null])));
  const element = button("Reset", reset, "quiet small");
  bind.watch(() => element.setAttribute("aria-disabled", String(changed().length === 0)));
  return element;
}

function originNotice(bind) {
  const link = h("a", "an earlier result");
  const detach = button("Forget it", () => bind.state.set({ derived_from: null }), "quiet small");
  const words = h(
    "span",
    "Filled in from ",
    link,
    ", with its grid, times and seed. The new result will link to it.",
  );
  const element = notice("info", h("div.cluster.spread", words, detach));
  bind.watch(() => {
    const id = bind.state.get("derived_from");
    element.hidden = !id;
    link.href = `/jobs/${encodeURIComponent(id)}`;
  });
  return element;
}

/** Fills the page. `reference` names the model in requests. `{update(), simulate(), close()}`. */
export function openWorkbench(state, model, reference) {
  const bind = new Bindings(state);
  const analysis = analysisPanels(bind, model, reference);
  const map = mapCard(bind, model, reference);
  const preview = previewCard(bind, model, reference);
  const run = runCard(bind, model, reference);
  const panels = [analysis, preview, map];
  document.title = `${model.name || "Explore"} · Refugia`;
  fill(byId("origin"), originNotice(bind));
  fill(byId("model"), modelCard(bind, model));
  fill(byId("presets"), presetPicker(bind, model));
  fill(
    byId("parameters"),
    h("div.card-head", h("h2", "Parameters"), resetButton(bind)),
    parameterSliders(bind, model),
  );
  fill(byId("pictures"), map.element, preview.element, analysis.dispersion);
  fill(byId("details"), analysis.details);
  fill(byId("run"), run.element);

  return {
    simulate: run.simulate,
    update() {
      bind.sync();
      for (const panel of panels) panel.update();
    },
    close() {
      for (const panel of panels) panel.close();
      releasePlots(byId("pictures"));
    },
  };
}
