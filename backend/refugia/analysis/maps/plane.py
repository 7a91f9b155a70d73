"""A model over the two parameters of a map."""

from dataclasses import dataclass, replace

import numpy as np

from refugia.analysis.equilibria import Equilibria, find_positive_equilibria
from refugia.analysis.equilibria.conservation import FollowedTotals, follow_totals
from refugia.analysis.kinetics import Kinetics, Values, kinetics_of
from refugia.analysis.linear import Linearisation
from refugia.analysis.maps.axes import axis_values, spread_nodes
from refugia.analysis.maps.results import Axis
from refugia.analysis.maps.signs import StandIns, with_stand_ins
from refugia.models.model import Model
from refugia.schema import Array, Counts


@dataclass(frozen=True)
class Plane:
    """A model with all but two of its parameters fixed.

    The states of a map are the roots of `solver`, in which a conserved total replaces a rate and
    a signed species has a stand-in.
    """

    model: Model
    fixed: Array
    """The model's parameters, and then those that the solver adds."""
    axes: tuple[int, int]
    """The positions of x and y among the parameters."""
    totals: FollowedTotals | None
    stand_ins: StandIns
    solver: Kinetics

    @property
    def kinetics(self) -> Kinetics:
        return kinetics_of(self.model)

    def parameters(self, x: Array | float, y: Array | float) -> list[float | Array]:
        """Every parameter at the points `(x, y)`."""
        values: list[float | Array] = list(self.fixed)
        values[self.axes[0]], values[self.axes[1]] = x, y
        return values

    def at_nodes(self, x: Array, y: Array, nodes: Counts) -> list[float | Array]:
        """Every parameter at some nodes of a grid, which are numbered row by row."""
        rows = nodes // len(x)
        return self.parameters(x[nodes - rows * len(x)], y[rows])

    def vectors(self, x: Array, y: Array, nodes: Counts) -> Array:
        """`[node, parameter]`, with the model's own parameters only."""
        own = self.at_nodes(x, y, nodes)[: len(self.model.parameters)]
        return np.column_stack(np.broadcast_arrays(*own))

    def moves_equilibria(self, axis: int) -> bool:
        """Whether the kinetics depend on x (0) or y (1). A diffusion coefficient does not."""
        symbol = self.model.parameter_symbols[self.axes[axis]]
        return any(symbol in rate.free_symbols for rate in self.model.reactions)

    def solve(self, vector: Array) -> Equilibria:
        """The equilibria with every species present at one of `vectors`, with no stand-ins."""
        if self.totals is None:
            return find_positive_equilibria(self.model, vector)
        return find_positive_equilibria(self.totals.model, np.array(self.totals.extend(vector)))

    def linearise(self, states: Array, values: Values, *, clean: bool = True) -> Linearisation:
        own = values[: len(self.model.parameters)]
        weights = None if self.totals is None else self.totals.weights(own)
        species = self.stand_ins.species(states)
        return Linearisation.at(self.model, species, own, clean=clean, totals=weights)


def _positions(model: Model, x: Axis, y: Axis) -> tuple[int, int]:
    return model.parameter_index(x.name), model.parameter_index(y.name)


def held_totals(
    model: Model, x: Axis, y: Axis, fixed: Array, near: Array | None
) -> FollowedTotals | None:
    """What the kinetics conserve all over the map."""
    spans = (axis_values(axis)[[0, -1]].tolist() for axis in (x, y))
    return follow_totals(model, fixed, dict(zip(_positions(model, x, y), spans, strict=True)), near)


def plane_of(model: Model, x: Axis, y: Axis, fixed: Array, near: Array | None) -> Plane:
    totals = held_totals(model, x, y, fixed, near)
    held = model if totals is None else totals.model
    fixed = fixed if totals is None else np.array(totals.extend(fixed))
    unscaled = StandIns.sized_by(model, [])
    plane = Plane(model, fixed, _positions(model, x, y), totals, unscaled, kinetics_of(held))
    if not model.signed:
        return plane
    samples = plane.vectors(axis_values(x), axis_values(y), spread_nodes(x.n, y.n, 3))
    stand_ins = StandIns.sized_by(model, [it for p in samples for it in plane.solve(p).states])
    return replace(
        plane,
        fixed=np.concatenate([fixed, stand_ins.scales]),
        stand_ins=stand_ins,
        solver=kinetics_of(with_stand_ins(held)),
    )
