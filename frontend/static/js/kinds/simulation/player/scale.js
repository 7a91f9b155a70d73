/** The ends of a colour scale. A field that is all but uniform is never stretched over it. */

import { rangeOf } from "../../../lib/field.js";

// A sine wave at the contrast that the classifier calls flat spans about this share of its mean.
const FLAT_SPAN = 3e-3;

const rangeOverRun = ({ history }, name) => [
  history.min[name].reduce((one, other) => Math.min(one, other)),
  history.max[name].reduce((one, other) => Math.max(one, other)),
];

export const union = (...ranges) => [
  Math.min(...ranges.map(([low]) => low)),
  Math.max(...ranges.map(([, high]) => high)),
];

/** A field's own range, or one from zero on which it looks as flat as it is. */
export function ownRange(field) {
  const [low, high] = rangeOf(field);
  const middle = (low + high) / 2;
  if (high - low > FLAT_SPAN * Math.abs(middle)) return [low, high];
  return middle ? union([0, 0], [2 * middle, 2 * middle]) : [0, 1];
}

/**
 * The scale for `field`, a picture of species number `layer`. The mode "run" holds the whole run,
 * "frame" this picture alone, and any other the final pattern, widened so that nothing is cut off.
 */
export function colourRange(result, layer, field, { mode, isLast } = {}) {
  const final = result.pattern.colour_ranges[layer];
  if (mode === "frame") return isLast ? union(final, rangeOf(field)) : ownRange(field);
  const run = mode === "run" ? [rangeOverRun(result, result.species[layer])] : [];
  return union(final, rangeOf(field), ...run);
}

/** A uniform oscillation needs one scale for all frames, or its peaks would look alike. */
export const usualMode = ({ pattern }) => (pattern.kind === "oscillating" ? "run" : "final");
