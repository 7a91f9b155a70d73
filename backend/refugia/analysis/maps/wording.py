"""Puts a map into plain words."""

from collections.abc import Mapping

from refugia.analysis.maps.results import MapRegime
from refugia.schema import Caution

_SHARES: dict[MapRegime, str] = {
    "turing": "Turing patterns grow",
    "wave": "waves grow",
    "turing-hopf": "oscillations and Turing modes both grow",
    "hopf": "uniform disturbances grow (Hopf)",
    "stable": "the uniform state is stable",
    "unstable": "the equilibrium is a saddle",
    "none": "no positive equilibrium was found",
    "undefined": "the analysis is undefined",
}
_CAUTIONS = {
    "no-positive-equilibrium": "No positive equilibrium was found anywhere on this map. Try other "
    "ranges or parameters.",
    "coexisting-equilibria": "Several positive equilibria coexist in {share} of the map. There "
    "the layers describe the default one, and the curves belong to any of them.",
    "too-many-equilibria": "Some cells have more than the {most} positive equilibria that a map "
    "follows, so their count and regime may be wrong. Analyse single points there.",
    "outside-valid-range": "Part of the range of {name} is not valid for this model, and is "
    "marked undefined.",
    "pole": "The range crosses a pole, where the model divides by zero. No curve is drawn there, "
    "and one side of it may have no ecological meaning.",
    "undefined-cells": "In {share} of the map the diffusion matrix is ill-posed, a rate is zero "
    "throughout, or the model has no finite value or derivative. Those cells are marked undefined.",
    "marginal": "In {share} of the map no mode grows, but one does not decay either. Those cells "
    "are marked stable, though linear analysis cannot decide. Follow trajectories there.",
    "conserved-total": "The kinetics conserve a total, so the equilibria form a line or surface. "
    "The map holds {totals}, and the regime may differ at other totals.",
    "line-of-equilibria": "The positive equilibria form a line or surface, and the map has no "
    "single one to follow. Those cells are marked undefined. Analyse single points instead.",
}


def percent(share: float) -> str:
    """A share, never rounded to none or to all."""
    if 0 < share < 0.005:
        return "under 1%"
    return "over 99%" if 0.995 <= share < 1 else f"{share:.0%}"


def caution(code: str, **details: object) -> Caution:
    """The warning with this code."""
    return Caution(code=code, message=_CAUTIONS[code].format(**details))


def summary(fractions: Mapping[MapRegime, float], coexisting: float) -> str:
    """The share of each regime, patterns first."""
    parts = [f"{text} in {percent(fractions[r])}" for r, text in _SHARES.items() if r in fractions]
    parts[0] = f"{parts[0][0].upper()}{parts[0][1:]} of the map"
    text = "; ".join(parts) + "."
    if not {"turing", "wave", "turing-hopf"} & set(fractions):
        text = f"No cell has a Turing or wave instability. {text}"
    if coexisting:
        text += f" Several positive equilibria coexist in {percent(coexisting)}."
    return text
