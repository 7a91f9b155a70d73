/** A request as flat rows of text, for reading and for comparing. */

import { formatNumber } from "../lib/numbers.js";
import { KINDS } from "../registry.js";

const DIGITS = 10;
const SHOWN_ITEMS = 6;
const NAMES = {
  "grid.nx": "Cells in x",
  "grid.ny": "Cells in y",
  "grid.dx": "Cell size",
  t_end: "End time",
  mask: "Habitat",
  "initial.type": "Start",
  "initial.amplitude": "Perturbation",
  "initial.seed": "Seed",
  "initial.values": "Starting field",
  "initial.source_job": "Start taken from",
  "solver.method": "Method",
  "solver.tolerance": "Tolerance",
  "solver.dt": "Time step",
  equilibrium: "Equilibrium (index)",
  signed: "May be negative",
  vary: "Varied parameter",
};

const isGroup = (value) => value?.constructor === Object;

function shapeOf(value) {
  return Array.isArray(value) ? [value.length, ...shapeOf(value[0])] : [];
}

export function settingText(value) {
  if (Number.isSafeInteger(value)) return String(value);
  if (typeof value === "number") return formatNumber(value, DIGITS);
  if (typeof value === "boolean") return value ? "yes" : "no";
  if (isGroup(value)) {
    const pairs = Object.entries(value).map(([name, it]) => `${name} = ${settingText(it)}`);
    return `(${pairs.join(", ")})`;
  }
  if (!Array.isArray(value)) return String(value);
  if (Array.isArray(value[0])) return `array of ${shapeOf(value).join(" × ")}`;
  if (value.length <= SHOWN_ITEMS) return value.map(settingText).join(", ") || "none";
  return `${value.length} values, ${settingText(value[0])} to ${settingText(value.at(-1))}`;
}

function leaves(value, path) {
  if (!isGroup(value)) return value === null ? [] : [[path, value]];
  return Object.entries(value).flatMap(([key, it]) => leaves(it, path ? `${path}.${key}` : key));
}

function labelOf(path) {
  if (path.startsWith("near.")) return `Totals as at ${path.slice("near.".length)}`;
  const words = path.replace(/[._]/g, " ");
  return NAMES[path] ?? (/^[xy] /.test(words) ? words : words[0].toUpperCase() + words.slice(1));
}

/** The parameters that a job varies: their entries in `parameters` say nothing of it. */
function variedNames({ x, y, vary, points }) {
  return new Set([x?.name, y?.name, vary, ...Object.keys(points?.[0] ?? {})]);
}

/** `{parameters, settings}`: Maps from a name, and from a label, to the value. */
export function requestRows(request) {
  // A request that wraps its subject, as a study's does, shows the rest on its own page.
  const subject = request[KINDS[request.kind].subjectField];
  const own = subject
    ? { parameters: subject.parameters, signed: subject.signed ?? null }
    : request;
  const { kind: _kind, model: _model, parameters = {}, ...rest } = own;
  if (rest.signed?.length === 0) rest.signed = null;
  const varied = variedNames(request);
  return {
    parameters: new Map(
      Object.entries(parameters).map(([name, value]) => [
        name,
        varied.has(name) ? "varied" : value,
      ]),
    ),
    settings: new Map(leaves(rest, "").map(([path, value]) => [labelOf(path), value])),
  };
}
