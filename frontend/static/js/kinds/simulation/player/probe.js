/** The point that the user picks on the pictures, by pointer or by keys. */

import { nearestIndex } from "./frames.js";

const KEYS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowDown: [0, -1], ArrowUp: [0, 1] };
const LONG_STEP = 10;

const within = (index, count) => Math.min(count - 1, Math.max(0, Math.floor(index)));

/** A whole number below `count` from the address, or `fallback` if there is none. */
export function indexFrom(state, key, count, fallback) {
  return /^\d+$/.test(state.get(key)) ? within(Number(state.get(key)), count) : fallback;
}

/** A point is `{column, row}`. On a line's space-time picture, the row is the frame. */
export class Probe {
  hovered = null;

  constructor(state, { grid, times }, onHover) {
    Object.assign(this, { state, grid, times, onHover });
    this.isLine = grid.ny === 1;
    this.rowKey = this.isLine ? "frame" : "row";
    this.rows = this.isLine ? times.length : grid.ny;
  }

  get picked() {
    const { state, grid, rows } = this;
    return {
      column: indexFrom(state, "column", grid.nx, Math.floor(grid.nx / 2)),
      row: indexFrom(state, this.rowKey, rows, this.isLine ? rows - 1 : Math.floor(rows / 2)),
    };
  }

  /** Whether the user has picked a point, so that it is worth marking on the pictures. */
  get isSet() {
    return ["column", this.rowKey, "along"].some((key) => this.state.get(key));
  }

  /** The picked point, as shares of a picture's width and height. */
  get shares() {
    const { column, row } = this.picked;
    const { times } = this;
    const inTime = () => (times[row] - times[0]) / (times.at(-1) - times[0] || 1);
    return [(column + 0.5) / this.grid.nx, this.isLine ? inTime() : (row + 0.5) / this.rows];
  }

  #pointAt({ clientX, clientY, currentTarget }) {
    const { left, bottom, width, height } = currentTarget.getBoundingClientRect();
    const { times, grid } = this;
    const up = (bottom - clientY) / height;
    const row = this.isLine
      ? nearestIndex(times, times[0] + up * (times.at(-1) - times[0]))
      : within(up * grid.ny, grid.ny);
    return { column: within(((clientX - left) / width) * grid.nx, grid.nx), row };
  }

  #pick({ column, row }) {
    this.state.set({ column, [this.rowKey]: row }, { replace: true });
  }

  #hover(point) {
    this.hovered = point;
    this.onHover();
  }

  #step(event) {
    if (!KEYS[event.key] || event.altKey || event.metaKey) return;
    event.preventDefault();
    const [across, up] = KEYS[event.key].map((step) => step * (event.shiftKey ? LONG_STEP : 1));
    const { column, row } = this.picked;
    this.hovered = null;
    this.#pick({ column: within(column + across, this.grid.nx), row: within(row + up, this.rows) });
  }

  attach(stage) {
    stage.tabIndex = 0;
    stage.setAttribute("role", "application");
    stage.setAttribute("aria-label", "Picture. The arrow keys move the point that is read.");
    stage.addEventListener("pointermove", (event) => this.#hover(this.#pointAt(event)));
    stage.addEventListener("pointerleave", () => this.#hover(null));
    stage.addEventListener("click", (event) => this.#pick(this.#pointAt(event)));
    stage.addEventListener("keydown", (event) => this.#step(event));
  }
}
