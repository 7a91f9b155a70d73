/** A sweep's points as tiles, each of which opens its simulation. */

import { outcomeBadge, valuesText } from "../../job/labels.js";
import { tile } from "../../job/tile.js";
import { h } from "../../lib/dom.js";
import { simulateAtUrl } from "../../lib/links.js";
import { regimeLabel } from "../../lib/regimes.js";
import { isGuest } from "../../lib/visitor.js";

function pointTile(sweepId, point, withSeed) {
  const { job_id: id, status, parameters, regime, warnings, error } = point;
  const title = [valuesText(parameters), withSeed && `seed ${point.seed}`].filter(Boolean);
  const doubts = warnings.length > 0 && h("span.badge.warning.tag", `⚠ ${warnings.join(", ")}`);
  const href = simulateAtUrl(sweepId, parameters);
  return tile(
    { id, status },
    title.join(", "),
    h("p.cluster", outcomeBadge(point), regime && regimeLabel(regime), doubts),
    error && h("p.muted.clamped", { title: error }, error),
    !isGuest && status !== "succeeded" && h("a", { href }, "Change and simulate"),
  );
}

export const pointTiles = (sweepId, { points, seeds }) =>
  h(
    "ul.tiles.compact",
    points.map((point) => pointTile(sweepId, point, seeds !== null)),
  );

/** The tile of a point while the sweep has no result, from its child job. */
export const childTile = (child) => tile(child, child.title, h("p", outcomeBadge(child)));
