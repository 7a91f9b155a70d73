"""Formulas in named variables, such as an initial state in x and y."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache, reduce
from typing import Any

import numpy as np
import sympy

from refugia.errors import unknown_name
from refugia.models import arithmetic
from refugia.models.functions import FORMULA_FUNCTIONS
from refugia.models.names import canonical_name, find_name
from refugia.models.syntax.faults import Fault, placed
from refugia.models.syntax.grammar import Node, parse_expression
from refugia.models.syntax.statements import check_brackets, join_decimal_commas
from refugia.models.syntax.tokens import Token, tokenize
from refugia.models.syntax.words import Vocabulary, classify_words
from refugia.models.terms import Terms
from refugia.models.to_sympy import Arithmetic, require_finite
from refugia.schema import Array

_FOLDED: dict[type, Callable[[Any, Any], Any]] = {
    sympy.Add: np.add,
    sympy.Mul: np.multiply,
    sympy.Pow: np.power,
    sympy.Max: np.maximum,
    sympy.Min: np.minimum,
    sympy.Heaviside: np.heaviside,
    sympy.atan2: np.arctan2,
}
_NUMPY_NAMES = {
    "Abs": "abs",
    "ceiling": "ceil",
    "asin": "arcsin",
    "acos": "arccos",
    "atan": "arctan",
}


def _symbol(index: int) -> sympy.Symbol:
    return sympy.Symbol(f"f{index}", real=True)


class _Formula(Arithmetic):
    def __init__(self, names: Sequence[str]) -> None:
        super().__init__()
        self.names = names

    def name(self, node: Node) -> Terms:
        index = find_name(node.text, self.names)
        if index is None and node.text != "pi":
            raise Fault(unknown_name("name", node.text, [*self.names, "pi"]).message, node)
        return Terms.of(arithmetic.PI if index is None else _symbol(index))

    def is_euler(self, power: Node) -> bool:
        return super().is_euler(power) or (power.children[0].text == "e" and "e" not in self.names)

    def call(self, node: Node) -> Terms:
        if node.text not in FORMULA_FUNCTIONS:
            raise Fault("A formula takes no derivatives. Write out the result.", node)
        return super().call(node)

    def special(self, node: Node) -> Terms:
        """A condition, as 1 where it holds and 0 elsewhere."""
        if node.kind == "comparison":
            self.calls.count_switches(1, node)
            left, right = map(self.plain, node.children)
            excess = require_finite(left - right if ">" in node.text else right - left, node)
            try:
                return Terms.of(sympy.Heaviside(excess, int("=" in node.text)))
            except ValueError:
                raise Fault("This compares values that are not real. Correct it.", node) from None
        for child in node.children:
            if child.bare.kind not in ("comparison", "and", "or", "not"):
                raise Fault(f"'{node.kind}' takes conditions, such as x < 5.", child)
        values = [self.plain(child) for child in node.children]
        if node.kind == "and":
            return Terms.of(sympy.Mul(*values))
        neither = sympy.Mul(*(1 - value for value in values))
        return Terms.of(neither if node.kind == "not" else 1 - neither)


@lru_cache(maxsize=256)
def _parse(text: str, names: tuple[str, ...]) -> sympy.Expr:
    tokens = [
        replace(token, kind=token.text.upper(), letters=False)
        if token.text in ("and", "or", "not")
        else token
        for token in tokenize(text, comments=False)
        if token.kind != "BREAK"
    ]
    if not tokens:
        raise Fault("The formula is empty. Write a number or a formula.", Token("", "", 0, 0))
    check_brackets(tokens)
    vocabulary = Vocabulary(list(FORMULA_FUNCTIONS), [*map(canonical_name, names), "pi"], times=())
    tree = parse_expression(text, classify_words(text, join_decimal_commas(tokens), vocabulary))
    formula = _Formula(names)
    return require_finite(formula.budget.spend(lambda: formula.plain(tree), tree), tree)


def parse_formula(text: str, names: Sequence[str], field: str = "") -> sympy.Expr:
    """The formula, with `names[i]` as the real symbol `f{i}`."""
    with placed(text, field):
        return _parse(text, tuple(names))


def _evaluate(value: sympy.Expr, variables: Mapping[sympy.Symbol, Array]) -> Any:
    if value.is_Symbol:
        return variables[value]
    if value.is_number:
        return np.float64(value)
    arguments = (_evaluate(argument, variables) for argument in value.args)
    if value.func in _FOLDED:
        return reduce(_FOLDED[value.func], arguments)
    name = value.func.__name__
    return getattr(np, _NUMPY_NAMES.get(name, name))(*arguments)


def evaluate_formula(text: str, variables: Mapping[str, Array | float], field: str = "") -> Array:
    """The formula's values, in the shape that the variables broadcast to. They may be NaN."""
    formula = parse_formula(text, list(variables), field)
    arrays = [np.asarray(value, dtype=np.float64) for value in variables.values()]
    with np.errstate(all="ignore"):
        values = _evaluate(formula, {_symbol(i): array for i, array in enumerate(arrays)})
    shape = np.broadcast_shapes(*(array.shape for array in arrays))
    return np.array(np.broadcast_to(values, shape), dtype=np.float64)
