/** An invitation: `#token=T` admits a new member, and `#token=T&name=N` sets N's password. */

import { newPassword } from "../accounts/passwords.js";
import { api } from "../lib/api.js";
import { errorSummary, field, onSubmit, textInput } from "../lib/controls.js";
import { byId, fill, h } from "../lib/dom.js";
import { notice } from "../lib/feedback.js";

const link = new URLSearchParams(location.hash.slice(1));
const [token, member] = [link.get("token"), link.get("name")];
const form = byId("form");

function showForm() {
  const name = textInput({ name: "name", autocomplete: "username", value: member });
  const password = newPassword("Password");
  name.readOnly = Boolean(member);
  if (member) byId("title").textContent = "Choose a password";
  fill(
    form,
    field("Name", name, {
      help: !member && "You log in with it, and it is shown on your results.",
    }),
    password.fields,
    errorSummary(),
    h("button.button.primary.large", { type: "submit" }, member ? "Set the password" : "Join"),
  );
  onSubmit(form, async () => {
    const chosen = member ? {} : { name: name.value };
    await api.post("/join", { token, ...chosen, password: password.read() });
    location.replace("/");
  });
  form.querySelector("input:not([readonly])").focus();
}

if (token) showForm();
else fill(form, notice("error", "This link is cut short. Open the whole link that you were sent."));
addEventListener("hashchange", () => location.reload());
