/** The dialog that changes a job's title, tags and notes. */

import { api } from "../lib/api.js";
import { errorSummary, field, onSubmit, textInput } from "../lib/controls.js";
import { button, h } from "../lib/dom.js";
import { openDialog } from "../lib/feedback.js";
import { jobPath } from "./links.js";

export function editDetails(job, onChange) {
  const title = textInput({ name: "title", value: job.title, spellcheck: "true" });
  const tags = textInput({ name: "tags", value: job.tags.join(", ") });
  const notes = h("textarea", { name: "notes", rows: 6, value: job.notes });
  const form = h(
    "form.stack",
    field("Title", title),
    field("Tags", tags, { help: "Separated by commas." }),
    field("Notes", notes),
    errorSummary(),
    h(
      "div.cluster",
      h("button.button.primary", { type: "submit" }, "Save"),
      button("Cancel", () => dialog.close()),
    ),
  );
  const dialog = openDialog("Title, tags and notes", form);
  onSubmit(form, async () => {
    const changes = { title: title.value, notes: notes.value };
    // A tag given by REST may hold a comma, so untouched tags are not read again.
    if (tags.value !== job.tags.join(", ")) {
      changes.tags = tags.value.split(/[,;]/).flatMap((tag) => tag.trim() || []);
    }
    const changed = await api.patch(jobPath(job.id), changes);
    dialog.close();
    onChange(changed);
  });
}
