/** Addresses that open the Explore page with its form filled in. */

const address = (values) => `/?${new URLSearchParams(values)}`;

const parameterEntries = (parameters) =>
  Object.fromEntries(Object.entries(parameters).map(([name, value]) => [`p.${name}`, value]));

/** `model` is an id or `{equations}`. */
export function exploreUrl(model, parameters = {}) {
  const named = typeof model === "string" ? { model } : { equations: model.equations };
  return address({ ...named, ...parameterEntries(parameters) });
}

export const runAgainUrl = (jobId) => address({ from: jobId });

/** A simulation at one point of a job's map, diagram or sweep, from the equilibrium at `state`. */
export function simulateAtUrl(jobId, parameters, state = {}) {
  const densities = Object.entries(state).map(([name, value]) => [`state.${name}`, value]);
  const point = { ...parameterEntries(parameters), ...Object.fromEntries(densities) };
  return address({ from: jobId, job: "simulation", ...point });
}

/** A simulation that starts where this one ended. */
export const continueUrl = (jobId) =>
  address({ from: jobId, "simulation.initial.type": "job", "simulation.initial.job": jobId });
