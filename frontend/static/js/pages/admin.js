/** The workers, the queue and the disk, and with accounts on the members. */

import { membersCard } from "../accounts/members.js";
import { card } from "../job/card.js";
import { galleryUrl, jobUrl } from "../job/links.js";
import { api, whenOnline } from "../lib/api.js";
import { moment } from "../lib/dates.js";
import { byId, facts, fill, h, table } from "../lib/dom.js";
import { notice } from "../lib/feedback.js";
import { formatNumber } from "../lib/numbers.js";
import { accountsOn } from "../lib/visitor.js";

const REFRESH_MILLISECONDS = 5000;
const UNITS = ["B", "kB", "MB", "GB", "TB"];

function formatBytes(bytes) {
  const power = Math.min(UNITS.length - 1, Math.floor(Math.log10(bytes || 1) / 3));
  return `${formatNumber(bytes / 1000 ** power, 3)} ${UNITS[power]}`;
}

function workersCard({ workers }) {
  const row = ({ host, pid, express, version, started_at: start, job_id: job }) => [
    `${host}, process ${pid}`,
    express ? "Short jobs" : "Any job",
    version,
    moment(start),
    job ? h("a", { href: jobUrl(job) }, "Running a job") : h("span.muted", "Idle"),
  ];
  const headers = ["Worker", "Takes", "Version", "Since", "Now"];
  const none = notice("warning", "No worker is running. Jobs wait in the queue until one starts.");
  return card("Workers", null, workers.length ? table("Workers", headers, workers.map(row)) : none);
}

function queueCard({ queues }) {
  const row = ({ member, running, queued, oldest_queued_at: oldest }) => [
    member ?? (accountsOn ? "No owner" : "You"),
    running,
    queued,
    oldest ? moment(oldest) : "–",
  ];
  const headers = ["Member", "Running", "Waiting", "Waiting since"];
  const none = h("p.muted", "Nothing is running or waiting.");
  return card("Queue", null, queues.length ? table("Queue", headers, queues.map(row)) : none);
}

const storageCard = (status) =>
  card(
    "Storage",
    h("a.small", { href: galleryUrl({ bin: 1 }) }, "Open the bin"),
    facts([
      ["Jobs", status.jobs],
      ["In the bin", status.binned_jobs],
      ["Database", formatBytes(status.database_bytes)],
      status.free_bytes !== null && ["Free on the disk", formatBytes(status.free_bytes)],
    ]),
  );

let shown;
async function refresh() {
  const root = byId("status");
  try {
    const status = await whenOnline(() => api.get("/admin/status"));
    const content = h(
      "div.stack",
      !status.broker &&
        notice("error", "The broker is not answering. Jobs are kept, and run later."),
      workersCard(status),
      h("div.columns", queueCard(status), storageCard(status)),
    );
    // Drawing again would take the focus from someone who is using the keyboard.
    if (!shown?.isEqualNode(content) && !root.contains(document.activeElement)) {
      shown = fill(root, content).firstChild;
    }
  } catch (error) {
    shown = null;
    fill(root, notice("error", error.message));
  }
  setTimeout(refresh, REFRESH_MILLISECONDS);
}

refresh();
if (accountsOn) fill(byId("members"), membersCard(byId("members").dataset.me));
