"""Each kind's tables and curves as rows, and rows as CSV."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import islice
from typing import IO, Any

from refugia.jobs.local import FinishedJob
from refugia.kinds.finished import ANALYSIS, Data, cell_centres, habitat_of, result_of
from refugia.kinds.options import ExportOptions, chosen_frames

Rows = Iterator[Sequence[Any]]
"""The header, and then the rows. None is an empty cell."""
Table = Callable[[FinishedJob, ExportOptions], Rows]

_NUMBER = re.compile(r"[+-]?[0-9]+\.?[0-9]*(e[+-]?[0-9]+)?")
_FORMULA = re.compile(r"\s*[=+\-@＝＋－＠]|[\t\r]")
_ROWS_AT_ONCE = 5000


def _cell(value: object) -> object:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, str) and _FORMULA.match(value) and not _NUMBER.fullmatch(value):
        return f"'{value}"
    return value


def write_csv(rows: Rows, file: IO[bytes]) -> None:
    """Numbers keep every digit. Text that a spreadsheet would run gets an apostrophe."""
    while chunk := list(islice(rows, _ROWS_AT_ONCE)):
        text = io.StringIO()
        csv.writer(text).writerows(map(_cell, row) for row in chunk)
        file.write(text.getvalue().encode(errors="replace"))


def _of_result(rows: Callable[[Data], Rows]) -> Table:
    return lambda job, _: rows(result_of(job))


def _picked(item: Data | None, names: Iterable[str]) -> list[Any]:
    return [item[name] if item else None for name in names]


def _listed(part: str, *names: str) -> Table:
    return _of_result(lambda result: iter([names, *(_picked(it, names) for it in result[part])]))


def _columns(columns: Data) -> Rows:
    yield list(columns)
    yield from zip(*columns.values(), strict=True)


def _history(result: Data) -> Rows:
    history = result["history"]
    measures = {
        f"{measure}_{name}": history[measure][name]
        for name in result["species"]
        for measure in ("mean", "min", "max")
    }
    return _columns({"time": history["times"], **measures})


def _spectrum(result: Data) -> Rows:
    return _columns(result["pattern"]["spectrum"] or {"k": [], "power": []})


def _field(job: FinishedJob, options: ExportOptions) -> Rows:
    result = result_of(job)
    habitat, xs = habitat_of(result), cell_centres(result, "x").tolist()
    yield ["time", "x", "y", *result["species"]]
    # One frame, as a large lattice has millions of rows.
    index = chosen_frames(options.frame or [-1], len(job.frames))[-1]
    frame, outside = job.frames[index], [None] * len(result["species"])
    for row, y in enumerate(cell_centres(result, "y").tolist()):
        for column, values in enumerate(frame[:, row].T.tolist()):
            inside = habitat is None or habitat[row, column]
            yield [job.times[index], xs[column], y, *(values if inside else outside)]


def _map(result: Data) -> Rows:
    layers = ("regimes", "growth", "wavelength", "equilibrium_count")
    yield [result["x_name"], result["y_name"], "regime", *layers[1:]]
    for y, *rows in zip(result["y"], *_picked(result, layers), strict=True):
        for x, *cells in zip(result["x"], *rows, strict=True):
            yield [x, y, *cells]


def _map_curves(result: Data) -> Rows:
    yield ["curve", "kind", result["x_name"], result["y_name"]]
    for index, curve in enumerate(result["curves"]):
        for x, y in zip(curve["x"], curve["y"], strict=True):
            yield [index, curve["kind"], x, y]
    for point in result["points"]:
        yield [None, point["kind"], point["x"], point["y"]]


def _thresholds(result: Data) -> Rows:
    own = ("k", "omega", "positive", "primary", "branch")
    amplitude = ("linear", "quadratic", "cubic_self", "cubic_cross")
    cycle = ("lyapunov_coefficient", "criticality", "period")
    yield ["kind", result["vary"], *result["species"], *own, *amplitude, *cycle, "description"]
    for it in result["thresholds"]:
        yield [
            *(it["kind"], it["value"], *_picked(it["state"], result["species"]), *_picked(it, own)),
            *(*_picked(it["amplitude"], amplitude), *_picked(it["cycle"], cycle)),
            it["description"],
        ]


def _branches(result: Data) -> Rows:
    yield ["branch", result["vary"], *result["species"], "regime"]
    for index, branch in enumerate(result["branches"]):
        regimes = [*branch["regimes"], None][: len(branch["values"])]
        states = _picked(branch["states"], result["species"])
        for row in zip(branch["values"], *states, regimes, strict=True):
            yield [index, *row]


def _series(result: Data) -> Rows:
    yield ["trajectory", "time", *result["species"]]
    for index, run in enumerate(result["trajectories"]):
        for row in zip(run["times"], *_picked(run["states"], result["species"]), strict=True):
            yield [index, *row]


def _equilibria(*names: str) -> Table:
    def rows(result: Data) -> Rows:
        yield [*result["species"], *names]
        for it in result["equilibria"]:
            yield [*_picked(it["state"], result["species"]), *_picked(it, names)]

    return _of_result(rows)


def _points(result: Data) -> Rows:
    points, varied = result["points"], result["varied"]
    species = list(next((it["means"] for it in points if it["means"]), ()))
    own = ("seed", "status", "pattern_kind", "regime", "wavelength", "predicted_wavelength")
    measures = {"means": "mean", "minima": "min", "maxima": "max"}
    measured = [f"{measure}_{name}" for measure in measures.values() for name in species]
    yield [*varied, *own, *measured, "warnings", "error", "job_id"]
    for it in points:
        yield [
            *(*_picked(it["parameters"], varied), *_picked(it, own)),
            *(value for measure in measures for value in _picked(it[measure], species)),
            *(" ".join(it["warnings"]), it["error"], it["job_id"]),
        ]


def _curves(result: Data) -> Rows:
    yield [result["x_name"], *(curve["label"] for curve in result["curves"])]
    yield from zip(result["x"], *(curve["y"] for curve in result["curves"]), strict=True)


_CLAIM = ("id", "place", "statement", "printed_text", "computed_text", "tolerance", "verdict")
_LINEAR = ("trace", "determinant", "regime", "k_max", "growth_max", "wavelength")

TABLES: Mapping[str, Mapping[str, Table]] = {
    "simulation": {
        "history": _of_result(_history),
        "spectrum": _of_result(_spectrum),
        "field": _field,
    },
    "map": {"map": _of_result(_map), "curves": _of_result(_map_curves)},
    "thresholds": {"thresholds": _of_result(_thresholds), "branches": _of_result(_branches)},
    "trajectory": {
        "series": _of_result(_series),
        "equilibria": _equilibria("positive", "stability", "spiral"),
    },
    "curves": {"curves": _of_result(_curves)},
    "sweep": {"points": _of_result(_points)},
    "refinement": {
        "checks": _listed("checks", "quantity", "original", "refined", "change", "allowed", "holds")
    },
    "study": {"claims": _listed("claims", *_CLAIM, "note")},
    ANALYSIS: {
        "curves": _of_result(lambda result: _columns(result["dispersion"])),
        "equilibria": _equilibria("positive", "stability", *_LINEAR),
    },
}
"""Each kind's tables by name, with its main one first."""
