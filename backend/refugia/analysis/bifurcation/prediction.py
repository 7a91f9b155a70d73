"""The patterns that the amplitude equations make stable near a Turing point."""

import math
from collections.abc import Sequence

from refugia.analysis.bifurcation.coordinates import Face, Point
from refugia.analysis.bifurcation.results import Amplitude, PatternPrediction, PatternRange
from refugia.analysis.bifurcation.validity import slowest_damping, trusted_range
from refugia.analysis.equilibria.negative_states import crossing_zero

_NEGLIGIBLE = 1e-9
_STRONG_CONTRAST = 0.5


def _growth_ranges(amplitude: Amplitude, damping: float) -> dict[str, tuple[float, float]]:
    """For each pattern, the linear growth rates between which it is stable."""
    own, cross, quadratic = -amplitude.cubic_self, -amplitude.cubic_cross, amplitude.quadratic
    if quadratic**2 < _NEGLIGIBLE**2 * own * damping:
        # By symmetry neither spots nor holes are preferred, and higher terms choose.
        hexagons = {"spots": (0.0, math.inf), "holes": (0.0, math.inf)}
        return {"stripes": (0.0, math.inf)} if cross > own else hexagons
    name = "spots" if quadratic > 0 else "holes"
    first = -(quadratic**2) / (4 * (own + 2 * cross))
    if cross <= own:
        return {name: (first, math.inf)}
    unit = (quadratic / (cross - own)) ** 2
    return {name: (first, unit * (2 * own + cross)), "stripes": (unit * own, math.inf)}


def _stable_ranges(
    amplitude: Amplitude, onset: float, damping: float, trusted: tuple[float, float]
) -> list[PatternRange]:
    ranges = []
    for pattern, growth in _growth_ranges(amplitude, damping).items():
        low, high = sorted(onset + rate / amplitude.linear for rate in growth)
        low, high = max(low, trusted[0]), min(high, trusted[1])
        if low < high:
            ranges.append(
                PatternRange.model_validate({"pattern": pattern, "low": low, "high": high})
            )
    return ranges


def _objection(face: Face, onset: Point, amplitude: Amplitude, primary: bool) -> str | None:
    model = face.family.model
    species = model.species.index(amplitude.species)
    if not primary:
        return "the uniform state is already unstable to other modes"
    if not (
        face.present[species] or crossing_zero(model, face.family.parameters(onset.value))[species]
    ):
        return f"{amplitude.species} is absent, and a small pattern would make it negative"
    if amplitude.linear == 0:
        return "the growth rate does not change with the parameter at first order"
    if amplitude.cubic_self >= 0:
        return "the cubic terms do not saturate, so the pattern jumps to a large amplitude"
    if amplitude.cubic_self + 2 * amplitude.cubic_cross >= 0:
        return "the cubic terms do not saturate hexagons, which jump to a large amplitude"
    return None


def _in_words(
    ranges: Sequence[PatternRange], trusted: tuple[float, float], farthest: float, vary: str
) -> str:
    width = (trusted[1] - trusted[0]) / max(map(abs, trusted))
    digits = max(6, 2 - math.floor(math.log10(width)))
    listed = "; ".join(
        f"{it.pattern} for {vary} from {it.low:.{digits}g} to {it.high:.{digits}g}" for it in ranges
    )
    return (
        f"{listed}. This holds near onset only: the edges are approximate, and nothing is "
        f"predicted past {vary} = {farthest:.{digits}g}. Further away, simulate."
    )


def _contrast(face: Face, onset: Point, amplitude: Amplitude) -> str:
    """A reservation if hexagons are far from small even at onset."""
    model = face.family.model
    species = model.species.index(amplitude.species)
    density = 0 if model.is_signed[species] else onset.state[species]
    # The three modes of a hexagon add up to six times their amplitude.
    peak = 6 * abs(amplitude.quadratic / (amplitude.cubic_self + 2 * amplitude.cubic_cross))
    if not peak > _STRONG_CONTRAST * density > 0:
        return ""
    return (
        f" Even at onset the hexagons depart from the equilibrium by {peak / density:.0%},"
        " which is not small, so take the ranges as a rough guide."
    )


def predict_patterns(
    face: Face,
    onset: Point,
    k: float,
    amplitude: Amplitude,
    primary: bool,
    others: Sequence[float],
) -> PatternPrediction:
    """Say which patterns are stable near `onset`, or why that cannot be said.

    `others` are the values of the thresholds next to it on its branch.
    """
    family, supercritical = face.family, amplitude.cubic_self < 0
    prediction = PatternPrediction(
        supercritical=supercritical,
        unstable_side="above" if amplitude.linear > 0 else "below",
        stable_ranges=None,
        message=f"Stripes are {'supercritical' if supercritical else 'subcritical'}. ",
    )
    if not (objection := _objection(face, onset, amplitude, primary)):
        trusted = trusted_range(face, onset, k, amplitude, others)
        if ranges := _stable_ranges(amplitude, onset.value, slowest_damping(onset, k), trusted):
            words = _in_words(ranges, trusted, trusted[amplitude.linear > 0], family.name)
            prediction.stable_ranges, prediction.trusted_range = ranges, trusted
            prediction.message += f"Stable patterns of {amplitude.species}: {words}"
            prediction.message += _contrast(face, onset, amplitude)
            return prediction
        objection = "another mode is almost neutral here as well"
    prediction.message += (
        f"No pattern is predicted, because {objection}. Simulate to see what forms."
    )
    return prediction
