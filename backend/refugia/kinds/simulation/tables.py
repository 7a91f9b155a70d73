"""A simulation's history, spectrum and fields as numbers."""

from typing import Any

import numpy as np

from refugia.kinds.finished import Data, FinishedJob, result_of
from refugia.kinds.frames import cell_centres, habitat_of
from refugia.kinds.options import ExportOptions, chosen_frames
from refugia.kinds.tabulation import Dataset, Rows, Table, rows_of_columns


def _history(result: Data) -> Rows:
    history = result["history"]
    measures = {
        f"{measure}_{name}": history[measure][name]
        for name in result["species"]
        for measure in ("mean", "min", "max")
    }
    return rows_of_columns({"time": history["times"], **measures})


def _spectrum(result: Data) -> Rows:
    return rows_of_columns(result["pattern"]["spectrum"] or {"k": [], "power": []})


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


TABLES = {
    "history": Table.of_result("Means and ranges over time", _history),
    "spectrum": Table.of_result("Power spectrum", _spectrum),
    "field": Table("One frame, cell by cell", _field),
}


def dataset(job: FinishedJob) -> Dataset:
    result = result_of(job)
    fields, habitat = np.stack(list(job.frames)), habitat_of(result)
    variables: dict[str, Any] = {"fields": (("time", "species", "y", "x"), fields)}
    if habitat is not None:
        # Zeros outside the habitat would spoil every mean.
        fields[..., ~habitat] = np.nan
        variables["mask"] = (("y", "x"), habitat)
    places = {axis: cell_centres(result, axis) for axis in "yx"}
    return Dataset(variables, {"time": job.times, "species": result["species"], **places})
