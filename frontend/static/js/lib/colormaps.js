/** Perceptually uniform colour maps that colour-blind readers can tell apart. */

// Evenly spaced samples of the maps of the same names in Matplotlib, which are public domain.
const ANCHORS = {
  viridis:
    "440154 48186a 472d7b 424086 3b528b 33638d 2c728e 26828e 21918c 1fa088 28ae80 3fbc73 5ec962 84d44b addc30 d8e219 fde725",
  cividis:
    "00224e 002e6a 1a386f 32436d 434e6c 535a6d 61656f 6f7073 7d7c78 8c8878 9b9476 aba072 bcae6c cdbb63 dec958 f0d846 fee838",
  magma:
    "000004 0a0822 1d1147 36106b 51127c 6a1c81 832681 9c2e7f b73779 d0416f e75263 f56b5c fc8961 fea772 fec488 fde2a3 fcfdbf",
  // Equal steps of lightness.
  grey: "000000 1f1f1f 3b3b3b 585858 777777 979797 b9b9b9 dbdbdb ffffff",
};

export const COLORMAPS = Object.keys(ANCHORS);

const anchorsOf = (name) => ANCHORS[COLORMAPS.includes(name) ? name : "viridis"].split(" ");

/** 256 colours, as red, green and blue bytes in a row. */
export function colourTable(name) {
  const anchors = anchorsOf(name).map((hex) => hex.match(/../g).map((pair) => parseInt(pair, 16)));
  return Uint8ClampedArray.from({ length: 3 * 256 }, (_, index) => {
    const position = (Math.floor(index / 3) / 255) * (anchors.length - 1);
    const below = Math.min(Math.floor(position), anchors.length - 2);
    const [from, to] = [anchors[below][index % 3], anchors[below + 1][index % 3]];
    return from + (to - from) * (position - below);
  });
}

export const cssGradient = (name) =>
  `linear-gradient(to right, ${anchorsOf(name).map((hex) => `#${hex}`)})`;
