/** The list of equilibria, and the linear algebra behind the verdict. */

import { fold } from "../lib/controls.js";
import { button, facts, fill, h, table } from "../lib/dom.js";
import { prettyName } from "../lib/names.js";
import { formatNumber } from "../lib/numbers.js";
import { regimeLabel } from "../lib/regimes.js";
import { liveCard } from "./card.js";

function equilibriumTable({ species, equilibria, selected }, state) {
  if (!equilibria.length) return h("p.muted", "No equilibrium was found.");
  const rows = equilibria.map((equilibrium, index) => [
    h("input", {
      type: "radio",
      name: "equilibrium",
      value: index,
      checked: index === selected,
      "aria-label": `Use equilibrium ${index + 1} of ${equilibria.length}`,
      onchange: () => state.set({ equilibrium: index }),
    }),
    ...species.map((name) => formatNumber(equilibrium.state[name])),
    equilibrium.stability,
    equilibrium.regime ? regimeLabel(equilibrium.regime) : "–",
  ]);
  const headers = ["Use", ...species.map(prettyName), "Without diffusion", "With diffusion"];
  return table("Table of equilibria", headers, rows);
}

function matrix(title, rows) {
  if (!rows) return null;
  const cells = rows.flat().map((value) => h("span", formatNumber(value)));
  const style = { gridTemplateColumns: `repeat(${rows.length}, auto)` };
  return [title, h("div.matrix", { style }, cells)];
}

const complexText = ([real, imaginary]) =>
  formatNumber(real) + (imaginary ? ` ± ${formatNumber(imaginary)}i` : "");

function linearisation(chosen) {
  if (!chosen?.jacobian) return h("p.muted", "There is no equilibrium with a Jacobian to show.");
  const eigenvalues = chosen.eigenvalues.filter(([, imaginary]) => imaginary >= 0);
  return [
    facts([matrix("Jacobian J", chosen.jacobian), matrix("Diffusion matrix D", chosen.diffusion)]),
    facts([
      ["Trace", formatNumber(chosen.trace)],
      ["Determinant", formatNumber(chosen.determinant)],
      ["Eigenvalues", eigenvalues.map(complexText).join(", ")],
    ]),
  ];
}

/** `J11 D22` and `^2` with real subscripts and superscripts. */
const typeset = (formula) =>
  formula
    .replace(/[JD]\d\d/g, prettyName)
    .replaceAll("^2", "²")
    .replaceAll("-", "−")
    .replace(/ ([<>]) /, "\u00a0$1\u00a0");

const conditionRow = ({ formula, meaning, value, holds }) => [
  h("span.badge", { class: holds ? "success" : "warning" }, holds ? "holds" : "fails"),
  [h("div", typeset(formula)), h("div.small.muted", meaning)],
  formatNumber(value),
];

function nearFields(bind, { species }) {
  const fields = species.map((name) =>
    bind.number(`near.${name}`, `${prettyName(name)} near`, { placeholder: 1 }),
  );
  const help =
    "The equilibria form a line. Give a state to pick another point of it. Where totals are conserved, the map, thresholds and simulations hold that state's totals too.";
  return h("div.stack.tight", h("p.field-help", help), h("div.form-grid", fields));
}

/** Two cards: `{cards, show(analysis)}`. */
export function equilibriaCards(bind, model) {
  const { state } = bind;
  const [list, algebra, conditions] = [h("div.stack.tight"), h("div.stack"), h("div")];
  const near = nearFields(bind, model);
  const automatic = button(
    "Choose automatically",
    () => state.set({ equilibrium: null }),
    "quiet small",
  );
  bind.watch(() => {
    automatic.hidden = state.get("equilibrium") === "";
  });
  near.hidden = !Object.keys(state.under("near.")).length;
  const equilibria = liveCard("equilibria", "Equilibria", {
    tools: automatic,
    picture: h("div.stack.tight", list, fold("Jacobian and eigenvalues", "", algebra)),
    footer: near,
  });
  const classical = liveCard("conditions", "Conditions for a Turing pattern", {
    picture: conditions,
  });
  classical.element.hidden = model.species.length !== 2;

  function show(analysis) {
    const hadFocus = list.contains(document.activeElement);
    fill(
      list,
      equilibriumTable(analysis, state),
      h("p.small.muted", analysis.completeness.message),
    );
    if (hadFocus) list.querySelector(":checked")?.focus();
    fill(algebra, linearisation(analysis.equilibria[analysis.selected]));
    near.hidden &&= analysis.equilibria.every(({ isolated }) => isolated);
    const rows = analysis.conditions.map(conditionRow);
    fill(conditions, table("Table of conditions", ["Outcome", "Condition", "Value"], rows));
    equilibria.explain();
    if (rows.length) classical.explain();
    else classical.explain("There is no regular equilibrium to test.");
  }
  return { cards: [equilibria, classical], show };
}
