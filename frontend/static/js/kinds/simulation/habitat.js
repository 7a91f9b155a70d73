/** The shape of a simulation's habitat, and parameters that vary in space or time. */

import { singleLayer, uploadField } from "../../forms/upload-field.js";
import { saveUpload } from "../../forms/upload-store.js";
import { h } from "../../lib/dom.js";
import { prettyName } from "../../lib/names.js";
import { readFormula } from "./initial.js";

// Each of these keys says how the thing is given; `.formula` and `.file` under it hold the thing.
const MASK_KEY = "simulation.mask.given";
export const variationKey = (name) => `simulation.vary.${name}`;

function maskFields(bind) {
  const shapes = [
    ["", "The whole rectangle"],
    ["formula", "Given by a formula"],
    ["file", "From a picture or file"],
  ];
  const formula = bind.text(`${MASK_KEY}.formula`, "Inside the habitat", {
    classes: "double",
    help: "True or positive inside. A disc: (x - Lx/2)^2 + (y - Ly/2)^2 < (Lx/2)^2",
  });
  const file = uploadField(bind, `${MASK_KEY}.file`, "Mask", {
    type: "mask",
    take: ({ values }) => ({ [`${MASK_KEY}.file`]: values }),
    help: "PNG, CSV, text, xlsx, npy, npz or mat. In the preview the habitat is yellow.",
  });
  return h(
    "div.form-grid",
    bind.select(MASK_KEY, "Shape of the habitat", shapes),
    bind.when(MASK_KEY, ["formula"], formula),
    bind.when(MASK_KEY, ["file"], file),
  );
}

function variationFields(bind, { name, meaning, default: usual }) {
  const key = variationKey(name);
  const choices = [
    ["", "Constant"],
    ["formula", "A formula in x, y, t"],
    ["file", "A map from a file"],
  ];
  const formula = bind.text(`${key}.formula`, `Formula for ${prettyName(name)}`, {
    help: `A patch: ${usual || 1}*(x < Lx/2). Seasons: ${usual || 1}*(1 + 0.5*sin(2*pi*t/50))`,
  });
  const file = uploadField(bind, `${key}.file`, `Map of ${prettyName(name)}`, {
    type: "field",
    take: (read) => ({ [`${key}.file`]: singleLayer(read) }),
    help: "CSV, text, xlsx, npy, npz or mat, with one value for each cell.",
  });
  const details = [bind.when(key, ["formula"], formula), bind.when(key, ["file"], file)];
  const element = h(
    "div.stack.tight",
    bind.select(key, prettyName(name), choices, { help: meaning }),
    details,
  );
  bind.watch(() => element.classList.toggle("double", bind.state.get(key) !== ""));
  return element;
}

export function habitatFields(bind, model) {
  const variations = model.parameters.map((parameter) => variationFields(bind, parameter));
  return h(
    "div.stack",
    maskFields(bind),
    h("fieldset", h("legend", "Parameters that vary"), h("div.form-grid", variations)),
  );
}

function readGiven(reader, key) {
  const how = reader.text(key);
  if (how === "formula") return readFormula(reader, `${key}.formula`, "Give a formula.");
  return how === "file" ? reader.upload(`${key}.file`) : undefined;
}

/** The mask, and the parameters that are not plain numbers. */
export async function readHabitat(reader, model) {
  const varying = {};
  for (const { name } of model.parameters) {
    const value = await readGiven(reader, variationKey(name));
    if (value !== undefined) varying[name] = value;
  }
  return { mask: await readGiven(reader, MASK_KEY), varying };
}

/** The field that holds what a request has under `path`, if it is one of these. */
export function habitatFieldOf(state, path) {
  const [, group, name] = /^(mask|parameters)(?:\.([^.]+))?/.exec(path) ?? [];
  const key = group === "mask" ? MASK_KEY : variationKey(name);
  return group && state.get(key) ? `${key}.${state.get(key)}` : undefined;
}

async function givenState(key, value) {
  if (typeof value === "string") return { [key]: "formula", [`${key}.formula`]: value };
  if (!Array.isArray(value)) return {};
  const id = await saveUpload({ name: "From the earlier job", values: value });
  return { [key]: "file", [`${key}.file`]: id };
}

/** The state that makes the fields show a request's mask and varying parameters. */
export async function habitatState({ mask, parameters = {} }) {
  const varying = Object.entries(parameters).map(([name, it]) =>
    givenState(variationKey(name), it),
  );
  return Object.assign({}, ...(await Promise.all([givenState(MASK_KEY, mask), ...varying])));
}
