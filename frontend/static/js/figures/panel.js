/** One panel of a figure on a page, with its key and its downloads. */

import { jobPath, jobUrl } from "../job/links.js";
import { actionButton } from "../lib/actions.js";
import { api, apiUrl, whenOnline } from "../lib/api.js";
import { fill, h, setText } from "../lib/dom.js";
import { notice } from "../lib/feedback.js";
import { plotlyFigure } from "./layout.js";
import { legend } from "./legend.js";
import { plot } from "./plotly.js";
import { plainWords } from "./styles.js";

const FILES = ["pdf", "svg", "png"];
const NEAR_PIXELS = 40;

const fileRow = (control) =>
  h(
    "p.figure-files.cluster",
    h("span.muted", "Save as"),
    FILES.map((it) => control(it.toUpperCase(), `figure.${it}`)),
  );

/** Buttons for a figure that has no lasting address. `load(name)` resolves to the file. */
export function saveButtons(stem, load) {
  async function save(name) {
    const href = URL.createObjectURL(await load(name));
    h("a", { href, download: `${stem}-${name}` }).click();
    URL.revokeObjectURL(href);
  }
  return fileRow((text, name) => actionButton(text, () => save(name), "quiet small"));
}

/**
 * Returns `{element, plotElement, draw(panel, moreMarks)}`. A `fixed` panel has no zoom.
 * `onPick({x, y}, details)` hears the clicks that open no job.
 */
export function panelView({ size = "", fixed = false, onPick, files } = {}) {
  const plotElement = h("div.plot", { class: size });
  const [title, message] = [h("p.figure-title"), h("p.empty.muted", { hidden: true })];
  const key = legend(render);
  const foot = h("div.figure-foot.cluster", key.element, files);
  let panel;
  let traced = [];
  let listening = false;

  function onClick({ points: [point] }) {
    const { job_ids: ids, details = {}, type } = traced[point.curveNumber];
    if (ids?.[point.pointNumber]) return location.assign(jobUrl(ids[point.pointNumber]));
    const columns = type === "regions" ? [] : Object.entries(details);
    const values = columns.map(([name, column]) => [name, column[point.pointNumber]]);
    onPick?.({ x: point.x, y: point.y }, Object.fromEntries(values));
  }

  async function render() {
    await plot(plotElement, panel.description, (theme) => {
      const { clientWidth: width, clientHeight: height } = plotElement;
      const { marks, ...drawn } = plotlyFigure(panel, {
        theme,
        fixed,
        width,
        height,
        shows: key.shows,
      });
      traced = marks;
      // Plotly's own picture lacks the legend, so it is offered only where there is no other.
      if (files) drawn.layout.modebar = { remove: "toImage" };
      if (onPick && !marks.some(({ values }) => values)) drawn.layout.hoverdistance = NEAR_PIXELS;
      return drawn;
    });
    if (listening || !plotElement.on) return;
    listening = true;
    plotElement.on("plotly_click", onClick);
  }

  async function draw(next, moreMarks = []) {
    setText(title, plainWords(next.title));
    setText(message, next.message ?? "");
    message.hidden = !next.message;
    plotElement.hidden = foot.hidden = Boolean(next.message);
    if (next.message) return;
    panel = {
      ...next,
      rows: next.rows.map((row) => ({ ...row, marks: [...row.marks, ...moreMarks] })),
    };
    plotElement.style.setProperty("--rows", panel.rows.length);
    plotElement.style.setProperty("--aspect", panel.aspect ?? "");
    plotElement.classList.toggle("shaped", Boolean(panel.aspect));
    key.list(panel);
    await render();
  }
  return { element: h("div.figure", title, plotElement, message, foot), plotElement, draw };
}

export const loadFigure = (jobId, query) =>
  whenOnline(() => api.get(`${jobPath(jobId)}/figure.json`, { query }));

/** A job's panel. `show(query, moreMarks)` draws the first panel that those options choose. */
export function jobPanel(jobId, options) {
  const [files, failure] = [h("div.figure-files"), h("div")];
  const view = panelView({ ...options, files });
  const loaded = new Map();
  let latest;

  async function show(query = {}, moreMarks = []) {
    const asked = JSON.stringify(query);
    if (!loaded.has(asked)) loaded.set(asked, loadFigure(jobId, query));
    const turn = {};
    latest = turn;
    const figure = await loaded.get(asked).catch((error) => {
      loaded.delete(asked);
      fill(failure, notice("error", error.message));
    });
    if (!figure || latest !== turn) return null;
    const href = (name) => apiUrl(`${jobPath(jobId)}/${name}`, query);
    fill(failure);
    fill(
      files,
      fileRow((text, name) => h("a", { href: href(name) }, text)),
    );
    await view.draw(figure.panels[0], moreMarks);
    return figure.panels[0];
  }
  view.element.prepend(failure);
  return { ...view, show };
}
