"""Puts a map into plain words."""

from collections.abc import Mapping, Sequence

from refugia.analysis.linear import PATTERNED
from refugia.analysis.maps.results import MapRegime, OtherState
from refugia.models.model import Model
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
OTHER_RANGES = " Try other ranges or parameters."
_CAUTIONS = {
    "no-positive-equilibrium": "No positive equilibrium was found anywhere on this map.{advice}",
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
    "The map holds {totals}, as with every species at 1, and the regime may differ at other "
    "totals. Set near to a state that has yours.",
    "line-of-equilibria": "The positive equilibria form a line or surface, and the map has no "
    "single one to follow. Those cells are marked undefined. Analyse single points instead.",
}


def percent(share: float) -> str:
    """A share, never rounded to none or to all."""
    if 0 < share <= 0.005:
        return "under 1%"
    return "over 99%" if 0.995 <= share < 1 else f"{share:.0%}"


def caution(model: Model, code: str, **details: object) -> Caution:
    """The warning with this code."""
    return Caution(code=code, message=_signed_words(model, _CAUTIONS[code].format(**details)))


def _subject(model: Model, absent: Sequence[str]) -> str:
    if not absent:
        return "Another positive equilibrium"
    if len(absent) == len(model.species):
        return f"The state with {' = '.join(absent)} = 0"
    return f"An equilibrium without {' and '.join(absent)}"


def _other(model: Model, other: OtherState) -> str:
    share = percent(other.share)
    if other.absent and share[0].isdigit() and other.share < 1:
        share = f"about {share}"
    if other.regime == "turing":
        return f"{_subject(model, other.absent)} has a Turing or wave instability in {share}."
    if not other.absent:
        return f"Another positive equilibrium is stable in {share}, so the start matters there."
    who = "every species" if 1 < len(other.absent) == len(model.species) else None
    return (
        f"Extinction of {who or ' and '.join(other.absent)} is stable beside coexistence in "
        f"{share}, so the start matters there."
    )


def summary(
    model: Model,
    fractions: Mapping[MapRegime, float],
    coexisting: float,
    others: Sequence[OtherState],
    totals: str | None,
    left_out: bool,
) -> str:
    """The share of each regime, patterns first, and then what the layers do not show."""
    parts = [f"{text} in {percent(fractions[r])}" for r, text in _SHARES.items() if r in fractions]
    parts[0] = f"{parts[0][0].upper()}{parts[0][1:]} of the map"
    sentences = ["; ".join(parts) + "."]
    patterned = not fractions.keys().isdisjoint(PATTERNED) or any(
        other.regime == "turing" for other in others
    )
    if not (patterned or left_out or "undefined" in fractions):
        sentences.insert(0, "No cell has a Turing or wave instability.")
    if coexisting:
        sentences.append(f"Several positive equilibria coexist in {percent(coexisting)}.")
    sentences += [_other(model, other) for other in others]
    if totals:
        sentences.append(f"The map holds {totals}.")
    if left_out:
        sentences.append("Negative states were left out.")
    return _signed_words(model, " ".join(sentences))


def _signed_words(model: Model, text: str) -> str:
    """With no density among its species, an equilibrium is not called positive."""
    return text.replace("positive equilibri", "equilibri") if model.is_signed.all() else text
