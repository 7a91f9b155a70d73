/** What a map can show, as the choices of a field. The first is the default. */

export const LAYERS = [
  ["", "Regime"],
  ["growth", "Growth rate"],
  ["wavelength", "Wavelength"],
  ["equilibrium_count", "Equilibria"],
];

export const layerQuery = (asked) => ({ layer: LAYERS.find(([key]) => key === asked)?.[0] });
