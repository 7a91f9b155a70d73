/** Writes the names of species and parameters as a paper would: alpha as α, d1 as d₁. */

import { PATTERN_KINDS, STYLES } from "../registry.js";

const LETTERS =
  "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho " +
  "sigma tau upsilon phi chi psi omega";
const GREEK = new Map(
  LETTERS.split(" ").flatMap((name, index) => {
    const letter = "αβγδεζηθικλμνξοπρστυφχψω"[index];
    return [
      [name, letter],
      [name[0].toUpperCase() + name.slice(1), letter.toUpperCase()],
    ];
  }),
);

export function prettyName(name) {
  const [, stem, digits] = /^(.*?)_?(\d*)$/s.exec(name);
  return (GREEK.get(stem) ?? stem) + digits.replace(/\d/g, (digit) => "₀₁₂₃₄₅₆₇₈₉"[digit]);
}

/** A class of pattern has the name of its marker in a figure. */
export const PATTERN_NAMES = Object.fromEntries(
  PATTERN_KINDS.map((kind) => [kind, STYLES.markers[kind].label]),
);
