/** Writes the names of species and parameters as a paper would: alpha as α, d1 as d₁. */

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

export const PATTERN_NAMES = {
  uniform: "Uniform",
  spots: "Spots",
  "spots-stripes": "Spots and stripes",
  stripes: "Stripes",
  labyrinth: "Labyrinth",
  "holes-stripes": "Holes and stripes",
  holes: "Holes",
  oscillating: "Uniform oscillation",
  waves: "Waves",
};
