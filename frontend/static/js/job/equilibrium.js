/** Carries a job's choice of equilibrium over to another request. */

import { api } from "../lib/api.js";

export const constantParameters = ({ parameters }) =>
  Object.fromEntries(Object.entries(parameters).filter(([, it]) => typeof it === "number"));

/** The point analysis of a job's request, or null if it is refused. */
export function analysisOf({ model, signed, near }, parameters) {
  return api
    .post("/analysis", { model, signed, near, parameters })
    .catch((error) => (error.status === 422 ? null : Promise.reject(error)));
}

export function nearestEquilibrium(equilibria, target) {
  const gap = (one, other) => Math.abs(one - other) / (Math.abs(one) + Math.abs(other) || 1);
  const distances = equilibria.map(({ state }) =>
    Object.entries(target).reduce((sum, [name, value]) => sum + gap(state[name], Number(value)), 0),
  );
  return distances.indexOf(Math.min(...distances));
}

/** The request with other signs. A chosen equilibrium stays the same state in the longer list. */
export async function withSigned(request, signed) {
  const changed = { ...request, signed };
  if (!Number.isInteger(request.equilibrium)) return changed;
  const [before, after] = await Promise.all(
    [request, changed].map((each) => analysisOf(each, constantParameters(request))),
  );
  const wasChosen = before && after && before.selected !== request.equilibrium;
  const state = wasChosen && before.equilibria[request.equilibrium]?.state;
  return { ...changed, equilibrium: state ? nearestEquilibrium(after.equilibria, state) : null };
}
