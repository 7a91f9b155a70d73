/** The remedy of the warning `signed-states`, as one button. */

import { actionButton } from "./actions.js";

/** What the message says to set: the list of species that it names, or else `true`. */
function advised(message) {
  const list = /signed[^.[]*\[([^\]]+)\]/.exec(message)?.[1];
  return list ? list.split(",").map((name) => name.replace(/["'\s]/g, "")) : true;
}

/** For a warning, the button that calls `allow(signed)`. Other warnings get none. */
export const signedOffer =
  (text, allow) =>
  ({ code, message }) =>
    code === "signed-states" && actionButton(text, () => allow(advised(message)), "small");
