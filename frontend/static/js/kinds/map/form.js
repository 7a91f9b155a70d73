/** The form of a `map` job. The live map on the Explore page uses the same axes. */

import { axisPair } from "../../forms/axes.js";
import { readParameters } from "../../forms/parameters.js";
import { h } from "../../lib/dom.js";
import { prefixed } from "../../lib/url-state.js";

const USUAL_COUNT = 200;

export const mapAxes = (state, model) => axisPair(state, model, "map");

function axisFields(bind, axis, partner, title) {
  return h(
    "fieldset",
    h("legend", title),
    h(
      "div.form-grid",
      h(
        "div.stack.tight.double",
        axis.nameField(bind, "Parameter", { partner }),
        axis.logField(bind),
      ),
      axis.rangeFields(bind),
      bind.number(`${axis.key}.n`, "Number of values", {
        placeholder: USUAL_COUNT,
        help: "Both ends are included.",
      }),
    ),
  );
}

export const readMapAxis = (reader, axis) => ({
  ...axis.read(reader),
  log: reader.flag(`${axis.key}.log`),
});

export const form = {
  title: "Map",
  action: "Compute the map",
  purpose:
    "The regime at every pair of values of two parameters, with the bifurcation curves. " +
    "The live map above follows these ranges; this job keeps a finer one in the gallery.",
  fewestParameters: 2,

  fields(bind, model) {
    const [x, y] = mapAxes(bind.state, model);
    return h("div.stack", axisFields(bind, x, y, "Across"), axisFields(bind, y, x, "Up"));
  },

  read(reader, model) {
    const [x, y] = mapAxes(reader.state, model).map((axis) => ({
      ...readMapAxis(reader, axis),
      n: reader.integer(`${axis.key}.n`) ?? USUAL_COUNT,
    }));
    return { kind: "map", parameters: readParameters(reader, model), x, y };
  },

  fieldOf: (_state, path) => `map.${path}`,

  stateOf({ x, y }) {
    const axisState = (key, axis) => prefixed(key, { ...axis, log: axis.log ? 1 : null });
    return { ...axisState("map.x", x), ...axisState("map.y", y) };
  },
};
