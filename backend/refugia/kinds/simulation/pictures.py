"""A simulation's frames at a size that can be drawn, and their colour ranges."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from refugia.figures.marks import Span
from refugia.kinds.finished import Data, FinishedJob, result_of
from refugia.kinds.frames import habitat_of

Picture = NDArray[np.floating[Any]]

_MOST_CELLS = 1024


def spread(count: int, most: int) -> list[int]:
    """Up to `most` evenly spread positions, with the first and the last."""
    return [int(it) for it in np.linspace(0, count - 1, min(count, most)).round()]


def shrunk(values: Picture, most: int) -> Picture:
    """Averages over blocks, as skipping cells would draw patterns that are not there."""
    for axis, count in enumerate(values.shape):
        if count > most:
            edges = np.linspace(0, count, most + 1).round().astype(np.intp)
            sizes = np.expand_dims(np.diff(edges), 1 - axis)
            values = np.add.reduceat(values, edges[:-1], axis) / sizes
    return values


def picture_of(job: FinishedJob, name: str, frame: int, most: int = _MOST_CELLS) -> Picture:
    """One species as `[y, x]`, with NaN outside the habitat."""
    result = result_of(job)
    values, habitat = job.frames[frame][result["species"].index(name)], habitat_of(result)
    return shrunk(values if habitat is None else np.where(habitat, values, np.nan), most)


def colour_range_of(result: Data, name: str, pictures: Iterable[Picture] = ()) -> Span:
    """The final field's range, on which a flat field looks flat, widened to hold these too."""
    low, high = result["pattern"]["colour_ranges"][result["species"].index(name)]
    for values in pictures:
        if (inside := values[np.isfinite(values)]).size:
            low, high = min(low, float(inside.min())), max(high, float(inside.max()))
    return (low, high) if low < high else (low, low + (abs(low) or 1.0))


def space_time(
    job: FinishedJob, name: str, most_times: int, most: int = _MOST_CELLS
) -> tuple[list[float], Picture]:
    """Some times, and one species along a line at each as `[time, place]`."""
    shown = spread(len(job.frames), most_times)
    rows = [picture_of(job, name, index, most).ravel() for index in shown]
    return [job.times[index] for index in shown], np.array(rows)
