/** What every request of the page says of the model's states: signs, and conserved totals. */

import { readSigned, signedField, signedSpecies, signedState } from "../forms/signed.js";
import { signedOffer } from "../lib/signed-states.js";
import { KINDS } from "../registry.js";

/** The keys of the state that hold them. */
export const CHOICE_KEYS = ["signed", "near."];

function readNear(reader, { species }) {
  const given = species
    .map((name) => [name, reader.number(`near.${name}`)])
    .filter(([, value]) => value !== undefined);
  return given.length ? Object.fromEntries(given) : undefined;
}

/** `signed`, and `near` unless the request is for a `kind` of job that takes none. */
export const readChoices = (reader, model, kind) => ({
  signed: readSigned(reader.state),
  near: !kind || KINDS[kind].takesNear ? readNear(reader, model) : undefined,
});

// The list of equilibria changes with the signs, so a position in it would mean another state.
const setSigned = (state, model, names) =>
  state.set({ ...signedState(names, model), equilibrium: null });

export const signedSwitch = (bind, model) =>
  signedField(
    bind,
    () => model,
    (names) => setSigned(bind.state, model, names),
  );

/** The `remedy` of `cautions` on this page. */
export const offerSigned = (state, model) =>
  signedOffer("Allow negative values", (advised) => {
    const names = advised === true ? model.species : advised;
    setSigned(state, model, [...signedSpecies(state, model), ...names]);
  });
