/**
 * The form of each kind of job. A form has `fields(bind, model)`, `read(reader, model)` for the
 * request without its model, `fieldOf(state, path, model)` to place the server's errors, and
 * `stateOf(request, model)`, the inverse of `read`. One that `simulates` shares those fields.
 */

import { mapForm } from "../kinds/map/form.js";
import { readSimulation, simulationFieldOf, simulationState } from "../kinds/simulation/form.js";
import { sweepForm } from "../kinds/sweep/form.js";
import { thresholdsForm } from "../kinds/thresholds/form.js";
import { trajectoryForm } from "../kinds/trajectory/form.js";

const REFINE = "simulation.refine";

const simulationForm = {
  title: "Simulation",
  action: "Run the simulation",
  purpose:
    "The populations through space and time. What you leave empty is chosen from the analysis.",
  fewestParameters: 0,
  simulates: true,

  closingFields: (bind) =>
    bind.check(REFINE, "Check the result on a finer grid", {
      help: "Runs again with half the cell and a tighter tolerance, and says if the result holds.",
    }),

  read: async (reader, model) => ({
    kind: reader.flag(REFINE) ? "refinement" : "simulation",
    ...(await readSimulation(reader, model)),
  }),

  fieldOf: simulationFieldOf,

  stateOf: async (request, model) => ({
    ...(await simulationState(request, model)),
    [REFINE]: request.kind === "refinement" ? 1 : null,
  }),
};

export const FORMS = {
  simulation: simulationForm,
  sweep: sweepForm,
  map: mapForm,
  thresholds: thresholdsForm,
  trajectory: trajectoryForm,
};

/** The key in `FORMS` of the form that makes jobs of this kind, if there is one. */
export function formKeyOf(kind) {
  const key = kind === "refinement" ? "simulation" : kind;
  return Object.hasOwn(FORMS, key) ? key : undefined;
}
