/** What every page has: the dark mode switch and the offline notice. */

import { onConnectionChange } from "../lib/api.js";

const THEME_KEY = "refugia-theme";
const root = document.documentElement;
const themeSwitch = document.getElementById("theme-switch");
const systemDark = matchMedia("(prefers-color-scheme: dark)");
const systemTheme = () => (systemDark.matches ? "dark" : "light");

function applyTheme(theme) {
  root.dataset.theme = theme;
  themeSwitch.setAttribute("aria-pressed", String(theme === "dark"));
  dispatchEvent(new Event("refugia:theme"));
}

themeSwitch.setAttribute("aria-pressed", String(root.dataset.theme === "dark"));
themeSwitch.addEventListener("click", () => {
  const theme = root.dataset.theme === "dark" ? "light" : "dark";
  // Switching back to the system's theme means following the system again.
  if (theme === systemTheme()) localStorage.removeItem(THEME_KEY);
  else localStorage.setItem(THEME_KEY, theme);
  applyTheme(theme);
});
systemDark.addEventListener("change", () => {
  applyTheme(localStorage.getItem(THEME_KEY) ?? systemTheme());
});

onConnectionChange((online) => {
  document.getElementById("offline").hidden = online;
});
