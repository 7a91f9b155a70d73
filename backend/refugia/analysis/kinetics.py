"""A model's rates, diffusion matrix and their derivatives, as NumPy functions.

A state `u` is indexed `[species, ...]` and parameters `p` are `[parameter, ...]`, or a sequence of
numbers and arrays. Trailing axes broadcast, so one call evaluates many points. Where an expression
has no value, as at a pole, the answer holds NaN or infinity and no warning is raised.
"""

import math
from collections.abc import Sequence
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
import sympy

from refugia.kernels.cache import load_generated
from refugia.models.codegen import expression_source
from refugia.models.model import Model
from refugia.schema import Array, Flags

Values = Array | Sequence[float | Array]

_ROUNDING = 2e-14
_LARGEST_ENTRY = 1e60
"""Products of five entries must not overflow."""
_NUMPY = (np.float64, np.ndarray)


def usable(matrices: Array) -> Flags:
    """Whether each matrix `[n, n, ...]` has finite entries of a size that can be worked with."""
    return np.asarray((np.abs(matrices) < _LARGEST_ENTRY).all(axis=(0, 1)))


def derivative(expression: sympy.Expr, symbol: sympy.Symbol) -> sympy.Expr:
    """A derivative that writes `h u^(h-1)`, since SymPy's `h u^h / u` has no value at zero."""
    if symbol not in expression.free_symbols:
        return sympy.S.Zero
    if expression.is_Add:
        return sympy.Add(*(derivative(term, symbol) for term in expression.args))
    if expression.is_Mul:
        factors = expression.args
        return sympy.Add(
            *(
                sympy.Mul(*factors[:i], derivative(factor, symbol), *factors[i + 1 :])
                for i, factor in enumerate(factors)
                if symbol in factor.free_symbols
            )
        )
    if expression.is_Pow and symbol not in expression.exp.free_symbols:
        base, exponent = expression.args
        return exponent * base ** (exponent - 1) * derivative(base, symbol)
    if isinstance(expression, sympy.Abs):
        # SymPy would split an argument that it cannot prove real into two parts.
        return sympy.sign(expression.args[0]) * derivative(expression.args[0], symbol)
    if isinstance(expression, sympy.sign | sympy.Heaviside):
        return sympy.S.Zero
    if expression.is_Symbol:
        return sympy.S.One
    # The chain rule, with the outer function's slopes taken on plain real arguments.
    slots = {sympy.Dummy(real=True): argument for argument in expression.args}
    outer = expression.func(*slots)
    return sympy.Add(
        *(
            outer.diff(slot).xreplace(slots) * derivative(argument, symbol)
            for slot, argument in slots.items()
            if symbol in argument.free_symbols
        )
    )


def _term_size(expression: sympy.Expr) -> sympy.Expr:
    """The size that an expression would have if none of its terms cancelled."""
    if expression.is_Add or expression.is_Mul:
        return expression.func(*map(_term_size, expression.args))
    if expression.is_Number:
        return abs(expression)
    if expression.is_Pow and expression.exp.is_Integer and expression.exp > 0:
        return _term_size(expression.base) ** 2 * _Size(expression.base) ** (expression.exp - 2)
    if expression.is_Pow or not expression.args or isinstance(expression, sympy.exp):
        return _Size(expression)
    # A function near its zero, such as log(1) or sin(pi), still has its argument's rounding error.
    slots = {sympy.Dummy(real=True): argument for argument in expression.args}
    outer = expression.func(*slots)
    return _Size(expression) + sympy.Add(
        *(
            _Size(derivative(outer, slot).xreplace(slots)) * _term_size(argument)
            for slot, argument in slots.items()
        )
    )


class _Size(sympy.Function):  # type: ignore[misc]
    """An absolute value that SymPy does not spend time simplifying."""

    def _numpycode(self, printer: Any) -> str:
        return f"numpy.abs({printer._print(self.args[0])})"


class Compiled:
    """Expressions in a model's symbols, as one function of `(u, p)` with the given shape."""

    def __init__(
        self, model: Model, expressions: Sequence[sympy.Expr], shape: tuple[int, ...]
    ) -> None:
        assignments, outputs = expression_source(expressions, number="real({})")
        lines = [f"{symbol} = u[{i}]" for i, symbol in enumerate(model.state_symbols)]
        lines += [f"{symbol} = p[{i}]" for i, symbol in enumerate(model.parameter_symbols)]
        lines += [*assignments, f"return [{', '.join(outputs)}]"]
        body = "".join(f"    {line}\n" for line in lines)
        source = f"import numpy\nreal = numpy.float64\ndef evaluate(u, p):\n{body}"
        self._evaluate = load_generated(source).evaluate
        self._shape = shape
        self.operations = len(outputs) + sum(body.count(sign) for sign in "+*/,")
        """A measure of the cost of one call."""

    def __call__(self, u: Values, p: Values, *, compact: bool = False) -> Array:
        """If `compact`, an answer that is the same at every point has batch axes of length 1."""
        state = np.asarray(u, dtype=np.float64)
        # NumPy's own numbers divide by zero without an exception.
        values = [value if isinstance(value, _NUMPY) else np.float64(value) for value in p]
        shapes = {value.shape for value in values} - {(), state.shape[1:]}
        batch = np.broadcast_shapes(state.shape[1:], *shapes) if shapes else state.shape[1:]
        with np.errstate(all="ignore"):
            entries = self._evaluate(state, values)
        if compact and batch and not any(isinstance(entry, np.ndarray) for entry in entries):
            batch = (1,) * len(batch)
        result = np.empty((math.prod(self._shape), *batch))
        for index, entry in enumerate(entries):
            result[index] = entry
        return result.reshape(self._shape + batch)


