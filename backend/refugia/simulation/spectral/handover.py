"""Leaves the spectral method when a density under a root nears zero.

Each of its steps spreads small errors over the whole habitat, so it cannot hold a density at zero.
"""

from collections.abc import Callable
from typing import Protocol

import numpy as np

from refugia.kernels.compiler import Numbers
from refugia.models.roots import roots_in
from refugia.schema import Array
from refugia.simulation.problem.problem import Problem
from refugia.simulation.problem.steep_roots import SteepRoots
from refugia.simulation.problem.stepping import Checkpoint

# Shares of a species' greatest density. A root that is not steep needs only to have a value.
_LEAST_UNDER_STEEP_ROOT, _LEAST_UNDER_ROOT = 1e-3, 1e-12


class Integrator(Protocol):
    @property
    def time(self) -> float: ...
    @property
    def steps(self) -> int: ...
    @property
    def rejected_steps(self) -> int: ...
    @property
    def compile_seconds(self) -> float: ...
    def advance(self, until: float) -> None: ...
    def field(self) -> Numbers: ...
    def checkpoint(self) -> Checkpoint: ...
    def restore(self, checkpoint: Checkpoint) -> None: ...


class Successor(Integrator, Protocol):
    def take_over(self, fields: Array, time: float, steps: int, rejected_steps: int) -> None: ...


def rooted_species(problem: Problem) -> list[int]:
    """The species under a power whose exponent is not whole. Parameters must be constant."""
    model = problem.model
    if not (roots := roots_in(model)):
        return []
    values = dict(zip(model.parameter_symbols, problem.landscape.mean().tolist(), strict=True))
    bases = [it.base for it in roots if not (it.exp.subs(values) % 1).is_zero]
    return [i for i, state in enumerate(model.state_symbols) if any(it.has(state) for it in bases)]


class Handover:
    """Steps with the `spectral` integrator while it can, and from then on with a `successor`."""

    def __init__(
        self, problem: Problem, spectral: Integrator, successor: Callable[[], Successor]
    ) -> None:
        self._problem, self._current, self._successor = problem, spectral, successor
        self._rooted, self._steep = rooted_species(problem), SteepRoots.of(problem).species
        self._compiled_before = 0.0
        self.switched_at: float | None = None
        """The time from which the successor has stepped."""

    @property
    def time(self) -> float:
        return self._current.time

    @property
    def steps(self) -> int:
        return self._current.steps

    @property
    def rejected_steps(self) -> int:
        return self._current.rejected_steps

    @property
    def compile_seconds(self) -> float:
        return self._compiled_before + self._current.compile_seconds

    def _nears_zero(self, fields: Numbers) -> bool:
        for index in self._rooted:
            lowest, highest = float(fields[index].min()), float(fields[index].max())
            if index in self._steep:
                size = max(highest, self._problem.given_sizes[index])
                if lowest <= _LEAST_UNDER_STEEP_ROOT * size:
                    return True
            elif lowest < _LEAST_UNDER_ROOT * highest:
                return True
        return False

    def _switch(self, time: float) -> Successor:
        self._compiled_before, self.switched_at = self._current.compile_seconds, time
        self._current = successor = self._successor()
        return successor

    def advance(self, until: float) -> None:
        if self.switched_at is None:
            fields = self.field() if self.steps else self._problem.initial
            if self._nears_zero(fields):
                clock = self.time, self.steps, self.rejected_steps
                self._switch(self.time).take_over(fields.astype(np.float64), *clock)
        self._current.advance(until)

    def field(self) -> Numbers:
        return self._current.field()

    def checkpoint(self) -> Checkpoint:
        switch = {} if self.switched_at is None else {"switched_at": np.array([self.switched_at])}
        return {**self._current.checkpoint(), **switch}

    def restore(self, checkpoint: Checkpoint) -> None:
        if "switched_at" in checkpoint:
            self._switch(float(checkpoint["switched_at"][0]))
        self._current.restore(checkpoint)
