/** The gallery's filters: their fields, and the query that they make. */

import { Bindings, complaintAbout } from "../forms/bindings.js";
import { STATUSES } from "../job/labels.js";
import { fold, options } from "../lib/controls.js";
import { h } from "../lib/dom.js";
import { modelOptions } from "../lib/models.js";
import { PATTERN_NAMES } from "../lib/names.js";
import { NumberError, parseNumber } from "../lib/numbers.js";
import { accountsOn } from "../lib/visitor.js";
import { KINDS } from "../registry.js";

const SORTS = [
  ["", "Newest first"],
  ["oldest", "Oldest first"],
  ["title", "By title"],
  ["stars", "Most starred"],
];
const RANGES = ["", "2", "3"];
const RANGE_KEYS = RANGES.flatMap((row) => ["parameter", "min", "max"].map((key) => key + row));
const FOLDED = ["tag", "author", "status", "after", "until", "children", ...RANGE_KEYS];
const PLAIN = ["q", "model", "kind", "pattern", "author", "status", "derived_from"];

/** The keys that narrow a list, as opposed to those that choose the list and its order. */
export const FILTER_KEYS = [...new Set([...PLAIN, ...FOLDED])];

/** The start of a day in the reader's zone, `later` days after `text`. */
function startOfDay(text, later = 0) {
  const start = new Date(`${text}T00:00`);
  start.setDate(start.getDate() + later);
  return start.toJSON() ?? text;
}

function parameterRange(state, row) {
  const name = state.get(`parameter${row}`).trim();
  const ends = ["min", "max"].map((end) => state.get(end + row).trim());
  const complaint = ends.map((text) => complaintAbout(text)).find(Boolean);
  if (name && complaint) throw new NumberError(`The range of ${name}: ${complaint}`);
  return name && [name, ...ends.map((text) => text && parseNumber(text))].join(":");
}

/** The query of `GET /jobs`. It throws `NumberError` for a range that cannot be read. */
export function queryOf(state) {
  const passed = [...PLAIN, "collection", "sort", "cursor", "starred", "bin", "children"];
  return {
    ...Object.fromEntries(passed.map((key) => [key, state.get(key)])),
    tag: state
      .get("tag")
      .split(",")
      .map((tag) => tag.trim()),
    after: state.get("after") && startOfDay(state.get("after")),
    before: state.get("until") && startOfDay(state.get("until"), 1),
    parameter: RANGES.map((row) => parameterRange(state, row)),
  };
}

function rangeFields(bind, row, index) {
  const element = h(
    "div.field-pair.double",
    bind.text(`parameter${row}`, index ? `Parameter ${row}` : "Parameter", {
      placeholder: "such as m",
    }),
    bind.number(`min${row}`, "At least", { placeholder: "any" }),
    bind.number(`max${row}`, "At most", { placeholder: "any" }),
  );
  const named = (each) => bind.state.get(`parameter${each}`);
  bind.watch(() => {
    element.hidden = index > 0 && !named(RANGES[index - 1]) && !named(row);
  });
  return element;
}

/** Returns `{element, sync(), offer({models, members})}`. */
export function filterForm(state) {
  // A cursor belongs to one query, so any change starts again from the first page.
  const bind = new Bindings({
    get: (key) => state.get(key),
    set: (changes) => state.set({ ...changes, cursor: null }),
  });
  const choice = (key, label, choices) => bind.select(key, label, [["", "Any"], ...choices]);
  const date = (key, label) => bind.input(key, label, h("input", { type: "date" }));
  const [model, author] = [choice("model", "Model", []), choice("author", "Author", [])];
  const statuses = Object.entries(STATUSES).map(([key, { name }]) => [key, name]);
  const more = fold(
    "More filters",
    null,
    h(
      "div.form-grid",
      bind.text("tag", "Tags", { placeholder: "separated by commas" }),
      accountsOn && author,
      choice("status", "Status", statuses),
      date("after", "From"),
      date("until", "Until"),
      RANGES.map((row, index) => rangeFields(bind, row, index)),
      bind.check("children", "Parts of sweeps and studies", { classes: "beside-inputs" }),
    ),
  );
  more.open = FOLDED.some((key) => state.get(key));
  const search = h("input", { type: "search", placeholder: "titles, notes and tags" });
  const element = h(
    "form.card.filters",
    { role: "search", onsubmit: (event) => event.preventDefault() },
    h(
      "div.filter-row",
      bind.input("q", "Search", search),
      model,
      choice(
        "kind",
        "Kind",
        Object.entries(KINDS).map(([name, { title }]) => [name, title]),
      ),
      choice("pattern", "Pattern", Object.entries(PATTERN_NAMES)),
      bind.select("sort", "Order", SORTS),
    ),
    more,
  );
  function offer({ models, members }) {
    model.querySelector("select").append(...modelOptions(models).filter(Boolean));
    author.querySelector("select").append(...options(members.map(({ name }) => [name, name])));
    bind.sync();
  }
  return { element, offer, sync: () => bind.sync() };
}
