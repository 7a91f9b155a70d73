"""Decides what kind of threshold, if any, lies where a detector's count changes."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from refugia.analysis.bifurcation.continuation import Curve
from refugia.analysis.bifurcation.coordinates import Point
from refugia.analysis.bifurcation.detection import (
    Change,
    band_edges,
    changes,
    growing_modes,
    idle_roots,
    moving_roots,
)
from refugia.analysis.bifurcation.results import ThresholdKind
from refugia.analysis.linear import Linearisation

_DOUBLE_ROOT = 1e-3
_SHORT_WAVE = 1e8
_LONG_WAVE = 1e-5


@dataclass(frozen=True)
class Event:
    """A place on a curve where a count changes. With no kind, no mode is neutral there."""

    place: float
    point: Point
    kind: ThresholdKind | None = None
    k: float | None = 0.0
    omega: float | None = 0.0


def _uniform_event(curve: Curve, change: Change, idle: int) -> Event | None:
    """A fold, a transcritical or a Hopf point; or a jump; or None if it is rounding noise."""
    chord = int(change.place)
    points = [change.before, change.after, *curve.points[chord : chord + 2]]
    if not all(point.linear.smooth for point in points):
        return Event(change.place, change.before)
    spectra = [moving_roots(point, idle) for point in points]
    rank = min(change.tallies)
    before, after, *ends = (complex(values[np.argsort(-values.real)[rank]]) for values in spectra)
    reach = max(abs(value.real) for value in ends)
    fastest = max(abs(values).max() for values in spectra[2:])
    if reach < 1e-14 * fastest or reach < 2e-12 * abs(before):
        return None
    # At a pole or a corner the eigenvalue changes sign without passing through zero.
    if abs(before.real - after.real) > 1e-3 * reach + 1e-13 * fastest:
        return Event(change.place, change.before)
    if abs(before.imag) > 1e-9 * fastest and abs(change.tallies[0] - change.tallies[1]) > 1:
        return Event(change.place, change.before, "hopf", omega=abs(before.imag))
    turns = abs(curve.tangent(change.place)[-1]) < 1e-6 and not curve.crosses_another(change.place)
    return Event(change.place, change.before, "fold" if turns else "transcritical")


def _decays(linear: Linearisation, k: float, root: complex) -> bool:
    """Whether the mode nearest `root` decays at k. Beside a trough of its growth, it does not."""
    values = linear.roots(k)
    return bool(values[np.argmin(abs(values - root))].real < 0)


def _peak_frequency(linear: Linearisation, k: float, oscillating: bool) -> float | None:
    """The frequency of a mode whose growth rate peaks at zero at this k, if there is one."""
    values = linear.roots(k)
    candidates = values[values.imag > 0] if oscillating else values[values.imag == 0]
    if not len(candidates):
        return None
    value = complex(candidates[np.argmin(abs(candidates.real))])
    separation = np.sort(abs(values - value))[1]
    slope = linear.growth_slope(k, value)
    # Opposite real eigenvalues, and a complex pair turning real, give double roots as well.
    touches = abs(value.real) < 1e-6 * separation and abs(slope) < 1e-2 * separation
    peaks = touches and any(_decays(linear, k * side, value) for side in (0.998, 1.002))
    return value.imag if peaks else None


def _spatial_event(curve: Curve, change: Change, oscillating: bool) -> Event:
    point = change.before if change.tallies[0] > change.tallies[1] else change.after
    kind: ThresholdKind = "wave" if oscillating else "turing"
    linear = point.linear
    if (neutral := linear.neutral_modes(oscillating=oscillating)) is None or not linear.well_posed:
        return Event(change.place, point)
    edges = neutral.squares
    if abs(change.tallies[0] - change.tallies[1]) > 1:
        gaps = np.diff(edges) / edges[1:]
        for pair in np.argsort(gaps)[: (gaps < _DOUBLE_ROOT).sum()]:
            k = math.sqrt(edges[pair : pair + 2].mean())
            if (omega := _peak_frequency(linear, k, oscillating)) is not None:
                return Event(change.place, point, kind, k, omega)
    typical = abs(linear.roots()).max() / abs(linear.diffusivities()).max()
    # If D is singular at this point alone, the problem is turning ill-posed. That is no threshold.
    chord = int(change.place)
    immobile = all(end.linear.has_immobile_species() for end in curve.points[chord : chord + 2])
    if immobile and edges.max() > _SHORT_WAVE * typical:
        # Beside a species that does not diffuse, a band can come in from infinite k.
        values = linear.roots(math.sqrt(_SHORT_WAVE * typical))
        omega = abs(values[np.argmin(abs(values.real))].imag)
        starts = _decays(linear, math.sqrt(1e-4 * _SHORT_WAVE * typical), 1j * omega)
        if (omega > 0) == oscillating and starts:
            return Event(change.place, point, kind, None, float(omega))
    # A conserved total makes the longest waves neutral, so a band can open there. At a fold, one
    # opens no more slowly than the uniform root grows.
    slow = abs(linear.roots()).min() / abs(linear.diffusivities()).max()
    long = curve.face.family.totals and not oscillating and edges.min() < _LONG_WAVE * slow
    if long and _decays(linear, math.sqrt(1e-2 * slow), 0):
        return Event(change.place, point, kind)
    return Event(change.place, point)


def opens_at_once(curve: Curve, place: float) -> bool:
    """Whether all wavenumbers are neutral, as when an immobile species shares a conserved total."""
    linear, chord = curve.point(place).linear, int(place)
    if not all(end.linear.has_immobile_species() for end in curve.points[chord : chord + 2]):
        return False
    rate, k = linear.typical_scales()
    return bool((abs(linear.roots(k * np.array([1, 10])).real.max(axis=1)) < 1e-8 * rate).all())


def events_on(curve: Curve) -> Iterator[Event]:
    """Every event on a curve, in no particular order."""
    idle = idle_roots(curve)
    for change in changes(curve, partial(growing_modes, idle=idle)):
        if event := _uniform_event(curve, change, idle):
            yield event
    size = len(curve.face.present)
    # A Turing point needs two species, and a wave point three.
    for oscillating in (False, True)[: size - 1]:
        for change in changes(curve, partial(band_edges, oscillating=oscillating)):
            yield _spatial_event(curve, change, oscillating)
