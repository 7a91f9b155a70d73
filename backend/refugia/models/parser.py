"""Equation text in, a `Model` out, with what a reader should know of how it was understood."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from functools import lru_cache

from refugia.models.model import MissingValue, Model, Parameter
from refugia.models.names import GREEK
from refugia.models.reduction import Reduction
from refugia.models.syntax.document import Definition, Equation, read_document
from refugia.models.syntax.faults import place_of, placed, quote
from refugia.models.syntax.words import factors_of

FIELD = "model.equations"
_COMMON = ("e", "H")
"""Names so usual for a parameter that their other meaning is told only if they get no value."""


@dataclass(frozen=True)
class ParsedEquations:
    """A model with the trees it came from, for typesetting."""

    model: Model
    equations: tuple[Equation, ...]
    helpers: tuple[Definition, ...]
    notes: tuple[str, ...]
    euler: bool
    """Whether e^ stands for the exponential function."""


def _doubt(name: str, typed: str, species: Collection[str], names: Collection[str]) -> str:
    """What a name with no value may have been meant as."""
    if name in GREEK and typed != name:
        return ""
    if name in ("x", "y"):
        return f"If {name} is position, put a parameter here and give it a formula in x and y."
    if name in ("Delta", "nabla"):
        return "For the Laplacian, write lap(...)."
    if name == "e":
        return "For the exponential function, write exp(...)."
    if (raised := re.fullmatch(r"(.+)([2-4])", name)) and raised[1] in species:
        return f"If {name} is a power, write {raised[1]}^{raised[2]}."
    if name.endswith(("xx", "yy")) and name[:-2] in species:
        return f"If {name} is a derivative, write {name[:-2]}_{name[-2:]}."
    if name == "H":
        return "If H(...) is Heaviside's function, write step(...)."
    for stem in species:
        if name == f"{stem}_tau":
            return f"If {name} is {stem} at an earlier time: Refugia does not solve delays."
        if name == f"d2{stem}":
            return f"If {name}/dx2 is a derivative, write {stem}_xx. A product is d2*{stem}."
        if name in (f"L{stem}", f"lap{stem}", f"lap_{stem}", f"Lap{stem}"):
            return f"If {name} is a Laplacian, write lap({stem})."
    stems = re.findall("^[A-Za-z][0-9]*", name)
    factors = factors_of(name, names) or factors_of(name, [*species, *stems])
    if factors and set(factors) & set(species):
        return f"If {name} is a product, write {'*'.join(factors)}."
    return ""


@lru_cache(maxsize=128)
def read_equations(text: str) -> ParsedEquations:
    """Read a model, or raise an `InputError` with the place of the first fault."""
    with placed(text, FIELD):
        document = read_document(text)
        reduction = Reduction(text, document)
        reactions, diffusion = zip(*map(reduction.reduce, document.equations), strict=True)
    species = tuple(reduction.species)
    names = {*species, *reduction.defaults, *reduction.helpers}
    missing = {
        name: MissingValue(place_of(text, node), _doubt(name, quote(text, node), species, names))
        for name, node in reduction.first_uses.items()
    }
    notes = [
        *reduction.notes,
        *(
            f"{name} was read as one parameter. {use.hint}"
            for name, use in missing.items()
            if use.hint and name not in _COMMON
        ),
        *(f"No equation uses {it}." for it in document.definitions if it not in reduction.used),
    ]
    parameters = tuple(Parameter(name=name, default=it) for name, it in reduction.defaults.items())
    inside = frozenset(reduction.differentiated)
    return ParsedEquations(
        Model(
            text, species, parameters, reactions, diffusion, missing=missing, differentiated=inside
        ),
        tuple(document.equations),
        tuple(it for name, it in reduction.helpers.items() if name in reduction.used),
        tuple(notes),
        euler="e" not in names,
    )


def parse_model(text: str) -> Model:
    """Read a model from its equations, in plain text, MATLAB or LaTeX."""
    return read_equations(text).model
