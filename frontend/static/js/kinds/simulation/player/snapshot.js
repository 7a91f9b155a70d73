/** A still picture of one species of a finished simulation. */

import { Frames } from "./frames.js";
import { fieldPanel } from "./panel.js";
import { colourRange } from "./scale.js";

export async function snapshotFigure(jobId, result, { species = result.species[0], frame } = {}) {
  const frames = new Frames(jobId, result);
  const layer = result.species.indexOf(species);
  const field = (await frames.pictures(frame ?? frames.last))[layer];
  const panel = fieldPanel(species, result);
  panel.draw(field, { range: colourRange(result, layer, field) });
  return panel.element;
}
