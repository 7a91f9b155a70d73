/** Which list the gallery shows: everything, the starred, a collection or the bin. */

import { actionButton } from "../lib/actions.js";
import { api } from "../lib/api.js";
import { errorSummary, field, onSubmit, textInput } from "../lib/controls.js";
import { button, fill, h } from "../lib/dom.js";
import { confirmAction, openDialog, toast } from "../lib/feedback.js";
import { accountsOn } from "../lib/visitor.js";

const NO_SHELF = { starred: null, collection: null, bin: null, cursor: null, picked: null };

function rename(collection, onDone) {
  const name = textInput({ name: "name", value: collection.name });
  const save = h("button.button.primary", { type: "submit" }, "Save");
  const cancel = button("Cancel", () => dialog.close());
  const form = h("form.stack", field("Name", name), errorSummary(), h("div.cluster", save, cancel));
  const dialog = openDialog("Rename the collection", form);
  onSubmit(form, async () => {
    await api.patch(`/collections/${collection.id}`, { name: name.value });
    dialog.close();
    await onDone();
  });
}

/** Returns `{list, tools, sync(), load()}`. `refresh()` is called when the jobs have changed. */
export function shelves(state, { isAdmin, refresh }) {
  const list = h("nav.tabs", { "aria-label": "Lists" });
  const tools = h("div.cluster");
  let collections = [];
  let links = [];

  const openShelf = () => {
    const key = ["bin", "collection", "starred"].find((each) => state.get(each));
    return key ? { [key]: state.get(key) } : {};
  };

  function link(text, keys) {
    const onclick = (event) => {
      if (event.ctrlKey || event.metaKey || event.shiftKey) return;
      event.preventDefault();
      state.set({ ...NO_SHELF, ...keys });
    };
    const href = `/gallery?${new URLSearchParams(keys)}`;
    return { keys, element: h("a", { href, onclick }, text) };
  }

  const emptier = (text, whose, query) =>
    actionButton(
      text,
      async () => {
        const words = `This erases ${whose} for ever, whatever the filters show.`;
        if (!(await confirmAction("Empty the bin?", words, "Erase for ever"))) return;
        const { erased } = await api.delete("/bin", { query });
        toast(`Erased ${erased} ${erased === 1 ? "result" : "results"}.`);
        refresh();
      },
      "danger",
    );

  const binTools = () => [
    emptier("Empty the bin", accountsOn ? "your own results in the bin" : "all that is in the bin"),
    isAdmin && emptier("Empty everyone's", "every member's results in the bin", { everyone: true }),
  ];

  function collectionTools(collection) {
    async function remove() {
      const words = `“${collection.name}” goes, and the results in it stay in the gallery.`;
      if (!(await confirmAction("Delete the collection?", words, "Delete"))) return;
      await api.delete(`/collections/${collection.id}`);
      state.set(NO_SHELF);
      await load();
    }
    return [
      button("Rename", () => rename(collection, load)),
      actionButton("Delete the collection", remove, "danger"),
    ];
  }

  function sync() {
    const open = openShelf();
    for (const { keys, element } of links) {
      element.ariaCurrent = JSON.stringify(keys) === JSON.stringify(open) ? "true" : null;
    }
    const collection = collections.find(({ id }) => id === open.collection);
    fill(tools, open.bin && binTools(), collection?.can_edit && collectionTools(collection));
  }

  function show() {
    links = [
      link("All", {}),
      link("Starred", { starred: "1" }),
      ...collections.map(({ id, name }) => link(name, { collection: id })),
      link("Bin", { bin: "1" }),
    ];
    fill(
      list,
      links.map(({ element }) => element),
    );
    sync();
  }

  async function load() {
    collections = (await api.get("/collections")).items;
    show();
  }
  show();
  return { list, tools, sync, load };
}
