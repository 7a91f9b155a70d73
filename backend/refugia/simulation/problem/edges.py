"""Each species' boundary conditions, with everything that is inherited written out."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from refugia.errors import InputError
from refugia.models import Model
from refugia.simulation.problem.options import Boundaries, Boundary, Condition, FixedValue, Sides

Side = Literal["x", "y", "mask"]
_SIDES: tuple[Side, ...] = ("x", "y", "mask")


@dataclass(frozen=True)
class Edges:
    """For each side, one condition for each species."""

    x: tuple[Condition, ...]
    y: tuple[Condition, ...]
    mask: tuple[Condition, ...]

    @property
    def has_fixed_value(self) -> bool:
        return any(isinstance(each, FixedValue) for each in self.x + self.y + self.mask)

    @property
    def largest_values(self) -> list[float]:
        """For each species, the size of the largest density held on an edge."""
        sides = zip(self.x, self.y, self.mask, strict=True)
        return [max(map(_largest_value, conditions)) for conditions in sides]

    @property
    def is_plain(self) -> bool:
        """Whether each axis is zero-flux for all species, or periodic for all."""
        return not self.has_fixed_value and len(set(self.x)) == len(set(self.y)) == 1

    @property
    def periodic(self) -> tuple[bool, bool]:
        """Whether the first species wraps round in y and in x."""
        return self.y[0] == "periodic", self.x[0] == "periodic"


def _largest_value(condition: Condition) -> float:
    if not isinstance(condition, FixedValue):
        return 0.0
    return max(abs(condition.value), abs(condition.far_value or 0.0))


def _on_side(given: Condition | Sides | None, side: Side, field: str) -> Condition | None:
    if isinstance(given, Sides):
        if given.mask == "periodic":
            raise InputError(
                "The outline of a mask cannot be periodic. Give zero-flux or a fixed value.",
                f"{field}.mask",
            )
        if isinstance(given.mask, FixedValue) and given.mask.far_value is not None:
            raise InputError(
                "The outline of a mask has no far side. Leave out far_value.", f"{field}.mask"
            )
        own: Condition | None = getattr(given, side)
        return own
    return "zero-flux" if side == "mask" and given == "periodic" else given


def _moves_alone(model: Model) -> bool:
    """Whether each species' flux depends on that species only."""
    states = set(model.state_symbols)
    return all(
        entry.free_symbols & states <= {model.state_symbols[i]} if i == j else entry == 0
        for i, row in enumerate(model.diffusion)
        for j, entry in enumerate(row)
    )


def edges_of(model: Model, boundary: Boundary, present: Mapping[str, bool]) -> Edges:
    """Read a request's boundary. A side that is not `present`, as y on a line, is zero-flux."""
    exceptions = boundary.species if isinstance(boundary, Boundaries) else {}

    def condition(name: str, side: Side) -> Condition:
        own = _on_side(exceptions.get(name), side, f"boundary.species.{name}")
        chosen = own or _on_side(boundary, side, "boundary")
        return chosen if chosen and present[side] else "zero-flux"

    edges = Edges(*(tuple(condition(name, side) for name in model.species) for side in _SIDES))
    for axis, conditions in (("x", edges.x), ("y", edges.y)):
        if 0 < conditions.count("periodic") < len(conditions) and not _moves_alone(model):
            raise InputError(
                f"The {axis} axis is periodic for some species only, but in this model one species "
                "moves in response to another. Make the axis periodic for all or for none.",
                "boundary.species",
            )
    return edges
