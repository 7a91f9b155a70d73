"""A sweep: its final fields side by side, and its classes beside the linear analysis."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.patches import Rectangle

from refugia.figures.labels import colour, dashes, legend, panel_inches, symbol
from refugia.jobs.local import FinishedJob
from refugia.kinds.finished import Data, is_plane, result_of
from refugia.kinds.map.figure import paint_map
from refugia.kinds.options import chosen_species
from refugia.kinds.simulation.figure import (
    Span,
    colour_range_of,
    field_colours,
    picture_of,
    spread,
)
from refugia.kinds.simulation.text import class_name

_MOST_ALONG_AXIS = 8
_MOST_LISTED = 20
_TILE_CELLS = 400
_TILE_TIMES = 60
_SIDE = 0.94
_CAPTION_LINE_INCHES = 0.115
_CLASSES: dict[str, tuple[str, str]] = {
    "uniform": ("o", "w"),
    "spots": ("o", "k"),
    "spots-stripes": ("D", "k"),
    "stripes": ("s", "k"),
    "labyrinth": ("P", "k"),
    "holes-stripes": ("D", "w"),
    "holes": ("s", "w"),
    "oscillating": ("^", "w"),
    "waves": ("^", "k"),
    "no result": ("x", "k"),
}


def _species(result: Data) -> list[str]:
    return list(next((point["means"] for point in result["points"] if point["means"]), ()))


def _varying(result: Data) -> list[str]:
    points = result["points"]
    return [it for it in result["varied"] if len({p["parameters"][it] for p in points}) > 1]


class Atlas:
    """Draws the final field of one species at each point, or at an even choice of many points."""

    def __init__(
        self, job: FinishedJob, species: Sequence[str], colormap: str, colour_range: Span | None
    ) -> None:
        self._job, self._result = job, result_of(job)
        known = _species(self._result)
        self._name = chosen_species(species, known)[0] if known else ""
        self._shows = "Final field of {}"
        self._colours, self._range = field_colours(colormap), colour_range

    def _tile(self, panel: Axes, point: Data, x: float, y: float) -> None:
        if point["status"] != "succeeded":
            corner = (x - _SIDE / 2, y - _SIDE / 2)
            panel.add_patch(Rectangle(corner, _SIDE, _SIDE, fc="0.93", lw=0))
            panel.text(x, y, point["status"], ha="center", va="center", size=6)
            return
        child = self._job.children[point["key"]]
        result, across, up = result_of(child), _SIDE / 2, _SIDE / 2
        if is_plane(result):
            values = picture_of(child, self._name, -1, _TILE_CELLS)
            shape = result["grid"]["ny"] / result["grid"]["nx"]
            across, up = across * min(1, 1 / shape), up * min(1, shape)
        else:
            self._shows = "{} against $x$ and $t$"
            shown = spread(len(child.frames), _TILE_TIMES)
            values = np.array(
                [picture_of(child, self._name, i, _TILE_CELLS).ravel() for i in shown]
            )
        low, high = self._range or colour_range_of(result, self._name, [values])
        panel.imshow(
            values,
            cmap=self._colours,
            vmin=low,
            vmax=high,
            origin="lower",
            extent=(x - across, x + across, y - up, y + up),
            aspect="auto",
            interpolation="none",
        )

    def _grid(self, panel: Axes) -> int:
        result = self._result
        columns, rows = (spread(len(result[axis]), _MOST_ALONG_AXIS) for axis in "xy")
        repeats = len(result["seeds"] or [0])
        for y, row in enumerate(rows):
            for x, column in enumerate(columns):
                point = result["points"][(row * len(result["x"]) + column) * repeats]
                self._tile(panel, point, x, y)
        panel.set_xticks(range(len(columns)), [f"{result['x'][it]:.4g}" for it in columns])
        panel.set_yticks(range(len(rows)), [f"{result['y'][it]:.4g}" for it in rows])
        panel.set(xlim=(-0.5, len(columns) - 0.5), ylim=(-0.5, len(rows) - 0.5))
        panel.set(xlabel=symbol(result["x_name"]), ylabel=symbol(result["y_name"]))
        panel.set_box_aspect(len(rows) / len(columns))
        return len(rows) * len(columns)

    def _list(self, panel: Axes) -> int:
        points, names = self._result["points"], _varying(self._result)[:3]
        shown = [points[index] for index in spread(len(points), _MOST_LISTED)]
        columns = min(math.ceil(math.sqrt(len(shown))), 4)
        rows, seeded = math.ceil(len(shown) / columns), len(self._result["seeds"] or ()) > 1
        lines = len(names) + seeded
        pitch = 1 + lines * _CAPTION_LINE_INCHES * columns / (0.6 * panel_inches(panel))
        for index, point in enumerate(shown):
            row, x = divmod(index, columns)
            self._tile(panel, point, x, -row * pitch)
            words = [f"{symbol(name)} = {point['parameters'][name]:.4g}" for name in names]
            text = "\n".join([*words, f"seed {point['seed']}"] if seeded else words)
            panel.text(x, -row * pitch - 0.5, text, ha="center", va="top", size=6.5)
        panel.set(xlim=(-0.5, columns - 0.5), ylim=(0.5 - rows * pitch, 0.5), xticks=[], yticks=[])
        panel.set_box_aspect(rows * pitch / columns)
        return len(shown)

    def draw(self, panel: Axes) -> None:
        count = self._grid(panel) if self._result["y"] else self._list(panel)
        panel.spines[:].set_visible(False)
        panel.tick_params(length=0)
        scale = "each on its own scale"
        if self._range:
            scale = "from {:g} to {:g}".format(*self._range)
        total = len(self._result["points"])
        share = f"; {count} of {total} runs" if count < total else ""
        if self._name:
            panel.set_title(f"{self._shows.format(symbol(self._name))}\n({scale}{share})", size=7)


def _class_markers(
    panel: Axes, points: Sequence[Data], places: Sequence[tuple[float, float]]
) -> dict[str, Artist]:
    entries: dict[str, Artist] = {}
    size = 5 if len(points) <= 150 else 2.5
    for kind, (marker, fill) in _CLASSES.items():
        found = [
            place
            for point, place in zip(points, places, strict=True)
            if (point["pattern_kind"] or "no result") == kind
        ]
        if found:
            style: dict[str, Any] = {"c": "k", "mfc": fill, "ms": size, "clip_on": False}
            (entries[class_name(kind).capitalize()],) = panel.plot(
                *zip(*found, strict=True), marker, zorder=4, **style
            )
    return entries


def _draw_plane(panel: Axes, result: Data, x: str, y: str) -> None:
    points = result["points"][:: len(result["seeds"] or [0])]
    behind = paint_map(panel, result["map"], opacity=0.55) if result["map"] else {}
    places = [(point["parameters"][x], point["parameters"][y]) for point in points]
    entries = _class_markers(panel, points, places)
    for axis, name in (("x", x), ("y", y)):
        panel.set(**{f"{axis}label": symbol(name)})
        if result[f"{axis}_log"] and not behind:
            panel.set(**{f"{axis}scale": "log"})
    if len(points) < len(result["points"]):
        panel.set_title(f"Seed {points[0]['seed']}", size=7)
    legend(panel, entries | behind)


def _draw_line(panel: Axes, result: Data, species: Sequence[str], varied: str | None) -> None:
    known = _species(result)
    done = [(run, it) for run, it in enumerate(result["points"], 1) if it["means"]]
    points = [point for _, point in done]
    xs = [point["parameters"][varied] if varied else run for run, point in done]
    entries: dict[str, Artist] = {}
    classes: dict[str, Artist] = {}
    for name in chosen_species(species, known) if known else ():
        lows, highs = ([point[end][name] for point in points] for end in ("minima", "maxima"))
        shade = colour(known.index(name))
        entries[f"Range of {symbol(name)}"] = panel.vlines(
            xs, lows, highs, color=shade, lw=3, alpha=0.45
        )
        means = [(x, point["means"][name]) for x, point in zip(xs, points, strict=True)]
        classes |= _class_markers(panel, points, means)
    entries |= classes
    kinds = list(dict.fromkeys(it["kind"] for it in result["thresholds"]))
    for it in result["thresholds"]:
        entries[f"{it['kind'].capitalize()} point"] = panel.axvline(
            it["value"], c="0.4", lw=0.7, ls=dashes(1 + kinds.index(it["kind"]))
        )
    panel.set(xlabel=symbol(varied) if varied else "Run", ylabel="Final mean density and range")
    if not varied:
        panel.locator_params("x", integer=True)
    elif result["x_log"] and varied == result["x_name"]:
        panel.set_xscale("log")
    legend(panel, entries)


def draw_outcomes(panel: Axes, result: Data, species: Sequence[str]) -> None:
    """Classes over the map of two parameters, or else means and ranges along the points."""
    names = _varying(result)
    if len(names) == 2:
        _draw_plane(panel, result, *names)
    else:
        _draw_line(panel, result, species, names[0] if len(names) == 1 else None)
