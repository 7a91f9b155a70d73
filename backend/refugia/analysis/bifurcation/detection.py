"""Finds the places along a branch at which a mode becomes neutral.

Each detector counts something that changes at a threshold: growing eigenvalues, or wavenumbers at
which a mode is neutral. A change between two nodes is bisected. Two changes that cancel leave a dip
in the detector's distance from a threshold, and such dips are searched as well.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import optimize

from refugia.analysis.bifurcation.continuation import Curve
from refugia.analysis.bifurcation.coordinates import Point

_NEUTRAL = 1e-12
_IDLE = 1e-14
_PLACE_TOLERANCE = 2e-12
_MOST_CHANGES_IN_CHORD = 6
_DIP = 0.05


class Reading(NamedTuple):
    """What a detector says of one point."""

    tally: int
    log_distance: float


Detector = Callable[[Point], Reading | None]


@dataclass(frozen=True)
class Change:
    """Two points, a rounding error apart, on which a detector's counts differ."""

    place: float
    before: Point
    after: Point
    tallies: tuple[int, int]


def idle_roots(curve: Curve) -> int:
    """How many roots stay at zero all along a curve, as it lies on a line of equilibria."""
    if not curve.face.family.totals:
        # The Jacobian then gives such a root as exactly zero, which is harmless.
        return 0
    some = [point.linear for point in curve.points[:: max(1, len(curve.points) // 4)]]
    return min(int((abs(it.roots()) <= _IDLE * abs(it.jacobian).max()).sum()) for it in some)


def moving_roots(point: Point, idle: int) -> NDArray[Any]:
    values = point.linear.roots()
    return values[np.argsort(abs(values))[idle:]] if idle else values


def growing_modes(point: Point, *, idle: int) -> Reading | None:
    """Counts the eigenvalues that grow without diffusion. A neutral saddle changes nothing."""
    if not point.linear.smooth:
        return None
    values = moving_roots(point, idle)
    noise = _NEUTRAL * abs(values)
    distance = np.log(abs(values.real) + noise + np.finfo(float).tiny).sum()
    return Reading(int((values.real > noise).sum()), float(distance))


def band_edges(point: Point, *, oscillating: bool) -> Reading | None:
    """Counts neutral wavenumbers. Two are born together where a band opens."""
    if (found := point.linear.neutral_modes(oscillating=oscillating)) is None:
        return None
    return Reading(len(found.squares), float(2 * np.log(found.gaps).sum()))


def _search_dip(read: Callable[[float], Reading | None], chord: int, known: Reading) -> None:
    """Probe a chord for its least distance, stopping at the first sign of a hidden change."""

    def distance(fraction: Any) -> float:
        reading = read(chord + float(fraction))
        if reading is None or reading.tally != known.tally:
            raise StopIteration
        return float(np.exp(min(reading.log_distance - known.log_distance, 50)))

    with suppress(StopIteration):
        optimize.minimize_scalar(distance, bounds=(0, 1), options={"xatol": 1e-7, "maxiter": 40})


def _dipping_chords(curve: Curve, readings: list[Reading | None]) -> Iterator[tuple[int, Reading]]:
    distances = np.array([np.nan if r is None else r.log_distance for r in readings])
    padded = np.pad(distances, 1, constant_values=np.nan)
    left, right = padded[:-2], padded[2:]
    dips = (distances <= np.fmin(left, right)) & (distances < np.fmax(left, right) - _DIP)
    # A dip in the last chord may leave both its ends equally high.
    for end, inner, kind in ((0, 1, curve.ends[0]), (-1, -2, curve.ends[1])):
        dips[end] = kind in ("range", "closed", "period") and distances[end] <= distances[inner]
    for chord in np.flatnonzero(dips[:-1] | dips[1:]).tolist():
        start, end_reading = readings[chord], readings[chord + 1]
        if start is not None and end_reading is not None and start.tally == end_reading.tally:
            yield chord, start


def changes(curve: Curve, detector: Detector) -> Iterator[Change]:
    """Every place along a curve at which the detector's count changes."""
    readings = [detector(point) for point in curve.points]
    tallies = {float(place): r.tally for place, r in enumerate(readings) if r is not None}

    def read(place: float) -> Reading | None:
        if (reading := detector(curve.point(place))) is not None:
            tallies[place] = reading.tally
        return reading

    for chord, known in _dipping_chords(curve, readings):
        _search_dip(read, chord, known)
    for start, end in pairwise(sorted(tallies)):
        for _ in range(_MOST_CHANGES_IN_CHORD):
            if tallies[start] == tallies[end]:
                break
            low, high = start, end
            while high - low > _PLACE_TOLERANCE and (reading := read(middle := (low + high) / 2)):
                low, high = (middle, high) if reading.tally == tallies[start] else (low, middle)
            yield Change(low, curve.point(low), curve.point(high), (tallies[low], tallies[high]))
            start = high
