"""The functions that equations and formulas may call."""

from collections.abc import Callable
from dataclasses import dataclass

import sympy


@dataclass(frozen=True)
class Function:
    """How to build a call, and how many arguments it takes."""

    build: Callable[..., sympy.Expr]
    fewest: int = 1
    most: int = 1
    switches: bool = False
    """Whether it has a kink or a jump."""


def _absolute(value: sympy.Expr) -> sympy.Expr:
    # Abs of what SymPy cannot prove real has derivatives in re() and im().
    return sympy.Abs(value) if value.is_real else sympy.Max(value, -value)


def _logarithm(base: float) -> Function:
    scale = sympy.Rational(repr(float(1 / sympy.log(base))))
    return Function(lambda value: scale * sympy.log(value))


FUNCTIONS = {
    "exp": Function(sympy.exp),
    "log": Function(sympy.log),
    "log10": _logarithm(10),
    "log2": _logarithm(2),
    "sqrt": Function(sympy.sqrt),
    "sin": Function(sympy.sin),
    "cos": Function(sympy.cos),
    "tan": Function(sympy.tan),
    "asin": Function(sympy.asin),
    "acos": Function(sympy.acos),
    "atan": Function(sympy.atan),
    "sinh": Function(sympy.sinh),
    "cosh": Function(sympy.cosh),
    "tanh": Function(sympy.tanh),
    "sech": Function(lambda value: 1 / sympy.cosh(value)),
    "abs": Function(_absolute, switches=True),
    "sign": Function(lambda value: 2 * sympy.Heaviside(value) - 1, switches=True),
    "step": Function(sympy.Heaviside, switches=True),
    "min": Function(sympy.Min, 2, 6, switches=True),
    "max": Function(sympy.Max, 2, 6, switches=True),
}

# These have no derivative that the analysis could use, so only formulas may call them.
FORMULA_FUNCTIONS = FUNCTIONS | {
    "floor": Function(sympy.floor, switches=True),
    "ceil": Function(sympy.ceiling, switches=True),
    "mod": Function(lambda a, b: a - b * sympy.floor(a / b), 2, 2, switches=True),
    "hypot": Function(lambda a, b: sympy.sqrt(a**2 + b**2), 2, 2),
    "atan2": Function(sympy.atan2, 2, 2),
}

OPERATORS = ("lap", "div", "grad", "del2")

ALIASES = {
    "ln": "log",
    "arcsin": "asin",
    "arccos": "acos",
    "arctan": "atan",
    "arctan2": "atan2",
    "sgn": "sign",
    "heaviside": "step",
    "Heaviside": "step",
    "minimum": "min",
    "maximum": "max",
    "Lap": "lap",
    "laplace": "lap",
    "laplacian": "lap",
    "Laplacian": "lap",
}
