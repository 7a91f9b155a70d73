/** The simulation form: its fields, the request they make, and the state that shows a request. */

import { readParameters } from "../../forms/parameters.js";
import { fold } from "../../lib/controls.js";
import { button, h, setText } from "../../lib/dom.js";
import { prettyName } from "../../lib/names.js";
import { prefixed } from "../../lib/url-state.js";
import { boundaryFields, boundaryState, readBoundary } from "./boundary.js";
import { habitatFieldOf, habitatFields, habitatState, readHabitat } from "./habitat.js";
import {
  initialFieldOf,
  initialFields,
  initialState,
  readInitial,
  SEED_KEY,
  USUAL_SEED,
} from "./initial.js";

const NOISE = "simulation.noise";
const SOLVER = "simulation.solver";
// Frame counts that the server chooses by itself. They need not be spelled out in the form.
const USUAL_FRAME_COUNTS = [21, 51, 201, 401];

export const drawSeed = (state) =>
  state.set({ [SEED_KEY]: 2 + Math.floor(Math.random() * 99_998) });

function mainFields(bind) {
  const seed = bind.number(SEED_KEY, "Seed", {
    fallback: () => USUAL_SEED,
    help: "The same seed gives the same random start.",
    classes: "with-button",
  });
  seed.querySelector("input").after(button("New seed", () => drawSeed(bind.state)));
  return h(
    "div.form-grid",
    h(
      "div.field-pair",
      bind.number("simulation.grid.nx", "Cells across", { help: "Along x." }),
      bind.number("simulation.grid.ny", "Cells up", { help: "1 makes a line." }),
    ),
    bind.number("simulation.grid.dx", "Cell size", { help: "In the model's unit of length." }),
    bind.number("simulation.t_end", "End time", { help: "In model time, not a count of steps." }),
    seed,
  );
}

function noiseFields(bind, { species }) {
  const types = [
    ["", "None"],
    ["additive", "Additive"],
    ["multiplicative", "Multiplicative"],
  ];
  const details = [
    bind.number(`${NOISE}.strength`, "Strength", {
      placeholder: "",
      help: "The standard deviation that builds up in unit time over a unit of area.",
    }),
    bind.number(`${NOISE}.correlation_time`, "Correlation time", {
      placeholder: "0",
      help: "How long a disturbance lasts. 0 is white noise, in the sense of Itô.",
    }),
    bind.number(`${NOISE}.seed`, "Seed of the noise", { placeholder: "the seed above" }),
    ...species.map((name) =>
      bind.number(`${NOISE}.strength.${name}`, `Strength for ${prettyName(name)}`, {
        placeholder: "the same",
        help: "Only if it differs. 0 leaves this species alone.",
      }),
    ),
  ];
  return h(
    "div.form-grid",
    bind.select(`${NOISE}.type`, "Type of noise", types, {
      help: "Additive noise adds and removes individuals. Multiplicative noise shakes growth rates.",
    }),
    details.map((each) => bind.when(`${NOISE}.type`, ["additive", "multiplicative"], each)),
  );
}

function solverFields(bind) {
  const methods = [
    ["", "Automatic"],
    ["spectral", "Spectral"],
    ["stencil", "Stencil"],
    ["euler", "Euler, with fixed steps"],
  ];
  return h(
    "div.form-grid",
    bind.select(`${SOLVER}.method`, "Method", methods, {
      help: "All solve the same lattice. Automatic takes the fastest that applies.",
    }),
    bind.number(`${SOLVER}.tolerance`, "Tolerance", {
      placeholder: "0.001",
      help: "The error aimed at in the final field, as a share of its contrast.",
    }),
    bind.when(
      `${SOLVER}.method`,
      ["euler"],
      bind.number(`${SOLVER}.dt`, "Time step", { help: "It must be inside the stability limit." }),
    ),
    bind.numbers("simulation.snapshots", "Times to keep", {
      help: "Model times, such as 100; 250; 500. The end is always kept.",
    }),
    bind.check("simulation.stop_at_steady_state", "Stop at a steady state", {
      help: "End early once the field has stopped changing.",
    }),
    bind.check(`${SOLVER}.unverified`, "Skip the checks of accuracy", {
      help: "A run that may be inaccurate is usually repeated to measure its error. This is faster.",
    }),
  );
}

/** A fold that says when something in it is set, so that no setting acts unseen. */
function section(bind, title, usual, prefixes, content) {
  const hint = h("span");
  bind.watch(() => {
    const keys = prefixes.flatMap((prefix) =>
      Object.keys(bind.state.under(`simulation.${prefix}`)),
    );
    const changed = keys.some((rest) => !/\.(seed|formula|file)$/.test(rest));
    hint.className = changed ? "badge info" : "";
    setText(hint, changed ? "changed" : usual);
  });
  return fold(title, hint, content);
}

