/** Saves, copies, downloads and deletes the model in the editor. */

import { Bindings } from "../forms/bindings.js";
import { ApiError, api, apiUrl } from "../lib/api.js";
import { errorSummary, fold, onSubmit, showErrors } from "../lib/controls.js";
import { button, byId, fill, h } from "../lib/dom.js";
import { confirmAction, toast } from "../lib/feedback.js";
import { loadModel, modelPath } from "../lib/models.js";
import {
  citationFold,
  fileFieldOf,
  inherited,
  meaningFields,
  readerOver,
  readModelFile,
  signsField,
} from "./annotations.js";

/**
 * `base()` is the opened model and `text()` the equations in the box. `onStored(model)` hears of a
 * saved model, or of null after a deletion. Returns `{element, show(parsed)}`.
 */
export function saveCard(bind, { base, text, onStored }) {
  const { state } = bind;
  const [meanings, signs] = [h("div.stack"), h("div")];
  const save = h("button.button.primary", { type: "submit" });
  const copy = h("button.button", { type: "submit" }, "Save as a copy");
  const download = h("a.button", { download: "" }, "Download as TOML");
  const erase = button("Delete", remove, "danger");
  const hint = h("p.field-help");
  const element = h(
    "form.card.stack",
    { "aria-label": "Save the model" },
    h("h2", "Keep this model"),
    h(
      "div.form-grid",
      bind.text("name", "Name", inherited(base, "name", { classes: "double" })),
      bind.lines(
        "description",
        "Description",
        inherited(base, "description", { classes: "wide", rows: 2 }),
      ),
    ),
    signs,
    h(
      "div",
      fold("Meanings and ranges", "for labels, sliders and maps", meanings),
      citationFold(bind, base),
    ),
    errorSummary(),
    h("div.cluster", save, copy, download, erase),
    hint,
  );
  const isOwn = () => Boolean(base()?.can_edit && !base().builtin);
  let meaningBindings;
  let names;

  bind.watch(() => {
    const unchanged = Object.keys(state.under("")).every((key) => key === "model");
    save.textContent =
      (isOwn() && "Save changes") || (base()?.id ? "Save as my own model" : "Save");
    copy.hidden = erase.hidden = !isOwn();
    download.hidden = !(base()?.id && unchanged);
    if (!download.hidden) download.href = apiUrl(`${modelPath(base().id)}/model.toml`);
    hint.textContent =
      "Results keep their own copy of the equations, so saving never changes an old one." +
      (download.hidden ? " Once saved, the model can be downloaded as a TOML file." : "");
    meaningBindings?.sync();
  });

  async function store({ submitter }) {
    const overwrite = isOwn() && submitter !== copy;
    let model;
    try {
      model = await loadModel({ equations: text() });
      const reader = readerOver(state, base());
      const file = reader.finish(readModelFile(reader, base(), model));
      if (!overwrite && base()?.id && file.name === base().name) file.name += " (copy)";
      const saved = await (overwrite
        ? api.put(modelPath(base().id), file)
        : api.post("/models", file));
      toast(`Saved “${saved.name}”.`);
      onStored(saved);
    } catch (error) {
      const errors = error.errors?.map((each) => ({
        ...each,
        field: fileFieldOf(each.field, model),
      }));
      throw new ApiError(error.message, error.status, errors);
    }
  }

  async function remove() {
    const { id, name } = base();
    const consequence = "Results made with it are kept, and can still be run again.";
    if (!(await confirmAction(`Delete “${name}”?`, consequence, "Delete the model"))) return;
    try {
      await api.delete(modelPath(id));
      toast(`Deleted “${name}”. Its equations stay in the editor until you leave.`);
      onStored(null);
    } catch (error) {
      showErrors(element, error);
    }
  }

  /** The fields are made anew only when the names change, so that they keep the focus. */
  function show(model) {
    const found = String([...model.species, "", ...model.parameters.map(({ name }) => name)]);
    if (found === names) return;
    names = found;
    meaningBindings = new Bindings(state);
    fill(meanings, meaningFields(meaningBindings, base, model));
    fill(signs, signsField(meaningBindings, base, model));
  }

  onSubmit(element, store, byId("main"));
  return { element, show };
}
