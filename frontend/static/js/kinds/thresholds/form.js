/** The form of a `thresholds` job. */

import { Axis, usualAxes } from "../../forms/axes.js";
import { readParameters } from "../../forms/parameters.js";
import { h } from "../../lib/dom.js";
import { prefixed } from "../../lib/url-state.js";

const KEY = "thresholds";
const axisOf = (state, model) => new Axis(state, model, KEY, usualAxes(model)[0]);

export const form = {
  title: "Thresholds",
  action: "Find the thresholds",
  purpose:
    "Follows every equilibrium along one parameter, locates where patterns or oscillations " +
    "begin, and draws the bifurcation diagram.",
  fewestParameters: 1,

  fields(bind, model) {
    const axis = axisOf(bind.state, model);
    const help = "The others keep their present values.";
    const name = axis.nameField(bind, "Parameter to vary", { help, classes: "double" });
    return h("div.form-grid", name, axis.rangeFields(bind));
  },

  read(reader, model) {
    const { name, min, max } = axisOf(reader.state, model).read(reader);
    const parameters = readParameters(reader, model);
    return { kind: "thresholds", parameters, vary: name, range: [min, max] };
  },

  fieldOf(_state, path) {
    if (path === "vary") return `${KEY}.name`;
    return path === "range.0" ? `${KEY}.min` : `${KEY}.max`;
  },

  stateOf: ({ vary, range: [min, max] }) => prefixed(KEY, { name: vary, min, max }),
};
