/** The starting state of a simulation. */

import { complaintAbout } from "../../forms/bindings.js";
import { singleLayer, uploadField } from "../../forms/upload-field.js";
import { saveUpload } from "../../forms/upload-store.js";
import { h } from "../../lib/dom.js";
import { prettyName } from "../../lib/names.js";

const KEY = "simulation.initial";
export const SEED_KEY = `${KEY}.seed`;
export const USUAL_SEED = 1;

const TYPES = [
  ["", "The equilibrium, slightly disturbed"],
  ["formula", "A formula for each species"],
  ["array", "Fields from files"],
  ["job", "The end of another simulation"],
];

const formulaKey = (name) => `${KEY}.values.${name}`;
const fileKey = (name) => `${KEY}.file.${name}`;

/** A file with a layer for each species fills them all: the server puts them in order. */
function layersFor(name, species, read) {
  if (read.values.length !== species.length) return { [fileKey(name)]: singleLayer(read) };
  return Object.fromEntries(species.map((each, index) => [fileKey(each), read.values[index]]));
}

export function initialFields(bind, { species }) {
  const only = (types, ...fields) => bind.when(`${KEY}.type`, types, h("div.form-grid", fields));
  const amplitude = (placeholder, of) =>
    bind.number(`${KEY}.amplitude`, "Random disturbance", {
      placeholder,
      help: `The largest change in a cell, as a fraction of ${of}: 0.01 is ±1%.`,
    });
  const formula = (name) =>
    bind.text(formulaKey(name), `${prettyName(name)} at the start`, {
      classes: "wide",
      placeholder: `${name}_eq`,
      help: `In x, y, the sides Lx and Ly, and the equilibrium ${name}_eq. For example: ${name}_eq*(1 + 0.1*cos(pi*x/Lx))`,
    });
  const file = (name) =>
    uploadField(bind, fileKey(name), `${prettyName(name)} at the start`, {
      type: "field",
      fields: { species },
      take: (read) => layersFor(name, species, read),
      help: "CSV, text, xlsx, npy, npz or mat. A file that holds every species fills them all.",
    });
  const job = bind.text(`${KEY}.job`, "Earlier simulation", {
    classes: "wide",
    help: "The link or id of a finished simulation with the same species. Time starts again at 0.",
  });
  return h(
    "div.stack",
    h("div.form-grid", bind.select(`${KEY}.type`, "Start from", TYPES, { classes: "double" })),
    only([""], amplitude("0.01", "the equilibrium")),
    only(["formula"], species.map(formula), amplitude("0", "the formula")),
    only(["array"], species.map(file)),
    only(["job"], job),
  );
}

/** A number where the text is one, such as `0,25`, and otherwise the text as a formula. */
export function readFormula(reader, key, missing) {
  const text = reader.text(key, missing);
  const meantAsNumber = text && (/^[\d\s,.]+$/.test(text) || !complaintAbout(text));
  return meantAsNumber ? reader.number(key) : text;
}

export async function readInitial(reader, { species }) {
  const type = reader.text(`${KEY}.type`) ?? "perturbed-equilibrium";
  if (type === "job") {
    const link = reader.text(`${KEY}.job`, "Give the link or id of a simulation.");
    return { type, job: link?.replace(/^.*\/jobs\/|[?#].*$/g, "") };
  }
  if (type === "array") {
    return { type, values: await Promise.all(species.map((name) => reader.upload(fileKey(name)))) };
  }
  const seed = reader.integer(SEED_KEY) ?? USUAL_SEED;
  const start = { type, amplitude: reader.number(`${KEY}.amplitude`), seed };
  if (type !== "formula") return start;
  const values = species.map((name) => [name, readFormula(reader, formulaKey(name))]);
  return { ...start, values: Object.fromEntries(values) };
}

/** The field that holds what a request has under `path`, if it is one of the start's files. */
export function initialFieldOf(state, path, { species }) {
  if (state.get(`${KEY}.type`) !== "array" || !path.startsWith("initial")) return undefined;
  return fileKey(species[path.split(".")[2]] ?? species[0]);
}

/** The state that makes the fields show a request's start. */
export async function initialState({ type, amplitude, seed, values, job } = {}, { species }) {
  const state = {
    [`${KEY}.type`]: type === "perturbed-equilibrium" ? null : type,
    [`${KEY}.amplitude`]: amplitude,
    [`${KEY}.job`]: job,
    [SEED_KEY]: seed,
  };
  for (const [index, name] of species.entries()) {
    if (type === "formula") state[formulaKey(name)] = values[name];
    if (type !== "array") continue;
    state[fileKey(name)] = await saveUpload({
      name: "From the earlier job",
      values: values[index],
    });
  }
  return state;
}
