/** What a model is: its equations, its species and its source. */

import { originKeys } from "../editor/origin.js";
import { signedKey } from "../forms/signed.js";
import { h } from "../lib/dom.js";
import { equationsView, speciesList } from "../lib/models.js";
import { signedSwitch } from "./choices.js";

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

export function modelCard(bind, model) {
  const { state } = bind;
  const source = model.id
    ? { model: model.id }
    : { ...originKeys(state), equations: model.equations };
  const edit = h("a.button.quiet.small", { "aria-label": "Edit the equations" }, "Edit");
  bind.watch(() => {
    edit.href = `/editor?${new URLSearchParams({ ...source, ...signedKey(state) })}`;
  });
  return [
    h("div.card-head", h("h1", model.name || "Your equations"), edit),
    model.description && h("p.muted", model.description),
    equationsView(model),
    model.notes.map((note) => h("p.notice.info.small", note)),
    h(
      "div.cluster.spread",
      Object.keys(model.species_meanings).length > 0 && speciesList({ ...model, signed: [] }),
      model.citation && citationLine(model.citation),
    ),
    signedSwitch(bind, model),
  ];
}
