/** A sweep's thumbnails and classes, laid over the Turing-space map. */

import { valuesText } from "../../job/labels.js";
import { thumbnailUrl } from "../../job/links.js";
import { label } from "../../lib/plot.js";
import { outcomeName, SHORT_NAMES } from "./points.js";

const MOST_PICTURES = 400;
const NAME_PIXELS = 125;
const PICTURE_SHARE = 0.62;
const SMALLEST_SHARE = 0.04;

/** The pictures' places and size along one axis, in Plotly's units for it. */
function along(points, name, isLog, span) {
  const unit = (value) => (isLog ? Math.log10(value) : value);
  const places = points.map(({ parameters }) => unit(parameters[name]));
  const distinct = [...new Set(places)].sort((one, other) => one - other);
  const gaps = distinct.slice(1).map((place, index) => place - distinct[index]);
  const [low, high] = [unit(span[0]), unit(span.at(-1))];
  const size = Math.max(PICTURE_SHARE * Math.min(...gaps), SMALLEST_SHARE * (high - low));
  // The map may end at the outermost points, and their pictures still need room.
  const range = [Math.min(low, distinct[0] - size), Math.max(high, distinct.at(-1) + size)];
  return { places, size, range, count: distinct.length };
}

/** The `traces` and `layout` to draw over `map`. `customdata` holds each point's index. */
export function atlasLayers(map, points, { pictures, width, height }) {
  const x = along(points, map.x_name, map.x_log, map.x);
  const y = along(points, map.y_name, map.y_log, map.y);
  const shown = pictures && points.length <= MOST_PICTURES;
  const image = (point, index) =>
    point.status === "succeeded" && {
      source: thumbnailUrl(point.job_id),
      ...{ xref: "x", x: x.places[index], sizex: x.size, xanchor: "center" },
      ...{ yref: "y", y: y.places[index], sizey: y.size, yanchor: "middle" },
    };
  const name = (point, index) => ({
    x: x.places[index],
    y: y.places[index] - (shown ? y.size / 2 : 0),
    yanchor: "top",
    yshift: shown ? -1 : -7,
    text:
      (roomy ? outcomeName(point) : SHORT_NAMES[point.pattern_kind ?? point.status]) +
      (point.warnings.length ? " ⚠" : ""),
    showarrow: false,
    font: { size: 10, color: "#1b2423" },
    bgcolor: "#ffffffd9",
  });
  const roomy = x.count * NAME_PIXELS <= width;
  const hoverText = (point) => [outcomeName(point), valuesText(point.parameters)].map(label);
  // Under a picture, the dot is an unseen target of about the picture's size.
  const share = ({ size, range }) => size / (range[1] - range[0]);
  const side = 0.9 * Math.min(share(x) * width, share(y) * height);
  const pictured = points.map(({ status }) => shown && status === "succeeded");
  const dots = {
    x: points.map(({ parameters }) => parameters[map.x_name]),
    y: points.map(({ parameters }) => parameters[map.y_name]),
    customdata: points.map((_, index) => index),
    text: points.map((point) => hoverText(point).join("<br>")),
    mode: "markers",
    marker: {
      size: pictured.map((flag) => (flag ? side : 10)),
      opacity: pictured.map((flag) => (flag ? 0 : 1)),
      symbol: points.map(({ status }) => (status === "succeeded" ? "circle" : "x")),
      color: "#ffffff",
      line: { color: "#111111", width: 1.5 },
    },
    hovertemplate: "%{text}<extra></extra>",
  };
  return {
    traces: [dots],
    layout: {
      images: shown ? points.map(image).filter(Boolean) : [],
      annotations: points.length <= MOST_PICTURES ? points.map(name) : [],
      "xaxis.minorloglabels": "complete",
      "yaxis.minorloglabels": "complete",
      "xaxis.exponentformat": "e",
      "yaxis.exponentformat": "e",
      "xaxis.range": x.range,
      "yaxis.range": y.range,
    },
  };
}
