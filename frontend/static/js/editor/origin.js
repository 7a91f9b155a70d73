/** Where edited equations came from: a catalog or saved model, or the builder. */

import { api } from "../lib/api.js";
import { loadModel } from "../lib/models.js";
import { BUILDING, readRecipe } from "./builder.js";

export const originOf = (state) => ({
  id: state.get("model"),
  recipe: state.get(BUILDING) ? readRecipe(state) : undefined,
});

/** The model of an origin, or null for equations written from nothing. */
export async function loadOrigin({ id, recipe }, options) {
  if (id) return loadModel(id, options);
  return recipe ? api.post("/models/build", recipe, options) : null;
}

/** The keys of the state that name the origin. The editor and Explore hand them to each other. */
export const originKeys = (state) =>
  Object.fromEntries(
    Object.entries(state.under("")).filter(([key]) => key === "model" || key.startsWith(BUILDING)),
  );

/** `model` with the meanings and spans that its origin has for the same names. */
export function labelledLike(model, origin) {
  if (!origin) return model;
  const parameters = model.parameters.map((parameter) => {
    const same = origin.parameters.find(({ name }) => name === parameter.name);
    return same ? { ...parameter, meaning: same.meaning, typical: same.typical } : parameter;
  });
  const hasAxes = origin.map_axes?.every((axis) => parameters.some(({ name }) => name === axis));
  return {
    ...model,
    name: origin.equations === model.equations ? origin.name : `${origin.name}, edited`,
    species_meanings: origin.species_meanings,
    parameters,
    map_axes: hasAxes ? origin.map_axes : null,
  };
}
