/** The pictures of a finished simulation, with playback, values and a line profile. */

import { panelView } from "../../../figures/panel.js";
import { Bindings } from "../../../forms/bindings.js";
import { card } from "../../../job/card.js";
import { valuesText } from "../../../job/labels.js";
import { fill, h } from "../../../lib/dom.js";
import { loading, notice } from "../../../lib/feedback.js";
import { rangeOf } from "../../../lib/field.js";
import { formatNumber } from "../../../lib/numbers.js";
import { chosenRange, colormapField, rangeFields } from "./colours.js";
import { Frames } from "./frames.js";
import { fieldPanel } from "./panel.js";
import { player } from "./player.js";
import { indexFrom, Probe } from "./probe.js";
import { colourRange, usualMode } from "./scale.js";
import { sectionPanel } from "./sections.js";

const INLINE = { classes: "inline" };
const DIRECTIONS = [
  ["", "x"],
  ["y", "y"],
];

/** Says when the picture hides part of the values. */
function scaleNote(field, chosen) {
  if (!chosen) return "The low end must be below the high end, so the range is automatic.";
  const [low, high] = rangeOf(field);
  if (low >= chosen[0] && high <= chosen[1]) return "";
  return `The values run from ${formatNumber(low)} to ${formatNumber(high)}, beyond this scale.`;
}

/**
 * Returns `{tools, pictures, profile, start(), explain(meanings)}`. Call `start` once the parts
 * are in the page. `explain` writes beside each species what it stands for.
 */
export function viewer(jobId, result, state) {
  const { species, times, grid } = result;
  const frames = new Frames(jobId, result);
  const bind = new Bindings(state);
  const probe = new Probe(state, result, read);
  const panels = species.map((name) => fieldPanel(name, result));
  const gallery = h(
    "div.field-panels",
    { hidden: true },
    panels.map(({ element }) => element),
  );
  const status = h("div", loading("Loading the pictures…"));
  const reading = h("p.reading");
  const [section, sectionPlace] = [panelView({ size: "short" }), h("p.small.muted")];
  const wanted = () => indexFrom(state, "frame", times.length, frames.last);
  let drawing;
  let shown = null;

  const film = player(times, (index) => {
    state.set({ frame: index === frames.last ? null : index }, { replace: true });
    return drawing;
  });
  const place = (index) => (index + 0.5) * grid.dx;

  function read() {
    if (!shown) return;
    const point = probe.hovered ?? probe.picked;
    const { column, row } = point;
    const where = frames.isLine
      ? { x: place(column), t: times[row] }
      : { x: place(column), y: place(row) };
    const cell = frames.isLine ? column : row * grid.nx + column;
    const outside = frames.mask && !frames.mask[cell];
    const write = (fields) => {
      const values = species.map((name, layer) => [name, fields[layer].values[cell]]);
      const words = outside ? "outside the habitat" : valuesText(Object.fromEntries(values), 5);
      fill(reading, `At ${valuesText(where, 6)}: `, h("strong", words));
    };
    // Only a point moved by keys is spoken: a pointer or a film would never stop talking.
    reading.ariaLive =
      gallery.contains(document.activeElement) && !probe.hovered ? "polite" : "off";
    if (frames.isLine) frames.fields(row).then(write, () => {});
    else write(shown);
  }

  function paint(index, pictures, fields) {
    const along = !frames.isLine && state.get("along") === "y" ? "y" : "x";
    const asked = state.get("range");
    const mode = ["run", "frame"].includes(asked) ? asked : usualMode(result);
    const options = { mode, isLast: index === frames.last };
    const ranges = panels.map((panel, layer) => {
      const automatic = colourRange(result, layer, pictures[layer], options);
      const chosen = chosenRange(state, species[layer], automatic);
      panel.draw(pictures[layer], { range: chosen ?? automatic, colormap: state.get("colormap") });
      panel.note.textContent = scaleNote(pictures[layer], chosen);
      if (probe.isSet) panel.mark(probe.shares, along);
      else panel.unmark();
      return automatic;
    });
    const { column, row } = probe.picked;
    const fixed = along === "x" ? { y: place(row) } : { x: place(column) };
    const cut = valuesText({ ...(frames.isLine ? {} : fixed), t: times[index] }, 6);
    sectionPlace.textContent = `At ${cut}. Click a picture to move the line.`;
    const line = { along, column, row: frames.isLine ? 0 : row, dx: grid.dx, ranges };
    section.draw(sectionPanel(species, fields, line));
  }

  async function draw() {
    const index = wanted();
    film.move(index);
    try {
      const [pictures, fields] = await Promise.all([frames.pictures(index), frames.fields(index)]);
      if (index !== wanted()) return;
      shown = fields;
      gallery.classList.toggle("cells", state.get("cells") === "1");
      [gallery.hidden, status.hidden] = [false, true];
      film.show(index);
      paint(index, pictures, fields);
      read();
    } catch (error) {
      fill(status, notice("error", `The frame could not be loaded. ${error.message}`));
      status.hidden = false;
    }
  }

  function start() {
    for (const { stage } of panels) probe.attach(stage);
    state.subscribe(() => {
      bind.sync();
      drawing = draw();
    });
    return draw();
  }

  const [rangeMode, limits] = rangeFields(bind, species);
  const direction = !frames.isLine && bind.select("along", "Along", DIRECTIONS, INLINE);
  return {
    tools: [colormapField(bind), rangeMode, bind.check("cells", "Show cells", INLINE)],
    pictures: [limits, status, gallery, h("div.stack.tight.transport", film.element, reading)],
    profile: card("Line profile", direction, section.element, sectionPlace),
    start,
    explain(meanings) {
      for (const [layer, name] of species.entries()) fill(panels[layer].meaning, meanings[name]);
    },
  };
}
