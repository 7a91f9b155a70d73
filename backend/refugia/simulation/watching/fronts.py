"""Finds a travelling front in a run, and measures its speed.

Each cell remembers how far it has ever strayed from an early state. That departure is zero ahead
of a front, and stays high behind it whatever the wake does. The area that its foot sweeps in unit
time, over the length of the foot, is the speed of a straight or a curved front.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from refugia.schema import Array
from refugia.simulation.problem.problem import Problem
from refugia.simulation.problem.stepping import Checkpoint
from refugia.simulation.watching.observers import Recorder

_TIME_BETWEEN_LOOKS = 0.04
"""As a share of the time so far, so that a front is seen equally well however soon it leaves."""
_FOOT = 0.1
_MOVING = 1e-3
_FAINTEST = 1e-3
_RELAXATION = 8
_LATEST_ANCHOR = 0.25
_ANCHORS_AGO = 3.5
_LATE, _EARLY = 0.8, 0.5
_FEWEST_LOOKS = 3
_MOST_WOBBLE = 0.1
_PACE_RATIOS = (0.9, 1.4)
"""Late speed over early speed. Mere diffusion gives 0.85, and a young front still gains pace."""
_HEIGHT_RATIOS = (0.93, 1.5)


@dataclass(frozen=True)
class Front:
    """A front that kept its pace and its height."""

    speed: float
    travelling: bool
    """Whether it still did so at the end of the run."""


class FrontWatch(Recorder):
    """Its rows hold a speed and a height for each species, from each of two early states.

    The second is taken a little after the start, in case the state ahead had yet to settle.
    """

    def __init__(self, problem: Problem, rate: float, t_end: float) -> None:
        super().__init__(min(0.5 / rate, t_end / 50))
        self._problem, self._t_end = problem, t_end
        # Sooner than this, cells that merely start out of step look like a front.
        self._earliest = _RELAXATION / 2 / rate
        self._anchor_at = min(_RELAXATION / rate, _LATEST_ANCHOR * t_end)
        self._anchors = np.concatenate([problem.initial] * 2) * problem.lattice.inside
        self._departures: NDArray[Any] = np.zeros(self._anchors.shape, dtype=np.float32)
        self._scales = np.tile(problem.scales, 2)
        inside = problem.lattice.inside
        self._open_faces = [inside[1:] & inside[:-1], inside[:, 1:] & inside[:, :-1]]

    def is_due(self, now: float) -> bool:
        last = self.times[-1] if self.times else 0.0
        return now - last >= max(self._gap, _TIME_BETWEEN_LOOKS * last) or now == self._t_end

    def observe(self, now: float, fields: NDArray[Any]) -> None:
        last, count = self.times[-1] if self.times else 0.0, len(fields)
        fields = np.where(self._problem.lattice.inside, fields, 0)
        if last < self._anchor_at:
            self._anchors[count:] = fields
        row = np.full((2 * count, 2), np.nan)
        for track, before in enumerate(self._departures):
            strayed = np.abs(fields[track % count] - self._anchors[track]) / self._scales[track]
            after = np.maximum(before, np.minimum(strayed, 1e30), dtype=np.float32)
            if advance := self._advance(before, after):
                row[track] = advance[0] / (now - last), advance[1]
            before[:] = after
        self.add(now, row)

    def _advance(self, before: NDArray[Any], after: NDArray[Any]) -> tuple[float, float] | None:
        """How far the foot of the departure moved, and the height behind it."""
        gain = after - before
        if not gain.max() > 0:
            return None
        height = float(after[gain > 0.01 * gain.max()].max())
        untouched = self._problem.lattice.habitat_values(after[None]).min() < 0.1 * _FOOT * height
        if height < _FAINTEST * after.max() or not untouched:
            return None
        feet = [np.tanh(each / np.float32(_FOOT * height)) for each in (before, after)]
        swept = feet[1] - feet[0]
        steepness = (self._steepness(feet[0]) + self._steepness(feet[1])) / 2
        # A state ahead that is still settling changes too, but evenly.
        on_front = (steepness > _MOVING * steepness.max()) | (swept > swept.max() / 2)
        moving = on_front & (swept > _MOVING * swept.max())
        # A slope is shared by the cells on both sides of it.
        length = float(steepness[ndimage.binary_dilation(moving)].sum())
        if not length:
            return None
        return float(swept[moving].sum()) / length * self._problem.lattice.dx, height

    def _steepness(self, values: NDArray[Any]) -> NDArray[Any]:
        """The size of the gradient times the cell, with no slope through a wall."""
        squares = np.zeros_like(values)
        for axis, faces in enumerate(self._open_faces):
            jumps = np.moveaxis(np.abs(np.diff(values, axis=axis)) * faces, axis, 0) / 2
            slope = np.moveaxis(np.zeros_like(values), axis, 0)
            slope[1:] += jumps
            slope[:-1] += jumps
            squares += np.moveaxis(slope, 0, axis) ** 2
        return np.asarray(np.sqrt(squares))

    def front(self) -> Front | None:
        """The first species' front that still travels, or else the last one that did."""
        if not self.times:
            return None
        times, table = np.array(self.times), np.array(self.rows)
        count = table.shape[1] // 2
        tracks = [track for species in range(count) for track in (species, species + count)]
        for last in np.flatnonzero(times >= self._earliest)[::-1].tolist():
            for track in tracks if times[last] >= _ANCHORS_AGO * self._anchor_at else range(count):
                if speed := _steady_speed(times[: last + 1], *table[: last + 1, track].T):
                    return Front(speed, last == len(times) - 1)
        return None

    def checkpoint(self) -> Checkpoint:
        return {**super().checkpoint(), "anchors": self._anchors, "departures": self._departures}

    def restore(self, checkpoint: Checkpoint) -> None:
        super().restore(checkpoint)
        self._anchors, self._departures = checkpoint["anchors"], checkpoint["departures"]


def _steady_speed(times: Array, speeds: Array, heights: Array) -> float | None:
    """The speed over the last fifth of these times, if it is a front's."""
    spans = np.diff(times, prepend=0.0)
    late = times > _LATE * times[-1]
    early = (times > _EARLY * times[-1]) & ~late
    if late.sum() < _FEWEST_LOOKS or not early.any() or np.isnan(speeds[early | late]).any():
        return None
    speed, earlier = (float(np.average(speeds[it], weights=spans[it])) for it in (late, early))
    even = np.abs(speeds[late] - speed).max() <= _MOST_WOBBLE * speed
    lasting = _HEIGHT_RATIOS[0] < heights[late].mean() / heights[early].mean() < _HEIGHT_RATIOS[1]
    paced = _PACE_RATIOS[0] < speed / earlier < _PACE_RATIOS[1]
    return speed if even and lasting and paced else None
