"""The lengths and times that the linear analysis predicts for a run."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from refugia.analysis import Equilibrium, PointAnalysis, analyze
from refugia.analysis.formula_variables import selected
from refugia.analysis.linear import Linearisation
from refugia.analysis.point import linearise
from refugia.errors import InputError
from refugia.models import Model
from refugia.schema import Array

_CELLS_PER_WAVELENGTH = 16
_E_FOLDINGS_TO_SETTLE = 60
_E_FOLDINGS_TO_CYCLE = 30
_E_FOLDINGS_TO_FADE = 15
_FEWEST_PERIODS, _MOST_PERIODS = 20, 200
# These two are counted in units of the kinetics' fastest time.
_USUAL_DURATION, _LONGEST_DURATION = 200, 20_000


@dataclass(frozen=True)
class LinearScales:
    """The lengths and times of a problem."""

    cell: float
    """The largest cell that resolves both the wavelength and the fronts."""
    length: float
    """The wavelength, or where no wave grows an estimate from the diffusion lengths."""
    rate: float
    """The fastest rate of the kinetics."""
    response: float
    """The time in which the leading mode grows or decays by a factor of e."""
    duration: float
    """The time that a small disturbance takes to reach its final form."""
    oscillates: bool = False
    forms_patterns: bool = False
    """Whether a wave of finite length grows."""

    def time_to_spread(self, side: float) -> float:
        """A generous time for a front to cross a domain and leave it settled."""
        return min(max(_USUAL_DURATION, 2 * side / self.cell), _LONGEST_DURATION) / self.rate


@lru_cache(maxsize=64)
def analysis_at(
    model: Model,
    parameters: tuple[float, ...],
    index: int | None,
    near: tuple[tuple[str, float], ...] | None = None,
) -> PointAnalysis:
    """The point analysis, which a request needs again for each draft of its grid."""
    named = dict(zip(model.parameter_names, parameters, strict=True))
    return analyze(model, named, equilibrium=index, near=dict(near) if near else None, follow=False)


def _rough_scales(linear: Linearisation) -> LinearScales:
    """From the rates of reaction and of diffusion alone, whatever grows."""
    diffusivities = np.abs(linear.diffusivities())
    diffusivities = diffusivities[diffusivities > 1e-12 * diffusivities.max()]
    # With no kinetics or no diffusion there is no natural length, and cells are of size 1.
    rate = float(np.abs(linear.roots()).max() or min(diffusivities, default=1.0))
    slowest, fastest = min(diffusivities, default=rate), max(diffusivities, default=rate)
    length = 4 * math.pi * math.sqrt(math.sqrt(slowest * fastest) / rate)
    cell = min(length / _CELLS_PER_WAVELENGTH, math.sqrt(slowest / rate))
    return LinearScales(cell, length, rate, 1 / rate, _USUAL_DURATION / rate)


def _scales_at(model: Model, equilibrium: Equilibrium, parameters: Array) -> LinearScales:
    rough = _rough_scales(linearise(model, equilibrium, parameters))
    growth, frequency = equilibrium.growth_max or 0.0, abs(equilibrium.frequency or 0.0)
    longest = _LONGEST_DURATION / rough.rate
    if abs(growth) < 1e-9 * rough.rate:
        return rough
    if growth < 0:
        duration = _E_FOLDINGS_TO_FADE / -growth
    elif frequency:
        periods = _E_FOLDINGS_TO_CYCLE / growth * frequency / math.tau
        duration = min(max(periods, _FEWEST_PERIODS), _MOST_PERIODS) * math.tau / frequency
    else:
        duration = max(_E_FOLDINGS_TO_SETTLE / growth, rough.duration)
    length = equilibrium.wavelength or rough.length
    return LinearScales(
        cell=min(length / _CELLS_PER_WAVELENGTH, rough.cell),
        length=length,
        rate=rough.rate,
        response=min(1 / abs(growth), longest),
        duration=min(duration, longest),
        oscillates=equilibrium.regime in ("hopf", "turing-hopf", "wave"),
    )


def linear_scales_of(
    model: Model,
    equilibrium: Equilibrium | None,
    mean: Array,
    extremes: Sequence[Array],
    states: Array,
) -> LinearScales:
    """Scales that suit the `mean` parameters and their `extremes` alike.

    Where no equilibrium can be linearised, the typical `states[species, sample]` stand in.
    """
    equilibria = [(equilibrium, mean)]
    for parameters in extremes:
        # A corner of a habitat may be beyond analysis, and the run sound all the same.
        with suppress(InputError):
            equilibria.append((selected(analysis_at(model, tuple(parameters), None)), parameters))
    usable = [(each, parameters) for each, parameters in equilibria if each and each.regime]
    growing = [(each, parameters) for each, parameters in usable if each.regime != "stable"]
    candidates = [_scales_at(model, *each) for each in growing or usable]
    if not candidates:
        samples = [Linearisation.at(model, state, mean, clean=False) for state in states.T]
        finite = [each for each in samples if np.isfinite([each.jacobian, each.diffusion]).all()]
        active = [each for each in finite if each.jacobian.any() and each.diffusion.any()]
        inert = Linearisation(*np.zeros((2, 1, 1)))
        candidates = [_rough_scales(each) for each in active or finite or [inert]]
    finest = min(candidates, key=lambda each: each.cell)
    return LinearScales(
        cell=finest.cell,
        length=max(each.length for each in candidates) if growing else finest.length,
        rate=max(each.rate for each in candidates),
        response=min(each.response for each in candidates),
        duration=min(each.duration for each in candidates),
        oscillates=any(each.oscillates for each in candidates),
        forms_patterns=any(each.wavelength for each, _ in growing),
    )
