/** The gallery. Its filters, its page and the results picked for comparing are in the address. */

import { FILTER_KEYS, filterForm, queryOf } from "../gallery/filters.js";
import { shelves } from "../gallery/shelves.js";
import { tileList } from "../gallery/tiles.js";
import { compareUrl, MOST_COMPARED } from "../job/links.js";
import { studyOffers } from "../kinds/study/offers.js";
import { api, whenOnline } from "../lib/api.js";
import { button, byId, fill, h } from "../lib/dom.js";
import { empty, notice, toast } from "../lib/feedback.js";
import { hasEnded } from "../lib/jobs.js";
import { follower } from "../lib/latest.js";
import { NumberError } from "../lib/numbers.js";
import { UrlState } from "../lib/url-state.js";

const PAGE_SIZE = 48;
const WATCH_MILLISECONDS = 3000;

const state = new UrlState();
const [list, message, paging, tray] = ["tiles", "message", "paging", "tray"].map(byId);
const filters = filterForm(state);
const shelf = shelves(state, { isAdmin: "admin" in list.dataset, refresh });
const picked = () => state.get("picked").split(",").filter(Boolean);
let round = 0;
let watching;

const showTiles = tileList(list, {
  refresh,
  onTag: (tag) => state.set({ tag, cursor: null }),
  onPick(id, checked) {
    const others = picked().filter((other) => other !== id);
    state.set({ picked: (checked ? [...others, id] : others).join() }, { replace: true });
  },
});

function showPicked() {
  const ids = picked();
  for (const box of list.querySelectorAll("input")) {
    box.checked = ids.includes(box.value);
    box.disabled = !box.checked && ids.length >= MOST_COMPARED;
  }
  fill(
    tray,
    h("span", `${ids.length} of at most ${MOST_COMPARED} picked`),
    h("a.button.primary", { href: compareUrl(ids) }, "Compare these"),
    button("Clear", () => state.set({ picked: null }), "quiet"),
  ).hidden = ids.length === 0;
}

function clearButton() {
  const cleared = Object.fromEntries([...FILTER_KEYS, "cursor"].map((key) => [key, null]));
  return button("Clear the filters", () => state.set(cleared));
}

const isFiltered = () => FILTER_KEYS.some((key) => state.get(key));

function nothingHere() {
  if (isFiltered() || state.get("cursor")) {
    return empty("No result matches", "Try fewer words or a wider range.", clearButton());
  }
  if (state.get("bin")) return empty("The bin is empty", "Deleted results wait here to be erased.");
  if (state.get("starred"))
    return empty("Nothing is starred", "Press ☆ on a result to keep it here.");
  if (state.get("collection")) {
    return empty("This collection is empty", "Open a result and press Collect to add it.");
  }
  const offers = h("div");
  studyOffers().then(
    (element) => fill(offers, element),
    (error) => fill(offers, notice("error", error.message)),
  );
  const start = h("a.button.primary", { href: "/" }, "Explore a model");
  return [empty("No results yet", "Simulate a model, or reproduce a paper below.", start), offers];
}

function turnTo(cursor) {
  state.set({ cursor });
  byId("main").focus();
  scrollTo(0, 0);
}

function show({ items, next }) {
  showTiles(items);
  showPicked();
  const origin = h("div.cluster.spread", "Only what was made from one result.", clearButton());
  fill(message, items.length ? state.get("derived_from") && notice("info", origin) : nothingHere());
  fill(
    paging,
    state.get("cursor") && button("First page", () => turnTo(null)),
    next && button("Next page", () => turnTo(next)),
  );
  byId("count").textContent = `${items.length} results shown${next ? ", and there are more" : ""}`;
  clearTimeout(watching);
  if (!items.every(hasEnded)) watching = setTimeout(refresh, WATCH_MILLISECONDS);
}

function fail(error) {
  showTiles([]);
  fill(paging);
  fill(message, notice("error", h("div.cluster.spread", error.message, clearButton())));
}

const follow = follower({
  load: ({ query }, signal) => api.get("/jobs", { query: { ...query, limit: PAGE_SIZE }, signal }),
  show,
  fail,
  busy: (flag) => list.setAttribute("aria-busy", String(flag)),
});

function load() {
  try {
    follow({ query: queryOf(state), round });
  } catch (error) {
    if (!(error instanceof NumberError)) throw error;
    follow(null);
    fail(error);
  }
}

function refresh() {
  round += 1;
  load();
}

async function loadChoices() {
  const lists = [api.get("/models"), api.get("/members"), shelf.load()];
  const [models, members] = await Promise.all(lists);
  filters.offer({ models: models.items, members: members.items });
}

fill(byId("shelves"), shelf.list);
fill(byId("shelf-tools"), shelf.tools);
fill(byId("filters"), filters.element);
state.subscribe(() => {
  filters.sync();
  shelf.sync();
  showPicked();
  load();
});
// Back may bring this page out of the browser's cache, as it was before a job was changed.
addEventListener("pageshow", ({ persisted }) => persisted && refresh());
load();
whenOnline(loadChoices).catch((error) => toast(error.message, { tone: "error" }));