export function simulationFields(bind, model) {
  const solverKeys = ["solver", "snapshots", "stop"];
  return h(
    "div.stack",
    mainFields(bind),
    h(
      "div",
      section(
        bind,
        "Starting state",
        "near the equilibrium",
        ["initial"],
        initialFields(bind, model),
      ),
      section(bind, "Edges", "closed", ["boundary"], boundaryFields(bind, model)),
      section(bind, "Habitat", "a uniform rectangle", ["mask", "vary"], habitatFields(bind, model)),
      section(bind, "Noise", "none", ["noise.type"], noiseFields(bind, model)),
      section(bind, "Solver and frames", "automatic", solverKeys, solverFields(bind)),
    ),
  );
}

function readNoise(reader, { species }) {
  const type = reader.text(`${NOISE}.type`);
  if (!type) return undefined;
  const own = species.map((name) => [name, reader.number(`${NOISE}.strength.${name}`)]);
  const differs = own.some(([, strength]) => strength !== undefined);
  const shared = reader.number(`${NOISE}.strength`, !differs && "Give the strength of the noise.");
  return {
    type,
    strength: differs ? Object.fromEntries(own.map(([name, it]) => [name, it ?? shared])) : shared,
    correlation_time: reader.number(`${NOISE}.correlation_time`),
    seed: reader.integer(`${NOISE}.seed`) ?? reader.integer(SEED_KEY) ?? USUAL_SEED,
  };
}

/** Everything about a simulation but its kind and model. */
export async function readSimulation(reader, model) {
  const { mask, varying } = await readHabitat(reader, model);
  const method = reader.text(`${SOLVER}.method`);
  return {
    parameters: { ...readParameters(reader, model), ...varying },
    equilibrium: reader.integer("equilibrium"),
    grid: {
      nx: reader.integer("simulation.grid.nx"),
      ny: reader.integer("simulation.grid.ny"),
      dx: reader.number("simulation.grid.dx"),
    },
    t_end: reader.number("simulation.t_end"),
    initial: await readInitial(reader, model),
    boundary: readBoundary(reader, model),
    mask,
    noise: readNoise(reader, model),
    snapshots: reader.numbers("simulation.snapshots"),
    stop_at_steady_state: reader.flag("simulation.stop_at_steady_state"),
    solver: {
      method,
      tolerance: reader.number(`${SOLVER}.tolerance`),
      dt: method === "euler" ? reader.number(`${SOLVER}.dt`) : undefined,
      verify: !reader.flag(`${SOLVER}.unverified`),
    },
  };
}

/** The key of the field that holds what a request has under `path`. */
export const simulationFieldOf = (state, path, model) =>
  habitatFieldOf(state, path) ?? initialFieldOf(state, path, model) ?? `simulation.${path}`;

function snapshotsText(times) {
  const step = times?.at(-1) / (times?.length - 1);
  const even = times?.every((time, index) => Math.abs(time - index * step) < 1e-9 * step);
  return even && USUAL_FRAME_COUNTS.includes(times.length) ? null : times?.join("; ");
}

function noiseState(noise) {
  if (!noise) return {};
  const { strength, type = "additive", ...rest } = noise;
  const own = typeof strength === "object" ? prefixed("strength", strength) : { strength };
  return prefixed(NOISE, { type, ...own, ...rest });
}

/** The state that makes the form show a request, or a preset's part of one. */
export async function simulationState(request, model) {
  const { method, tolerance, dt, verify } = request.solver ?? {};
  return {
    ...prefixed("simulation.grid", request.grid),
    "simulation.t_end": request.t_end,
    "simulation.snapshots": snapshotsText(request.snapshots),
    "simulation.stop_at_steady_state": request.stop_at_steady_state ? 1 : null,
    // The automatic choice is spectral wherever that applies, and it survives changes better.
    [`${SOLVER}.method`]: ["auto", "spectral"].includes(method) ? null : method,
    [`${SOLVER}.tolerance`]: tolerance === 1e-3 ? null : tolerance,
    [`${SOLVER}.dt`]: dt,
    [`${SOLVER}.unverified`]: verify === false ? 1 : null,
    ...noiseState(request.noise),
    ...boundaryState(request.boundary),
    ...(await initialState(request.initial, model)),
    ...(await habitatState(request)),
  };
}

const REFINE = "simulation.refine";

export const form = {
  title: "Simulation",
  action: "Run the simulation",
  purpose:
    "The populations through space and time. What you leave empty is chosen from the analysis.",
  sharedFields: simulationFields,
  alsoMakes: ["refinement"],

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
