/** What a model's file says beside its equations: meanings, ranges, map axes and the source. */

import { parameterChoices } from "../forms/axes.js";
import { Reader } from "../forms/reader.js";
import { signedField, signedSpecies, signedState } from "../forms/signed.js";
import { fold } from "../lib/controls.js";
import { h } from "../lib/dom.js";
import { prettyName } from "../lib/names.js";
import { prefixed } from "../lib/url-state.js";

const CITATION = {
  title: "Title",
  authors: "Authors",
  year: "Year",
  journal: "Journal",
  publisher: "Publisher",
  volume: "Volume",
  number: "Issue",
  pages: "Pages",
  doi: "DOI",
  note: "Note",
};

/** The texts that the fields show for a model, until the user changes them. */
function textsOf(base) {
  if (!base) return {};
  const parameters = base.parameters.map((each) =>
    prefixed(`parameter.${each.name}`, {
      meaning: each.meaning,
      minimum: each.minimum,
      maximum: each.maximum,
      lower: each.exclusive_minimum ? "excluded" : "included",
      upper: each.exclusive_maximum ? "excluded" : "included",
      from: each.typical?.[0],
      to: each.typical?.[1],
    }),
  );
  const citation = base.citation && { ...base.citation, authors: base.citation.authors.join("; ") };
  return Object.assign(
    { name: base.name, description: base.description },
    prefixed("species", base.species_meanings),
    prefixed("map", { x: base.map_axes?.[0], y: base.map_axes?.[1] }),
    prefixed("citation", citation),
    ...parameters,
  );
}

/** The options of a field that starts out with what the opened model says. */
export const inherited = (base, key, options) => ({
  fallback: () => textsOf(base())[key],
  erasable: true,
  placeholder: "",
  ...options,
});

function parameterFields(bind, base, { name }) {
  const key = (part) => `parameter.${name}.${part}`;
  const number = (part, label) => bind.number(key(part), label, inherited(base, key(part)));
  const end = (part, label) =>
    bind.select(
      key(part),
      label,
      [
        ["included", "Included"],
        ["excluded", "Excluded"],
      ],
      {
        fallback: () => textsOf(base())[key(part)] ?? "included",
      },
    );
  return h(
    "fieldset",
    h("legend.symbol", prettyName(name)),
    h(
      "div.form-grid",
      bind.text(key("meaning"), "Meaning", inherited(base, key("meaning"), { classes: "double" })),
      h("div.field-pair", number("minimum", "Lowest valid"), end("lower", "That value")),
      h("div.field-pair", number("maximum", "Highest valid"), end("upper", "That value")),
      h("div.field-pair", number("from", "Slider from"), number("to", "Slider to")),
    ),
  );
}

/** `model` as if its file let the same species be negative as the opened model's does. */
const signedLike = (model, base) => ({
  ...model,
  signed: model.species.filter((name) => base?.signed.includes(name)),
});

export function signsField(bind, base, model) {
  const signed = () => signedLike(model, base());
  return signedField(bind, signed, (names) => bind.state.set(signedState(names, signed())));
}

/** The fields for the species and parameters of `model`. `base()` is the opened model. */
export function meaningFields(bind, base, model) {
  const species = model.species.map((name) =>
    bind.text(
      `species.${name}`,
      `${prettyName(name)} stands for`,
      inherited(base, `species.${name}`),
    ),
  );
  const choices = [["", "Automatic"], ...parameterChoices(model)];
  const axis = (key, label) => bind.select(key, label, choices, inherited(base, key));
  const axes = model.parameters.length > 1 && [
    axis("map.x", "First map, across"),
    axis("map.y", "First map, up"),
  ];
  return [
    h("div.form-grid", species, axes),
    model.parameters.map((parameter) => parameterFields(bind, base, parameter)),
  ];
}

