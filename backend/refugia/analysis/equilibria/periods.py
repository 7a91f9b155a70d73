"""Kinetics such as `sin(u)` repeat their equilibria without end. One period stands for them all."""

from functools import lru_cache

import numpy as np
import sympy

from refugia.analysis.kinetics import Compiled, derivative, kinetics_of
from refugia.models.model import Model
from refugia.schema import Array, Flags

_MULTIPLES = 12
_SAME = 1e-9
_SAMPLES = 24


@lru_cache(maxsize=128)
def _frequencies(model: Model) -> dict[int, Compiled]:
    """For each species inside a sine, cosine or tangent, the slopes of those arguments."""
    waves = {it for rate in model.reactions for it in rate.atoms(sympy.sin, sympy.cos, sympy.tan)}
    found = {}
    for index, symbol in enumerate(model.state_symbols):
        slopes = {derivative(wave.args[0], symbol) for wave in waves} - {sympy.S.Zero}
        if slopes:
            ordered = sorted(slopes, key=sympy.default_sort_key)
            found[index] = Compiled(model, ordered, (len(ordered),))
    return found


def is_wavy(model: Model) -> bool:
    """Whether a species stands in a periodic function, so that the equations may repeat."""
    return bool(_frequencies(model))


def _repeats(model: Model, parameters: Array, index: int, period: float) -> bool:
    """Whether neither the rates nor the diffusion notice a shift of one species."""
    kinetics = kinetics_of(model)
    states = 10 ** np.random.default_rng(0).uniform(-3, 3, (kinetics.size, _SAMPLES))
    states[index] = period * (np.arange(_SAMPLES) + 0.382) / _SAMPLES
    shifted = states + period * np.eye(kinetics.size)[index, :, None]
    change = np.abs(kinetics.rates(shifted, parameters) - kinetics.rates(states, parameters))
    spread = [kinetics.diffusion(each, parameters) for each in (states, shifted)]
    return bool((change <= _SAME * kinetics.rate_sizes(states, parameters)).all()) and np.allclose(
        spread[0], spread[1], rtol=_SAME, atol=0
    )


def periods(model: Model, parameters: Array) -> Array:
    """The shift of each species after which the equations repeat, or infinity."""
    found = np.full(len(model.species), np.inf)
    for index, slopes in _frequencies(model).items():
        sizes = np.abs(slopes(np.ones(len(found)), parameters))
        if len(sizes := sizes[np.isfinite(sizes) & (sizes > 0)]):
            tried = np.pi / sizes.min() * np.arange(1, _MULTIPLES + 1)
            with np.errstate(all="ignore"):
                repeating = (it for it in tried if _repeats(model, parameters, index, it))
                found[index] = next(repeating, np.inf)
    return found


def repetition(model: Model, parameters: Array) -> str | None:
    """A sentence that says how the equations repeat, if they do."""
    lengths = zip(model.species, periods(model, parameters), strict=True)
    shifts = [f"{name} changes by {length:.6g}" for name, length in lengths if length < np.inf]
    if not shifts:
        return None
    return f"The equations repeat when {' or '.join(shifts)}, so only one period is listed."


def in_first_period(model: Model, lengths: Array, states: Array) -> Flags:
    """For `states[species, ...]`. A signed species' period is centred on zero, less its low end."""
    shares = states.T / lengths + np.where(model.is_signed, 0.5, 0)
    inside = (shares <= 1 + _SAME) & ((shares > _SAME) | ~model.is_signed)
    return np.asarray(inside.all(axis=-1))
