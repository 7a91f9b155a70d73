/** A parameter and its range, as maps, sweeps and threshold searches ask for them. */

import { h } from "../lib/dom.js";
import { prettyName } from "../lib/names.js";
import { readParameter, spanOf } from "./parameters.js";
import { Reader } from "./reader.js";

export const parameterChoices = (model) =>
  model.parameters.map(({ name, meaning }) => [
    name,
    meaning ? `${prettyName(name)}: ${meaning}` : prettyName(name),
  ]);

/** The two parameters that a model is best mapped over. The second may be missing. */
export function usualAxes(model) {
  const names = model.parameters.map(({ name }) => name);
  return model.map_axes ?? (names.length > 1 ? [names[0], names.at(-1)] : names);
}

/** An axis under `key` in the state. What the state leaves out comes from the model. */
export class Axis {
  constructor(state, model, key, usualName) {
    Object.assign(this, { state, model, key, usualName });
  }

  get parameter() {
    const named = (wanted) => this.model.parameters.find(({ name }) => name === wanted);
    return named(this.state.get(`${this.key}.name`)) ?? named(this.usualName);
  }

  get span() {
    const { parameter } = this;
    if (!parameter) return [];
    const [low, high] = spanOf(parameter, readParameter(new Reader(this.state), parameter));
    const isLog = this.state.get(`${this.key}.log`) === "1";
    return isLog && low <= 0 && high > 0 ? [high / 100, high] : [low, high];
  }

  /** The changes to the state that turn the axis to another parameter, with its own range. */
  turnedTo(name) {
    const cleared = ["min", "max", "log", "values"].map((part) => [`${this.key}.${part}`, null]);
    return { [`${this.key}.name`]: name, ...Object.fromEntries(cleared) };
  }

  nameField(bind, label, { choices = parameterChoices(this.model), partner, ...options } = {}) {
    const fallback = () => this.parameter?.name;
    const element = bind.select(`${this.key}.name`, label, choices, { fallback, ...options });
    const turn = ({ target: { value } }) => {
      // Choosing the other axis's parameter swaps the two.
      const taken = value && partner?.parameter?.name === value;
      const swap = taken && partner.turnedTo(this.parameter?.name);
      this.state.set({ ...this.turnedTo(value), ...swap });
    };
    element.addEventListener("input", turn, { capture: true });
    return element;
  }

  rangeFields(bind) {
    const end = (part, label, index) =>
      bind.number(`${this.key}.${part}`, label, {
        fallback: () => this.span[index],
      });
    return h("div.field-pair", end("min", "From", 0), end("max", "To", 1));
  }

  logField(bind) {
    return bind.check(`${this.key}.log`, "Logarithmic steps");
  }

  /** `{name, min, max}`. */
  read(reader) {
    const [low, high] = this.span;
    const min = reader.number(`${this.key}.min`) ?? low;
    const max = reader.number(`${this.key}.max`) ?? high;
    if (min >= max) reader.refuse(`${this.key}.max`, `Give a value above ${min}.`);
    return { name: this.parameter?.name, min, max };
  }
}

/** The axes across and up, under `key.x` and `key.y`. By default they differ. */
export function axisPair(state, model, key) {
  const [x, y] = usualAxes(model);
  const across = new Axis(state, model, `${key}.x`, x);
  return [across, new Axis(state, model, `${key}.y`, across.parameter?.name === y ? x : y)];
}
