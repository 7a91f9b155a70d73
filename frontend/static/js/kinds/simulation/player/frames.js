/** A simulation's frames, fetched when they are needed. */

import { whenOnline } from "../../../lib/api.js";
import { maskOfRows } from "../../../lib/field.js";
import { loadFrame } from "../../../lib/jobs.js";

const KEPT_BYTES = 2 ** 27;
const PARALLEL_LOADS = 4;
const UNEVEN_ROWS = 600;

/** The index of the time nearest to `time`. */
export function nearestIndex(times, time) {
  const after = times.findIndex((each) => each >= time);
  if (after < 0) return times.length - 1;
  return after > 0 && time - times[after - 1] < times[after] - time ? after - 1 : after;
}

/** For rows evenly spaced in time, the frame that each shows. */
function framesOfRows(times) {
  const timeOf = (row, rows) => times[0] + ((times.at(-1) - times[0]) * row) / (rows - 1 || 1);
  const slack = 1e-3 * (timeOf(1, times.length) - times[0]);
  const even = times.every((time, row) => Math.abs(time - timeOf(row, times.length)) <= slack);
  const rows = even ? times.length : Math.max(UNEVEN_ROWS, times.length);
  return Array.from({ length: rows }, (_, row) => nearestIndex(times, timeOf(row, rows)));
}

export class Frames {
  #kept = new Map();
  #spaceTime;

  /** `result` needs `species`, `times`, `grid` and `mask`. */
  constructor(jobId, result) {
    this.jobId = jobId;
    this.result = result;
    this.mask = maskOfRows(result.mask);
    this.isLine = result.grid.ny === 1;
    this.last = result.times.length - 1;
  }

  /** One frame, as a field for each species. */
  fields(index) {
    const { species, grid } = this.result;
    if (!this.#kept.has(index)) {
      const asField = (values) => ({ values, nx: grid.nx, ny: grid.ny, mask: this.mask });
      const loading = whenOnline(() => loadFrame(this.jobId, index, species.length));
      this.#kept.set(
        index,
        loading.then((layers) => layers.map(asField)),
      );
      loading.catch(() => this.#kept.delete(index));
      const room = Math.max(2, KEPT_BYTES / (4 * species.length * grid.nx * grid.ny));
      if (this.#kept.size > room) this.#kept.delete(this.#kept.keys().next().value);
    }
    return this.#kept.get(index);
  }

  /** What is drawn for each species: the frame, or for a line every frame, with time going up. */
  pictures(index) {
    if (!this.isLine) return this.fields(index);
    this.#spaceTime ??= this.#stack();
    return this.#spaceTime;
  }

  async #stack() {
    const { species, times, grid } = this.result;
    const rows = framesOfRows(times);
    const [nx, ny] = [grid.nx, rows.length];
    const mask = this.mask && Uint8Array.from({ length: nx * ny }, (_, at) => this.mask[at % nx]);
    const stacked = species.map(() => ({ values: new Float32Array(nx * ny), nx, ny, mask }));
    const waiting = rows.entries();
    const load = async () => {
      for (const [row, frame] of waiting) {
        for (const [layer, { values }] of (await this.fields(frame)).entries()) {
          stacked[layer].values.set(values, row * nx);
        }
      }
    };
    await Promise.all(Array.from({ length: PARALLEL_LOADS }, load));
    return stacked;
  }
}
