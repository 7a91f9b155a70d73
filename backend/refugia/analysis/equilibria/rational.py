"""Writes rates as exact quotients of polynomials, within a fixed amount of work.

A parameter stands for the decimal number that was typed, so 0.1 is exactly one tenth.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache

import sympy
from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx

from refugia.models.model import Model
from refugia.schema import Array

Quotient = tuple[fmpq_mpoly, fmpq_mpoly]
"""A numerator and a denominator."""

MOST_DEGREE = 100
_WORK = 1.5e7
_LARGEST_STEP = 1e6
_HIGHEST_ROOT = 10


class Undecided(Exception):
    """Exact algebra cannot settle this: it is too large, not algebraic, or has a continuum."""


class Budget:
    """Counts work in bits of coefficients and not in seconds, so that answers repeat."""

    def __init__(self) -> None:
        self._left = _WORK

    def spend(self, terms: float, bits: float, degree: int) -> None:
        """Pay in advance for a polynomial of this size."""
        cost = terms * (bits + 64) + 1000
        if degree > MOST_DEGREE or cost > min(self._left, _LARGEST_STEP):
            raise Undecided
        self._left -= cost

    def give_up_proof(self) -> None:
        """One undecided face rules out a proof, so keep only the budget for easy faces."""
        self._left = min(self._left, _LARGEST_STEP)


def bits(polynomial: fmpq_mpoly) -> int:
    """The length of the longest coefficient."""
    return max((value.height_bits() for value in polynomial.coeffs()), default=0)


def _exact(value: float) -> fmpq:
    if not math.isfinite(value):
        raise Undecided
    return fmpq(*Fraction(repr(value)).as_integer_ratio())


def _constant(quotient: Quotient) -> fmpq:
    above, below = quotient
    if not (above.is_constant() and below.is_constant()):
        raise Undecided
    return above.leading_coefficient() / below.leading_coefficient()


def _rounded(function: type[sympy.Expr], *arguments: fmpq) -> fmpq:
    """A function of parameters alone is a coefficient, known to double precision."""
    try:
        return _exact(float(function(*(sympy.Float(float(value)) for value in arguments))))
    except (TypeError, ValueError, OverflowError, ZeroDivisionError):
        raise Undecided from None


@lru_cache(maxsize=128)
def _fractional_powers(model: Model) -> list[sympy.Expr]:
    powers = (power for rate in model.reactions for power in rate.atoms(sympy.Pow))
    return [power for power in powers if not power.exp.is_Integer]


class _Builder:
    def __init__(self, model: Model, parameters: Array, budget: Budget) -> None:
        self._budget = budget
        self._ring = fmpq_mpoly_ctx.get(("x", len(model.species)), "lex")
        self._one = self._ring.constant(1)
        self._known = {
            symbol: self._number(_exact(value))
            for symbol, value in zip(model.parameter_symbols, parameters.tolist(), strict=True)
        }
        self._states = set(model.state_symbols)
        self.orders = [self._root_order(model, symbol) for symbol in model.state_symbols]
        for symbol, unknown, order in zip(
            model.state_symbols, self._ring.gens(), self.orders, strict=True
        ):
            self._known[symbol] = unknown**order, self._one

    def _root_order(self, model: Model, species: sympy.Symbol) -> int:
        """The unknown is this root of the species, which turns `sqrt(u)` into a polynomial."""
        order = 1
        for power in _fractional_powers(model):
            if species in power.base.free_symbols:
                if power.exp.free_symbols & self._states:
                    raise Undecided
                order = math.lcm(order, int(_constant(self.build(power.exp)).q))
        if order > _HIGHEST_ROOT:
            raise Undecided
        return order

    def _number(self, value: fmpq) -> Quotient:
        return self._ring.constant(value), self._one

    def _times(self, first: fmpq_mpoly, second: fmpq_mpoly) -> fmpq_mpoly:
        if first is self._one or second is self._one:
            return second if first is self._one else first
        degree = int(first.total_degree() + second.total_degree())
        self._budget.spend(len(first) * len(second), bits(first) + bits(second), degree)
        return first * second

    def _sum(self, first: Quotient, second: Quotient) -> Quotient:
        (a, b), (c, d) = first, second
        if b == d:
            return a + c, b
        shared = b.gcd(d)
        return self._times(a, d / shared) + self._times(c, b / shared), self._times(b, d / shared)

    def _root_of_term(self, term: fmpq_mpoly, exponent: fmpq) -> fmpq_mpoly:
        if len(term) != 1:
            raise Undecided
        degrees = [degree * exponent for degree in term.monoms()[0]]
        if any(degree.q != 1 or degree > MOST_DEGREE for degree in degrees):
            raise Undecided
        coefficient = _rounded(sympy.Pow, term.leading_coefficient(), exponent)
        return self._ring.from_dict({tuple(int(degree.p) for degree in degrees): coefficient})

    def _power(self, base: Quotient, exponent: fmpq) -> Quotient:
        above, below = base if exponent >= 0 else base[::-1]
        exponent = abs(exponent)
        if below.is_zero():
            raise Undecided
        if exponent.q != 1 or exponent > MOST_DEGREE:
            return self._root_of_term(above, exponent), self._root_of_term(below, exponent)
        result = self._one, self._one
        for _ in range(int(exponent.p)):
            result = self._times(result[0], above), self._times(result[1], below)
        return result

    def _convert(self, expression: sympy.Expr) -> Quotient:
        if expression.is_Rational:
            return self._number(fmpq(expression.p, expression.q))
        if not expression.args:
            return self._number(_exact(float(expression)))
        result, *others = parts = [self.build(argument) for argument in expression.args]
        if expression.is_Pow:
            return self._power(result, _constant(others[0]))
        if not (expression.is_Add or expression.is_Mul):
            return self._number(_rounded(expression.func, *map(_constant, parts)))
        for other in others:
            if expression.is_Add:
                result = self._sum(result, other)
            else:
                result = self._times(result[0], other[0]), self._times(result[1], other[1])
        return result

    def build(self, expression: sympy.Expr) -> Quotient:
        if expression not in self._known:
            self._known[expression] = self._convert(expression)
        return self._known[expression]


def rational_rates(
    model: Model, parameters: Array, budget: Budget
) -> tuple[list[Quotient], list[int]]:
    """The rates in lowest terms, and the power of its unknown that each species is."""
    builder, rates = _Builder(model, parameters, budget), []
    for reaction in model.reactions:
        above, below = builder.build(reaction)
        shared = above.gcd(below)
        rates.append((above / shared, below / shared))
    return rates, builder.orders


def _leading_part(polynomial: fmpq_mpoly, absent: Sequence[int]) -> tuple[float, fmpq_mpoly]:
    """The lowest power of e and its coefficient, when every absent unknown equals e."""
    ring = polynomial.context()
    parts: dict[int, fmpq_mpoly] = {}
    for degrees, coefficient in polynomial.to_dict().items():
        order = int(sum(degrees[i] for i in absent))
        rest = tuple(0 if i in absent else degree for i, degree in enumerate(degrees))
        parts[order] = ring.from_dict({rest: coefficient}) + parts.get(order, 0)
    lowest = min((order for order, part in parts.items() if not part.is_zero()), default=None)
    return (math.inf, ring.constant(0)) if lowest is None else (lowest, parts[lowest])


def without(rate: Quotient, absent: Sequence[int]) -> Quotient:
    """A rate with these species at zero, or its limit there. A pole gives a non-zero constant."""
    zeros: dict[int | str, int] = dict.fromkeys(absent, 0)
    above, below = (part.subs(zeros) for part in rate)
    if not below.is_zero():
        return above, below
    (top, above), (bottom, below) = (_leading_part(part, absent) for part in rate)
    one = above.context().constant(1)
    return (above, below) if top == bottom < math.inf else (one * int(top <= bottom), one)
