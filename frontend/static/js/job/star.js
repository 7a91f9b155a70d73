/** The button that stars a job. */

import { attempt } from "../lib/actions.js";
import { api } from "../lib/api.js";
import { fill, h } from "../lib/dom.js";
import { jobPath } from "./links.js";

/** It keeps `job.starred` and `job.stars` up to date. */
export function starButton(job, classes = "") {
  const toggle = attempt(async () => {
    const { starred, stars } = await api[job.starred ? "delete" : "put"](`${jobPath(job.id)}/star`);
    Object.assign(job, { starred, stars });
    show();
  });
  const element = h("button.button.star", { type: "button", class: classes, onclick: toggle });
  function show() {
    element.setAttribute("aria-pressed", String(job.starred));
    const icon = h("span", { "aria-hidden": "true" }, job.starred ? "★" : "☆");
    fill(element, icon, h("span.visually-hidden", "Star"), job.stars > 0 && job.stars);
  }
  show();
  return element;
}
