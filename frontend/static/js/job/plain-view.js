/** The page of a kind that has no `view.js`: its summary, and every panel of its figure. */

import { jobPanel, loadFigure } from "../figures/panel.js";
import { fill, h } from "../lib/dom.js";

export async function mount(root, { job, result }) {
  const { panels } = await loadFigure(job.id);
  const views = panels.map(() => jobPanel(job.id, { size: "medium" }));
  const cards = views.map(({ element }) => h("div.card", element));
  fill(root, result.summary && h("p.lead", result.summary), h("div.columns.wide-cards", cards));
  await Promise.all(views.map((view, panel) => view.show({ panel })));
}
