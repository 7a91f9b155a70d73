/** The dispersion curve, alone or for several values of one parameter. */

import { Axis, usualAxes } from "../forms/axes.js";
import { readParameters } from "../forms/parameters.js";
import { Reader } from "../forms/reader.js";
import { api } from "../lib/api.js";
import { fold, setFieldError } from "../lib/controls.js";
import { fill, h } from "../lib/dom.js";
import { cautions } from "../lib/feedback.js";
import { follower } from "../lib/latest.js";
import { NumberError, parseNumber } from "../lib/numbers.js";
import { drawDispersion, drawDispersionFamily } from "../plots/dispersion.js";
import { liveCard } from "./card.js";

const VALUES = "compare.values";
const READING = "Disturbances above zero grow. Dashed ones oscillate.";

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

/** `{card, show(analysis), update(), close()}`. */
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
  const [picture, caption] = [h("div.plot"), h("div.stack.tight.small")];
  const footer = [caption, h("div.compact-folds", folds)];
  const card = liveCard("dispersion", "Dispersion curve", { picture, footer });
  let analysis;
  let family = null;

  function draw() {
    if (family) {
      fill(caption, cautions(family.warnings));
      card.explain();
      drawDispersionFamily(picture, family, { fixed: true });
    } else if (analysis?.dispersion.k.length) {
      fill(caption, h("p.muted", analysis.modes?.message ?? READING));
      card.explain();
      drawDispersion(picture, analysis, { fixed: true });
    } else if (analysis) {
      fill(caption);
      card.explain("There is no regular equilibrium to disturb, and so no curve.");
    }
  }

  function showFamily(answer, complaint = "") {
    family = answer;
    setFieldError(values, complaint);
    draw();
  }

  const follow = follower({
    load: (request, signal) => api.post("/analysis/dispersions", request, { signal }),
    show: (answer) => showFamily(answer),
    fail: (error) => showFamily(null, error.message),
  });

  function update() {
    const reader = new Reader(state);
    const request = { model: reference, parameters: readParameters(reader, model) };
    const listed = reader.numbers(VALUES);
    const wanted = listed && !reader.errors.length;
    follow(wanted ? { ...request, vary: axis.parameter?.name, values: listed } : null);
    if (!wanted && family) showFamily(null);
  }

  function show(answer) {
    analysis = answer;
    draw();
  }
  return { card, show, update, close: () => follow(null) };
}
