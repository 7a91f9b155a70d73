/** The Turing-space map around the present parameters. A click on it sets them. */

import { panelView, saveButtons } from "../figures/panel.js";
import { allows, parameterKey, readParameters, snapped } from "../forms/parameters.js";
import { Reader } from "../forms/reader.js";
import { mapAxes, readMapAxis } from "../kinds/map/form.js";
import { LAYERS, layerQuery } from "../kinds/map/layers.js";
import { button, byId, fill, h } from "../lib/dom.js";
import { cautions } from "../lib/feedback.js";
import { previewFile, runPreview } from "../lib/jobs.js";
import { follower } from "../lib/latest.js";
import { prettyName } from "../lib/names.js";
import { liveCard, WAITING_FOR_VALUES } from "./card.js";
import { offerSigned, readChoices } from "./choices.js";
import { mapPoint } from "./map-point.js";

const SIDE = 100;
const PAUSE_MILLISECONDS = 200;

/** A round number inside the clicked cell. */
function pickedValue(values, value, parameter) {
  const at = Math.max(
    1,
    values.findIndex((each) => each >= value),
  );
  const step = values[at] - values[at - 1];
  const round = snapped(value, step);
  const inside = round >= values[0] && round <= values.at(-1) && allows(parameter, round);
  return inside ? round : value;
}

function controls(bind, model, [x, y]) {
  const choices = model.parameters.map(({ name }) => [name, prettyName(name)]);
  const inline = { classes: "inline", path: null };
  return h(
    "div.cluster",
    x.nameField(bind, "Across", { ...inline, choices, partner: y }),
    y.nameField(bind, "Up", { ...inline, choices, partner: x }),
    bind.select("map.layer", "Show", LAYERS, inline),
  );
}

/** `{element, update(), close()}`. */
export function mapCard(bind, model, reference) {
  const { state } = bind;
  const title = "Where patterns form";
  if (model.parameters.length < 2) {
    const card = liveCard("map", title, { picture: h("div.plot") });
    card.explain("A map needs two parameters. Give the numbers in the equations names.");
    return { element: card.element, update() {}, close() {} };
  }
  const axes = mapAxes(state, model);
  const files = saveButtons("map", (name) =>
    previewFile(run.job, name, layerQuery(state.get("map.layer"))),
  );
  const view = panelView({ onPick, fixed: true, files });
  const point = mapPoint(view.plotElement);
  view.element.append(point.element);
  const warnings = h("div.stack.tight.small");
  const openRanges = () => {
    state.set({ job: "map" });
    byId("run").querySelector('[name="map.x.min"]').focus();
  };
  const tools = button("Ranges", openRanges, "quiet small");
  const hint = h("p.small.muted", "Click the map to set both parameters.");
  const footer = [controls(bind, model, axes), hint, warnings];
  const card = liveCard("map", title, { tools, picture: view.element, footer });
  let [run, map] = [null, null];
  let parameters;

  function onPick({ x, y }) {
    const change = (name, values, value) => {
      const parameter = model.parameters.find((each) => each.name === name);
      return { [parameterKey(name)]: pickedValue(values, value, parameter) };
    };
    state.set({ ...change(map.x_name, map.x, x), ...change(map.y_name, map.y, y) });
  }

  function withdraw(words) {
    map = null;
    fill(warnings);
    card.explain(words);
  }

  const follow = follower({
    delay: PAUSE_MILLISECONDS,
    async load({ request, query }, signal) {
      const key = JSON.stringify(request);
      const next = run?.key === key ? run : { key, ...(await runPreview(request, { signal })) };
      const figure = JSON.parse(await (await previewFile(next.job, "figure.json", query)).text());
      return [next, figure];
    },
    show([next, figure]) {
      [run, map] = [next, next.result];
      fill(warnings, cautions(map.warnings, offerSigned(state, model)));
      card.explain();
      point.move(map, parameters);
      view.draw(figure.panels[0]).then(point.attach);
    },
    fail: (error) => withdraw(error.message),
    busy(flag) {
      card.busy(flag);
      if (flag && !map) card.explain("Computing the map…");
    },
  });

  function update() {
    const reader = new Reader(state);
    parameters = readParameters(reader, model);
    const choices = readChoices(reader, model, "map");
    const [x, y] = axes.map((axis) => ({ ...readMapAxis(reader, axis), n: SIDE }));
    if (reader.errors.length) {
      follow(null);
      const ofRange = reader.errors.find(({ field }) => field.startsWith("map."));
      withdraw(ofRange ? `Check the ranges of the map. ${ofRange.message}` : WAITING_FOR_VALUES);
      return;
    }
    // The map does not depend on where the point is, so moving it asks for nothing new.
    const fixed = { ...parameters, [x.name]: (x.min + x.max) / 2, [y.name]: (y.min + y.max) / 2 };
    const request = { kind: "map", model: reference, parameters: fixed, x, y, ...choices };
    follow({ request, query: layerQuery(state.get("map.layer")) });
    if (map) point.move(map, parameters);
  }
  return { element: card.element, update, close: () => follow(null) };
}
