"""Reads one followed curve: its events, the regimes between them, and its peaks and troughs."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy import optimize

from refugia.analysis.bifurcation.continuation import Curve
from refugia.analysis.bifurcation.coordinates import Point
from refugia.analysis.bifurcation.neutral_modes import Event, events_on, opens_at_once
from refugia.analysis.linear import REGIMES, Linearisation

UNDEFINED = "undefined"
"""The regime where there is no Jacobian, or the diffusion matrix is ill-posed."""

_CROWDED = 0.02
_FLAT = 1e-8
_BESIDE = 1e-3
_CROSSOVERS = ({"hopf", "turing-hopf"}, {"turing", "wave"})
"""The regimes that can follow each other with no neutral mode between them."""
_ALL_AT_ONCE = {"stable", "turing"}
"""Likewise with no band edge, if all wavenumbers start to grow together."""


@dataclass(frozen=True)
class BranchSummary:
    """A curve's nodes and events as one list of points."""

    curve: Curve
    points: list[Point]
    regimes: list[str]
    """The regime from each point to the next."""
    events: list[tuple[Event, tuple[str, str]]]
    """Each event, with the regimes on its two sides in order of the parameter."""
    crossovers: list[tuple[Point, tuple[str, str]]]
    """Likewise, each change of regime at which no mode is neutral."""


def _regimes(points: list[Point]) -> list[str]:
    linear = Linearisation.joined(point.linear for point in points)
    names = np.full(len(points), UNDEFINED, dtype=object)
    if (sound := linear.sound).any():
        names[sound] = np.array(REGIMES)[linear[sound].regimes()]
    return [str(name) for name in names]


def _other_changes(curve: Curve, events: Mapping[float, Event]) -> Iterator[tuple[float, set[str]]]:
    """Each place at which the regime changes and no event explains it, with the two regimes."""
    last, known = len(curve.nodes) - 1, [place for place, event in events.items() if event.kind]
    nodes = (n for n in range(last + 1) if all(abs(n - place) > _BESIDE for place in known))
    sides = (place + step for place in known for step in (-_BESIDE, _BESIDE))
    places = sorted({*map(float, nodes), *(place for place in sides if 0 < place < last)})
    regimes = _regimes([curve.point(place) for place in places])
    for (low, high), pair in zip(pairwise(places), pairwise(regimes), strict=True):
        if set(pair) in (*_CROSSOVERS, _ALL_AT_ONCE) and not any(low < it < high for it in known):

            def side(place: float, first: str = pair[0]) -> float:
                return 1.0 if _regimes([curve.point(place)]) == [first] else -1.0

            yield optimize.bisect(side, low, high, xtol=1e-10), set(pair)


def _events(curve: Curve) -> tuple[dict[float, Event], set[float]]:
    """A curve's events by their places, and which of these are crossovers."""
    events: dict[float, Event] = {}
    # Real thresholds come first. The other detectors often see the same place, without a kind.
    for event in sorted(events_on(curve), key=lambda event: event.kind is None):
        if event.kind or all(abs(event.place - place) > _CROWDED for place in events):
            place = event.place
            while place in events or place == 0:
                place += 1e-11
            events[place] = event
    crossovers = set()
    for place, regimes in list(_other_changes(curve, events)):
        point = curve.point(place)
        if regimes != _ALL_AT_ONCE:
            event = Event(place, point)
            crossovers.add(place)
        elif point.linear.conserved and opens_at_once(curve, place):
            event = Event(place, point, "turing", None)
        else:
            continue
        events = {at: it for at, it in events.items() if it.kind or abs(at - place) > _BESIDE}
        events[place] = event
    return events, crossovers


def summarise(curve: Curve) -> BranchSummary:
    """Locate a curve's events, and find the regime between each point and the next."""
    events, crossovers = _events(curve)
    last = len(curve.nodes) - 1
    inner = (n for n in range(1, last) if all(abs(n - place) > _CROWDED for place in events))
    places = sorted({0.0, *map(float, inner), *events, max([last, *(p + 1e-12 for p in events)])})
    # At a threshold itself the regime is undecided, so look half-way to the next point.
    regimes = _regimes(
        [
            curve.point((start + end) / 2 if start in events or end in events else start)
            for start, end in pairwise(places)
        ]
    )
    points = [events[place].point if place in events else curve.point(place) for place in places]
    sided, crossed = [], []
    for index, place in enumerate(places):
        if place in events:
            sides = regimes[index - 1], regimes[index]
            falling = curve.tangent(place)[-1] < 0 and events[place].kind != "fold"
            sides = sides[::-1] if falling else sides
            if place in crossovers:
                crossed.append((events[place].point, sides))
            else:
                sided.append((events[place], sides))
    return BranchSummary(curve, points, [*regimes, regimes[-1]], sided, crossed)


def turning_points(curve: Curve) -> list[tuple[int, bool, Point]]:
    """Each local extreme along a curve: the species, whether it is a maximum, and the point."""
    tangents = np.array([node.tangent for node in curve.nodes])
    found = []
    for slot, species in enumerate(curve.face.species.tolist()):
        slopes = tangents[:, slot]
        for start, end in pairwise(np.flatnonzero(abs(slopes) > _FLAT).tolist()):
            if slopes[start] * slopes[end] > 0:
                continue

            def slope(place: float, slot: int = slot) -> float:
                node = place == int(place)
                return float((tangents[int(place)] if node else curve.tangent(place))[slot])

            place = optimize.brentq(slope, start, end, xtol=1e-11, disp=False)
            found.append((species, bool(slopes[start] > 0), curve.point(place)))
    return found
