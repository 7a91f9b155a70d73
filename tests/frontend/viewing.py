"""Jobs and steps that the tests of the result pages share."""

import numpy as np
from matplotlib import colormaps
from playwright.sync_api import expect

MARKUP = "<img src=x onerror=alert(1)><b>%{x}"
SMALL = {
    "kind": "simulation",
    "model": "bazykin-refuge",
    "grid": {"nx": 12, "ny": 8, "dx": 1},
    "t_end": 2,
    "snapshots": [0, 1, 2],
}
# It ends only by being cancelled, and keeps a few frames at once.
ENDLESS = SMALL | {
    "t_end": 2e5,
    "snapshots": [0, 0.5, 1],
    "solver": {"method": "euler", "dt": 0.002},
}
_PIXELS = """(canvas) => [canvas.height, canvas.width,
    [...canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data]]"""


def growing(formula, nx, ny, **changes):
    """A run with the exact answer u = formula + t, in cells of size 1."""
    return {
        "kind": "simulation",
        "model": {"equations": "du/dt = c + d*lap(u)"},
        "parameters": {"c": 1, "d": 1e-9},
        "grid": {"nx": nx, "ny": ny, "dx": 1},
        "initial": {"type": "formula", "values": {"u": formula}},
        "t_end": 4,
        "snapshots": [0, 1, 2, 3, 4],
    } | changes


def open_job(page, job, query=""):
    page.goto(job["url"] + query)
    expect(page.locator("#request h2")).to_be_visible()
    expect(page.locator("#view .spinner:visible")).to_have_count(0)


def press(scope, name):
    scope.get_by_role("button", name=name, exact=True).click()


def shares_drawn(canvas, colormap="viridis"):
    """Each pixel's place from 0 to 1 on Matplotlib's colour map, with the bottom row first."""
    height, width, data = canvas.evaluate(_PIXELS)
    pixels = np.reshape(data, (height, width, 1, 4))[::-1]
    table = colormaps[colormap](np.arange(256), bytes=True).astype(int)
    return np.abs(pixels - table).sum(axis=-1).argmin(axis=-1) / 255


def colour_bar(panel):
    ends = panel.locator(".colour-bar span:not(.ramp)").all_inner_texts()
    return [float(text.replace("−", "-")) for text in ends]


def drawn(page, name):
    """The plot whose description starts with `name`, once Plotly has drawn it."""
    figure = page.locator(f'.plot[aria-label^="{name}"]')
    expect(figure.locator(".main-svg").first).to_be_visible()
    return figure


def click_plot(figure, x, y):
    figure.scroll_into_view_if_needed()
    place = figure.evaluate(
        """(plot, [x, y]) => {
            const {xaxis, yaxis} = plot._fullLayout, box = plot.getBoundingClientRect();
            return [box.x + xaxis._offset + xaxis.d2p(x), box.y + yaxis._offset + yaxis.d2p(y)];
        }""",
        [x, y],
    )
    figure.page.mouse.move(*place)
    expect(figure.locator(".hovertext")).to_be_visible()
    figure.page.mouse.click(*place)
