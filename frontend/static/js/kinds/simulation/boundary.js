/** The edges of a simulation: one condition for all, with exceptions by axis and by species. */

import { fold } from "../../lib/controls.js";
import { h } from "../../lib/dom.js";
import { prettyName } from "../../lib/names.js";

const KEY = "simulation.boundary";
const SIDES = { x: "Left and right", y: "Bottom and top", mask: "Outline of the habitat" };
const CLOSED = "Closed (zero flux)";
const PERIODIC = ["periodic", "Wrapped round (periodic)"];
const FIXED = ["fixed", "Held at a density"];

function conditionFields(bind, key, label, choices, help) {
  const held = h(
    "div.field-pair",
    bind.number(`${key}.value`, "Density", { placeholder: "0", help: "0 is a lethal edge." }),
    !key.endsWith(".mask") &&
      bind.number(`${key}.far_value`, "Far edge", {
        placeholder: "the same",
        help: "Right or top.",
      }),
  );
  return h(
    "div.stack.tight",
    bind.select(key, label, choices, { help }),
    bind.when(key, ["fixed"], held),
  );
}

function sideFields(bind, key, title) {
  const fields = Object.entries(SIDES).map(([side, label]) => {
    const choices = [["", "As above"], ["zero-flux", CLOSED], side !== "mask" && PERIODIC, FIXED];
    return conditionFields(bind, `${key}.${side}`, label, choices.filter(Boolean));
  });
  return h("fieldset", h("legend", title), h("div.form-grid", fields));
}

export function boundaryFields(bind, model) {
  const help = "Nothing crosses a closed edge. What leaves a periodic one returns on the far side.";
  const exceptions = h(
    "div.stack",
    sideFields(bind, KEY, "All species"),
    model.species.map((name) =>
      sideFields(bind, `${KEY}.species.${name}`, `${prettyName(name)} only`),
    ),
  );
  return h(
    "div.stack",
    h(
      "div.form-grid",
      conditionFields(bind, KEY, "All edges", [["", CLOSED], PERIODIC, FIXED], help),
    ),
    fold("Exceptions by axis or species", "", exceptions),
  );
}

function readCondition(reader, key) {
  const type = reader.text(key);
  if (type !== "fixed") return type;
  return {
    type,
    value: reader.number(`${key}.value`),
    far_value: reader.number(`${key}.far_value`),
  };
}

function readSides(reader, key) {
  const sides = Object.keys(SIDES).map((side) => [side, readCondition(reader, `${key}.${side}`)]);
  const given = sides.filter(([, condition]) => condition);
  return given.length ? Object.fromEntries(given) : undefined;
}

/** One condition, written out for each side as the server reads it. */
const onAllSides = (all) => ({ x: all, y: all, mask: all === "periodic" ? "zero-flux" : all });

export function readBoundary(reader, model) {
  const all = readCondition(reader, KEY) ?? "zero-flux";
  const sides = readSides(reader, KEY);
  const species = model.species
    .map((name) => [name, readSides(reader, `${KEY}.species.${name}`)])
    .filter(([, own]) => own);
  if (!sides && !species.length) return all;
  return { ...onAllSides(all), ...sides, species: Object.fromEntries(species) };
}

const isCondition = (value) => typeof value === "string" || "type" in value;

function conditionState(key, condition) {
  if (!condition?.type) return { [key]: condition };
  return {
    [key]: "fixed",
    [`${key}.value`]: condition.value,
    [`${key}.far_value`]: condition.far_value,
  };
}

function sidesState(key, given) {
  const sides = isCondition(given) ? onAllSides(given) : given;
  const parts = Object.keys(SIDES).map((side) => conditionState(`${key}.${side}`, sides[side]));
  return Object.assign({}, ...parts);
}

/** The state that makes the fields show a request's boundary. */
export function boundaryState(boundary = "zero-flux") {
  if (isCondition(boundary)) return boundary === "zero-flux" ? {} : conditionState(KEY, boundary);
  const species = Object.entries(boundary.species ?? {});
  const exceptions = species.map(([name, own]) => sidesState(`${KEY}.species.${name}`, own));
  return Object.assign(sidesState(KEY, boundary), ...exceptions);
}
