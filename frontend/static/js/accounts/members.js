/** What an admin does with members and invitations. */

import { card } from "../job/card.js";
import { actionButton, copyable } from "../lib/actions.js";
import { api, whenOnline } from "../lib/api.js";
import { day, moment } from "../lib/dates.js";
import { button, fill, h, table } from "../lib/dom.js";
import { confirmAction, loading, notice, openDialog } from "../lib/feedback.js";

const actionsHeader = () => h("span.visually-hidden", "Actions");

function showLink(title, { url, expires_at: expiry }) {
  const dialog = openDialog(
    title,
    h("p", "Send this link. It works once, until ", moment(expiry), ", and is not shown again."),
    copyable("Link", url),
    h(
      "div",
      button("Done", () => dialog.close(), "primary"),
    ),
  );
}

function memberRow(user, isMe, reload) {
  const path = `/admin/users/${user.id}`;
  async function change(changes) {
    await api.patch(path, changes);
    await reload();
  }
  async function reset() {
    const words = `The password, sessions and tokens of ${user.name} end now.`;
    if (!(await confirmAction("Reset the password?", words, "Reset"))) return;
    showLink(`A new password for ${user.name}`, await api.post(`${path}/reset`));
    await reload();
  }
  async function disable() {
    const words = `The sessions and tokens of ${user.name} end now. Their results stay.`;
    if (await confirmAction("Disable the account?", words, "Disable")) {
      await change({ disabled: true });
    }
  }
  const small = (text, action) => actionButton(text, action, "small");
  const actions = () =>
    h(
      "div.cluster",
      small(user.admin ? "Make a member" : "Make an admin", () => change({ admin: !user.admin })),
      small("Reset password", reset),
      user.disabled
        ? small("Enable", () => change({ disabled: false }))
        : actionButton("Disable", disable, "danger small"),
    );
  const standing = h(
    "div.cluster",
    user.admin ? "Admin" : "Member",
    user.disabled && h("span.badge.error", "Disabled"),
    !user.has_password && h("span.badge.warning", "No password yet"),
  );
  return [user.name, standing, day(user.created_at), isMe ? h("span.muted", "You") : actions()];
}

function invitationRow({ id, name, admin, expires_at: expiry }, reload) {
  async function withdraw() {
    await api.delete(`/admin/invitations/${id}`);
    await reload();
  }
  const purpose = name ? `A password for ${name}` : `A new ${admin ? "admin" : "member"}`;
  return [purpose, moment(expiry), actionButton("Withdraw", withdraw, "danger small")];
}

export function membersCard(myId) {
  const lists = h("div.stack", loading());

  async function reload() {
    const paths = ["/admin/users", "/admin/invitations"];
    const [users, links] = await whenOnline(() => Promise.all(paths.map((path) => api.get(path))));
    const members = users.items.map((user) => memberRow(user, user.id === myId, reload));
    const waiting = links.items.map((invitation) => invitationRow(invitation, reload));
    fill(
      lists,
      table("Members", ["Name", "Role", "Joined", actionsHeader()], members),
      waiting.length > 0 &&
        table("Open links", ["Open link for", "Ends", actionsHeader()], waiting),
    );
  }
  const invite = (admin) => async () => {
    showLink("Invitation", await api.post("/admin/invitations", { admin }));
    await reload();
  };
  reload().catch((error) => fill(lists, notice("error", error.message)));
  const tools = [
    actionButton("Invite an admin", invite(true), "small"),
    actionButton("Invite a member", invite(false), "primary small"),
  ];
  return card("Members", tools, lists);
}
