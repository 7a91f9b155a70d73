/** The point analysis that follows the parameters, and its verdict. */

import { readParameters } from "../forms/parameters.js";
import { Reader } from "../forms/reader.js";
import { valuesText } from "../job/labels.js";
import { api } from "../lib/api.js";
import { button, byId, facts, fill, h } from "../lib/dom.js";
import { cautions, loading, notice } from "../lib/feedback.js";
import { follower } from "../lib/latest.js";
import { prettyName } from "../lib/names.js";
import { formatNumber } from "../lib/numbers.js";
import { REGIMES, regimeLabel, swatch } from "../lib/regimes.js";
import { WAITING_FOR_VALUES } from "./card.js";
import { offerSigned, readChoices } from "./choices.js";
import { dispersionCard, readDomain } from "./dispersion-card.js";
import { equilibriaCards } from "./equilibria.js";

const HEADLINES = {
  stable: "Stable: no pattern grows",
  turing: "Turing instability",
  wave: "Wave instability",
  hopf: "Hopf: unstable without diffusion",
  "turing-hopf": "Turing–Hopf: two instabilities compete",
  unstable: "Unstable equilibrium",
  none: "No coexistence",
  undefined: "Linear analysis cannot decide",
};

const PROMISES = { pattern: "expect a pattern", waves: "expect waves" };

function regimeOf({ equilibria, selected }) {
  const chosen = equilibria[selected];
  if (!equilibria.some(({ positive }) => positive)) return "none";
  return chosen.marginal && chosen.regime === "stable"
    ? "undefined"
    : (chosen.regime ?? "undefined");
}

/** It promises no more than the verdict under it. */
function headlineOf(regime, analysis) {
  const { expect, may_die_out: doomed, other_turing: patterned } = analysis;
  const name = HEADLINES[regime].split(":")[0];
  if (doomed.length) return `${name}, but ${doomed.map(prettyName).join(" and ")} can die out`;
  if (patterned.length && ["stable", "none"].includes(regime))
    return `${name}, but another state can form a pattern`;
  const promise = ["turing", "wave"].includes(regime) && PROMISES[expect];
  return promise ? `${name}: ${promise}` : HEADLINES[regime];
}

/** Other equilibria, each as a button that selects it. */
function statesFact(label, indices, { equilibria }, state) {
  const select = (index) =>
    button(valuesText(equilibria[index].state), () => state.set({ equilibrium: index }), "small");
  return indices.length > 0 && [label, h("div.cluster", indices.map(select))];
}

const bandText = ([low, high]) =>
  high === null
    ? `above ${formatNumber(low, 3)}`
    : `${formatNumber(low, 3)} to ${formatNumber(high, 3)}`;

function verdictView(analysis, state, model) {
  const regime = regimeOf(analysis);
  const chosen = analysis.equilibria[analysis.selected];
  const others = [
    statesFact("Also attracting", analysis.other_stable, analysis, state),
    statesFact("Cycles without a species", analysis.other_cycling, analysis, state),
    statesFact("Also Turing-unstable", analysis.other_turing, analysis, state),
  ];
  return [
    h("h2.headline", swatch(REGIMES[regime]), headlineOf(regime, analysis)),
    h("p", analysis.verdict),
    chosen?.regime &&
      facts([
        chosen.wavelength && ["Wavelength", formatNumber(chosen.wavelength)],
        ["Growth rate", formatNumber(chosen.growth_max, 3)],
        chosen.frequency && ["Period of this mode", formatNumber((2 * Math.PI) / chosen.frequency)],
        chosen.bands.length && ["Growing wavenumbers", chosen.bands.map(bandText).join(", ")],
      ]),
    others.some(Boolean) && facts(others),
    cautions(analysis.warnings, offerSigned(state, model)),
  ];
}

function readRequest(reader, model) {
  return {
    parameters: readParameters(reader, model),
    equilibrium: reader.integer("equilibrium"),
    domain: readDomain(reader.state),
    ...readChoices(reader, model),
  };
}

const mistakeText = ({ field, message }) => `${prettyName(field.split(".").at(-1))}: ${message}`;

/** `{dispersion, details, update(), close()}`. The verdict has its own place in the page. */
export function analysisPanels(bind, model, reference) {
  const { state } = bind;
  const [verdict, summary] = [byId("verdict"), byId("regime-summary")];
  const dispersion = dispersionCard(bind, model, reference);
  const equilibria = equilibriaCards(bind, model);
  const cards = [dispersion.card, ...equilibria.cards];
  fill(verdict, loading("Analysing…"));

  function withdraw(headline, message, remedy) {
    fill(verdict, h("h2.headline", headline), notice("warning", message), remedy && h("p", remedy));
    fill(summary, headline);
    dispersion.show(null);
    for (const card of cards) card.explain(WAITING_FOR_VALUES);
  }

  const follow = follower({
    load: (request, signal) => api.post("/analysis", request, { signal, query: { figure: true } }),
    show(analysis, request) {
      fill(verdict, verdictView(analysis, state, model));
      const regime = regimeOf(analysis);
      const label = regime === "undefined" ? h("span", "Undecided") : regimeLabel(regime);
      // Screen readers hear this, so it changes only when the regime does.
      if (label.textContent !== summary.textContent) fill(summary, label);
      dispersion.show(analysis, request);
      equilibria.show(analysis);
    },
    fail(error, request) {
      const automatic = () => state.set({ equilibrium: null });
      const chosen = request.equilibrium !== undefined;
      withdraw(
        "No analysis",
        error.message,
        chosen && button("Choose the equilibrium automatically", automatic),
      );
    },
    busy(flag) {
      verdict.setAttribute("aria-busy", String(flag));
      for (const card of cards) card.busy(flag);
    },
  });

  function update() {
    const reader = new Reader(state);
    const request = { model: reference, ...readRequest(reader, model) };
    follow(reader.errors.length ? null : request);
    dispersion.update();
    if (reader.errors.length)
      withdraw(
        "Check the values",
        reader.errors.map((each) => h("p", mistakeText(each))),
      );
  }

  function close() {
    follow(null);
    dispersion.close();
  }
  const details = equilibria.cards.map((card) => card.element);
  return { dispersion: dispersion.card.element, details, update, close };
}
