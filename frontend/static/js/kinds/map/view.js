/** A Turing-space map, with its layers and its Turing–Hopf points. */

import { jobPanel } from "../../figures/panel.js";
import { Bindings } from "../../forms/bindings.js";
import { card } from "../../job/card.js";
import { valuesText } from "../../job/labels.js";
import { pointPicker } from "../../job/point-picker.js";
import { fill, h, table } from "../../lib/dom.js";
import { formatNumber } from "../../lib/numbers.js";
import { regimeLabel } from "../../lib/regimes.js";
import { LAYERS, layerQuery } from "./layers.js";

function shares({ fractions }) {
  const rows = Object.entries(fractions)
    .sort(([, one], [, other]) => other - one)
    .map(([regime, share]) => [regimeLabel(regime), `${formatNumber(100 * share, 3)}%`]);
  return table("Regimes", ["Regime", "Share of the map"], rows);
}

function crossings({ points, x_name: xName, y_name: yName }) {
  const row = ({ x, y, k, omega }) => [
    valuesText({ [xName]: x, [yName]: y }, 6),
    formatNumber(k),
    formatNumber(omega),
  ];
  const headers = ["Turing–Hopf point", "k", "ω"];
  return points.length > 0 && table("Turing–Hopf points", headers, points.map(row));
}

export const fileOptions = ({ state }) => ({ figure: () => layerQuery(state.get("layer")) });

export async function mount(root, { job, result, state }) {
  const bind = new Bindings(state);
  const names = [result.x_name, result.y_name];
  const picker = pointPicker(job.id, names, state);
  const map = jobPanel(job.id, {
    size: "tall",
    onPick: ({ x, y }) => picker.pick({ [names[0]]: x, [names[1]]: y }),
  });
  const layerField = bind.select("layer", "Show", LAYERS, { classes: "inline" });
  fill(
    root,
    h(
      "div.with-aside",
      card("Where patterns form", layerField, map.element, picker.element),
      card("Summary", null, h("p", result.summary), shares(result), crossings(result)),
    ),
  );

  function draw() {
    const [x, y] = picker.point() ?? [];
    const inside = (value, values) => value >= values[0] && value <= values.at(-1);
    const marker = { type: "points", meaning: "picked", x: [x], y: [y] };
    const marks = inside(x, result.x) && inside(y, result.y) ? [marker] : [];
    bind.sync();
    return map.show(layerQuery(state.get("layer")), marks);
  }
  state.subscribe(draw);
  await draw();
}
