"""Compares what two runs of one problem found. Where each patch lies is not compared."""

from dataclasses import dataclass

import numpy as np

from refugia.patterns.classify import Pattern
from refugia.schema import Schema
from refugia.simulation.watching.report import History

_ALLOWED_CHANGES = {"wavelength": 0.05, "period": 0.05, "front speed": 0.02}
_MEAN_CHANGE = 0.02
_MOVING_MEAN_CHANGE = 0.05
_EXTINCT_SHARE = 1e-6


class RefinementCheck(Schema):
    """One quantity in the two runs."""

    quantity: str
    original: float | str
    refined: float | str
    change: float | None
    """The difference, as a share of the larger of the two. The class has none."""
    allowed: float | None
    holds: bool


@dataclass(frozen=True)
class Findings:
    """What one run says of its problem."""

    pattern: Pattern
    history: History

    @property
    def scales(self) -> dict[str, float | None]:
        measured = self.pattern.wavelength, self.pattern.period, self.pattern.spread_speed
        return dict(zip(_ALLOWED_CHANGES, measured, strict=True))

    def late_mean(self, species: str, moving: bool) -> float:
        """The final mean. Where it swings, its average over the last whole periods."""
        times, means = self.history.times, self.history.mean[species]
        if not moving:
            return means[-1]
        span, period = times[-1] / 2, self.pattern.period
        if period and period < span:
            span -= span % period
        return float(np.interp(np.linspace(times[-1] - span, times[-1], 2001), times, means).mean())


def _compared(
    quantity: str, original: float, refined: float, allowed: float, floor: float = 0.0
) -> RefinementCheck:
    change = abs(refined - original) / (max(abs(original), abs(refined), floor) or 1.0)
    return RefinementCheck(
        quantity=quantity,
        original=original,
        refined=refined,
        change=change,
        allowed=allowed,
        holds=change <= allowed,
    )


def _named(quantity: str, original: str, refined: str) -> RefinementCheck:
    return RefinementCheck(
        quantity=quantity,
        original=original,
        refined=refined,
        change=None,
        allowed=None,
        holds=original == refined,
    )


def compare_runs(original: Findings, refined: Findings, noisy: bool) -> list[RefinementCheck]:
    """The class, any extinctions, each scale that both runs have, and each species' mean."""
    pattern, dying = original.pattern, (original.pattern.extinct, refined.pattern.extinct)
    checks = [_named("class", pattern.kind, refined.pattern.kind)]
    if any(dying):
        checks.append(_named("extinction", *(", ".join(names) or "none" for names in dying)))
    for name, allowed in _ALLOWED_CHANGES.items():
        if (before := original.scales[name]) and (after := refined.scales[name]):
            checks.append(_compared(name, before, after, allowed))
    moving = noisy or pattern.kind in ("oscillating", "waves") or bool(pattern.period)
    allowed = _MOVING_MEAN_CHANGE if moving else _MEAN_CHANGE
    history = original.history
    for species, means in history.mean.items():
        # Two runs in which a species died out agree, however their remnants differ.
        if all(species in names for names in dying):
            continue
        floor = _EXTINCT_SHARE * max(map(abs, means)) / allowed
        # The mean of a field of both signs may be zero, so its range is the measure.
        low, high = history.min[species][-1], history.max[species][-1]
        floor = max(floor, min(-low, high))
        values = original.late_mean(species, moving), refined.late_mean(species, moving)
        checks.append(_compared(f"mean {species}", *values, allowed, floor))
    return checks
