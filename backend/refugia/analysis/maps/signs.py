"""Gives a signed species a positive stand-in, so that a map follows it as it follows a density.

The species is `scale (w - 1/w) / 2`, which takes every real value once as `w` runs over the
positive numbers. Near zero a relative step in `w` is an additive step in the species.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from refugia.models.model import Model, Parameter, parameter_symbol
from refugia.schema import Array, Counts

_ROUNDING = 1e-13


@lru_cache(maxsize=32)
def with_stand_ins(model: Model) -> Model:
    """The reactions in the stand-ins. The scales follow the model's own parameters."""
    symbols = [model.state_symbols[index] for index in np.flatnonzero(model.is_signed)]
    first = len(model.parameters)
    species = {w: parameter_symbol(first + i) * (w - 1 / w) / 2 for i, w in enumerate(symbols)}
    return replace(
        model,
        reactions=tuple(rate.xreplace(species) for rate in model.reactions),
        parameters=model.parameters + tuple(Parameter(name=f"scale {w}") for w in symbols),
        signed=(),
    )


@dataclass(frozen=True)
class StandIns:
    """Converts states `[species, ...]`. With no signed species it changes nothing."""

    rows: Counts
    scales: Array

    @classmethod
    def sized_by(cls, model: Model, equilibria: Sequence[Array]) -> "StandIns":
        """Each scale is a usual size of its species, so that the units do not matter."""
        rows = np.flatnonzero(model.is_signed)
        sizes = np.abs(np.reshape(equilibria, (-1, len(model.species)))).T[rows]
        # Some states are zero but for rounding, and must not set the scale.
        sizable = [row[row > 1e-9 * row.max(initial=0)] for row in sizes]
        return cls(rows, np.array([np.median(row) if len(row) else 1.0 for row in sizable]))

    def of(self, states: Array) -> Array:
        converted = np.array(states)
        for row, scale in zip(self.rows, self.scales, strict=True):
            converted[row] = np.exp(np.arcsinh(states[row] / scale))
        return converted

    def species(self, stand_ins: Array) -> Array:
        if not len(self.rows):
            return stand_ins
        states = np.array(stand_ins)
        with np.errstate(all="ignore"):
            for row, scale in zip(self.rows, self.scales, strict=True):
                share = (stand_ins[row] - 1 / stand_ins[row]) / 2
                states[row] = np.where(np.abs(share) < _ROUNDING, 0.0, scale * share)
        return states
