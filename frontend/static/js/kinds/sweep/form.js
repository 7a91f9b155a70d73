/** The form of a `sweep` job: which points to simulate. The simulation's fields come with it. */

import { axisPair } from "../../forms/axes.js";
import { Reader } from "../../forms/reader.js";
import { uploadField } from "../../forms/upload-field.js";
import { saveUpload } from "../../forms/upload-store.js";
import { h, setText } from "../../lib/dom.js";
import { prefixed } from "../../lib/url-state.js";
import {
  readSimulation,
  simulationFieldOf,
  simulationFields,
  simulationState,
} from "../simulation/form.js";

const OVER = "sweep.over";
const POINTS = "sweep.points";
const SEEDS = "sweep.seeds";
const USUAL_COUNT = 5;

function axisFields(bind, axis, partner, title) {
  const range = axis.rangeFields(bind);
  const count = bind.number(`${axis.key}.n`, "Number of values", {
    placeholder: USUAL_COUNT,
    help: "Both ends are included.",
  });
  const listed = bind.numbers(`${axis.key}.values`, "Or list the values", {
    placeholder: "",
    help: "Such as 0.1; 0.25; 0.4. A list takes the place of the range.",
  });
  bind.watch(() => {
    const isListed = bind.state.get(`${axis.key}.values`).trim() !== "";
    for (const input of [range, count].flatMap((it) => [...it.querySelectorAll("input")])) {
      input.disabled = isListed;
    }
  });
  const name = axis.nameField(bind, "Parameter", { partner });
  const fields = h(
    "div.form-grid",
    h("div.stack.tight", name, axis.logField(bind)),
    range,
    count,
    listed,
  );
  return h("fieldset", h("legend", title), fields);
}

function readAxis(reader, axis) {
  const log = reader.flag(`${axis.key}.log`);
  if (reader.text(`${axis.key}.values`)) {
    return { name: axis.parameter?.name, values: reader.numbers(`${axis.key}.values`), log };
  }
  return { ...axis.read(reader), n: reader.integer(`${axis.key}.n`) ?? USUAL_COUNT, log };
}

async function readPoints(reader, model) {
  const over = reader.text(OVER) ?? "line";
  const [x, y] = axisPair(reader.state, model, "sweep");
  return {
    x: ["line", "grid"].includes(over) ? readAxis(reader, x) : undefined,
    y: over === "grid" ? readAxis(reader, y) : undefined,
    points: over === "table" ? await reader.upload(POINTS) : undefined,
    seeds: reader.numbers(SEEDS, over === "seeds" && "List the seeds, such as 1; 2; 3."),
  };
}

function runCount(bind, model) {
  const element = h("p.notice.info", { role: "status" });
  bind.watch(async () => {
    const reader = new Reader(bind.state);
    const { x, y, points, seeds } = await readPoints(reader, model);
    const sizes = [x?.values?.length ?? x?.n, y?.values?.length ?? y?.n, points?.length];
    const count = [...sizes, seeds?.length].reduce((product, size) => product * (size ?? 1), 1);
    const text = `${count} simulation${count === 1 ? "" : "s"}, with the settings below.`;
    element.hidden = reader.errors.length > 0;
    setText(element, text);
  });
  return element;
}

export const form = {
  title: "Sweep",
  action: "Run the sweep",
  purpose: "Many simulations in one request, shown as an atlas of patterns.",
  sharedFields: simulationFields,

  fields(bind, model) {
    const [x, y] = axisPair(bind.state, model, "sweep");
    const layouts = [
      ["", "One parameter"],
      model.parameters.length > 1 && ["grid", "Two parameters"],
      ["table", "The rows of a table"],
      ["seeds", "Seeds only"],
    ];
    const table = uploadField(bind, POINTS, "Table of parameter values", {
      type: "table",
      fields: { names: model.parameters.map(({ name }) => name) },
      take: ({ values }) => ({ [POINTS]: values }),
      help: "CSV or xlsx, with a column for each parameter that varies and a row for each run.",
    });
    return h(
      "div.stack",
      h(
        "div.form-grid",
        bind.select(OVER, "Sweep over", layouts.filter(Boolean)),
        bind.numbers(SEEDS, "Seeds", {
          placeholder: "one for all",
          help: "Such as 1; 2; 3. Each point is run once with each.",
        }),
      ),
      bind.when(OVER, ["", "grid"], axisFields(bind, x, y, "Across")),
      bind.when(OVER, ["grid"], axisFields(bind, y, x, "Up")),
      bind.when(OVER, ["table"], table),
      runCount(bind, model),
    );
  },

  read: async (reader, model) => ({
    kind: "sweep",
    ...(await readPoints(reader, model)),
    ...(await readSimulation(reader, model)),
  }),

  fieldOf: (state, path, model) =>
    /^(x|y|points|seeds)\b/.test(path) ? `sweep.${path}` : simulationFieldOf(state, path, model),

  async stateOf(request, model) {
    const { x, y, points, seeds } = request;
    const axisState = (key, axis) =>
      axis &&
      prefixed(key, { name: axis.name, values: axis.values.join("; "), log: +axis.log || null });
    return {
      ...(await simulationState(request, model)),
      ...axisState("sweep.x", x),
      ...axisState("sweep.y", y),
      [OVER]: (y && "grid") || (points && "table") || (x ? null : "seeds"),
      [POINTS]: points && (await saveUpload({ name: "From the earlier job", values: points })),
      [SEEDS]: seeds?.join("; "),
    };
  },
};
