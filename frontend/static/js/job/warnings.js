/** A result's warnings, set above everything that they put in doubt. */

import { h } from "../lib/dom.js";

export function warningsBanner(warnings = []) {
  if (warnings.length === 0) return null;
  const count = warnings.length === 1 ? "One warning" : `${warnings.length} warnings`;
  const item = ({ code, message }) => h("li", message, " ", h("code", code));
  return h(
    "section.notice.warning.warnings",
    { role: "alert" },
    h("h2", h("span", { "aria-hidden": "true" }, "⚠ "), `${count} about this result`),
    h("ul", warnings.map(item)),
  );
}
