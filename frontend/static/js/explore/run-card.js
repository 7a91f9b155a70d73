/** The forms that queue a job, one tab for each kind. */

import { FIRST_FORM, FORMS } from "../forms/kinds.js";
import { parameterKey } from "../forms/parameters.js";
import { Reader } from "../forms/reader.js";
import { ApiError } from "../lib/api.js";
import { errorSummary, fold, onSubmit } from "../lib/controls.js";
import { byId, h, setText } from "../lib/dom.js";
import { submitJob } from "../lib/jobs.js";
import { tabs } from "../lib/tabs.js";
import { readChoices } from "./choices.js";

const LEAVING_MILLISECONDS = 3000;
const DETAILS = /^(title|notes|tags|private)\b/;

function detailFields(bind) {
  const shared = document.body.dataset.accounts === "on";
  const fields = h(
    "div.form-grid",
    bind.text("title", "Title", { classes: "double", help: "How the gallery lists the result." }),
    bind.text("tags", "Tags", { help: "Separated by commas." }),
    shared &&
      bind.check("private", "Private", {
        classes: "beside-inputs",
        help: "Hidden from the other members.",
      }),
    bind.lines("notes", "Notes", { classes: "wide", rows: 2 }),
  );
  const element = fold("Title, tags and notes", "optional", fields);
  element.open = ["title", "tags", "notes", "private"].some((key) => bind.state.get(key));
  return element;
}

function readDetails(reader) {
  const tags = reader
    .text("tags")
    ?.split(/[,;]/)
    .map((tag) => tag.trim());
  return {
    title: reader.text("title"),
    notes: reader.text("notes"),
    tags: tags?.filter(Boolean),
    // Left out, the server would make the changed copy of a private result private too.
    private: reader.flag("private") ?? (reader.text("derived_from") ? false : undefined),
    derived_from: reader.text("derived_from"),
  };
}

/** The server names a part of the request, and the page needs the key of a field. */
function placed(error, form, state, model) {
  const keyOf = (path) => {
    if (!path || DETAILS.test(path) || /^(model|derived_from|signed|near)\b/.test(path))
      return path;
    const key = form.fieldOf(state, path, model);
    const [group, name] = path.split(".");
    const isPlainValue = group === "parameters" && !key.includes(".vary.");
    return isPlainValue ? name && parameterKey(name) : key;
  };
  const errors = error.errors.map(({ field, message }) => ({ field: keyOf(field), message }));
  return new ApiError(error.message, error.status, errors);
}

/** `{element, simulate()}`. `simulate` submits the simulation, whichever tab is open. */
export function runCard(bind, model, reference) {
  const { state } = bind;
  const offered = Object.entries(FORMS).filter(
    ([, form]) => model.parameters.length >= (form.fewestParameters ?? 0),
  );
  const openKey = () => offered.find(([key]) => key === state.get("job"))?.[0] ?? FIRST_FORM;
  const open = (key) => state.set({ job: key === FIRST_FORM ? null : key });
  const switcher = tabs(
    "Kind of job",
    offered.map(([key, form]) => [key, form.title]),
    open,
  );
  const shownFor = (test, element) => {
    bind.watch(() => {
      element.hidden = !test(FORMS[openKey()]);
    });
    return element;
  };
  const own = (part) =>
    offered
      .filter(([, form]) => form[part])
      .map(([, form]) => shownFor((shown) => shown === form, form[part](bind, model)));

  const purpose = h("p.muted");
  const submit = h("button.button.primary.large", { type: "submit" });
  const shared = [...new Set(offered.map(([, form]) => form.sharedFields))]
    .filter(Boolean)
    .map((fields) => shownFor((form) => form.sharedFields === fields, fields(bind, model)));
  const closing = h("div.stack", own("closingFields"), errorSummary(), h("p", submit));
  const settings = h("div", shared, detailFields(bind));
  switcher.panel.append(h("div.stack", purpose, own("fields"), settings, closing));
  const element = h("form.stack", { "aria-label": "Run a job" }, switcher.list, switcher.panel);
  bind.watch(() => {
    switcher.select(openKey());
    setText(purpose, FORMS[openKey()].purpose);
    setText(submit, FORMS[openKey()].action);
  });

  async function run() {
    const form = FORMS[openKey()];
    const reader = new Reader(state);
    const asked = await form.read(reader, model);
    const request = {
      ...asked,
      ...readChoices(reader, model, asked.kind),
      model: reference,
      ...readDetails(reader),
    };
    const job = await submitJob(reader.finish(request)).catch((error) => {
      throw placed(error, form, state, model);
    });
    location.assign(job.url);
    // The form stays busy while the next page loads, so that a double click makes one job.
    await new Promise((resolve) => setTimeout(resolve, LEAVING_MILLISECONDS));
  }
  onSubmit(element, run, byId("main"));

  function simulate() {
    open(FIRST_FORM);
    element.requestSubmit();
  }
  return { element, simulate };
}
