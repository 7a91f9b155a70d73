/** Logging in. */

import { passwordInput } from "../accounts/passwords.js";
import { api } from "../lib/api.js";
import { errorSummary, field, onSubmit, textInput } from "../lib/controls.js";
import { byId, fill, h } from "../lib/dom.js";

/** Where the user was going, if that is on this site. */
function destination() {
  const asked = new URLSearchParams(location.search).get("next") ?? "/";
  const target = URL.canParse(asked, location.origin) && new URL(asked, location.origin);
  return target.origin === location.origin && target.protocol === location.protocol ? target : "/";
}

const name = textInput({ name: "name", autocomplete: "username", autocapitalize: "none" });
const password = passwordInput("password", "current-password");
const form = fill(
  byId("form"),
  field("Name", name),
  field("Password", password),
  errorSummary(),
  h("button.button.primary.large", { type: "submit" }, "Log in"),
);
onSubmit(form, async () => {
  await api.post("/session", { name: name.value, password: password.value });
  location.replace(destination());
});
name.focus();
