"""What formed at a sweep's points, beside the linear analysis."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from refugia.errors import unknown_name
from refugia.figures.figure import Axis, Figure, Panel, Row
from refugia.figures.marks import Line, Mark, Points, Rule, Text, Thumbnails
from refugia.figures.styles import MARKERS
from refugia.figures.thumbnails import field_thumbnail
from refugia.figures.words import Symbol, joined_words
from refugia.kinds.finished import Data, FinishedJob, result_of
from refugia.kinds.frames import habitat_of
from refugia.kinds.map.figure import axis_of, boundaries, regimes
from refugia.kinds.options import ExportOptions, chosen_species
from refugia.schema import Array

_MOST_PICTURES = 400
_MOST_NAMED_ACROSS = 5
_PICTURE_SHARE = 0.62
_SMALLEST_SHARE = 0.04


def species_of(result: Data) -> list[str]:
    return list(next((point["means"] for point in result["points"] if point["means"]), ()))


def varying(result: Data) -> list[str]:
    points = result["points"]
    return [it for it in result["varied"] if len({p["parameters"][it] for p in points}) > 1]


def points_of_seed(result: Data, seed: int | None) -> list[Data]:
    seeds = result["seeds"] or [seed]
    if seed is not None and seed not in seeds:
        raise unknown_name("seed", str(seed), map(str, seeds), "seed")
    return list(result["points"][0 if seed is None else seeds.index(seed) :: len(seeds)])


def _outcome(point: Data) -> str:
    """An extinction comes before the class of whatever is left."""
    if lost := point.get("extinct"):
        return f"Extinction of {', '.join(lost)}"
    return str(MARKERS[it].label if (it := point["pattern_kind"]) else point["status"].capitalize())


def _class_points(points: Sequence[Data], x: Array, y: Array) -> Iterator[Points]:
    classes = np.array([point["pattern_kind"] or "no-result" for point in points])
    for meaning in MARKERS:
        if (found := np.flatnonzero(classes == meaning)).size:
            job_ids = [points[index]["job_id"] for index in found.tolist()]
            yield Points(x[found], y[found], meaning, job_ids=job_ids)


def _values(points: Sequence[Data], name: str) -> Array:
    return np.array([point["parameters"][name] for point in points])


def _own_axis(result: Data, name: str) -> Axis:
    log = any(result[f"{axis}_log"] and result[f"{axis}_name"] == name for axis in "xy")
    return Axis(Symbol(name), log=log)


def _plane(result: Data, points: Sequence[Data], marks: Sequence[Mark]) -> Panel:
    """The marks over the Turing-space map, if the sweep has one."""
    across, up = varying(result)
    if behind := result["map"]:
        x, y = axis_of(behind, "x"), axis_of(behind, "y")
        marks = [regimes(behind, faint=True), *boundaries(behind), *marks]
    else:
        x, y = _own_axis(result, across), _own_axis(result, up)
    seed = f"seed {points[0]['seed']}" if len(points) < len(result["points"]) else ""
    shown = [("Final pattern of ", Symbol(name)) for name in species_of(result)[:1]]
    title = joined_words(", ", *shown, seed)
    return Panel(x, [Row(y, marks)], f"Map over {across} and {up}, with what formed", title)


def _line(result: Data, species: Sequence[str], varied: str | None) -> Panel:
    """Each species' final mean and range along a parameter, or else run by run."""
    known = species_of(result)
    if not known:
        return Panel(message="No point has a result.")
    done = {run: point for run, point in enumerate(result["points"], 1) if point["means"]}
    points = list(done.values())
    x = _values(points, varied) if varied else np.array(list(done), dtype=np.float64)
    rules = [
        Rule(
            [it["value"]],
            [],
            f"{it['kind'].replace('transcritical', 'existence')}-curve",
            label=MARKERS[f"{it['kind']}-point"].label,
        )
        for it in result["thresholds"]
    ]
    rows = []
    for name in chosen_species(species, known):
        ends = [(point["minima"][name], point["maxima"][name], np.nan) for point in points]
        bars = Line(np.repeat(x, 3), np.ravel(ends), "range", series=known.index(name))
        means = np.array([point["means"][name] for point in points])
        rows.append(Row(Axis(Symbol(name)), [bars, *_class_points(points, x, means), *rules]))
    across = Axis("Run", ticks=[(run, f"{run:g}") for run in x[:: len(x) // 10 + 1].tolist()])
    if varied:
        across = _own_axis(result, varied)
    description = f"Final densities along {varied or 'the runs'}"
    return Panel(across, rows, description, title="Final mean and range")


def outcomes(job: FinishedJob, options: ExportOptions) -> Figure:
    """Classes over the map of two parameters, or else means and ranges along the points."""
    result = result_of(job)
    names = varying(result)
    if len(names) != 2:
        return Figure([_line(result, options.species, names[0] if len(names) == 1 else None)])
    points = points_of_seed(result, options.seed)
    marks = list(_class_points(points, *(_values(points, name) for name in names)))
    return Figure([_plane(result, points, marks)], aspect=0.9)


class _Side:
    """The pictures' size along one axis, and the axis with room for the outermost."""

    def __init__(self, axis: Axis, values: Array) -> None:
        assert axis.range is not None
        self._log = axis.log
        units = np.log10 if axis.log else np.asarray
        gap, span = np.diff(units(np.unique(values))).min(), np.ptp(units(axis.range))
        self.size = float(max(_PICTURE_SHARE * gap, _SMALLEST_SHARE * span))
        ends = (*axis.range, *self.moved(values, -1).tolist(), *self.moved(values, 1).tolist())
        self.axis = replace(axis, range=(min(ends), max(ends)))

    def moved(self, values: Array, sizes: float) -> Array:
        return values * 10 ** (sizes * self.size) if self._log else values + sizes * self.size


def _captions(x: Array, y: Array, texts: Iterable[str]) -> list[Text]:
    placed = zip(x.tolist(), y.tolist(), texts, strict=True)
    return [Text(across, up, text, "caption") for across, up, text in placed if text]


def atlas(job: FinishedJob, options: ExportOptions) -> Figure:
    """Each point's picture over the map, with its class below it."""
    result = result_of(job)
    points = points_of_seed(result, options.seed)
    if not result["map"] or len(points) > _MOST_PICTURES:
        return outcomes(job, options)
    x, y = (_values(points, name) for name in varying(result))
    across, up = _Side(axis_of(result["map"], "x"), x), _Side(axis_of(result["map"], "y"), y)
    shown = [index for index, point in enumerate(points) if point["status"] == "succeeded"]

    def png(position: int) -> bytes:
        run = job.children[points[shown[position]]["key"]]
        span = result_of(run)["pattern"]["colour_ranges"][0]
        return field_thumbnail(run.frames[-1][0], span, habitat_of(result_of(run)))

    job_ids, hints = [points[it]["job_id"] for it in shown], [_outcome(points[it]) for it in shown]
    marks: list[Mark] = [
        Thumbnails(x[shown], y[shown], (across.size, up.size), job_ids, hints, png)
    ]
    below = up.moved(y, -0.5)
    doubts = [" ⚠" if point["warnings"] else "" for point in points]
    if len(set(x)) <= _MOST_NAMED_ACROSS:
        names = [
            _outcome(point).replace(" and ", " and\n").replace(" of ", "\nof ") for point in points
        ]
        captions = [name + doubt for name, doubt in zip(names, doubts, strict=True)]
        marks += _captions(x, below, captions)
    else:  # Names would not fit, so markers stand for them.
        marks += _class_points(points, x, up.moved(y, -0.75))
        marks += _captions(across.moved(x, 0.4), below, doubts)
    panel = _plane(result, points, marks)
    row = replace(panel.rows[0], y=up.axis)
    return Figure([replace(panel, x=across.axis, rows=[row])], aspect=0.9)
