/** The dispersion curve, alone or for several values of one parameter. */

import { panelView, saveButtons } from "../figures/panel.js";
import { Axis, usualAxes } from "../forms/axes.js";
import { readParameters } from "../forms/parameters.js";
import { Reader } from "../forms/reader.js";
import { api } from "../lib/api.js";
import { fold, setFieldError } from "../lib/controls.js";
import { fill, h } from "../lib/dom.js";
import { cautions } from "../lib/feedback.js";
import { follower } from "../lib/latest.js";
import { NumberError, parseNumber } from "../lib/numbers.js";
import { liveCard } from "./card.js";
import { offerSigned, readChoices } from "./choices.js";

const VALUES = "compare.values";
const READING = "Disturbances above zero grow.";

/** The domain whose modes are asked for, if any. A mistake in it shows at its own field. */
export function readDomain(state) {
  const reader = new Reader(state);
  const [width, height] = [reader.number("domain.width"), reader.number("domain.height")];
  const valid = width > 0 && !(height <= 0) && !reader.errors.length;
  return valid ? { width, height, boundary: reader.text("domain.boundary") } : undefined;
}

function domainFields(bind) {
  const edges = [
    ["", "Closed (zero flux)"],
    ["periodic", "Wrapped round (periodic)"],
  ];
  return h(
    "div.stack.tight",
    h(
      "div.field-pair",
      bind.number("domain.width", "Width", { placeholder: "", parse: parsePositive }),
      bind.number("domain.height", "Height", { placeholder: "a line", parse: parsePositive }),
    ),
    bind.select("domain.boundary", "Edges of the domain", edges, {
      help: "Only some waves fit a finite habitat. They are marked on the curve.",
    }),
  );
}

function parsePositive(text) {
  const value = parseNumber(text);
  if (value > 0) return value;
  throw new NumberError("Give a length above 0.");
}

/** `{card, show(analysis, request), update(), close()}`. */
export function dispersionCard(bind, model, reference) {
  const { state } = bind;
  const axis = new Axis(state, model, "compare", usualAxes(model).at(-1));
  const values = bind.numbers(VALUES, "Values to compare", {
    placeholder: "",
    help: "Such as 10; 20; 40. Clear the field to see the single curve again.",
  });
  const comparison = h("div.stack.tight", axis.nameField(bind, "Parameter to compare"), values);
  const folds = [
    model.parameters.length > 0 && fold("Compare values", "", comparison),
    fold("Modes that fit a domain", "", domainFields(bind)),
  ];
  if (state.get(VALUES) && folds[0]) folds[0].open = true;
  folds[1].open = state.get("domain.width") !== "";
  const caption = h("div.stack.tight.small");
  const files = saveButtons("dispersion", (name) =>
    api.blob(
      "POST",
      `/analysis/${family ? "dispersions/" : ""}${name}`,
      (family ?? analysis).request,
    ),
  );
  const view = panelView({ fixed: true, files });
  const footer = [caption, h("div.compact-folds", folds)];
  const card = liveCard("dispersion", "Dispersion curve", { picture: view.element, footer });
  let analysis;
  let family = null;

  function draw() {
    const [panel] = (family ?? analysis)?.figure.panels ?? [];
    if (!panel) return;
    const reading = !panel.message && h("p.muted", analysis?.modes?.message ?? READING);
    fill(caption, family ? cautions(family.warnings, offerSigned(state, model)) : reading);
    if (panel.message) return card.explain(panel.message);
    card.explain();
    view.draw(panel);
  }

  function showFamily(answer, complaint = "") {
    family = answer;
    setFieldError(values, complaint);
    draw();
  }

  const follow = follower({
    load: (request, signal) =>
      api.post("/analysis/dispersions", request, { signal, query: { figure: true } }),
    show: (answer, request) => showFamily({ ...answer, request }),
    fail: (error) => showFamily(null, error.message),
  });

  function update() {
    const reader = new Reader(state);
    const parameters = readParameters(reader, model);
    const request = { model: reference, parameters, ...readChoices(reader, model) };
    const listed = reader.numbers(VALUES);
    const wanted = listed && !reader.errors.length;
    follow(wanted ? { ...request, vary: axis.parameter?.name, values: listed } : null);
    if (!wanted && family) showFamily(null);
  }

  function show(answer, request) {
    analysis = answer && { ...answer, request };
    draw();
  }
  return { card, show, update, close: () => follow(null) };
}
