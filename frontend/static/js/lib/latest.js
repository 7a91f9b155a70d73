/** Keeps a view in step with input that changes faster than the server answers. */

import { isAbort, whenOnline } from "./api.js";

/**
 * Returns `follow(input)`, which asks `load(input, signal)` and passes the answer to
 * `show(answer, input)`, or a refusal to `fail(error, input)`. Input that equals the last is
 * ignored, and null drops whatever is under way. An older answer never follows a newer one.
 *
 * With no `delay`, two requests run at most and the newest input waits for a free place, which
 * suits quick answers. With a `delay` in milliseconds, new input aborts the running request and
 * starts after that long a pause, which suits costly ones. `busy(flag)` says if more is to come.
 */
export function follower({ load, show, fail, busy = () => {}, delay = 0 }) {
  const running = new Set();
  let lastKey;
  let waiting = null;
  let timer;
  let asked = 0;
  let shown = 0;

  async function start() {
    if (!waiting || running.size >= 2) return;
    const { input, number } = waiting;
    const controller = new AbortController();
    waiting = null;
    running.add(controller);
    const [outcome] = await Promise.allSettled([whenOnline(() => load(input, controller.signal))]);
    running.delete(controller);
    if (!delay) start();
    if (controller.signal.aborted || number < shown || isAbort(outcome.reason)) return;
    shown = number;
    if (number === asked) busy(false);
    if (outcome.status === "fulfilled") show(outcome.value, input);
    else if (number === asked) fail(outcome.reason, input);
  }

  return function follow(input) {
    const key = JSON.stringify(input);
    if (key === lastKey) return;
    const isFirst = lastKey === undefined;
    lastKey = key;
    asked += 1;
    clearTimeout(timer);
    if (delay || input === null) {
      for (const controller of running) controller.abort();
      running.clear();
    }
    waiting = input === null ? null : { input, number: asked };
    busy(input !== null);
    if (delay && !isFirst) timer = setTimeout(start, delay);
    else start();
  };
}
