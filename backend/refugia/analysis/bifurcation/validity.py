"""How far from a Turing point its amplitude equations can be trusted.

They assume that the pattern is small, that every other mode settles faster than it grows, and that
their coefficients are those of the onset. The branch is walked until one of these fails.
"""

import math
from collections.abc import Sequence

import numpy as np

from refugia.analysis.bifurcation.amplitude import amplitude_coefficients
from refugia.analysis.bifurcation.coordinates import Face, Point
from refugia.analysis.bifurcation.results import Amplitude
from refugia.analysis.linear import REGIMES

_DRIFT = 1 / 3
"""The share by which the growth rate, or a coefficient, may differ from what the equations use."""
_STEPS = 4
_PRECISION = 0.05
_MOST_TRIALS = 40


def slowest_damping(onset: Point, k: float) -> float:
    """The least decay rate among the modes that the pattern drives."""
    driven = np.sort(-onset.linear.roots(k * np.array([1, math.sqrt(3), 2])).real.ravel())[1]
    return float(min(driven, -onset.linear.roots().real.max()))


class _Walk:
    """Tries the amplitude equations of one onset at other points of its branch."""

    def __init__(self, face: Face, onset: Point, k: float, amplitude: Amplitude) -> None:
        self._face, self._onset, self._k, self._amplitude = face, onset, k, amplitude

    def _point(self, start: Point, value: float) -> Point | None:
        family = self._face.family
        if not family.model.parameters[family.index].allows(value):
            return None
        guess = np.append(start.position[:-1], family.coordinate(value))
        position = self._face.correct(guess, np.eye(len(guess))[-1])
        return None if position is None else self._face.point(position)

    def _grows_as_predicted(self, point: Point, growth: float) -> bool:
        linear = point.linear
        if not linear.sound or REGIMES[linear.regimes()[0]] != (
            "turing" if growth > 0 else "stable"
        ):
            return False
        rates = [linear.roots(self._k).real.max(), *(linear.fastest.growth if growth > 0 else ())]
        return all(abs(rate - growth) <= _DRIFT * abs(growth) for rate in rates)

    def _keeps_coefficients(self, point: Point, growth: float) -> bool:
        family, first = self._face.family, self._amplitude
        here = amplitude_coefficients(family.expand(point), family.index, self._k)
        if here is None or here.species != first.species:
            return False
        # These saturate stripes, saturate hexagons, and decide between the two.
        blends = np.array([[1, 0], [1, 2], [-1, 1]])
        was, now = (blends @ (it.cubic_self, it.cubic_cross) for it in (first, here))
        # A small quadratic term counts only once it rivals the cubic ones.
        quadratic = max(abs(first.quadratic), math.sqrt(abs(growth * first.cubic_self)))
        return bool(
            (abs(now - was) <= _DRIFT * abs(was)).all()
            and abs(here.quadratic - first.quadratic) <= _DRIFT * quadratic
        )

    def last_value(self, farthest: float) -> float:
        """The last value on the way to the offset `farthest` at which the equations hold."""
        good, reached, failed = self._onset, 0.0, None
        for _ in range(_MOST_TRIALS):
            share = reached + 1 / _STEPS if failed is None else (reached + failed) / 2
            point = self._point(good, self._onset.value + share * farthest)
            growth = self._amplitude.linear * share * farthest
            if (
                point is not None
                and self._grows_as_predicted(point, growth)
                and self._keeps_coefficients(point, growth)
            ):
                good, reached = point, share
            else:
                failed = share
            if reached == 1 or (failed is not None and failed - reached < _PRECISION * failed):
                break
        return self._onset.value + reached * farthest


def _fastest_small_growth(face: Face, onset: Point, k: float, amplitude: Amplitude) -> float:
    """The growth rate at which stripes would first take a density to zero."""
    model = face.family.model
    shape = abs(onset.linear.critical_vectors(k)[0])
    shape /= shape[model.species.index(amplitude.species)]
    densities = ~model.is_signed & (onset.state > 0)
    largest = (onset.state / (2 * shape))[densities].min(initial=np.inf)
    return float(-amplitude.cubic_self * largest**2)


def trusted_range(
    face: Face, onset: Point, k: float, amplitude: Amplitude, others: Sequence[float]
) -> tuple[float, float]:
    """The values of the parameter between which to predict. `others` are the adjacent thresholds.

    On the stable side it reaches no further than the fold of the hexagons.
    """
    damping, walk = slowest_damping(onset, k), _Walk(face, onset, k, amplitude)
    fold = amplitude.quadratic**2 / (4 * (amplitude.cubic_self + 2 * amplitude.cubic_cross))
    ends = []
    for growth in (
        max(fold, -damping),
        min(_fastest_small_growth(face, onset, k, amplitude), damping),
    ):
        offsets = [growth / amplitude.linear, *(other - onset.value for other in others)]
        farthest = min((it for it in offsets if it * offsets[0] > 0), key=abs, default=0.0)
        # So close to onset, rounding would decide the trials, and nothing has drifted.
        unchanged = abs(growth) < 1e-8 * damping
        ends.append(onset.value + farthest if unchanged else walk.last_value(farthest))
    return min(ends), max(ends)
