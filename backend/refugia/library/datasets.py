"""Results as xarray datasets."""

import json
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from xarray import Dataset

from refugia.exports.tables import TABLES
from refugia.jobs.local import FinishedJob
from refugia.kinds.finished import ANALYSIS, cell_centres, habitat_of, kind_of, result_of
from refugia.kinds.options import ExportOptions


def _array(values: Sequence[Any]) -> NDArray[Any]:
    """Missing numbers become NaN, and missing words empty."""
    if any(isinstance(value, str) for value in values):
        return np.array(["" if value is None else str(value) for value in values])
    return np.array([np.nan if value is None else value for value in values])


def _free(name: str, taken: Collection[str]) -> str:
    """A model's own name, which gets an underscore if the dataset uses it for something else."""
    while name in taken:
        name += "_"
    return name


def _columns(job: FinishedJob, table: str) -> list[tuple[str, NDArray[Any]]]:
    header, *rows = TABLES[kind_of(job)][table](job, ExportOptions())
    return [(name, _array([row[index] for row in rows])) for index, name in enumerate(header)]


def _along(dimension: str, job: FinishedJob, table: str, prefix: str = "") -> dict[str, Any]:
    variables: dict[str, Any] = {}
    for name, values in _columns(job, table):
        variables[_free(prefix + name, [dimension, *variables])] = (dimension, values)
    return variables


def _simulation(job: FinishedJob) -> Dataset:
    result = result_of(job)
    fields, habitat = np.stack(list(job.frames)), habitat_of(result)
    variables: dict[str, Any] = {"fields": (("time", "species", "y", "x"), fields)}
    if habitat is not None:
        # Zeros outside the habitat would spoil every mean.
        fields[..., ~habitat] = np.nan
        variables["mask"] = (("y", "x"), habitat)
    places = {axis: cell_centres(result, axis) for axis in "yx"}
    return Dataset(variables, {"time": job.times, "species": result["species"], **places})


def _map(job: FinishedJob) -> Dataset:
    result = result_of(job)
    layers = {
        "regime": np.array(result["regimes"]),
        "growth": np.array(result["growth"], dtype=np.float64),
        "wavelength": np.array(result["wavelength"], dtype=np.float64),
        "equilibrium_count": np.array(result["equilibrium_count"]),
    }
    axes = {_free(result[f"{axis}_name"], layers): result[axis] for axis in "yx"}
    return Dataset({name: (tuple(axes), values) for name, values in layers.items()}, axes)


def _sweep(job: FinishedJob) -> Dataset:
    result = result_of(job)
    if not result["x"]:
        return Dataset(_along("point", job, "points"))
    columns = dict(_columns(job, "points")[len(result["varied"]) :])
    axes = {_free(result[f"{it}_name"], columns): result[it] for it in "yx" if result[it]}
    if result["seeds"]:
        axes["seed"] = result["seeds"]
    del columns["seed"]
    shape = [len(values) for values in axes.values()]
    return Dataset({name: (tuple(axes), it.reshape(shape)) for name, it in columns.items()}, axes)


def _curves(job: FinishedJob) -> Dataset:
    result = result_of(job)
    x = _free(result["x_name"], ["curve", "value"])
    values = np.array([curve["y"] for curve in result["curves"]], dtype=np.float64)
    labels = [curve["label"] for curve in result["curves"]]
    return Dataset({"value": (("curve", x), values)}, {"curve": labels, x: result["x"]})


def _tables(*tables: tuple[str, str]) -> Callable[[FinishedJob], Dataset]:
    """Each table lies along its own dimension, whose name leads its columns after the first."""

    def dataset(job: FinishedJob) -> Dataset:
        variables: dict[str, Any] = {}
        for dimension, table in tables:
            variables |= _along(dimension, job, table, f"{dimension}_" if variables else "")
        return Dataset(variables)

    return dataset


def _analysis(job: FinishedJob) -> Dataset:
    curve = result_of(job)["dispersion"]
    variables = {name: ("k", curve[name]) for name in ("growth", "frequency")}
    rests = _along("equilibrium", job, "equilibria", "equilibrium_")
    return Dataset(variables | rests, {"k": curve["k"]})


_DATASETS: Mapping[str, Callable[[FinishedJob], Dataset]] = {
    ANALYSIS: _analysis,
    "simulation": _simulation,
    "map": _map,
    "sweep": _sweep,
    "curves": _curves,
    "thresholds": _tables(("point", "branches"), ("threshold", "thresholds")),
    "trajectory": _tables(("point", "series"), ("equilibrium", "equilibria")),
    "refinement": _tables(("check", "checks")),
    "study": _tables(("claim", "claims")),
}


def dataset_of(job: FinishedJob) -> Dataset:
    """The dataset, with the resolved request as JSON in its attribute `request`."""
    return _DATASETS[kind_of(job)](job).assign_attrs(request=json.dumps(job.request))
