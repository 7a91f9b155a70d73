"""Carries a species with a steep root through extinction.

A loss such as `-sqrt(u) v` is infinitely fast per head as u goes to 0, and no explicit step can
follow it. So the root gives way to a straight line through zero, in every equation alike, where the
species is both negligible and lost far faster than anything could make it grow. What then remains
of it is set to zero, so that it cannot grow back.
"""

from collections.abc import Sequence

import numpy as np
import sympy

from refugia.models import Model
from refugia.models.roots import OwnRoot, multiplied_out, with_safe_roots
from refugia.schema import Array
from refugia.simulation.problem.steep_roots import SteepRoots, loss_through
from refugia.simulation.stencil.layout import Layout

_FAST = 100.0
"""A loss per head is hopeless at this many times the kinetics' usual rate."""
_NEGLIGIBLE = 0.03
"""As a share of the tolerance times the species' size."""
_REMNANT = 1e-4
_UNSEEN = 1e-3
"""These two are shares of a negligible density: what is set to zero, and what is no error."""
_LEAST_PEAK = 1e-6
_NO_LOSS = sympy.Float(1e-200)
OVERSHOOT = 2.0
"""How many times its own size a stable Euler step can take a density below zero."""


def limit_symbols(model: Model) -> list[sympy.Symbol]:
    """The kernels' names for the fastest loss per head, and each species' negligible density."""
    return [sympy.Symbol(f"q{i}", real=True) for i in range(len(model.species) + 1)]


def limited_reactions(model: Model, roots: Sequence[OwnRoot], euler: bool) -> list[sympy.Expr]:
    """The reactions with no root steeper than its line. Euler's step alone sets that for it."""
    fastest, *negligible = limit_symbols(model)
    lines: dict[sympy.Expr, list[sympy.Expr]] = {root.power: [] for root in roots}
    restoring = [sympy.S.Zero] * len(model.species)
    for root in roots:
        state, small = model.state_symbols[root.species], negligible[root.species]
        share = fastest / sum(other.species == root.species for other in roots)
        loss = _larger(-with_safe_roots(root.weight, model), _NO_LOSS)
        if root.per_head:
            cap = root.power.xreplace(dict(zip(model.state_symbols, negligible, strict=True)))
            lines[root.power].append(share / loss if euler else _larger(share / loss, cap))
            continue
        chord = with_safe_roots(root.power, model).xreplace({state: small}) / small
        slope = share / loss if euler else _larger(share / loss, chord)
        lines[root.power].append(_larger(state, 0) * slope)
        if not euler:
            # The line goes on below zero, since a kink there would upset the stages.
            restoring[root.species] += _larger(-state, 0) * _larger(share, loss * chord)
    slots = {power: sympy.Dummy(real=True) for power in lines}
    limited = {
        slot: sympy.Min(with_safe_roots(power, model), *lines[power], evaluate=False)
        for power, slot in slots.items()
    }
    return [
        with_safe_roots(reaction.xreplace(slots), model).xreplace(limited) + back
        for reaction, back in zip(multiplied_out(model), restoring, strict=True)
    ]


def _larger(first: sympy.Expr, second: sympy.Expr) -> sympy.Expr:
    return sympy.Max(first, second, evaluate=False)


class Remnants:
    """Keeps the limits of an adaptive run, and clears away what is left of a dying species."""

    def __init__(self, steep: SteepRoots, layout: Layout, tolerance: float, t_end: float) -> None:
        self._steep, self._layout, self._share = steep, layout, _NEGLIGIBLE * tolerance
        self._fastest = _FAST * max(steep.usual_rate, 1 / t_end)
        problem = steep.problem
        self.peaks = np.where(
            problem.given_sizes > 0, problem.given_sizes, _LEAST_PEAK * problem.scales
        )

    @property
    def limits(self) -> Array:
        """The values of `limit_symbols`."""
        # A line that began only far below a tiny start would be too stiff to step.
        sizes = np.maximum(self.peaks, self._steep.problem.scales)
        return np.append(self._fastest, self._share * sizes)

    def unseen_errors(self, state: Array) -> Array:
        """For each species, the error that does not count, since it is dying out somewhere."""
        errors, lattice = np.zeros(len(self.peaks)), self._steep.problem.lattice
        values = lattice.habitat_values(self._layout.fields(state))
        for index in self._steep.species:
            if values[index].min() < (small := self._share * self.peaks[index]):
                errors[index] = _UNSEEN * small
        return errors

    def clear(self, state: Array, now: float) -> bool:
        """Set the remnants in a buffer to zero. Returns whether its rates have changed."""
        problem, fields, changed = self._steep.problem, self._layout.fields(state), False
        for root in self._steep.roots:
            field = fields[root.species]
            if (peak := field.max()) > 2 * self.peaks[root.species]:
                self.peaks[root.species], changed = peak, True
            small = self._share * self.peaks[root.species]
            if field.min() >= _REMNANT * small:
                continue
            faint = (field > -small) & (field < _REMNANT * small) & (field != 0)
            rows, columns = np.nonzero(faint & problem.lattice.inside)
            if not len(rows):
                continue
            states = fields[:, rows, columns]
            parameters = problem.landscape.at(now, rows * problem.lattice.nx + columns)
            loss = loss_through(problem.model, root, np.maximum(states, 0), parameters)
            gone = (states[root.species] < 0) | (loss > self._fastest)
            field[rows[gone], columns[gone]] = 0
            changed |= bool(gone.any())
        return changed
