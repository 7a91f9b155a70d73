"""Every admissible root of a system of polynomials, with proof that none is left out.

A signed unknown may have any real value, and the others must be positive.

Resultants remove one unknown at a time, and never lose a root. The last unknown's real roots are
isolated in ball arithmetic, the others follow from them, and the roots that elimination added are
thrown out by testing the original equations.
"""

import math
import threading
from collections.abc import Iterable, Sequence, Set
from itertools import product
from typing import cast

from flint import acb, arb, ctx, fmpq_mpoly, fmpq_poly

from refugia.analysis.equilibria.rational import Budget, Quotient, Undecided, bits, without

Root = dict[int, arb]
"""An enclosure of each unknown."""

_MOST_PRECISION = 8000
_WIDEST_SPREAD = 400
_precision_lock = threading.Lock()
"""FLINT's precision is one setting for the whole process."""


def _may_vanish(polynomial: fmpq_mpoly, signed: Set[int]) -> bool:
    """Terms of one sign cannot cancel where every unknown is positive."""
    if any(polynomial.degrees()[unknown] > 0 for unknown in signed):
        return True
    return len({coefficient > 0 for coefficient in polynomial.coeffs()}) == 2


def _useful_factors(polynomial: fmpq_mpoly, signed: Set[int]) -> list[fmpq_mpoly]:
    if not _may_vanish(polynomial, signed):
        return []
    return [factor for factor, _ in polynomial.factor()[1] if _may_vanish(factor, signed)]


def _value(polynomial: fmpq_mpoly, root: Root) -> arb:
    total = arb(0)
    for degrees, coefficient in zip(polynomial.monoms(), polynomial.coeffs(), strict=True):
        term = arb(coefficient)
        for unknown, degree in enumerate(degrees):
            if degree:
                term *= root[unknown] ** degree
        total += term
    return total


def _satisfies(system: Iterable[fmpq_mpoly], root: Root) -> bool:
    return all(_value(polynomial, root).contains(0) for polynomial in system)


def _real_roots(polynomial: fmpq_mpoly, unknown: int, budget: Budget) -> list[arb]:
    """Of an irreducible polynomial in one unknown."""
    coefficients = {int(degrees[unknown]): value for degrees, value in polynomial.to_dict().items()}
    dense = fmpq_poly([coefficients.get(i, 0) for i in range(max(coefficients) + 1)])
    if dense.degree() == 1:
        return [arb(-dense[0] / dense[1])]
    whole = dense.numer()
    lengths = [int(value).bit_length() for value in whole.coeffs() if value]
    # Isolating roots takes long when their sizes differ by very many orders of magnitude.
    budget.spend(dense.degree() ** 2, max(lengths) - min(lengths), dense.degree())
    if max(lengths) - min(lengths) > _WIDEST_SPREAD:
        raise Undecided
    # FLINT gives each real root an imaginary part of exactly zero.
    found = cast("list[tuple[acb, int]]", whole.complex_roots())
    roots = [root.real for root, _ in found if root.imag.is_zero()]
    if any(root.contains(0) for root in roots):
        raise Undecided
    return roots


def _resultant(first: fmpq_mpoly, second: fmpq_mpoly, unknown: int, budget: Budget) -> fmpq_mpoly:
    own, other = [int(d) for d in first.degrees()], [int(d) for d in second.degrees()]
    m, n = own.pop(unknown), other.pop(unknown)
    bounds = [n * a + m * b for a, b in zip(own, other, strict=True) if a or b]
    total = int(first.total_degree() * second.total_degree())
    degree = min(total, sum(bounds))
    terms = min(
        math.prod(bound + 1 for bound in bounds),
        math.comb(degree + len(bounds), degree),
        len(first) ** n * len(second) ** m,
    )
    # The determinant behind a resultant has about m n entries of this size to work through.
    budget.spend(min(terms, 10**9) * min(m, n), n * bits(first) + m * bits(second), degree)
    return first.resultant(second, unknown)


def _from_linear(system: Iterable[fmpq_mpoly], unknown: int, root: Root) -> list[arb] | None:
    """The value of one more unknown, if some equation gives it outright."""
    for polynomial in system:
        if polynomial.degrees()[unknown] == 1:
            slope = _value(polynomial.derivative(unknown), root)
            value = -_value(polynomial.subs({unknown: 0}), root) / slope
            if value.is_zero() or not value.contains(0):
                return [value]
    return None


