/** Everything that a result can be taken away as, and the lines that repeat it. */

import { Bindings } from "../forms/bindings.js";
import { copyable } from "../lib/actions.js";
import { api, apiUrl, whenOnline } from "../lib/api.js";
import { fold } from "../lib/controls.js";
import { fill, h } from "../lib/dom.js";
import { loading, notice } from "../lib/feedback.js";
import { card } from "./card.js";
import { jobPath } from "./links.js";

const GROUPS = [
  ["Figures", /\.(png|svg|pdf|gif|html)$/],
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

const INLINE = { classes: "inline" };
const WIDTHS = [
  ["", "Automatic"],
  ["85", "One column, 85 mm"],
  ["174", "Two columns, 174 mm"],
];
const RESOLUTIONS = [
  ["", "300 dpi"],
  ["600", "600 dpi"],
];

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

/** A view's `fileOptions(bind, result)` may add `fields`, and the queries `figure()` and `table(name)`. */
export async function downloadsCard(job, result, state, { fileOptions }) {
  const { items } = await api.get(`${jobPath(job.id)}/downloads`);
  if (items.length === 0) return null;
  const pathOf = (name) => `${jobPath(job.id)}/${name}`;
  const bind = new Bindings(state);
  const own = fileOptions?.(bind, result) ?? {};
  const options = h(
    "div.cluster",
    h("span.small.muted", "Figures:"),
    bind.select("figure.width", "Width", WIDTHS, INLINE),
    bind.select("figure.dpi", "Resolution", RESOLUTIONS, INLINE),
    own.fields,
  );
  const links = new Map(items.map(({ name, label }) => [name, h("a", label)]));

  function queryOf(name) {
    if (!isPicture(name)) return own.table?.(name);
    const [width, dpi] = [state.get("figure.width"), state.get("figure.dpi")];
    return { width, dpi, colormap: state.get("colormap"), ...own.figure?.() };
  }

  function point() {
    bind.sync();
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
    [...links.keys()].some(isPicture) && options,
    h("div.downloads", GROUPS.map(group)),
    h(
      "div",
      texts.map(([name, words]) => textFold(pathOf(name), words)),
    ),
  );
}
