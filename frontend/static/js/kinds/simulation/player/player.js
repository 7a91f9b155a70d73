/** The time slider and the Play button. */

import { button, h } from "../../../lib/dom.js";
import { formatNumber } from "../../../lib/numbers.js";

const FILM_MILLISECONDS = 6000;
const [FASTEST, SLOWEST] = [30, 200];

/** `seek(index)` resolves when that frame is shown. Returns `{element, move, show}`. */
export function player(times, seek) {
  const last = times.length - 1;
  const pause = Math.min(SLOWEST, Math.max(FASTEST, FILM_MILLISECONDS / times.length));
  const clock = h("span.clock");
  let film = null;

  function setFilm(value) {
    film = value;
    toggle.textContent = film ? "Pause" : "Play";
  }

  async function play() {
    const mine = {};
    setFilm(mine);
    const first = slider.valueAsNumber === last ? 0 : slider.valueAsNumber + 1;
    for (let index = first; index <= last && film === mine; index++) {
      await Promise.all([seek(index), new Promise((resolve) => setTimeout(resolve, pause))]);
    }
    if (film === mine) setFilm(null);
  }

  const oninput = () => {
    setFilm(null);
    seek(slider.valueAsNumber);
  };
  const toggle = button("Play", () => (film ? setFilm(null) : play()), "primary");
  const slider = h("input", { type: "range", min: 0, max: last, "aria-label": "Time", oninput });
  slider.value = last;
  toggle.hidden = slider.hidden = last === 0;

  return {
    element: h("div.player", toggle, slider, clock),
    /** Moves the slider at once. */
    move(index) {
      slider.value = index;
      slider.setAttribute("aria-valuetext", `t = ${formatNumber(times[index], 6)}`);
    },
    /** Sets the clock, once the picture is that of this frame. */
    show(index) {
      clock.textContent = `t = ${formatNumber(times[index], 6)}`;
    },
  };
}