class Kinetics:
    """The numeric form of one model. Each function is generated when it is first used."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.size = len(model.species)

    @cached_property
    def _slopes(self) -> list[sympy.Expr]:
        return [derivative(f, u) for f in self.model.reactions for u in self.model.state_symbols]

    @cached_property
    def rates(self) -> Compiled:
        """`f[i, ...]`."""
        return Compiled(self.model, self.model.reactions, (self.size,))

    @cached_property
    def jacobian(self) -> Compiled:
        """`df_i/du_j` as `[i, j, ...]`."""
        return Compiled(self.model, self._slopes, (self.size, self.size))

    @cached_property
    def diffusion(self) -> Compiled:
        """`D[i, j, ...]`."""
        entries = [entry for row in self.model.diffusion for entry in row]
        return Compiled(self.model, entries, (self.size, self.size))

    @cached_property
    def linear_system(self) -> Compiled:
        """The Jacobian with the rates as one more column, sharing their common terms."""
        n, entries = self.size, []
        for i, rate in enumerate(self.model.reactions):
            entries += [*self._slopes[i * n : (i + 1) * n], rate]
        return Compiled(self.model, entries, (n, n + 1))

    @cached_property
    def relative_system(self) -> Compiled:
        """`[n, n + 1]`: the equations for Newton's relative step from a positive state.

        Rates are per capita where they can be, which removes their trivial root at zero.
        """
        symbols, entries = self.model.state_symbols, []
        for rate, own, divided in zip(self.model.reactions, symbols, self.per_capita, strict=True):
            terms = sympy.Add.make_args(rate)
            equation = sympy.Add(*(term / own for term in terms)) if divided else rate
            entries += [*(u * derivative(equation, u) for u in symbols), -equation]
        return Compiled(self.model, entries, (self.size, self.size + 1))

    @cached_property
    def divisors(self) -> Compiled:
        """The divisors that hold only parameters. Where one changes sign, the model has a pole."""
        entries = [*self.model.reactions, *(entry for row in self.model.diffusion for entry in row)]
        found = {
            power.base
            for entry in entries
            for power in entry.atoms(sympy.Pow)
            if power.exp.is_negative
            and power.base.free_symbols.isdisjoint(self.model.state_symbols)
        }
        return Compiled(self.model, sorted(found, key=sympy.default_sort_key), (len(found),))

    @cached_property
    def rate_sizes(self) -> Compiled:
        """The size of the terms in each rate, against which a residual is small or not."""
        return Compiled(self.model, [_term_size(f) for f in self.model.reactions], (self.size,))

    @cached_property
    def per_capita(self) -> Flags:
        """Whether each rate is zero when its own species is absent, judged at one generic point."""
        states = np.linspace(0.6180339, 1.3247179, self.size)[:, None] * (1 - np.eye(self.size))
        parameters = np.linspace(1.1, 1.4, len(self.model.parameters))
        return ~(np.abs(np.diagonal(self.rates(states, parameters))) > 0)

    @cached_property
    def _slopes_and_sizes(self) -> Compiled:
        entries = self._slopes + [_term_size(slope) for slope in self._slopes]
        return Compiled(self.model, entries, (2, self.size, self.size))

    def has_value(self, p: Values) -> Flags:
        """Whether the rates are finite for some state at each `p[parameter, point]`."""
        plain = np.linspace(0.6180339, 1.3247179, self.size)[:, None, None]
        states = plain * np.array([1e-6, 1e-2, 1, 1e6])[:, None]
        return np.asarray(np.isfinite(self.rates(states, p)).all(axis=0).any(axis=0))

    def clean_jacobian(self, u: Values, p: Values) -> Array:
        """The Jacobian, with zero where an entry is only the rounding error of its terms."""
        slopes, sizes = self._slopes_and_sizes(u, p)
        rounding = np.abs(slopes) < _ROUNDING * sizes
        return np.where(rounding, 0.0, slopes) if rounding.any() else slopes


@lru_cache(maxsize=128)
def kinetics_of(model: Model) -> Kinetics:
    """The numeric form of a model, made once."""
    return Kinetics(model)
