/** The Turing-space map: a `map` job's result with its layers, curves and a chosen point. */

import { plotlyScale } from "../lib/colormaps.js";
import { fill, h } from "../lib/dom.js";
import { prettyName } from "../lib/names.js";
import { label, plot } from "../lib/plot.js";
import { REGIMES, regimeLabel } from "../lib/regimes.js";

export const MAP_LAYERS = [
  ["regimes", "Regime"],
  ["growth", "Growth rate"],
  ["wavelength", "Wavelength"],
  ["equilibrium_count", "Equilibria"],
];

const CURVES = {
  turing: { name: "Turing line", dashes: [9, 0] },
  hopf: { name: "Hopf line", dashes: [5, 3] },
  wave: { name: "Wave line", dashes: [5, 2, 1, 2] },
  fold: { name: "Fold", dashes: [2, 2] },
  existence: { name: "Coexistence ends", dashes: [9, 3] },
};
const CODES = Object.keys(REGIMES);

// Plotly redraws the cells only when these arrays are new, so a moving marker stays cheap.
const derived = new WeakMap();
function cellsOf(map) {
  if (!derived.has(map)) {
    const describe = (regime, count) =>
      REGIMES[regime].name + (count > 1 ? `, one of ${count} coexistence states` : "");
    derived.set(map, {
      codes: map.regimes.map((row) => row.map((regime) => CODES.indexOf(regime))),
      names: map.regimes.map((row, j) =>
        row.map((regime, i) => describe(regime, map.equilibrium_count[j][i])),
      ),
    });
  }
  return derived.get(map);
}

function layerTrace(map, layer, theme) {
  const { codes, names } = cellsOf(map);
  const [x, y] = [map.x_name, map.y_name].map((name) => label(prettyName(name)));
  const place = `${x} = %{x:.4~g}, ${y} = %{y:.4~g}<br>%{text}`;
  const shared = { type: "heatmap", x: map.x, y: map.y, text: names };
  if (layer === "regimes") {
    const colorscale = CODES.flatMap((regime, index) =>
      [index, index + 1].map((edge) => [
        edge / CODES.length,
        REGIMES[regime][theme.dark ? "dark" : "light"],
      ]),
    );
    const scale = { colorscale, zmin: -0.5, zmax: CODES.length - 0.5, showscale: false };
    return { ...shared, ...scale, z: codes, hovertemplate: `${place}<extra></extra>` };
  }
  const [, title] = MAP_LAYERS.find(([key]) => key === layer);
  const counts = layer === "equilibrium_count";
  return {
    ...shared,
    z: map[layer],
    zmin: counts ? 0 : undefined,
    zmax: counts ? map[layer].flat().reduce((most, count) => Math.max(most, count), 1) : undefined,
    colorscale: plotlyScale("viridis"),
    colorbar: { thickness: 10, xpad: 4, outlinewidth: 0, dtick: counts ? 1 : undefined },
    hovertemplate: `${place}<br>${title}: %{z:.4~g}<extra></extra>`,
  };
}

function curveTraces(map, theme, outlined) {
  const line = ({ x, y }, style) => ({ x, y, mode: "lines", hoverinfo: "skip", line: style });
  const outline = (curve) => line(curve, { color: theme.surface, width: 3.5 });
  const dash = (kind) => CURVES[kind].dashes.map((length) => `${length}px`).join();
  const stroke = (curve) => line(curve, { color: theme.text, width: 1.5, dash: dash(curve.kind) });
  const crossings = {
    x: map.points.map((point) => point.x),
    y: map.points.map((point) => point.y),
    mode: "markers",
    marker: { symbol: "diamond", size: 9, color: theme.text },
    hovertemplate: "Turing–Hopf point<br>%{x:.6~g}, %{y:.6~g}<extra></extra>",
  };
  return [...(outlined ? map.curves.map(outline) : []), ...map.curves.map(stroke), crossings];
}

const markerTrace = ({ x, y }) => ({
  x: [x],
  y: [y],
  mode: "markers",
  hoverinfo: "skip",
  cliponaxis: false,
  marker: { size: 13, color: "#ffffff", line: { color: "#111111", width: 3 } },
});

function axis(name, values, isLog, fixed) {
  return {
    title: { text: label(prettyName(name)), font: { size: 14 } },
    type: isLog ? "log" : "linear",
    range: [values[0], values.at(-1)].map((value) => (isLog ? Math.log10(value) : value)),
    showgrid: false,
    fixedrange: fixed,
  };
}

function lineSwatch(kind) {
  let end = 0;
  const stops = CURVES[kind].dashes.map((length, index) => {
    end += length;
    return `${index % 2 ? "transparent" : "currentColor"} ${end - length}px ${end}px`;
  });
  const background = `repeating-linear-gradient(to right, ${stops})`;
  return h("span.swatch.line", { style: { background } });
}

function legendItems(map, layer) {
  const regimes = layer === "regimes" ? CODES.filter((regime) => regime in map.fractions) : [];
  const kinds = Object.keys(CURVES).filter((kind) => map.curves.some((c) => c.kind === kind));
  return [
    regimes.map((regime) => h("li", regimeLabel(regime))),
    kinds.map((kind) => h("li", lineSwatch(kind), CURVES[kind].name)),
    map.points.length > 0 && h("li", "◆ Turing–Hopf point"),
  ];
}

/**
 * Returns `{element, plotElement, draw(map, {layer, marker: {x, y}, traces})}`, where `traces` are
 * more Plotly traces to lay on top. `onPick({x, y}, point)` hears clicks. A `fixed` map has no zoom.
 */
export function regimeMap({ onPick, fixed = false } = {}) {
  const plotElement = h("div.plot");
  const legend = h("ul.legend");
  let listening = false;

  async function draw(map, { layer: asked, marker, traces = [] } = {}) {
    const layer = MAP_LAYERS.some(([key]) => key === asked) ? asked : "regimes";
    fill(legend, legendItems(map, layer));
    await plot(
      plotElement,
      `Map over ${map.x_name} and ${map.y_name}. ${map.summary}`,
      (theme) => ({
        data: [
          layerTrace(map, layer, theme),
          ...curveTraces(map, theme, layer !== "regimes"),
          ...traces,
          ...(marker ? [markerTrace(marker)] : []),
        ],
        layout: {
          showlegend: false,
          uirevision: fixed ? undefined : `${map.x_name} ${map.y_name}`,
          dragmode: fixed ? false : "zoom",
          xaxis: axis(map.x_name, map.x, map.x_log, fixed),
          yaxis: axis(map.y_name, map.y, map.y_log, fixed),
        },
      }),
    );
    if (listening || !onPick || !plotElement.on) return;
    listening = true;
    plotElement.on("plotly_click", ({ points: [point] }) =>
      onPick({ x: point.x, y: point.y }, point),
    );
  }
  return { element: h("div.stack.tight", plotElement, legend), plotElement, draw };
}
