/** A member's own password and API tokens. */

import { newPassword, passwordInput } from "../accounts/passwords.js";
import { card } from "../job/card.js";
import { actionButton, attempt, copyable } from "../lib/actions.js";
import { api, whenOnline } from "../lib/api.js";
import { errorSummary, field, onSubmit, textInput } from "../lib/controls.js";
import { day, moment } from "../lib/dates.js";
import { byId, fill, h, table } from "../lib/dom.js";
import { confirmAction, loading, notice, toast } from "../lib/feedback.js";

const submit = (text) => h("div", h("button.button", { type: "submit" }, text));

function passwordCard() {
  const current = passwordInput("current", "current-password");
  const password = newPassword("New password");
  const fields = [field("Current password", current), password.fields];
  const form = h("form.stack", { method: "post" }, fields, errorSummary(), submit("Change it"));
  onSubmit(form, async () => {
    await api.put("/account/password", { current: current.value, password: password.read() });
    form.reset();
    toast("Your password is changed.");
  });
  return card("Password", null, form);
}

function tokensCard() {
  const [list, secret] = [h("div", loading()), h("div.stack.tight", { role: "status" })];

  function row(token) {
    async function revoke() {
      const words = `Scripts that use “${token.name}” stop working.`;
      if (!(await confirmAction("Revoke this token?", words, "Revoke"))) return;
      await api.delete(`/account/tokens/${token.id}`);
      fill(secret);
      await load();
    }
    const used = token.last_used_at ? moment(token.last_used_at) : "Never";
    return [
      token.name,
      day(token.created_at),
      used,
      actionButton("Revoke", revoke, "danger small"),
    ];
  }

  async function load() {
    const { items } = await whenOnline(() => api.get("/account/tokens"));
    const headers = ["Name", "Made", "Last used", h("span.visually-hidden", "Actions")];
    fill(list, items.length > 0 && table("Tokens", headers, items.map(row)));
  }

  const name = textInput({ name: "name", placeholder: "such as laptop" });
  const form = h("form.stack", field("Token name", name), errorSummary(), submit("Make a token"));
  onSubmit(form, async () => {
    const { token } = await api.post("/account/tokens", { name: name.value });
    fill(secret, h("p", "Copy it now: it is shown only this once."), copyable("New token", token));
    form.reset();
    await load();
  });
  load().catch((error) => fill(list, notice("error", error.message)));
  const header = h("code", "Authorization: Bearer TOKEN");
  const words = h("p.muted", "A script acts as you when it sends the header ", header, ".");
  return card("API tokens", null, words, list, secret, form);
}

fill(byId("cards"), passwordCard(), tokensCard());
byId("log-out").addEventListener(
  "click",
  attempt(async () => {
    await api.delete("/session");
    location.assign("/login");
  }),
);
