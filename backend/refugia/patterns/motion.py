"""How a run was moving at its end, judged from a few cells followed through time."""

from dataclasses import dataclass

import numpy as np

from refugia.schema import Array

_SWING_SHARE = 0.25
"""A rise or fall counts as a swing when it covers this share of the cell's own range."""
_SAME_SHAPE = 0.8


@dataclass(frozen=True)
class Motion:
    """The first species at fixed cells: `probes[time, cell]`."""

    times: Array
    probes: Array

    def at(self, share: float) -> Array:
        """The probes when this share of the run had passed."""
        time = self.times[0] + share * (self.times[-1] - self.times[0])
        return np.array([np.interp(time, self.times, series) for series in self.probes.T])

    def between(self, start: float, end: float) -> "Motion":
        """The stretch between two shares of the run, both ends included."""
        first, last = self.times[0] + np.array([start, end]) * (self.times[-1] - self.times[0])
        inner = (self.times > first) & (self.times < last)
        return Motion(
            np.concatenate([[first], self.times[inner], [last]]),
            np.vstack([self.at(start), self.probes[inner], self.at(end)]),
        )

    def swing(self) -> float:
        """The range that a typical cell covers."""
        return float(np.median(np.ptp(self.probes, axis=0)))

    def spread(self) -> float:
        """The typical standard deviation across the cells."""
        return float(np.median(self.probes.std(axis=1)))

    def liveliest(self) -> "Motion":
        """The quarter of the cells that move most, since waves may fill only part of a habitat."""
        order = np.argsort(-np.ptp(self.probes, axis=0), kind="stable")
        return Motion(self.times, self.probes[:, order[: -(-len(order) // 4)]])

    def keeps_its_shape(self, span: float) -> bool:
        """Whether the same cells stayed the high ones throughout this last span of time."""
        recent = self.probes[self.times >= self.times[-1] - span]
        shapes = recent - recent.mean(axis=1, keepdims=True)
        lengths = np.linalg.norm(shapes, axis=1)
        return bool((shapes @ shapes[-1] > _SAME_SHAPE * lengths * lengths[-1]).all())

    def level(self) -> float:
        """The mean over the cells and over time."""
        means = self.probes.mean(axis=1)
        return float(np.average((means[1:] + means[:-1]) / 2, weights=np.diff(self.times)))

    def is_cycling(self, turns: int = 2) -> bool:
        """Whether most cells turn back at least this often, which drift and growth do not."""
        counts = [len(turning_points(it, _SWING_SHARE * np.ptp(it))) for it in self.probes.T]
        return float(np.median(counts)) >= turns

    def period(self) -> float | None:
        """The median time between a cell's rises through the middle of its range."""
        gaps = [np.diff(_rises(self.times, series)) for series in self.probes.T]
        joined = np.concatenate(gaps)
        return float(np.median(joined)) if joined.size else None


def turning_points(series: Array, least_swing: float) -> list[int]:
    """The positions of the crests and troughs that lie between two swings larger than this."""
    values, turns = series.tolist(), []
    direction = lowest = highest = 0
    low = high = values[0]
    for index, value in enumerate(values):
        if value < low:
            low, lowest = value, index
        elif value > high:
            high, highest = value, index
        if direction <= 0 and value - low > least_swing:
            turns += [lowest] if direction else []
            direction, high, highest = 1, value, index
        elif direction >= 0 and high - value > least_swing:
            turns += [highest] if direction else []
            direction, low, lowest = -1, value, index
    return turns


def _rises(times: Array, series: Array) -> list[float]:
    """When the series rises through its middle, each time after a visit to its low quarter."""
    low, span = float(series.min()), float(np.ptp(series))
    middle = low + span / 2
    rises, armed = [], False
    values = series.tolist()
    for index, value in enumerate(values):
        if value < low + _SWING_SHARE * span:
            armed = True
        elif armed and value > middle:
            step = slice(index - 1, index + 1)
            rises.append(float(np.interp(middle, values[step], times[step])))
            armed = False
    return rises
