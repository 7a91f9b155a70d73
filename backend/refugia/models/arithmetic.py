"""Builds SymPy expressions step by step, refusing each step that would be endless or unreal.

SymPy works out numbers exactly and at once, so 9^(9^9) or 12^0.123456789 would never return.
Irrational constants are therefore rounded to doubles here, before SymPy sees them.
"""

import math
from collections.abc import Callable, Sequence

import sympy

from refugia.models.bounds import (
    MAX_DIGITS,
    MAX_EXPONENT,
    MAX_FUNCTION_NESTING,
    MAX_MAGNITUDE,
    MAX_SWITCHES,
)
from refugia.models.functions import FORMULA_FUNCTIONS
from refugia.models.syntax.faults import Excess, Fault
from refugia.models.syntax.grammar import Node

PI = sympy.Rational(repr(math.pi))
_EXACT_BITS = 1024
_SIZE = f"Numbers must lie between {1 / MAX_MAGNITUDE:g} and {MAX_MAGNITUDE:g} in size, or be 0."
_UNREAL = "This has no real value. Check it for a root or a logarithm of a negative number."


def number(node: Node) -> sympy.Expr:
    """The exact value of a number as typed."""
    digits = node.text.lower().partition("e")[0]
    if len(node.text) > MAX_DIGITS:
        raise Excess(f"A number may have {MAX_DIGITS} digits. Round this one.", node)
    if float(digits) == 0:
        return sympy.S.Zero
    if not 1 / MAX_MAGNITUDE <= float(node.text) <= MAX_MAGNITUDE:
        raise Excess(f"{_SIZE} Rescale the model.", node)
    return sympy.Rational(node.text)


def _rounded(value: Callable[[], complex], node: Node) -> sympy.Expr:
    try:
        result = value()
    except OverflowError:
        result = math.inf
    if result.imag or math.isnan(result.real):
        raise Fault(_UNREAL, node)
    if abs(result) > MAX_MAGNITUDE:
        raise Excess(f"{_SIZE} Rescale the model.", node)
    return sympy.Rational(repr(result.real))


def bounded(value: sympy.Expr, node: Node) -> sympy.Expr:
    """The result of one step, if the numbers that the step could have made are within limits."""
    for term in sympy.Add.make_args(value):
        for factor in sympy.Mul.make_args(term):
            if factor in (sympy.zoo, sympy.nan, sympy.oo, -sympy.oo):
                raise Fault("This divides by zero, or is infinite. Correct it.", node)
            if factor is sympy.I:
                raise Fault(_UNREAL, node)
            if factor.is_Rational and factor.p:
                size = math.log10(abs(factor.p)) - math.log10(factor.q)
                if abs(size) > math.log10(MAX_MAGNITUDE):
                    raise Excess(f"{_SIZE} Rescale the model.", node)
                if factor.q.bit_length() > 8 * _EXACT_BITS:
                    raise Excess("This number has too many digits. Write it as a decimal.", node)
            if factor.is_Pow and factor.exp.is_Rational:
                _check_exponent(factor.exp, node)
    if value.is_Rational and value.q.bit_length() > _EXACT_BITS:
        return sympy.Rational(repr(float(value)))
    return value


def _check_exponent(exponent: sympy.Expr, node: Node) -> None:
    if abs(exponent) > MAX_EXPONENT:
        message = f"A number as an exponent may be at most {MAX_EXPONENT} in size."
        raise Excess(f"{message} Make it a parameter.", node)


def _nesting(value: sympy.Expr) -> int:
    opaque = value.is_Function or isinstance(value, sympy.Max | sympy.Min)
    opaque = opaque or (value.is_Pow and not value.exp.is_Integer)
    return int(opaque) + max(map(_nesting, value.args), default=0)


def _check_nesting(arguments: Sequence[sympy.Expr], node: Node) -> None:
    if max(map(_nesting, arguments)) >= MAX_FUNCTION_NESTING:
        message = f"Functions and powers may nest {MAX_FUNCTION_NESTING} deep. Simplify this term."
        raise Excess(message, node)


def power(base: sympy.Expr, exponent: sympy.Expr, node: Node) -> sympy.Expr:
    """`base` to the power `exponent`."""
    if exponent.is_Rational:
        _check_exponent(exponent, node)
    if exponent.is_Integer:
        return bounded(base**exponent, node)
    _check_nesting([base, exponent], node)
    scale, rest = base.as_coeff_Mul()
    if scale == 0 and exponent.is_positive:
        return sympy.S.Zero
    if scale <= 0 and rest == 1:
        raise Fault(_UNREAL, node)
    if exponent.is_Rational:
        factor = _rounded(lambda: math.pow(abs(scale), exponent), node)
    else:
        factor = _exponential(exponent * _rounded(lambda: math.log(abs(scale)), node), node)
    return bounded(factor * (sympy.sign(scale) * rest) ** exponent, node)


def _exponential(exponent: sympy.Expr, node: Node) -> sympy.Expr:
    """SymPy would turn exp(n*log(b)) into b^n, past the checks on a power."""
    result, rest = sympy.S.One, []
    for term in sympy.Add.make_args(exponent):
        scale, factor = term.as_coeff_Mul()
        if isinstance(factor, sympy.log):
            result *= power(factor.args[0], scale, node)
        else:
            rest.append(term)
    remainder = sympy.Add(*rest)
    if remainder.is_Rational:
        return result * _rounded(lambda: math.exp(remainder), node)
    return result * sympy.exp(remainder)


class Calls:
    """Builds the function calls of one text, and counts the costly ones."""

    def __init__(self) -> None:
        self._switches = 0

    def count_switches(self, count: int, node: Node) -> None:
        """Refuse more kinks and jumps than the limit."""
        self._switches += count
        if self._switches > MAX_SWITCHES:
            message = (
                f"abs, min, max, step and comparisons may be used {MAX_SWITCHES} times in all."
            )
            raise Excess(f"{message} Use fewer.", node)

    def build(self, name: str, arguments: Sequence[sympy.Expr], node: Node) -> sympy.Expr:
        """The value of a built-in function."""
        function = FORMULA_FUNCTIONS[name]
        if not function.fewest <= len(arguments) <= function.most:
            count = " to ".join(map(str, sorted({function.fewest, function.most})))
            raise Fault(
                f"{name} takes {count} argument{'s' * (function.most > 1)}, and has "
                f"{len(arguments)}. Write decimals with a point, as a comma parts arguments.",
                node,
            )
        _check_nesting(arguments, node)
        if function.switches:
            self.count_switches(max(len(arguments) - 1, 1), node)
        if name == "exp":
            return bounded(_exponential(arguments[0], node), node)
        if name in ("sqrt", "hypot"):
            square = arguments[0] if name == "sqrt" else sympy.Add(*(it**2 for it in arguments))
            return power(square, sympy.S.Half, node)
        try:
            value = function.build(*arguments)
        except (ValueError, TypeError):
            # SymPy's way to say that it cannot order an argument, since it is not real.
            raise Fault(_UNREAL, node) from None
        value = bounded(value, node)
        if value.is_number and not value.is_Rational:
            return _rounded(lambda: complex(value), node)
        return value
