/** The dialog that puts a job into collections. */

import { attempt } from "../lib/actions.js";
import { api } from "../lib/api.js";
import { errorSummary, field, onSubmit, textInput } from "../lib/controls.js";
import { button, h } from "../lib/dom.js";
import { openDialog } from "../lib/feedback.js";
import { galleryUrl } from "./links.js";

export async function editCollections(job) {
  const membership = (collection) => `/collections/${collection.id}/jobs/${job.id}`;

  function row(collection) {
    const onchange = attempt(async () => {
      const wanted = box.checked;
      try {
        await api[wanted ? "put" : "delete"](membership(collection));
        collection.has_job = wanted;
      } finally {
        box.checked = collection.has_job;
      }
    });
    const { name, author, has_job: checked, can_edit: canEdit } = collection;
    const box = h("input", { type: "checkbox", checked, disabled: !canEdit, onchange });
    return h(
      "li.cluster.spread",
      h("label.check", box, name, author && h("span.muted", author)),
      h("a.small", { href: galleryUrl({ collection: collection.id }) }, "Open"),
    );
  }

  const { items } = await api.get("/collections", { query: { job: job.id } });
  const list = h("ul.rows", items.filter((each) => each.can_edit || each.has_job).map(row));
  const name = textInput({ name: "name" });
  const form = h(
    "form.stack",
    field("New collection", name),
    errorSummary(),
    h(
      "div.cluster.spread",
      h("button.button", { type: "submit" }, "Create and add"),
      button("Done", () => dialog.close(), "primary"),
    ),
  );
  onSubmit(form, async () => {
    const collection = await api.post("/collections", { name: name.value });
    await api.put(membership(collection));
    list.append(row({ ...collection, has_job: true }));
    name.value = "";
  });
  const dialog = openDialog("Collections", list, form);
}
