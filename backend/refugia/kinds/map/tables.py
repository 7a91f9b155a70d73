"""A map's cells and curves as numbers."""

import numpy as np

from refugia.kinds.finished import Data, FinishedJob, result_of
from refugia.kinds.tabulation import Dataset, Rows, Table, free_name, picked


def _cells(result: Data) -> Rows:
    layers = ("regimes", "growth", "wavelength", "equilibrium_count")
    yield [result["x_name"], result["y_name"], "regime", *layers[1:]]
    for y, *rows in zip(result["y"], *picked(result, layers), strict=True):
        for x, *cells in zip(result["x"], *rows, strict=True):
            yield [x, y, *cells]


def _curves(result: Data) -> Rows:
    yield ["curve", "kind", result["x_name"], result["y_name"]]
    for index, curve in enumerate(result["curves"]):
        for x, y in zip(curve["x"], curve["y"], strict=True):
            yield [index, curve["kind"], x, y]
    for point in result["points"]:
        yield [None, point["kind"], point["x"], point["y"]]


TABLES = {
    "map": Table.of_result("Map, cell by cell", _cells),
    "curves": Table.of_result("Curves", _curves),
}


def dataset(job: FinishedJob) -> Dataset:
    result = result_of(job)
    layers = {
        "regime": np.array(result["regimes"]),
        "growth": np.array(result["growth"], dtype=np.float64),
        "wavelength": np.array(result["wavelength"], dtype=np.float64),
        "equilibrium_count": np.array(result["equilibrium_count"]),
    }
    axes = {free_name(result[f"{axis}_name"], layers): result[axis] for axis in "yx"}
    return Dataset({name: (tuple(axes), values) for name, values in layers.items()}, axes)
