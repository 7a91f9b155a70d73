/** What a model is: its equations, its species and its source. */

import { originKeys } from "../editor/origin.js";
import { h } from "../lib/dom.js";
import { equationsView, speciesList } from "../lib/models.js";

function citationLine({ authors, year, title, journal, publisher, note, doi }) {
  const surnames = authors.map((author) => author.split(",")[0]);
  const who = surnames.length > 2 ? `${surnames[0]} et al.` : surnames.join(" and ");
  const source = [who, year && `(${year})`].filter(Boolean).join(" ") || title;
  const link = doi ? h("a", { href: `https://doi.org/${encodeURI(doi)}`, title }, source) : source;
  const rest = [journal || publisher, note].filter(Boolean);
  return h(
    "p.small.muted",
    link,
    rest.map((part) => `. ${part}`),
  );
}

export function modelCard(state, model) {
  const source = model.id
    ? { model: model.id }
    : { ...originKeys(state), equations: model.equations };
  const edit = {
    "aria-label": "Edit the equations",
    href: `/editor?${new URLSearchParams(source)}`,
  };
  return [
    h(
      "div.card-head",
      h("h1", model.name || "Your equations"),
      h("a.button.quiet.small", edit, "Edit"),
    ),
    model.description && h("p.muted", model.description),
    equationsView(model),
    model.notes.map((note) => h("p.notice.info.small", note)),
    h(
      "div.cluster.spread",
      Object.keys(model.species_meanings).length > 0 && speciesList(model),
      model.citation && citationLine(model.citation),
    ),
  ];
}
