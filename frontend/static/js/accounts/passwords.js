/** The fields for choosing a password. */

import { ApiError } from "../lib/api.js";
import { field } from "../lib/controls.js";
import { h } from "../lib/dom.js";

export const passwordInput = (name, autocomplete) =>
  h("input", { type: "password", name, autocomplete, required: true });

/** Returns `{fields, read()}`. `read` throws unless both were typed alike. */
export function newPassword(label) {
  const [first, second] = ["password", "again"].map((name) => passwordInput(name, "new-password"));
  function read() {
    if (first.value === second.value) return first.value;
    const message = "The two passwords differ. Type the same one twice.";
    throw new ApiError(message, 422, [{ field: "again", message }]);
  }
  const help = "At least 10 characters. A few unrelated words work well.";
  return { fields: [field(label, first, { help }), field("The same again", second)], read };
}
