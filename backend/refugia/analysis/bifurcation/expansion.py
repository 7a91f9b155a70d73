"""Second and third derivatives of a model along chosen directions, exact to rounding.

Numbers carry three infinitesimals whose squares vanish, so one pass over an expression gives all
its mixed derivatives. Nothing is differentiated symbolically, so the cost is that of the text.
"""

from collections.abc import Sequence
from functools import cache, reduce
from typing import Any

import numpy as np
import sympy
from numpy.typing import NDArray

from refugia.analysis.equilibria.conservation import FollowedTotals
from refugia.analysis.linear import Linearisation
from refugia.models.model import Model
from refugia.schema import Array

Vector = NDArray[Any]
"""One real or complex number for each species."""
Mode = tuple[Vector, complex]
"""`a exp(i k.x)` as `(a, k)`, with the plane's wave vector written as a complex number."""

# Entry m of a jet multiplies the infinitesimals whose bits are set in m.
_Jet = NDArray[np.complex128]
_PRODUCT = np.array(
    [[[a | b == m and not a & b for b in range(8)] for a in range(8)] for m in range(8)], float
)


def _constant(value: complex) -> _Jet:
    return np.array([value, 0, 0, 0, 0, 0, 0, 0], dtype=np.complex128)


def _times(left: _Jet, right: _Jet) -> _Jet:
    return np.asarray(_PRODUCT @ right @ left)


def _compose(derivatives: Sequence[float], inner: _Jet) -> _Jet:
    """A function of a jet, from the function's value and first three derivatives."""
    small = inner - _constant(inner[0])
    total, power = _constant(derivatives[0]), _constant(1)
    for order in (1, 2, 3):
        power = _times(power, small) / order
        # An infinite derivative does no harm along directions that leave its argument alone.
        total += np.where(power == 0, 0, derivatives[order] * power)
    return total


def _power(base: _Jet, exponent: _Jet) -> _Jet:
    x, n = np.float64(base[0].real), exponent[0].real
    if exponent[1:].any() and x != 0:
        logarithm = _compose([np.log(x), 1 / x, -1 / x**2, 2 / x**3], base)
        return _compose([x**n] * 4, _times(exponent, logarithm))
    factors = np.cumprod([1, n, n - 1, n - 2])
    return _compose([c * x ** (n - i) if c else 0.0 for i, c in enumerate(factors)], base)


@cache
def _derivative_formulas(function: Any) -> tuple[sympy.Symbol, list[sympy.Expr]]:
    x = sympy.Symbol("x", real=True)
    return x, [sympy.diff(function(x), x, order) for order in range(4)]


def _apply(expression: sympy.Expr, arguments: list[_Jet]) -> _Jet:
    if expression.is_Add:
        return reduce(np.add, arguments)
    if expression.is_Mul:
        return reduce(_times, arguments)
    if expression.is_Pow:
        return _power(*arguments)
    if expression.func in (sympy.Max, sympy.Min):
        choose = max if expression.func is sympy.Max else min
        return choose(arguments, key=lambda jet: jet[0].real)
    x, formulas = _derivative_formulas(expression.func)
    values = [formula.subs(x, arguments[0][0].real) for formula in formulas]
    return _compose(
        [float(v) if v.is_real and v.is_comparable else np.nan for v in values], arguments[0]
    )


class Expansion:
    """The Taylor terms of `f(u) + div(D(u) grad u)` about one equilibrium."""

    def __init__(
        self, model: Model, state: Array, parameters: Array, totals: FollowedTotals | None = None
    ) -> None:
        self.model = model
        self.state = state
        self._point = np.concatenate([state, parameters])
        self._size = len(state)
        weights = totals.weights(parameters) if totals else None
        self.linear = Linearisation.at(model, state, parameters, totals=weights)
        self.held = (
            Expansion(totals.model, state, np.array(totals.extend(parameters))) if totals else self
        )
        """That of the equations which fix the equilibrium, conserved totals included."""

    def _expand(self, *directions: Vector) -> tuple[_Jet, _Jet]:
        """Jets of f and D. A direction may go on past the species, into the parameters."""
        jets = np.array([_constant(value) for value in self._point])
        for bit, direction in enumerate(directions):
            jets[: len(direction), 1 << bit] = direction
        known = dict(
            zip(self.model.state_symbols + self.model.parameter_symbols, jets, strict=True)
        )

        def jet_of(expression: sympy.Expr) -> _Jet:
            if expression not in known:
                known[expression] = (
                    _apply(expression, [jet_of(argument) for argument in expression.args])
                    if expression.free_symbols
                    else _constant(complex(expression))
                )
            return np.asarray(known[expression])

        with np.errstate(all="ignore"):
            rates = np.array([jet_of(reaction) for reaction in self.model.reactions])
            return rates, np.array([[jet_of(d) for d in row] for row in self.model.diffusion])

    def interaction(self, *modes: Mode) -> Vector:
        """The second or third derivative of the right-hand side along two or three modes."""
        rates, diffusion = self._expand(*(shape for shape, _ in modes))
        every = (1 << len(modes)) - 1
        total = sum(k for _, k in modes)
        term = rates[:, every]
        for bit, (shape, k) in enumerate(modes):
            # The gradient falls on this mode, while the others perturb D.
            if overlap := (total * k.conjugate()).real:
                term = term - overlap * diffusion[..., every ^ (1 << bit)] @ shape
        return term

    def drift(self, index: int, shape: Vector, k: float) -> Vector:
        """How `(J - k^2 D) shape` changes with a parameter, as the equilibrium moves with it."""
        along = np.zeros(len(self._point))
        along[self._size + index] = 1
        sensitivity = self.held._expand(along)[0][:, 1].real
        if sensitivity.any():
            along[: self._size] = np.linalg.solve(self.held.linear.characteristic(0), sensitivity)
        rates, diffusion = self._expand(along, shape)
        return np.asarray(rates[:, 3] - k**2 * diffusion[..., 1] @ shape)
