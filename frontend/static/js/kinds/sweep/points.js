/** A sweep's points as tiles, each of which opens its simulation. */

import { outcomeBadge, valuesText } from "../../job/labels.js";
import { tile } from "../../job/tile.js";
import { h } from "../../lib/dom.js";
import { simulateAtUrl } from "../../lib/links.js";
import { prettyName } from "../../lib/names.js";
import { formatNumber } from "../../lib/numbers.js";
import { regimeLabel } from "../../lib/regimes.js";
import { isGuest } from "../../lib/visitor.js";

/** Points stored by 1.0.0 name no extinction. */
const extinctionBadge = ({ extinct = [] }) =>
  extinct.length > 0 &&
  h("span.badge.error.tag", `Extinction of ${extinct.map(prettyName).join(", ")}`);

function pointTile(sweepId, point, withSeed) {
  const { job_id: id, status, parameters, regime, warnings, error, front_speed: speed } = point;
  const title = [valuesText(parameters), withSeed && `seed ${point.seed}`].filter(Boolean);
  const doubts = warnings.length > 0 && h("span.badge.warning.tag", `⚠ ${warnings.join(", ")}`);
  const href = simulateAtUrl(sweepId, parameters);
  return tile(
    { id, status },
    title.join(", "),
    h(
      "p.cluster",
      extinctionBadge(point),
      outcomeBadge(point),
      regime && regimeLabel(regime),
      doubts,
    ),
    Number.isFinite(speed) && h("p.muted", `Front speed ${formatNumber(speed, 4)}`),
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
