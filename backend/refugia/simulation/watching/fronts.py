"""Finds a travelling front in a run, and measures its speed.

Each cell remembers how far it has ever strayed from an early state. That departure is zero ahead
of a front, and stays high behind it whatever the wake does. The pace at which its foot
advances is the speed of a straight or a curved front.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from refugia.schema import Array
from refugia.simulation.problem.problem import Problem
from refugia.simulation.problem.stepping import Checkpoint
from refugia.simulation.watching.observers import Recorder
from refugia.simulation.watching.outlines import advance, outline

_TIME_BETWEEN_LOOKS = 0.04
"""As a share of the time so far, so that a front is seen equally well however soon it leaves."""
_FOOT = 0.2
_FAINTEST = 1e-3
_RELAXATION = 8
_LATEST_ANCHOR = 0.25
_ANCHORS_AGO = 3.5
_FEWEST_LOOKS = 3
_PLATEAU_SHARE, _PLATEAU_SPREAD = 0.25, 0.03


@dataclass(frozen=True)
class _Steadiness:
    """What is asked of a front. Its speed is measured `late`, and compared with `early`."""

    early: float
    late: float
    """Where the two stretches begin, as shares of the time so far."""
    wobble: float
    paces: tuple[float, float]
    """The least and the greatest late speed, over the early one."""
    heights: tuple[float, float]


# Mere diffusion keeps 0.85 and 0.71 of its pace in these. A young front still gains some.
_IN_EVEN_HABITAT = _Steadiness(0.5, 0.8, wobble=0.12, paces=(0.9, 1.4), heights=(0.93, 1.5))
_THROUGH_UPS_AND_DOWNS = _Steadiness(0.25, 0.5, wobble=np.inf, paces=(0.8, 1.5), heights=(0.7, 1.5))


@dataclass(frozen=True)
class Front:
    """A front that kept its pace and its height."""

    speed: float
    travelling: bool
    """Whether it still did so at the end of the run."""


def has_plateau(problem: Problem) -> bool:
    """Whether the most uneven species starts level in a good part of the habitat.

    Cycles that start on a slope drift out of step, which sweeps along like a front and is none.
    """
    values = problem.lattice.habitat_values(problem.initial)
    ordered = np.sort(values[np.argmax(np.ptp(values, axis=1) / problem.scales)])
    count = max(int(_PLATEAU_SHARE * len(ordered)), 1)
    spreads = ordered[count - 1 :] - ordered[: len(ordered) - count + 1]
    return bool(spreads.min() <= _PLATEAU_SPREAD * np.ptp(ordered))


class FrontWatch(Recorder):
    """Its rows hold a speed and a height for each species, from each of two early states.

    The second is taken a little after the start, in case the state ahead had yet to settle.
    """

    def __init__(self, problem: Problem, rate: float, t_end: float, noisy: bool) -> None:
        super().__init__(min(0.5 / rate, t_end / 50))
        self._problem, self._t_end = problem, t_end
        # Sooner than this, cells that merely start out of step look like a front.
        self._earliest = _RELAXATION / 2 / rate
        self._anchor_at = min(_RELAXATION / rate, _LATEST_ANCHOR * t_end)
        self._anchors = np.concatenate([problem.initial] * 2) * problem.lattice.inside
        self._departures: NDArray[Any] = np.zeros(self._anchors.shape, dtype=np.float32)
        self._scales = np.tile(problem.scales, 2)
        even = problem.landscape.is_constant and not noisy
        self._steadiness = _IN_EVEN_HABITAT if even else _THROUGH_UPS_AND_DOWNS

    def is_due(self, now: float) -> bool:
        last = self.times[-1] if self.times else 0.0
        return now - last >= max(self._gap, _TIME_BETWEEN_LOOKS * last) or now == self._t_end

    def observe(self, now: float, fields: NDArray[Any]) -> None:
        last, count = self.times[-1] if self.times else 0.0, len(fields)
        fields = np.where(self._problem.lattice.inside, fields, 0)
        if last < self._anchor_at:
            self._anchors[count:] = fields
        row = np.full((2 * count, 2), np.nan)
        recent = self._recent_heights(now)
        for track, before in enumerate(self._departures):
            strayed = np.abs(fields[track % count] - self._anchors[track]) / self._scales[track]
            after = np.maximum(before, np.minimum(strayed, 1e30), dtype=np.float32)
            if moved := self._advance(before, after, recent[track]):
                row[track] = moved[0] / (now - last), moved[1]
            before[:] = after
        self.add(now, row)

    def _recent_heights(self, now: float) -> Array:
        """Where the height rises and falls, the foot is kept at one level, or it would gain."""
        rows = [np.zeros((len(self._departures), 2))]
        if self._steadiness is _THROUGH_UPS_AND_DOWNS:
            rows += [row for time, row in zip(self.times, self.rows, strict=True) if time > now / 2]
        return np.asarray(np.nanmax(rows, axis=0)[:, 1])

    def _advance(
        self, before: NDArray[Any], after: NDArray[Any], recent_height: float
    ) -> tuple[float, float] | None:
        """How far the foot of the departure moved, and the height behind it."""
        gain = after - before
        if not gain.max() > 0:
            return None
        height = float(after[gain > 0.01 * gain.max()].max())
        lattice, periodic = self._problem.lattice, self._problem.edges.periodic
        level = _FOOT * max(height, recent_height)
        untouched = lattice.habitat_values(after[None]).min() < level / 2
        if min(height / after.max(), gain.max() / height) < _FAINTEST or not untouched:
            return None
        old, new = (outline(it, level, lattice.inside, periodic) for it in (before, after))
        if not (len(old) and len(new)):
            return None
        return advance(old, new, lattice.shape, periodic) * lattice.dx, height

    def front(self) -> Front | None:
        """The first species' front that still travels, or else the last one that did."""
        if not self.times:
            return None
        times, table = np.array(self.times), np.array(self.rows)
        count = table.shape[1] // 2
        tracks = [track for species in range(count) for track in (species, species + count)]
        for last in np.flatnonzero(times >= self._earliest)[::-1].tolist():
            for track in tracks if times[last] >= _ANCHORS_AGO * self._anchor_at else range(count):
                if speed := self._steady_speed(times[: last + 1], table[: last + 1, track]):
                    return Front(speed, last == len(times) - 1)
        return None

    def _steady_speed(self, times: Array, rows: Array) -> float | None:
        """The speed over the last of these times, if it is a front's."""
        asked, (speeds, heights) = self._steadiness, rows.T
        spans = np.diff(times, prepend=0.0)
        late = times > asked.late * times[-1]
        early = (times > asked.early * times[-1]) & ~late
        if late.sum() < _FEWEST_LOOKS or not early.any() or np.isnan(speeds[early | late]).any():
            return None
        speed, earlier = (_tapered_mean(speeds[it], spans[it]) for it in (late, early))
        # An outline at rest still trembles by a trace of a cell.
        at_rest = min(speed, earlier) * times[-1] < self._problem.lattice.dx
        if at_rest or np.abs(speeds[late] - speed).max() > asked.wobble * speed:
            return None
        lasting = asked.heights[0] < heights[late].mean() / heights[early].mean() < asked.heights[1]
        return speed if lasting and asked.paces[0] < speed / earlier < asked.paces[1] else None

    def checkpoint(self) -> Checkpoint:
        return {**super().checkpoint(), "anchors": self._anchors, "departures": self._departures}

    def restore(self, checkpoint: Checkpoint) -> None:
        super().restore(checkpoint)
        self._anchors, self._departures = checkpoint["anchors"], checkpoint["departures"]


def _tapered_mean(speeds: Array, spans: Array) -> float:
    """The weights fade at both ends, so that a part of a season there does not tilt the mean."""
    edges = np.concatenate([[0.0], spans.cumsum()]) / spans.sum()
    return float(speeds @ np.diff(1 - np.cos(np.pi * edges)) / 2)
