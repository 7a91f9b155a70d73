/** Reads a request's values out of the URL state, and gathers every mistake on the way. */

import { ApiError } from "../lib/api.js";
import { NumberError, parseNumber, parseNumberList } from "../lib/numbers.js";
import { loadUpload } from "./upload-store.js";

/** A value that the state leaves out is undefined, so that JSON leaves it out too. */
export class Reader {
  errors = [];

  constructor(state) {
    this.state = state;
  }

  refuse(field, message) {
    this.errors.push({ field, message });
  }

  /** `missing` makes the value required, and is the message for when it is not there. */
  text(key, missing) {
    const text = this.state.get(key).trim();
    if (!text && missing) this.refuse(key, missing);
    return text || undefined;
  }

  flag(key) {
    return this.state.get(key) === "1" || undefined;
  }

  parsed(key, parse, missing) {
    const text = this.text(key, missing);
    try {
      return text && parse(text);
    } catch (error) {
      if (!(error instanceof NumberError)) throw error;
      this.refuse(key, error.message);
    }
  }

  number(key, missing) {
    return this.parsed(key, parseNumber, missing);
  }

  numbers(key, missing) {
    return this.parsed(key, parseNumberList, missing);
  }

  integer(key) {
    const value = this.number(key);
    if (value === undefined || Number.isInteger(value)) return value;
    this.refuse(key, "Give a whole number.");
  }

  /** What was read from the file that the key stands for. */
  async upload(key) {
    const id = this.text(key, "Choose a file.");
    const stored = id && (await loadUpload(id));
    if (id && !stored) this.refuse(key, "This browser does not have the file. Choose it again.");
    return stored?.values;
  }

  /** Returns `value`, or throws the mistakes in the form of a server's refusal. */
  finish(value) {
    if (this.errors.length) throw new ApiError(this.errors[0].message, 422, this.errors);
    return value;
  }
}
