/** Everything that a result can be taken away as, and the lines that repeat it. */

import { indexFrom } from "../kinds/simulation/player/probe.js";
import { copyable } from "../lib/actions.js";
import { api, apiUrl, whenOnline } from "../lib/api.js";
import { fold } from "../lib/controls.js";
import { fill, h } from "../lib/dom.js";
import { loading, notice } from "../lib/feedback.js";
import { card } from "./card.js";
import { figureOptions } from "./figure-options.js";
import { jobPath } from "./links.js";

const GROUPS = [
  ["Figures", /^(figure|animation|report)\./],
  ["Fields", /^fields\./],
  ["Tables", /\.csv$/],
  ["For a paper", /\.(tex|txt|bib)$/],
  ["For a script", /./],
];
const SHOWN_AS_TEXT = {
  "methods.txt": ["Methods paragraph", "written from what was run"],
  "repeat.sh": ["Repeat it with curl"],
  "repeat.py": ["Repeat it in Python"],
};

const endingOf = (name) => h("span.small.muted", name.slice(name.lastIndexOf(".")));

const isPicture = (name) => /^(figure|animation)\./.test(name);

/** The text is fetched when it is first unfolded. */
function textFold(path, [title, hint]) {
  const content = h("div", loading());
  const element = fold(title, hint, content);
  const load = () =>
    whenOnline(() => api.text(path)).then(
      (text) => fill(content, copyable(title, text)),
      (error) => fill(content, notice("error", error.message)),
    );
  element.addEventListener("toggle", load, { once: true });
  return element;
}

export async function downloadsCard(job, result, state) {
  const { items } = await api.get(`${jobPath(job.id)}/downloads`);
  if (items.length === 0) return null;
  const pathOf = (name) => `${jobPath(job.id)}/${name}`;
  const options = figureOptions(job, result, state);
  const links = new Map(items.map(({ name, label }) => [name, h("a", label)]));

  function queryOf(name) {
    if (name === "field.csv") return { frame: indexFrom(state, "frame", result.times.length) };
    return isPicture(name) ? options.query() : {};
  }

  function point() {
    options.sync();
    for (const [name, link] of links) {
      link.href = apiUrl(pathOf(name), queryOf(name));
    }
  }
  state.subscribe(point);
  point();

  const groupOf = (name) => GROUPS.find(([, pattern]) => pattern.test(name))[0];
  const group = ([title]) => {
    const members = [...links].filter(([name]) => groupOf(name) === title);
    const entries = members.map(([name, link]) => h("li", link, " ", endingOf(name)));
    return entries.length > 0 && h("div.stack.tight", h("h3", title), h("ul", entries));
  };
  const texts = Object.entries(SHOWN_AS_TEXT).filter(([name]) => links.has(name));
  return card(
    "Take it away",
    [...links.keys()].some(isPicture) && options.element,
    h("div.downloads", GROUPS.map(group)),
    h(
      "div",
      texts.map(([name, words]) => textFold(pathOf(name), words)),
    ),
  );
}
