/** The builder: a predator-prey model put together from its biological parts. */

import { button, h } from "../lib/dom.js";

export const BUILDING = "builder";

// The first choice of each part is the one that the address leaves out.
const PARTS = {
  growth: {
    label: "Growth of the prey",
    help: "With an Allee effect, a sparse population does badly.",
    choices: {
      logistic: "Logistic",
      allee: "Strong Allee effect",
      "weak-allee": "Weak Allee effect",
    },
  },
  response: {
    label: "Functional response",
    help: "How a predator's catch depends on the densities.",
    choices: {
      "holling-2": "Holling II: saturating",
      "holling-1": "Holling I: linear",
      "holling-3": "Holling III: sigmoid",
      "holling-4": "Holling IV: group defence",
      "beddington-deangelis": "Beddington–DeAngelis",
      "ratio-dependent": "Ratio-dependent",
      ivlev: "Ivlev",
    },
  },
  refuge: {
    label: "Refuge",
    help: "Prey in the refuge cannot be caught.",
    choices: {
      none: "None",
      proportion: "A proportion of the prey",
      constant: "A constant number",
    },
  },
  predator: {
    label: "Predator",
    help: "Gause grows by its catch; Leslie–Gower, to a limit set by the prey.",
    choices: { gause: "Gause", "leslie-gower": "Leslie–Gower" },
  },
  harvesting: {
    label: "Harvesting",
    help: "Who is removed by people.",
    choices: { none: "None", prey: "The prey", predator: "The predator", both: "Both" },
  },
};

/** The body of `POST /models/build`. */
export function readRecipe(state) {
  const parts = Object.entries(PARTS).map(([part, { choices }]) => [
    part,
    state.get(`builder.${part}`) || Object.keys(choices)[0],
  ]);
  return { ...Object.fromEntries(parts), fear: state.get("builder.fear") === "1" };
}

/** Its fields are locked once the equations are edited, so that no typing is overwritten. */
export function builderCard(bind) {
  const { state } = bind;
  const selects = Object.entries(PARTS).map(([part, { label, help, choices }]) => {
    const pairs = Object.entries(choices).map(([value, text], index) => [index ? value : "", text]);
    return bind.select(`builder.${part}`, label, pairs, { help });
  });
  const fear = bind.select(
    "builder.fear",
    "Fear",
    [
      ["", "None"],
      ["1", "Lowers the birth rate"],
    ],
    {
      help: "Prey breed less where predators are many.",
    },
  );
  const fields = h(
    "fieldset",
    h("legend.visually-hidden", "Parts"),
    h("div.form-grid", selects, fear),
  );
  const discard = button("Discard my edits", () => state.set({ equations: null }), "small");
  const locked = h(
    "p.notice.cluster.spread",
    "You have edited the equations, so the parts are locked.",
    discard,
  );
  bind.watch(() => {
    fields.disabled = state.get("equations") !== "";
    locked.hidden = !fields.disabled;
  });
  const card = h("section.card.stack.builder", h("h2", "Build from parts"), fields, locked);
  return bind.when(BUILDING, ["1"], card);
}
