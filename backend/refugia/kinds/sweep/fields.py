"""A sweep's final fields side by side: all of them, or an even choice of many."""

import math
from collections.abc import Sequence
from dataclasses import replace

from refugia.figures.figure import Axis, Figure, Panel, Row
from refugia.figures.marks import ColourScale, Image, Mark, Text
from refugia.figures.words import Symbol, joined_words, setting
from refugia.kinds.finished import Data, FinishedJob, result_of
from refugia.kinds.frames import is_plane
from refugia.kinds.options import ExportOptions, chosen_species
from refugia.kinds.simulation.pictures import colour_range_of, picture_of, space_time, spread
from refugia.kinds.sweep.figure import points_of_seed, species_of, varying

_MOST_ALONG_AXIS = 8
_MOST_LISTED = 20
_TILE_CELLS = 400
_TILE_TIMES = 60
_HALF_SIDE = 0.47
_CAPTION_LINE = 0.05
"""The height of a line of text, as a share of the panel's width."""


class _Tiles:
    def __init__(self, job: FinishedJob, name: str, options: ExportOptions) -> None:
        self._job, self._name, self._options = job, name, options
        self.are_lines, self.count = False, 0

    def at(self, point: Data, x: float, y: float) -> Mark:
        self.count += 1
        if point["status"] != "succeeded":
            return Text(x, y, point["status"], "caption")
        run = self._job.children[point["key"]]
        result, across, up = result_of(run), _HALF_SIDE, _HALF_SIDE
        if is_plane(result):
            values = picture_of(run, self._name, -1, _TILE_CELLS)
            shape = result["grid"]["ny"] / result["grid"]["nx"]
            across, up = across * min(1, 1 / shape), up * min(1, shape)
        else:
            self.are_lines = True
            _, values = space_time(run, self._name, _TILE_TIMES, _TILE_CELLS)
        span = self._options.colour_range or colour_range_of(result, self._name, [values])
        scale = ColourScale(self._options.colormap, span)
        return Image.over((x - across, x + across), (y - up, y + up), values, scale)


def _grid(result: Data, points: Sequence[Data], tiles: _Tiles) -> Panel:
    columns, rows = (spread(len(result[axis]), _MOST_ALONG_AXIS) for axis in "xy")
    marks = [
        tiles.at(points[row * len(result["x"]) + column], x, y)
        for y, row in enumerate(rows)
        for x, column in enumerate(columns)
    ]

    def axis(name: str, shown: list[int]) -> Axis:
        ticks = [(at, f"{result[name][index]:.4g}") for at, index in enumerate(shown)]
        return Axis(Symbol(result[f"{name}_name"]), (-0.5, len(shown) - 0.5), ticks=ticks)

    return Panel(axis("x", columns), [Row(axis("y", rows), marks)], aspect=len(rows) / len(columns))


def _list(result: Data, tiles: _Tiles) -> Panel:
    points, names = result["points"], varying(result)[:3]
    shown = [points[index] for index in spread(len(points), _MOST_LISTED)]
    columns = min(math.ceil(math.sqrt(len(shown))), 4)
    rows, seeded = math.ceil(len(shown) / columns), len(result["seeds"] or ()) > 1
    pitch = 1 + (len(names) + seeded) * _CAPTION_LINE * columns
    marks: list[Mark] = []
    for index, point in enumerate(shown):
        row, x = divmod(index, columns)
        values = (setting(name, point["parameters"][name], 4) for name in names)
        words = joined_words("\n", *values, f"seed {point['seed']}" if seeded else "")
        marks += [
            tiles.at(point, x, -row * pitch),
            Text(x, -row * pitch - _HALF_SIDE, words, "caption"),
        ]
    across, up = (
        Axis("", (-0.5, columns - 0.5), ticks=[]),
        Axis("", (0.5 - rows * pitch, 0.5), ticks=[]),
    )
    return Panel(across, [Row(up, marks)], aspect=rows * pitch / columns)


def final_fields(job: FinishedJob, options: ExportOptions) -> Figure:
    result = result_of(job)
    if not species_of(result):
        return Figure([Panel(message="No point has a result.")])
    name = chosen_species(options.species, species_of(result))[0]
    tiles, total = _Tiles(job, name, options), len(result["points"])
    if result["y"]:
        panel = _grid(result, points_of_seed(result, options.seed), tiles)
    else:
        panel = _list(result, tiles)
    span = options.colour_range
    scale = "from {:g} to {:g}".format(*span) if span else "each on its own scale"
    share = f"; {tiles.count} of {total} runs" if tiles.count < total else ""
    against = (Symbol(name), " against ", Symbol("x"), " and ", Symbol("t"))
    shows = against if tiles.are_lines else ("Final field of ", Symbol(name))
    title, description = (*shows, f"\n({scale}{share})"), f"The field of {name} at each point"
    return Figure([replace(panel, title=title, description=description, bare=True)], aspect=0.9)
