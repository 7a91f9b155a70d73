"""Formulas in named variables, such as an initial state in x and y."""

from collections.abc import Mapping, Sequence

import numpy as np
import sympy

from refugia.errors import unknown_name
from refugia.models.codegen import expression_source, load_generated
from refugia.models.parser import build
from refugia.schema import Array


def parse_formula(text: str, names: Sequence[str], field: str = "") -> sympy.Expr:
    """The formula, with `names[i]` as the real symbol `f{i}`."""
    def lookup(name):
        if name not in names:
            raise unknown_name("name", name, names, field)
        return sympy.Symbol(f"f{list(names).index(name)}", real=True)
    return build(text, lookup, {})


def evaluate_formula(text: str, variables: Mapping[str, Array | float], field: str = "") -> Array:
    """The formula's values, in the shape that the variables broadcast to."""
    shared, (value,) = expression_source([parse_formula(text, list(variables), field)])
    arguments = ", ".join(f"f{i}" for i in range(len(variables)))
    body = "\n    ".join([*shared, f"return {value}"])
    module = load_generated(f"import numpy\ndef formula({arguments}):\n    {body}\n")
    shape = np.broadcast_shapes(*(np.shape(v) for v in variables.values()))
    return np.array(np.broadcast_to(module.formula(*variables.values()), shape), dtype=np.float64)
