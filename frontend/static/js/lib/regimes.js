/** The names and colours of the regimes, the same on every page. */

import { h } from "./dom.js";

// Patterned regimes are strong colours and the rest are quiet, all apart for colour-blind readers.
export const REGIMES = {
  stable: { name: "Stable", light: "#e3e9ee", dark: "#34414b" },
  turing: { name: "Turing", light: "#2fae8f", dark: "#1f9e80" },
  wave: { name: "Wave", light: "#4d94dd", dark: "#4d94dd" },
  hopf: { name: "Hopf", light: "#f7cd70", dark: "#c79a32" },
  "turing-hopf": { name: "Turing–Hopf", light: "#d9682e", dark: "#b34d1a" },
  unstable: { name: "Unstable", light: "#c9a3cb", dark: "#9470a0" },
  none: { name: "No coexistence", light: "#9aa1a4", dark: "#0b0f0f" },
  undefined: { name: "Undefined", light: "#5d6466", dark: "#7d8587" },
};

export function swatch(colours) {
  const element = h("span.swatch");
  element.style.background = `light-dark(${colours.light}, ${colours.dark})`;
  return element;
}

/** A regime's colour and name. */
export const regimeLabel = (regime) =>
  h("span.regime", swatch(REGIMES[regime]), REGIMES[regime].name);
