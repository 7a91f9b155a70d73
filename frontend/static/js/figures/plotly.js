/** Plotly, loaded on first use and themed like the page. */

import { toast } from "../lib/feedback.js";

const CONFIG = {
  displaylogo: false,
  showSendToCloud: false,
  modeBarButtonsToRemove: ["select2d", "lasso2d", "autoScale2d", "zoomIn2d", "zoomOut2d"],
  toImageButtonOptions: { format: "png", scale: 3, filename: "refugia" },
};

let library;
const builders = new Map();
const waiting = new WeakMap();
const restsUntil = new WeakMap();
const LONGEST_REST_MILLISECONDS = 150;

function loadPlotly() {
  library ??= new Promise((resolve, reject) => {
    const script = Object.assign(document.createElement("script"), {
      src: "/static/plotly.min.js",
    });
    script.onload = () => resolve(window.Plotly);
    script.onerror = () => {
      library = undefined;
      const message = "The plotting library could not be loaded. Reload the page.";
      toast(message, { tone: "error" });
      reject(new Error(message));
    };
    document.head.append(script);
  });
  return library;
}

function currentTheme() {
  const style = getComputedStyle(document.documentElement);
  const read = (name) => style.getPropertyValue(`--${name}`).trim();
  const dark = document.documentElement.dataset.theme === "dark";
  const colours = ["text", "muted", "surface", "accent"].map((name) => [name, read(name)]);
  return { ...Object.fromEntries(colours), dark, font: read("sans") };
}

function template(theme) {
  const axis = {
    automargin: true,
    showgrid: false,
    linecolor: theme.muted,
    showline: true,
    ticks: "outside",
    ticklen: 3,
    tickcolor: theme.muted,
    tickfont: { size: 11, color: theme.muted },
    title: { standoff: 6, font: { size: 12 } },
    exponentformat: "power",
  };
  return {
    layout: {
      paper_bgcolor: theme.surface,
      plot_bgcolor: theme.surface,
      font: { family: theme.font, size: 12, color: theme.text },
      margin: { l: 44, r: 10, t: 10, b: 38 },
      hovermode: "closest",
      hoverlabel: { bgcolor: theme.surface, bordercolor: theme.muted, font: { color: theme.text } },
      modebar: { bgcolor: theme.surface, color: theme.muted, activecolor: theme.accent },
      xaxis: axis,
      yaxis: axis,
    },
  };
}

// A needless redraw costs time, and loses a click that is under way.
const resizes = new ResizeObserver((entries) => {
  for (const { target, contentRect } of entries) {
    const drawn = target.querySelector(".main-svg")?.getBoundingClientRect();
    const differs = (side) => drawn && Math.abs(drawn[side] - contentRect[side]) >= 1;
    if (contentRect.width && ["width", "height"].some(differs)) window.Plotly.Plots.resize(target);
  }
});

async function renderLatest(element) {
  let plotly;
  try {
    plotly = await loadPlotly();
    const rest = (restsUntil.get(element) ?? 0) - performance.now();
    if (rest > 0) await new Promise((resolve) => setTimeout(resolve, rest));
  } finally {
    waiting.delete(element);
  }
  if (!builders.has(element)) return;
  const start = performance.now();
  const theme = currentTheme();
  const { data, layout } = builders.get(element)(theme);
  const themed = { template: template(theme), ...layout };
  await plotly.react(element, data, themed, CONFIG);
  const end = performance.now();
  restsUntil.set(element, end + Math.min(end - start, LONGEST_REST_MILLISECONDS));
  if (builders.has(element)) resizes.observe(element);
}

/** A plot rests as long as it took to draw, and skips what came between, so input stays quick. */
function render(element) {
  if (!waiting.has(element)) waiting.set(element, renderLatest(element));
  return waiting.get(element);
}

/**
 * Draws or updates a plot in a `.plot` element. `build(theme)` returns `{data, layout}`,
 * and is called again when the theme changes. `description` is for screen readers.
 * Once this resolves, `element.on("plotly_click", ...)` exists.
 */
export function plot(element, description, build) {
  element.setAttribute("role", "figure");
  element.setAttribute("aria-label", description);
  builders.set(element, build);
  return render(element);
}

/** Frees the plots inside `root`, before it is emptied. */
export function releasePlots(root) {
  for (const element of builders.keys()) {
    if (!root.contains(element)) continue;
    builders.delete(element);
    resizes.unobserve(element);
    window.Plotly?.purge(element);
  }
}

addEventListener("refugia:theme", () => {
  for (const element of builders.keys()) if (element.isConnected) render(element);
});
