"""The curves as numbers."""

import numpy as np

from refugia.kinds.finished import Data, FinishedJob, result_of
from refugia.kinds.tabulation import Dataset, Rows, Table, free_name


def _curves(result: Data) -> Rows:
    yield [result["x_name"], *(curve["label"] for curve in result["curves"])]
    yield from zip(result["x"], *(curve["y"] for curve in result["curves"]), strict=True)


TABLES = {"curves": Table.of_result("Curves", _curves)}


def dataset(job: FinishedJob) -> Dataset:
    result = result_of(job)
    x = free_name(result["x_name"], ["curve", "value"])
    values = np.array([curve["y"] for curve in result["curves"]], dtype=np.float64)
    labels = [curve["label"] for curve in result["curves"]]
    return Dataset({"value": (("curve", x), values)}, {"curve": labels, x: result["x"]})
