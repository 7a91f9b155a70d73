/** The values of a model's parameters in the URL state, and the spans that suit them. */

import { NumberError, parseNumber, rounded } from "../lib/numbers.js";

export const parameterKey = (name) => `p.${name}`;

function boundsOf({ minimum, maximum, exclusive_minimum, exclusive_maximum }) {
  return [
    minimum !== null && `${exclusive_minimum ? "above" : "at least"} ${minimum}`,
    maximum !== null && `${exclusive_maximum ? "below" : "at most"} ${maximum}`,
  ].filter(Boolean);
}

export function allows(parameter, value) {
  const [low, high] = [parameter.minimum ?? -Infinity, parameter.maximum ?? Infinity];
  const above = parameter.exclusive_minimum ? value > low : value >= low;
  return above && (parameter.exclusive_maximum ? value < high : value <= high);
}

/** One parameter's value. Where it is missing or not valid, the reader is told. */
export function readParameter(reader, parameter) {
  const key = parameterKey(parameter.name);
  if (!reader.text(key) && parameter.default !== null) return parameter.default;
  const parse = (text) => {
    const value = parseNumber(text);
    if (allows(parameter, value)) return value;
    throw new NumberError(`Give a value ${boundsOf(parameter).join(" and ")}.`);
  };
  return reader.parsed(key, parse, "This parameter has no value yet. Give it one.");
}

export const readParameters = (reader, model) =>
  Object.fromEntries(model.parameters.map((each) => [each.name, readParameter(reader, each)]));

/** The span that a slider or an axis offers first. It is valid, and holds `value`. */
export function spanOf(parameter, value) {
  const usual = parameter.default;
  // With no value of its own to go by, the span changes only with the value's order of size.
  const order = value ? Math.sign(value) * 10 ** Math.ceil(Math.log10(Math.abs(value))) : 1;
  const around = (usual ? [usual / 10, usual * 2.5] : [0, order]).sort((a, b) => a - b);
  let [low, high] = parameter.typical ?? around.map((end) => rounded(end, 2));
  if (value < low) low = rounded(value - Math.abs(value) / 2, 2);
  if (value > high) high = rounded(value + Math.abs(value) / 2, 2);
  const inset =
    (Math.min(high, parameter.maximum ?? high) - Math.max(low, parameter.minimum ?? low)) / 100;
  if (!allows(parameter, low)) low = parameter.minimum + (parameter.exclusive_minimum ? inset : 0);
  if (!allows(parameter, high))
    high = parameter.maximum - (parameter.exclusive_maximum ? inset : 0);
  return [Math.min(rounded(low, 12), value ?? low), Math.max(rounded(high, 12), value ?? high)];
}

/** A number near `value` with no more digits than steps of `step` can tell apart. */
export function snapped(value, step) {
  const unit = 10 ** Math.floor(Math.log10(step));
  return rounded(Math.round(value / unit) * unit, 12);
}
