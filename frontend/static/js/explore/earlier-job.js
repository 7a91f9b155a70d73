/** "Run again with changes": turns `?from=JOB` into the state that shows the job's request. */

import { FIRST_FORM, FORMS, formKeyOf } from "../forms/kinds.js";
import { signedState } from "../forms/signed.js";
import { analysisOf, constantParameters, nearestEquilibrium } from "../job/equilibrium.js";
import { ApiError, api } from "../lib/api.js";
import { loadModel } from "../lib/models.js";
import { prefixed } from "../lib/url-state.js";

/** A saved model may have been changed or deleted since. Then the job's own equations count. */
async function modelOf({ id, equations }) {
  const named =
    id &&
    (await loadModel(id).catch((error) => (error.status === 404 ? null : Promise.reject(error))));
  return named?.equations === equations ? named : loadModel({ equations });
}

/** An index means another state once the list changes, so the automatic choice is not pinned. */
async function equilibriumToPin(request, parameters, target) {
  const hasTarget = Object.keys(target).length > 0;
  if (!hasTarget && !Number.isInteger(request.equilibrium)) return null;
  const analysis = await analysisOf(request, parameters);
  if (!analysis) return request.equilibrium;
  const index = hasTarget ? nearestEquilibrium(analysis.equilibria, target) : request.equilibrium;
  return index < 0 || index === analysis.selected ? null : index;
}

/** The whole new state. What the address gives beside `from` wins over the job. */
export async function stateFromJob(state) {
  const job = await api.get(`/jobs/${encodeURIComponent(state.get("from"))}`);
  const key = formKeyOf(job.kind);
  if (!key)
    throw new ApiError(`A ${job.kind} job has no form here. Run it again from its own page.`, 422);
  const { request } = job;
  const model = await modelOf(request.model);
  const constant = Object.entries(constantParameters(request));
  const usual = new Map(model.parameters.map((each) => [each.name, each.default]));
  const changed = constant.filter(([name, value]) => value !== usual.get(name));
  const target = state.under("state.");
  const moved = Object.entries(state.under("p.")).map(([name, text]) => [name, Number(text)]);
  const point = Object.fromEntries(Object.keys(target).length ? [...constant, ...moved] : constant);
  const given = Object.entries(state.under("")).filter(([name]) => !/^(from$|state\.)/.test(name));
  return {
    ...(model.id ? { model: model.id } : { equations: request.model.equations }),
    ...prefixed("p", Object.fromEntries(changed)),
    ...signedState(request.signed ?? [], model),
    ...prefixed("near", request.near),
    equilibrium: await equilibriumToPin(request, point, target),
    job: key === FIRST_FORM ? null : key,
    ...(await FORMS[key].stateOf(request, model)),
    tags: job.tags.join(", "),
    private: job.private ? 1 : null,
    derived_from: job.id,
    ...Object.fromEntries(given),
  };
}
