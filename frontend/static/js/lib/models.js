/** Models as the pages need them: typeset, with their species, parameters and presets. */

import { api } from "./api.js";
import { h, mathml, scrollable } from "./dom.js";
import { prettyName } from "./names.js";

export const modelPath = (id) => `/models/${encodeURIComponent(id)}`;

/** The model that a request names: an id, or `{equations}`. */
export function loadModel(reference, options) {
  if (typeof reference === "string") return api.get(modelPath(reference), options);
  return api.post("/models/parse", { equations: reference.equations }, options);
}

/** The equations as Refugia understood them. */
export function equationsView({ typeset }) {
  const [equations, helpers] = [typeset.equations, typeset.helpers].map((lines) =>
    lines.flatMap((line) => mathml(line.mathml)),
  );
  for (const line of [...equations, ...helpers]) line.setAttribute("display", "block");
  return scrollable("Equations", h("div.equations", equations, h("div.helpers", helpers)));
}

/** The species, each with what it stands for. */
export function speciesList({ species, species_meanings: meanings, signed }) {
  const sign = (name) => signed.includes(name) && h("span.muted", "(may be negative)");
  const item = (name) => h("li", h("span.symbol", prettyName(name)), meanings[name], sign(name));
  return h("ul.legend.species", { "aria-label": "Species" }, species.map(item));
}

/** Options for a select, with the catalog and the saved models in groups of their own. */
export function modelOptions(models) {
  const group = (label, members) =>
    members.length > 0 &&
    h(
      "optgroup",
      { label },
      members.map(({ id, name }) => h("option", { value: id }, name)),
    );
  return [
    group(
      "Catalog",
      models.filter((model) => model.builtin),
    ),
    group(
      "Saved",
      models.filter((model) => !model.builtin),
    ),
  ];
}
