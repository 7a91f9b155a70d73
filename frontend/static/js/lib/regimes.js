/** The names and colours of the regimes, the same on every page and in every figure. */

import { STYLES } from "../registry.js";
import { h } from "./dom.js";

export const REGIMES = STYLES.areas;

export function swatch({ colour, opacity }) {
  const shade = `color-mix(in srgb, light-dark(${colour}) ${100 * opacity}%, transparent)`;
  return h("span.swatch", { style: { background: shade } });
}

/** A regime's colour and name. */
export const regimeLabel = (regime) =>
  h("span.regime", swatch(REGIMES[regime]), REGIMES[regime].label);