export function citationFold(bind, base) {
  const extras = {
    title: { classes: "double", help: "Leave it empty for a model with no source." },
    authors: { classes: "double", help: "As Surname, Given name, with semicolons between them." },
  };
  const fields = Object.entries(CITATION).map(([part, label]) =>
    bind.text(`citation.${part}`, label, inherited(base, `citation.${part}`, extras[part])),
  );
  const hint = h("span");
  bind.watch(() => {
    hint.textContent = readerOver(bind.state, base()).text("citation.title") ?? "none";
  });
  return fold("Source to cite", hint, h("div.form-grid", fields));
}

/** Reads what the user typed, and else what the opened model says. */
export function readerOver(state, base) {
  const texts = textsOf(base);
  return new Reader({ get: (key) => state.get(key) || String(texts[key] ?? "") });
}

function readParameter(reader, base, parameter) {
  const key = (part) => `parameter.${parameter.name}.${part}`;
  const [minimum, maximum] = [reader.number(key("minimum")), reader.number(key("maximum"))];
  const spanned = Boolean(reader.text(key("from")) || reader.text(key("to")));
  const span = ["from", "to"].map((end) => reader.number(key(end), spanned && "Give both ends."));
  const earlier = base?.parameters.find(({ name }) => name === parameter.name);
  return {
    name: parameter.name,
    // A model's file may hold a value that its equations leave out.
    default:
      parameter.default ?? (base?.valuesApart?.includes(parameter.name) ? earlier.default : null),
    meaning: reader.text(key("meaning")),
    minimum,
    maximum,
    exclusive_minimum: minimum !== undefined && reader.text(key("lower")) === "excluded",
    exclusive_maximum: maximum !== undefined && reader.text(key("upper")) === "excluded",
    typical: spanned ? span : undefined,
  };
}

function readCitation(reader, base) {
  if (!reader.text("citation.title")) return undefined;
  const texts = Object.keys(CITATION).map((part) => [part, reader.text(`citation.${part}`)]);
  const authors = reader
    .text("citation.authors")
    ?.split(";")
    .map((author) => author.trim());
  return {
    ...Object.fromEntries(texts),
    type: base?.citation?.type,
    authors: authors?.filter(Boolean),
    year: reader.integer("citation.year"),
  };
}

/** The opened model's examples, as far as they still mean something for the new equations. */
function keptPresets(base, model) {
  if (base?.equations === model.equations) return base.presets;
  if (String(base?.species) !== String(model.species)) return [];
  const names = model.parameters.map(({ name }) => name);
  const fits = ({ parameters }) => Object.keys(parameters).every((name) => names.includes(name));
  return base.presets.filter(fits).map((preset) => ({ ...preset, expect: undefined }));
}

/** The body of `POST /models`, for the parsed equations `model`. */
export function readModelFile(reader, base, model) {
  const species = model.species.map((name) => [name, reader.text(`species.${name}`)]);
  const axes = [reader.text("map.x"), reader.text("map.y")];
  const hasAxes = axes.every((axis) => model.parameters.some(({ name }) => name === axis));
  return {
    name: reader.text("name", "Give the model a name."),
    description: reader.text("description"),
    equations: model.equations,
    signed: signedSpecies(reader.state, signedLike(model, base)),
    species: Object.fromEntries(species.filter(([, meaning]) => meaning)),
    parameters: model.parameters.map((parameter) => readParameter(reader, base, parameter)),
    map_axes: hasAxes ? axes : undefined,
    citation: readCitation(reader, base),
    presets: keptPresets(base, model),
  };
}

/** The key of the field that holds what a model's file has under `path`. */
export function fileFieldOf(path, model) {
  const [group, which, part = "minimum"] = path.split(".");
  if (path.endsWith("equations")) return "equations";
  if (group === "map_axes") return "map.x";
  if (group !== "parameters" || !which) return path;
  const name = model.parameters[which]?.name ?? which;
  return `parameter.${name}.${{ typical: "from", default: "minimum" }[part] ?? part}`;
}
