/** Addresses that open the Explore page with its form filled in. */

/** `values` are keys of the page's state. */
export const exploreUrl = (values) => `/?${new URLSearchParams(values)}`;

const parameterEntries = (parameters) =>
  Object.fromEntries(Object.entries(parameters).map(([name, value]) => [`p.${name}`, value]));

export const runAgainUrl = (jobId) => exploreUrl({ from: jobId });

/** A simulation at one point of a job's map, diagram or sweep, from the equilibrium at `state`. */
export function simulateAtUrl(jobId, parameters, state = {}) {
  const densities = Object.entries(state).map(([name, value]) => [`state.${name}`, value]);
  const point = { ...parameterEntries(parameters), ...Object.fromEntries(densities) };
  return exploreUrl({ from: jobId, job: "simulation", ...point });
}

/** A simulation that starts where this one ended. */
export const continueUrl = (jobId) =>
  exploreUrl({ from: jobId, "simulation.initial.type": "job", "simulation.initial.job": jobId });
