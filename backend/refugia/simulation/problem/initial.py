"""Builds the state at time 0."""

from collections.abc import Sequence

import numpy as np

from refugia.analysis import Equilibrium
from refugia.errors import InputError
from refugia.models import Model, parse_formula
from refugia.schema import Array, Flags
from refugia.simulation.problem.lattice import Lattice
from refugia.simulation.problem.options import (
    LARGEST_DENSITY,
    Initial,
    InitialArray,
    InitialFormulas,
    PerturbedEquilibrium,
)

NO_EQUILIBRIUM = "The model has no equilibrium"
"""How each refusal of a start that needs one begins."""


def _from_array(start: InitialArray, species: Sequence[str], lattice: Lattice) -> Array:
    if len(start.values) != len(species):
        raise InputError(
            f"The array holds {len(start.values)} fields, but the model has {len(species)} species "
            f"({', '.join(species)}). Give it as [species][y][x], of shape "
            f"[{len(species)}][{lattice.ny}][{lattice.nx}].",
            "initial.values",
        )
    return np.array([lattice.array(rows, "initial.values") for rows in start.values])


def _from_formulas(
    start: InitialFormulas, species: Sequence[str], lattice: Lattice, rest: Equilibrium | None
) -> Array:
    levels = {} if rest is None else {f"{name}_eq": rest.state[name] for name in species}
    fields = np.empty((len(species), *lattice.shape))
    for values, name in zip(fields, species, strict=True):
        given, path = start.values.get(name, f"{name}_eq"), f"initial.values.{name}"
        if isinstance(given, str) and rest is None:
            _refuse_missing_equilibrium(given, species, lattice, path)
        values[:] = lattice.evaluate(given, path, levels) if isinstance(given, str) else given
        values[~lattice.inside] = 0
        if not (finite := np.isfinite(values)).all():
            raise InputError(
                f"The formula has no finite value at {lattice.place(int(finite.argmin()))}. Look "
                "for a division by zero, or the logarithm or root of a negative number.",
                path,
            )
    return fields


def _refuse_missing_equilibrium(
    formula: str, species: Sequence[str], lattice: Lattice, path: str
) -> None:
    names = [*lattice.variables, *(f"{name}_eq" for name in species)]
    used = parse_formula(formula, names, path).free_symbols
    if any(int(symbol.name[1:]) >= len(lattice.variables) for symbol in used):
        raise InputError(
            f"{NO_EQUILIBRIUM} at these parameters. Give each species a number, or a formula in x "
            "and y alone.",
            path,
        )


def _perturbed(
    fields: Array, start: PerturbedEquilibrium | InitialFormulas, added: Array, signed: Flags
) -> Array:
    """Multiplying leaves a zero as it is, so a species that is zero all over has noise `added`."""
    if not start.amplitude:
        return fields
    # NumPy keeps a generator's raw bits the same in every version, but not its distributions.
    bits = np.random.PCG64(start.seed).random_raw(fields.size).reshape(fields.shape)
    uniform = (bits >> np.uint64(11)) * 2.0**-52 - 1
    perturbed = np.asarray(fields * (1 + start.amplitude * uniform))
    for index in np.flatnonzero(~fields.any(axis=(1, 2))):
        # A density stays well above zero, so that no cell passes for one yet to be invaded.
        shares = uniform[index] if signed[index] else (2 + uniform[index]) / 3
        perturbed[index] += start.amplitude * added[index] * shares
    return perturbed


def initial_field(
    start: Initial, model: Model, lattice: Lattice, rest: Equilibrium | None, sizes: Array
) -> Array:
    """The `[species, y, x]` state at time 0. Its values outside the habitat mean nothing.

    `sizes` scale the perturbation of species at zero.
    """
    species, signed = model.species, model.is_signed
    if isinstance(start, InitialArray):
        fields = _from_array(start, species, lattice)
    elif isinstance(start, InitialFormulas):
        # A density that a formula sets to zero is meant to be absent.
        fields = _from_formulas(start, species, lattice, rest)
        fields = _perturbed(fields, start, sizes * signed, signed)
    else:
        assert isinstance(start, PerturbedEquilibrium) and rest is not None
        levels = np.array([rest.state[name] for name in species])
        fields = _perturbed(levels[:, None, None] * np.ones(lattice.shape), start, sizes, signed)
    if np.abs(lattice.habitat_values(fields)).max() >= LARGEST_DENSITY:
        raise InputError(
            f"A starting density is {LARGEST_DENSITY:g} or more. Use larger units.", "initial"
        )
    return fields
