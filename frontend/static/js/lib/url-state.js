/** A page's state, kept in the address, so that a link, a reload and Back all restore it. */

// Browsers refuse more than about three changes of the address a second.
const WRITE_MILLISECONDS = 350;
const GESTURE_MILLISECONDS = 1500;

/** `values` with `prefix` and a dot before each key: the inverse of `UrlState.under`. */
export const prefixed = (prefix, values) =>
  Object.fromEntries(Object.entries(values ?? {}).map(([key, it]) => [`${prefix}.${key}`, it]));

export class UrlState {
  #values = new URLSearchParams(location.search);
  #listeners = [];
  #timer = null;
  #pushPending = false;
  #lastChange = { keys: "", time: 0 };

  constructor() {
    // A link or a reload can come before a waiting change has reached the address.
    addEventListener("beforeunload", () => this.flush());
    addEventListener("popstate", () => {
      clearTimeout(this.#timer);
      this.#timer = null;
      this.#pushPending = false;
      this.#lastChange.keys = "";
      this.#values = new URLSearchParams(location.search);
      this.#notify();
    });
  }

  /** The text under a key, or "" when there is none. */
  get(key) {
    return this.#values.get(key) ?? "";
  }

  /** The entries whose keys start with `prefix`, without it. */
  under(prefix) {
    const entries = [...this.#values].filter(([key]) => key.startsWith(prefix));
    return Object.fromEntries(entries.map(([key, value]) => [key.slice(prefix.length), value]));
  }

  /**
   * Changes some keys; null and "" remove one. Back undoes the change, unless `replace` is set.
   * A quick run of changes to the same keys, as from a slider or typing, is one step.
   */
  set(changes, { replace = false } = {}) {
    const keys = Object.keys(changes).join();
    const entries = Object.entries(changes).map(([key, value]) => [key, String(value ?? "")]);
    if (entries.every(([key, value]) => this.get(key) === value)) return;
    const { keys: lastKeys, time } = this.#lastChange;
    const continues = keys === lastKeys && performance.now() - time < GESTURE_MILLISECONDS;
    if (!continues) this.flush();
    for (const [key, value] of entries) {
      if (value === "") this.#values.delete(key);
      else this.#values.set(key, value);
    }
    this.#pushPending ||= !replace && !continues;
    if (!replace) this.#lastChange = { keys, time: performance.now() };
    this.#timer ??= setTimeout(() => this.flush(), WRITE_MILLISECONDS);
    if (!continues) this.flush();
    this.#notify();
  }

  /** Replaces the whole state. */
  reset(values, options) {
    const cleared = Object.fromEntries([...this.#values.keys()].map((key) => [key, null]));
    this.set({ ...cleared, ...values }, options);
  }

  /** Writes a waiting change to the address now. Call it before leaving the page. */
  flush() {
    if (this.#timer === null) return;
    clearTimeout(this.#timer);
    this.#timer = null;
    const search = this.#values.size ? `?${this.#values}` : "";
    history[this.#pushPending ? "pushState" : "replaceState"](null, "", location.pathname + search);
    this.#pushPending = false;
  }

  /** Calls `listener` after every change, whether by `set` or by Back and Forward. */
  subscribe(listener) {
    this.#listeners.push(listener);
  }

  #notify() {
    for (const listener of this.#listeners) listener();
  }
}