class _Solver:
    def __init__(self, budget: Budget, signed: Set[int]) -> None:
        self._budget = budget
        self._signed = signed

    def _admissible(self, unknown: int, values: list[arb]) -> list[arb]:
        return values if unknown in self._signed else [value for value in values if value > 0]

    def solve(
        self,
        irreducible: Sequence[fmpq_mpoly],
        fresh: Iterable[fmpq_mpoly],
        unknowns: Sequence[int],
        only: int | None = None,
    ) -> list[Root]:
        """The admissible roots, or with `only` a list that holds that unknown's value at each."""
        choices = []
        for polynomial in fresh:
            if not polynomial.is_zero():
                self._budget.spend(2 * len(polynomial), 0, 0)
                choices.append(_useful_factors(polynomial, self._signed))
                if not choices[-1]:
                    return []
        roots = []
        for factors in product(*choices):
            self._budget.spend(100, 0, 0)
            system = list(irreducible)
            for factor in factors:
                if factor not in system:
                    system.append(factor)
            roots += self._eliminate(system, unknowns, only)
        return roots

    def _eliminate(
        self, system: list[fmpq_mpoly], unknowns: Sequence[int], only: int | None
    ) -> list[Root]:
        if len(system) < len(unknowns):
            raise Undecided
        if not unknowns:
            return [{}]
        if len(unknowns) == 1:
            # Different irreducible polynomials share no root.
            (last,) = unknowns
            values = [] if system[1:] else _real_roots(system[0], last, self._budget)
            return [{last: value} for value in self._admissible(last, values)]
        degrees = [polynomial.degrees() for polynomial in system]
        options = [
            (own[x], sum(other[x] for other in degrees) * len(system[i]), x, i)
            for i, own in enumerate(degrees)
            for x in unknowns
            if own[x] and x != only
        ]
        if not options:
            return []
        *_, unknown, index = min(options)
        holding = [p for p, own in zip(system, degrees, strict=True) if own[unknown]]
        pivot = system[index]
        partial = self.solve(
            [p for p, own in zip(system, degrees, strict=True) if not own[unknown]],
            (_resultant(pivot, p, unknown, self._budget) for p in holding if p is not pivot),
            [x for x in unknowns if x != unknown],
            only,
        )
        if only is not None:
            return partial
        roots, projected = [], None
        for root in partial:
            direct = _from_linear(holding, unknown, root)
            if direct is None and projected is None:
                projected = [r[unknown] for r in self._eliminate(system, unknowns, unknown)]
            values = (projected or []) if direct is None else self._admissible(unknown, direct)
            self._budget.spend(len(values) * sum(map(len, holding)), 0, 0)
            extended = ({**root, unknown: value} for value in values)
            roots += [candidate for candidate in extended if _satisfies(holding, candidate)]
        return roots


def solve_face(
    rates: Sequence[Quotient],
    orders: Sequence[int],
    face: Sequence[bool],
    signed: Set[int],
    budget: Budget,
) -> list[list[float]]:
    """Every equilibrium with just these species present. Raises `Undecided` if it cannot tell."""
    if any(orders[i] > 1 for i in signed):
        # The root of a species stands for its positive values only.
        raise Undecided
    absent = [i for i, present in enumerate(face) if not present]
    unknowns = [i for i, present in enumerate(face) if present]
    budget.spend(sum(len(above) + len(below) for above, below in rates) / 8, 0, 0)
    restricted = [without(rate, absent) for rate in rates] if absent else rates
    numerators = [above for above, _ in restricted]
    precision = 192 + 4 * max(map(bits, numerators))
    if precision > _MOST_PRECISION:
        raise Undecided
    kept: list[Root] = []
    with _precision_lock, ctx.workprec(precision):
        for root in _Solver(budget, signed).solve([], numerators, unknowns):
            if any(value.rel_accuracy_bits() < 64 for value in root.values()):
                raise Undecided
            repeated = any(all(root[i].overlaps(other[i]) for i in unknowns) for other in kept)
            if not repeated and not any(_satisfies([below], root) for _, below in restricted):
                kept.append(root)
        states = [
            [float(root[i] ** order) if i in root else 0.0 for i, order in enumerate(orders)]
            for root in kept
        ]
    sizes = (
        abs(state[i])
        for state, root in zip(states, kept, strict=True)
        for i in unknowns
        if not root[i].is_zero()
    )
    if not all(1e-300 < size < 1e300 for size in sizes):
        raise Undecided
    return states
