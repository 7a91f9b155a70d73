/** The box in which equations are typed, with numbered lines and a mistake marked in place. */

import { setFieldError } from "../lib/controls.js";
import { button, fill, h } from "../lib/dom.js";

const EXAMPLE = `du/dt = u*(1 - u) - u*v/(u + a) + d1*lap(u)
dv/dt = b*u*v/(u + a) - c*v^2 + d2*lap(v)

a = 0.3
…`;

/** A line cut into what lies before, in and after a place. Columns count code points from 1. */
function cutAt(line, { column = 1, length = 1 }) {
  const signs = [...line];
  const ends = [0, column - 1, column - 1 + length, undefined];
  return [0, 1, 2].map((part) => signs.slice(ends[part], ends[part + 1]).join(""));
}

/** `{element, input, showError(error), clearError()}`. `usual()` is the text before any edit. */
export function equationsArea(bind, usual) {
  const input = h("textarea", {
    placeholder: EXAMPLE,
    spellcheck: "false",
    autocapitalize: "off",
    autocorrect: "off",
  });
  const element = bind.input("equations", "Equations", input, {
    fallback: usual,
    erasable: true,
    classes: "equations-field",
    help: "One equation a line, as plain text, LaTeX or MATLAB, or pasted from a PDF.",
  });
  // An unseen copy of the text lies under the box, and carries the numbers and the mark.
  const backdrop = h("div.backdrop", { "aria-hidden": "true" });
  const frame = h("div.code-box", backdrop);
  input.replaceWith(frame);
  frame.append(input);
  const message = element.querySelector(".field-error");
  message.setAttribute("aria-live", "polite");
  let mistake = null;

  function paint() {
    const place = mistake?.text === input.value ? mistake : null;
    const lines = input.value.split("\n").map((line, index) => {
      if (index + 1 !== place?.line) return h("div", line);
      const [before, inside, after] = cutAt(line, place);
      return h("div.faulty", before, h("mark", inside || " "), after);
    });
    fill(backdrop, lines);
  }

  function selectMistake() {
    const lines = input.value.split("\n");
    const [before, inside] = cutAt(lines[mistake.line - 1] ?? "", mistake);
    const start = [...lines.slice(0, mistake.line - 1), before].join("\n").length;
    input.focus();
    input.setSelectionRange(start, start + inside.length);
  }

  function showError(error) {
    mistake = { message: error.message, ...error.errors?.[0], text: input.value };
    setFieldError(element, mistake.message);
    if (mistake.line) message.append(button("Go there", selectMistake, "small danger"));
    paint();
  }

  function clearError() {
    mistake = null;
    setFieldError(element, "");
    paint();
  }

  bind.watch(paint);
  return { element, input, showError, clearError };
}
