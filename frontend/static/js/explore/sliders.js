/** A slider and a number field for each parameter. */

import { parameterKey, readParameter, spanOf } from "../forms/parameters.js";
import { Reader } from "../forms/reader.js";
import { variationKey } from "../kinds/simulation/habitat.js";
import { setFieldError } from "../lib/controls.js";
import { h } from "../lib/dom.js";
import { prettyName } from "../lib/names.js";
import { rounded, spaced } from "../lib/numbers.js";

const MOST_STOPS = 200;

/** The round values at which a slider stops. A span of two decades or more is logarithmic. */
function stopsOf([low, high]) {
  const inside = (value) => value > low && value < high;
  let between;
  if (low > 0 && high / low >= 100) {
    between = spaced(low, high, MOST_STOPS, true).map((value) => rounded(value, 2));
  } else {
    const finest = (high - low) / MOST_STOPS;
    const unit = 10 ** Math.floor(Math.log10(finest));
    const step = unit * [1, 2, 5, 10].find((factor) => factor * unit >= finest * 0.999);
    const first = Math.floor(low / step);
    between = Array.from({ length: MOST_STOPS + 2 }, (_, at) => rounded((first + at) * step, 12));
  }
  return [...new Set([low, ...between.filter(inside), high])];
}

function nearestIndex(stops, value) {
  const distances = stops.map((stop) => Math.abs(stop - value));
  return distances.indexOf(Math.min(...distances));
}

function parameterRow(bind, parameter) {
  const { state } = bind;
  const key = parameterKey(parameter.name);
  const name = prettyName(parameter.name);
  const label = [h("span.symbol", name), " ", h("span.meaning", parameter.meaning)];
  const fallback = () => parameter.default;
  const row = bind.text(key, label, { fallback, classes: "parameter" });
  let stops = stopsOf(spanOf(parameter));
  const slider = h("input", {
    type: "range",
    "aria-label": `${name} slider`,
    oninput: () => state.set({ [key]: stops[slider.valueAsNumber] }),
  });
  const varies = h("p.field-help", "Simulations use what is set under Habitat instead.");
  row.querySelector("input").after(slider);
  row.append(varies);

  bind.watch(() => {
    const reader = new Reader(state);
    const value = readParameter(reader, parameter);
    setFieldError(row, reader.errors[0]?.message ?? "");
    varies.hidden = state.get(variationKey(parameter.name)) === "";
    row.classList.toggle("changed", value !== parameter.default);
    // The span must not shift under a slider that is being moved.
    if (value !== undefined && !(document.activeElement === slider && stops.includes(value))) {
      stops = stopsOf(spanOf(parameter, value));
    }
    slider.max = stops.length - 1;
    if (value !== undefined) slider.value = nearestIndex(stops, value);
    slider.setAttribute("aria-valuetext", value ?? "no value");
  });
  return row;
}

export function parameterSliders(bind, model) {
  if (!model.parameters.length) return h("p.muted", "This model has no parameters.");
  return model.parameters.map((parameter) => parameterRow(bind, parameter));
}
