"""Turns expressions into Python source.

Expressions hold generated symbols and numbers only, so no user text reaches the source.
"""

from collections.abc import Sequence
from typing import Any

import sympy
from sympy.printing.numpy import NumPyPrinter

_LARGEST_EXPANDED_POWER = 8


class _Printer(NumPyPrinter):  # type: ignore[misc]
    """Prints code that runs on NumPy arrays and, in Numba, on scalars."""

    def __init__(self, number: str, divide: str) -> None:
        super().__init__()
        self._number = number
        self._divide = divide

    def _literal(self, value: Any) -> str:
        return self._number.format(repr(float(value)))

    _print_Float = _print_Integer = _print_Rational = _print_NumberSymbol = _literal
    _print_Zero = _print_One = _print_NegativeOne = _print_Half = _literal
    _print_Pi = _print_Exp1 = _literal

    def _print_Add(self, expr: Any, order: Any = None) -> str:
        return "(" + " + ".join(self._print(term) for term in expr.args) + ")"

    def _print_Mul(self, expr: Any) -> str:
        above, below = [], []
        for factor in sympy.Mul.make_args(expr):
            if factor.is_Pow and factor.exp.is_Number and factor.exp.is_negative:
                below.append(self._print(sympy.Pow(factor.base, -factor.exp)))
            else:
                above.append(self._print(factor))
        numerator = "(" + (" * ".join(above) or self._literal(1)) + ")"
        return self._divide.format(numerator, f"({' * '.join(below)})") if below else numerator

    def _print_Pow(self, expr: Any, rational: bool = False) -> str:
        if expr.exp.is_Number and expr.exp.is_negative:
            return self._print_Mul(expr)
        base = self._print(expr.base)
        if expr.exp.is_Integer and expr.exp <= _LARGEST_EXPANDED_POWER:
            return "(" + " * ".join([base] * int(expr.exp)) + ")"
        if expr.exp == sympy.S.Half:
            return f"numpy.sqrt({base})"
        return f"numpy.power({base}, {self._print(expr.exp)})"

    def _fold(self, function: str, arguments: Sequence[Any]) -> str:
        first: str = self._print(arguments[0])
        if len(arguments) == 1:
            return first
        return f"numpy.{function}({first}, {self._fold(function, arguments[1:])})"

    def _print_Max(self, expr: Any) -> str:
        return self._fold("maximum", expr.args)

    def _print_Min(self, expr: Any) -> str:
        return self._fold("minimum", expr.args)

    def _print_Heaviside(self, expr: Any) -> str:
        sign = f"numpy.sign({self._print(expr.args[0])})"
        if expr.args[1] == 0:
            return f"numpy.maximum({sign}, {self._literal(0)})"
        if expr.args[1] == 1:
            return f"numpy.minimum({sign} + {self._literal(1)}, {self._literal(1)})"
        return f"({self._literal(0.5)} * ({self._literal(1)} + {sign}))"


def expression_source(
    expressions: Sequence[sympy.Expr], number: str = "({})", divide: str = "({} / {})"
) -> tuple[list[str], list[str]]:
    """Assignments of shared terms (`c0 = ...`), and then one Python expression for each input.

    The code needs `import numpy`. `number` and `divide` are templates: `"numpy.float32({})"`
    keeps a kernel in single precision, and `"ratio({}, {})"` sends quotients through a guard.
    """
    printer = _Printer(number, divide)
    shared, reduced = sympy.cse(list(expressions), symbols=sympy.numbered_symbols("c", real=True))
    assignments = [f"{symbol} = {printer._print(value)}" for symbol, value in shared]
    return assignments, [printer._print(expression) for expression in reduced]
