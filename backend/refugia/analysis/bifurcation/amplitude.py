"""Amplitude equations at a Turing point, and the patterns that they make stable."""

import cmath
import math

import numpy as np

from refugia.analysis.bifurcation.expansion import Expansion, Mode, Vector
from refugia.analysis.bifurcation.results import Amplitude, PatternPrediction, PatternRange
from refugia.models.model import Parameter

_NEGLIGIBLE = 1e-9
_STRONG_CONTRAST = 0.5
_NEAR_ONSET = "This holds near onset only; further away, simulate."


def amplitude_coefficients(expansion: Expansion, index: int, k: float) -> Amplitude | None:
    """Reduce the model to three modes 120 degrees apart. None if another mode is neutral too."""
    try:
        with np.errstate(all="ignore"):
            species, coefficients = _reduce(expansion, index, k)
    except np.linalg.LinAlgError:
        return None
    if not np.isfinite(coefficients).all():
        return None
    linear, quadratic, cubic_self, cubic_cross = (float(c.real) for c in coefficients)
    return Amplitude(
        linear=linear,
        quadratic=quadratic,
        cubic_self=cubic_self,
        cubic_cross=cubic_cross,
        species=expansion.model.species[species],
    )


def _reduce(expansion: Expansion, index: int, k: float) -> tuple[int, list[complex]]:
    shape, adjoint = expansion.linear.critical_vectors(k)
    share = abs(shape) / np.where(expansion.state > 0, expansion.state, 1)
    species = int(np.argmax(share > _NEGLIGIBLE * share.max()))
    shape, adjoint = shape / shape[species], adjoint * shape[species]
    mix, characteristic = expansion.interaction, expansion.linear.characteristic

    def driven(first: Mode, second: Mode) -> Mode:
        """The damped mode that two critical ones force."""
        total = first[1] + second[1]
        return np.linalg.solve(characteristic(abs(total)), mix(first, second)), total

    turned = k * cmath.exp(2j * math.pi / 3)
    one, one_back = (shape, complex(k)), (shape, complex(-k))
    two, two_back = (shape, turned), (shape, -turned)
    mean_shift = mix(one, driven(one, one_back))
    cubic_self = mean_shift + (mix(one_back, driven(one, one)) + mix(one, one, one_back)) / 2

    # k1 + k2 is critical itself. Its forcing splits into the quadratic term and a damped rest,
    # which the bordered system keeps clear of the critical mode.
    bordered = np.block([[-characteristic(k), shape[:, None]], [adjoint, np.zeros(1)]])
    solution: Vector = np.linalg.solve(bordered, np.append(mix(one, two), 0))
    rest, quadratic = (-solution[:-1], k + turned), solution[-1]
    cubic_cross = (
        mean_shift + mix(two, driven(one, two_back)) + mix(two_back, rest) + mix(one, two, two_back)
    )
    linear = adjoint @ expansion.drift(index, shape, k)
    return species, [linear, quadratic, adjoint @ cubic_self, adjoint @ cubic_cross]


def _growth_ranges(amplitude: Amplitude, density: float) -> dict[str, tuple[float, float]]:
    """For each pattern, the linear growth rates between which it is stable."""
    own, cross, quadratic = -amplitude.cubic_self, -amplitude.cubic_cross, amplitude.quadratic
    if abs(quadratic) < _NEGLIGIBLE * own * density:
        # By symmetry neither spots nor holes are preferred, and higher terms choose.
        hexagons = {"spots": (0.0, math.inf), "holes": (0.0, math.inf)}
        return {"stripes": (0.0, math.inf)} if cross > own else hexagons
    name = "spots" if quadratic > 0 else "holes"
    first = -(quadratic**2) / (4 * (own + 2 * cross))
    if cross <= own:
        return {name: (first, math.inf)}
    unit = (quadratic / (cross - own)) ** 2
    return {name: (first, unit * (2 * own + cross)), "stripes": (unit * own, math.inf)}


def _in_words(stable: PatternRange, vary: str) -> str:
    if stable.low is not None and stable.high is not None:
        return f"{stable.pattern} for {vary} from {stable.low:.6g} to {stable.high:.6g}"
    if stable.low is not None:
        return f"{stable.pattern} for {vary} above {stable.low:.6g}"
    if stable.high is not None:
        return f"{stable.pattern} for {vary} below {stable.high:.6g}"
    return f"{stable.pattern} on both sides of the threshold"


def _near_onset(varied: Parameter, value: float, edge: float) -> bool:
    """Whether an edge is a valid value, and within the threshold's own size of it."""
    return edge == value or (varied.allows(edge) and abs(edge - value) < (abs(value) or math.inf))


def _objection(amplitude: Amplitude, primary: bool, density: float) -> str | None:
    if not primary:
        return "the uniform state is already unstable to other modes"
    if density <= 0:
        return f"{amplitude.species} is absent, and a small pattern would make it negative"
    if amplitude.linear == 0:
        return "the growth rate does not change with the parameter at first order"
    if amplitude.cubic_self >= 0:
        return "the cubic terms do not saturate, so the pattern jumps to a large amplitude"
    if amplitude.cubic_self + 2 * amplitude.cubic_cross >= 0:
        return "the cubic terms do not saturate hexagons, which jump to a large amplitude"
    return None


def predict_patterns(
    amplitude: Amplitude, varied: Parameter, value: float, density: float, primary: bool
) -> PatternPrediction:
    """Say which patterns are stable near the threshold `value`, or why that cannot be said."""
    supercritical = amplitude.cubic_self < 0
    message = f"Stripes are {'supercritical' if supercritical else 'subcritical'}. "
    ranges = None
    if objection := _objection(amplitude, primary, density):
        message += f"No pattern is predicted, because {objection}. Simulate to see what forms."
    else:
        ranges = []
        for pattern, growth in _growth_ranges(amplitude, density).items():
            ends = [value + rate / amplitude.linear for rate in growth]
            if growth[0] > 0 and not _near_onset(varied, value, ends[0]):
                continue
            low, high = (end if _near_onset(varied, value, end) else None for end in sorted(ends))
            ranges.append(
                PatternRange.model_validate({"pattern": pattern, "low": low, "high": high})
            )
        listed = "; ".join(_in_words(stable, varied.name) for stable in ranges)
        message += f"Stable patterns of {amplitude.species}: {listed}. {_NEAR_ONSET}"
        # At onset, the three modes of a hexagon add up to six times their amplitude.
        peak = 6 * abs(amplitude.quadratic / (amplitude.cubic_self + 2 * amplitude.cubic_cross))
        if peak > _STRONG_CONTRAST * density:
            message += (
                f" Even at onset the hexagons depart from the equilibrium by {peak / density:.0%},"
                " which is not small, so take the ranges as a rough guide."
            )
    return PatternPrediction(
        supercritical=supercritical,
        unstable_side="above" if amplitude.linear > 0 else "below",
        stable_ranges=ranges,
        message=message,
    )
