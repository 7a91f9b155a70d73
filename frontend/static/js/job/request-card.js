/** What was run: the equations, the parameters and every choice that was made. */

import { api } from "../lib/api.js";
import { fold } from "../lib/controls.js";
import { facts, h } from "../lib/dom.js";
import { equationsView, speciesList } from "../lib/models.js";
import { prettyName } from "../lib/names.js";
import { card } from "./card.js";
import { jobPath } from "./links.js";
import { requestRows, settingText } from "./settings.js";

export async function requestCard(job) {
  const model = await api.get(`${jobPath(job.id)}/model`).catch((error) => {
    if (error.status !== 404) throw error;
  });
  const { parameters, settings } = requestRows(job.request);
  const meaning = (name) => model?.parameters.find((each) => each.name === name)?.meaning;
  const symbol = (name) => h("span.symbol", { title: meaning(name) }, prettyName(name));
  const rows = (values, labelOf) =>
    facts([...values].map(([name, value]) => [labelOf(name), settingText(value)]));
  return card(
    "What was run",
    null,
    model && [equationsView(model), speciesList(model)],
    rows(parameters, symbol),
    settings.size > 0 && fold("Settings", "with every automatic choice", rows(settings, String)),
  );
}
