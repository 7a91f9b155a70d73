// A classic script, so that the theme is set before the first paint.
{
  const systemIsDark = matchMedia("(prefers-color-scheme: dark)").matches;
  const theme = localStorage.getItem("refugia-theme") ?? (systemIsDark ? "dark" : "light");
  document.documentElement.dataset.theme = theme;
}
