"""Follows the kinetics from beside an unstable equilibrium, briefly enough for a point analysis."""

import math
from collections.abc import Mapping
from contextlib import suppress

import numpy as np

from refugia.analysis.equilibria import present
from refugia.analysis.linear import Linearisation
from refugia.analysis.results import SCARCE, Departure, DepartureFate
from refugia.analysis.trajectories.flow import Flow
from refugia.analysis.trajectories.orbit import Orbit
from refugia.models.model import Model
from refugia.schema import Array, Flags

_NUDGE = 0.05
_TOLERANCE = 1e-5
_MOST_STEPS = 1000
_STEPS_BETWEEN_LOOKS = 16
_ARRIVED = 1e-3
_REPEATS = 2e-3


class _Decided(Exception):
    """Ends a run as soon as its fate is plain."""


def _peak_heights(times: Array, values: Array) -> Array:
    """The local maxima, each from the parabola through its three points."""
    slopes, gaps = np.diff(values) / np.diff(times), np.diff(times)
    at = np.flatnonzero((slopes[:-1] > 0) & (slopes[1:] <= 0))
    bend = (slopes[at + 1] - slopes[at]) / (gaps[at] + gaps[at + 1])
    return np.asarray(values[at + 1] - (slopes[at] + bend * gaps[at]) ** 2 / (4 * bend))


def _repeats(orbit: Orbit, gain: float) -> bool:
    """Whether every species' last peaks and troughs repeat. At first they grew by `gain` a turn."""
    times, positions = orbit.tail(1)
    for values in (*positions.T, *-positions.T):
        peaks = _peak_heights(times, values)[-3:]
        # Close to a Hopf point the peaks are alike merely because they grow so slowly.
        allowed = min(_REPEATS, gain / 50) * np.ptp(values[len(values) // 2 :])
        if len(peaks) < 3 or not np.ptp(peaks) < allowed:
            return False
    return bool(positions.size)


class _Run:
    def __init__(
        self, flow: Flow, start: Array, attractors: Mapping[int, Array], root: complex
    ) -> None:
        self._model, self._attractors, self._root = flow.model, attractors, root
        self._orbit = Orbit(flow, start, _TOLERANCE)
        self._had = present(flow.model, start) & ~flow.model.is_signed

    def _names(self, chosen: Flags) -> list[str]:
        return [self._model.species[index] for index in np.flatnonzero(chosen & self._had)]

    def _fate(self) -> Departure | None:
        orbit, root = self._orbit, self._root
        recent = np.array(orbit.states[-_STEPS_BETWEEN_LOOKS:])
        shares = recent / orbit.flow.scales
        if names := self._names(shares.min(axis=0) < -_TOLERANCE):
            return Departure(fate="negative", lost=names)
        for index, state in self._attractors.items():
            gone = ~present(self._model, state)
            if (
                orbit.flow.distances(recent[-1], state) < _ARRIVED
                and (shares[-1, gone] < SCARCE).all()
            ):
                return Departure(fate="equilibrium", equilibrium=index, lost=self._names(gone))
        if len(orbit.times) % (4 * _STEPS_BETWEEN_LOOKS) == 0:
            gain = 2 * math.pi * root.real / abs(root.imag) if root.imag else math.inf
            if _repeats(orbit, gain):
                return self._ending("cycle")
        return None

    def _ending(self, fate: DepartureFate) -> Departure:
        orbit = self._orbit
        scarce = (np.min(orbit.states, axis=0) < SCARCE * orbit.flow.scales) & self._had
        extinct = np.isin(np.arange(len(scarce)), list(orbit.extinctions))
        return Departure(
            fate=fate, lost=self._names(extinct), scarce=self._names(scarce & ~extinct)
        )

    def _watch(self, time: float) -> None:
        if len(self._orbit.times) % _STEPS_BETWEEN_LOOKS == 0 and self._fate():
            raise _Decided

    def follow(self) -> Departure:
        orbit = self._orbit
        with suppress(_Decided):
            orbit.extend(1e5 / self._root.real, _MOST_STEPS, self._watch)
        return self._fate() or self._ending("blow-up" if orbit.halt == "blow-up" else "unsettled")


def depart(
    model: Model,
    parameters: Array,
    state: Array,
    linear: Linearisation,
    scales: Array,
    attractors: Mapping[int, Array],
) -> Departure:
    """Where a uniform disturbance of an equilibrium leads. Of two sides, the worse counts."""
    roots = linear.roots()
    root = complex(roots[roots.real.argmax()])
    scales = np.where(model.is_signed, scales, state)
    shape = linear.critical_vectors(0, root)[0] / scales
    nudge = _NUDGE * scales * (shape / shape[abs(shape).argmax()]).real
    starts = [state + nudge] if root.imag else [state + nudge, state - nudge]
    # Trial steps may overflow or hit a pole. Every value that is kept is checked.
    with np.errstate(all="ignore"):
        ends = [
            _Run(Flow(model, parameters, scales, start), start, attractors, root).follow()
            for start in starts
        ]
    return max(ends, key=lambda end: (len(end.lost), len(end.scarce), end.fate != "cycle"))
