"""The general form of every model: du_i/dt = f_i(u) + div(sum_j D_ij(u) grad u_j)."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Annotated, Any

import numpy as np
import sympy
from pydantic import Discriminator, Tag

from refugia.errors import InputError, Place, unknown_name
from refugia.models.names import find_name
from refugia.schema import Array, Flags, Schema

Signed = Annotated[
    Annotated[bool, Tag("<all>")] | Annotated[list[str], Tag("<species>")],
    Discriminator(
        lambda value: {bool: "<all>", list: "<species>", tuple: "<species>"}.get(type(value)),
        custom_error_type="choice",
        custom_error_message="Give true, false or a list of species",
    ),
]
"""Which species may be negative, as a request or a file says it."""


def state_symbol(index: int) -> sympy.Symbol:
    """The generated name of a species. Users' names never appear in expressions."""
    return sympy.Symbol(f"s{index}", real=True)


def parameter_symbol(index: int) -> sympy.Symbol:
    """The generated name of a parameter."""
    return sympy.Symbol(f"p{index}", real=True)


class Parameter(Schema):
    """A named constant of a model, and the values it may take."""

    name: str
    default: float | None = None
    meaning: str = ""
    minimum: float | None = None
    maximum: float | None = None
    exclusive_minimum: bool = False
    exclusive_maximum: bool = False
    typical: tuple[float, float] | None = None
    """The span that a slider or a map offers first."""

    def allows(self, value: float) -> bool:
        """Whether the value is finite and inside the valid range."""
        low = -math.inf if self.minimum is None else self.minimum
        high = math.inf if self.maximum is None else self.maximum
        above = value > low if self.exclusive_minimum else value >= low
        below = value < high if self.exclusive_maximum else value <= high
        return math.isfinite(value) and above and below

    def usual_span(self, value: float | None) -> tuple[float, float] | None:
        """The typical span, or else the valid part of a quarter of the value to four times it."""
        if self.typical is not None or not value:
            return self.typical
        low, high = sorted((value / 4, value * 4))
        return (
            low if self.minimum is None else max(low, self.minimum),
            high if self.maximum is None else min(high, self.maximum),
        )

    def check(self, value: float, field: str) -> None:
        """Refuse a value outside the valid range, and state the range."""
        if self.allows(value):
            return
        bounds = []
        if self.minimum is not None:
            bounds.append(f"{'above' if self.exclusive_minimum else 'at least'} {self.minimum:g}")
        if self.maximum is not None:
            bounds.append(f"{'below' if self.exclusive_maximum else 'at most'} {self.maximum:g}")
        valid = " and ".join(bounds) or "that is finite"
        raise InputError(f"{self.name} = {value:g} is not valid. Give a value {valid}.", field)


@dataclass(frozen=True)
class MissingValue:
    """Where the text first uses a parameter that it gives no value, and what else it may mean."""

    place: Place
    hint: str


@dataclass(frozen=True)
class Model:
    """Reactions and a diffusion matrix, as SymPy expressions in generated symbols."""

    equations: str
    species: tuple[str, ...]
    parameters: tuple[Parameter, ...] = field(hash=False)
    reactions: tuple[sympy.Expr, ...] = field(repr=False)
    diffusion: tuple[tuple[sympy.Expr, ...], ...] = field(repr=False)
    id: str | None = None
    name: str | None = None
    missing: Mapping[str, MissingValue] = field(default_factory=dict, repr=False, compare=False)
    differentiated: frozenset[str] = field(default=frozenset(), repr=False, compare=False)
    """Parameters inside a lap or a grad. The general form holds only while they are uniform."""
    signed: tuple[str, ...] = ()
    """The species that may be negative, in the model's order. The others are densities."""

    @cached_property
    def is_signed(self) -> Flags:
        """For each species, whether it may be negative."""
        return np.array([name in self.signed for name in self.species])

    def with_signed(self, signed: bool | Sequence[str] | None) -> "Model":
        """The model in which all, none or these species may be negative. None changes nothing."""
        if signed is None:
            return self
        names = (self.species if signed else ()) if isinstance(signed, bool) else signed
        chosen = sorted({self.species_index(name, "signed") for name in names})
        ordered = tuple(self.species[index] for index in chosen)
        return self if ordered == self.signed else replace(self, signed=ordered)

    @cached_property
    def state_symbols(self) -> tuple[sympy.Symbol, ...]:
        return tuple(state_symbol(i) for i in range(len(self.species)))

    @cached_property
    def parameter_symbols(self) -> tuple[sympy.Symbol, ...]:
        return tuple(parameter_symbol(i) for i in range(len(self.parameters)))

    @cached_property
    def parameter_names(self) -> tuple[str, ...]:
        return tuple(parameter.name for parameter in self.parameters)

    @cached_property
    def diffusion_symbols(self) -> frozenset[sympy.Symbol]:
        return frozenset().union(*(entry.free_symbols for row in self.diffusion for entry in row))

    @property
    def has_constant_diffusion(self) -> bool:
        """Whether no entry of the diffusion matrix depends on a species."""
        return self.diffusion_symbols.isdisjoint(self.state_symbols)

    def by_species(self, values: Array) -> dict[str, Any]:
        """The rows of `values[species, ...]` as plain numbers or lists, under their names."""
        return dict(zip(self.species, values.tolist(), strict=True))

    def parameter_index(self, name: str, field: str = "parameters") -> int:
        """The position of a parameter, or an error that lists the valid names."""
        index = find_name(name, self.parameter_names)
        if index is None:
            raise unknown_name("parameter", name, self.parameter_names, field)
        return index

    def species_index(self, name: str, field: str = "") -> int:
        """The position of a species, or an error that lists the valid names."""
        index = find_name(name, self.species)
        if index is None:
            raise unknown_name("species", name, self.species, field)
        return index

    def _no_value(self, name: str) -> InputError:
        use = self.missing.get(name)
        where = f" (line {use.place.line}, column {use.place.column})" if use else ""
        hint = f" {use.hint}" if use and use.hint else ""
        return InputError(
            f"The parameter {name}{where} has no value. Give it under 'parameters', or add a line "
            f"such as '{name} = 1' to the equations.{hint}",
            f"parameters.{name}",
            use.place if use else None,
        )

    def resolve_parameters(self, overrides: Mapping[str, float] | None = None) -> dict[str, float]:
        """Every parameter's checked value, in the model's order."""
        values = [parameter.default for parameter in self.parameters]
        spellings: dict[int, str] = {}
        for name, value in (overrides or {}).items():
            index = self.parameter_index(name, f"parameters.{name}")
            if spellings.setdefault(index, name) != name:
                message = f"{spellings[index]} and {name} are one parameter. Give it once."
                raise InputError(message, f"parameters.{name}")
            values[index] = float(value)
        resolved = {}
        for parameter, chosen in zip(self.parameters, values, strict=True):
            if chosen is None:
                raise self._no_value(parameter.name)
            parameter.check(chosen, f"parameters.{parameter.name}")
            resolved[parameter.name] = chosen
        return resolved

    def parameter_vector(self, overrides: Mapping[str, float] | None = None) -> Array:
        """The checked values as an array that lines up with `parameter_symbols`."""
        return np.array(list(self.resolve_parameters(overrides).values()), dtype=np.float64)
