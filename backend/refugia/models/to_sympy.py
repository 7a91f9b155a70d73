"""Gives a tree its value in SymPy. Only numbers and generated symbols ever enter it."""

from collections.abc import Sequence

import sympy

from refugia.models import arithmetic
from refugia.models.bounds import MAX_DEPTH, MAX_SYMBOLS
from refugia.models.syntax.faults import Excess, Fault
from refugia.models.syntax.grammar import Node
from refugia.models.terms import Terms
from refugia.models.work_limit import CallBudget


class Arithmetic:
    """Evaluates what equations and formulas share. A subclass says what names mean."""

    states: Sequence[sympy.Symbol] = ()

    def __init__(self) -> None:
        self.calls = arithmetic.Calls()
        self.budget = CallBudget()
        self.steps = 0
        self._depth = 0

    def name(self, node: Node) -> Terms:
        raise NotImplementedError

    def special(self, node: Node) -> Terms:
        """The value of a derivative or a condition."""
        raise NotImplementedError

    def spend(self, steps: int, node: Node) -> None:
        """Count work against the limit, so that helpers cannot multiply without end."""
        self.steps += steps
        if self.steps > MAX_SYMBOLS:
            raise Excess(
                f"With its helpers written out, the text has more than {MAX_SYMBOLS:,} symbols. "
                "Simplify it.",
                node,
            )

    def value(self, node: Node) -> Terms:
        self.spend(1, node)
        self._depth += 1
        if self._depth > MAX_DEPTH:
            raise Excess(f"Operations may nest {MAX_DEPTH} deep. Use fewer helpers.", node)
        try:
            return self._value(node)
        finally:
            self._depth -= 1

    def plain(self, node: Node) -> sympy.Expr:
        return self.value(node).plain(node)

    def _value(self, node: Node) -> Terms:
        match node.kind:
            case "number":
                return Terms.of(arithmetic.number(node))
            case "name":
                return self.name(node)
            case "group":
                return self.value(node.children[0])
            case "negative":
                return self.value(node.children[0]).scaled(sympy.S.NegativeOne, (), node)
            case "divisor":
                return Terms.of(arithmetic.power(self.plain(node.children[0]), -sympy.S.One, node))
            case "sum":
                return Terms.total([self.value(child) for child in node.children], node)
            case "product":
                return self._product(node)
            case "power":
                return self.power(node)
            case "call" | "prefixed":
                return self.call(node)
        return self.special(node)

    def _product(self, node: Node) -> Terms:
        factors = [self.value(child) for child in node.children]
        # At most one factor may hold derivatives, and the others scale it.
        factors.sort(key=lambda factor: factor.operators != {""})
        *others, last = factors
        values = [factor.plain(node) for factor in others]
        if last.operators == {""}:
            return Terms.of(arithmetic.bounded(sympy.Mul(*values, last.plain(node)), node))
        return last.scaled(sympy.Mul(*values), self.states, node)

    def is_euler(self, power: Node) -> bool:
        """Whether the base of a power is Euler's number."""
        return power.children[0].text == "ℯ"

    def power(self, node: Node) -> Terms:
        base, exponent = node.children
        if self.is_euler(node):
            return Terms.of(self.calls.build("exp", [self.plain(exponent)], node))
        return Terms.of(arithmetic.power(self.plain(base), self.plain(exponent), node))

    def call(self, node: Node) -> Terms:
        arguments = [self.plain(child) for child in node.children]
        return Terms.of(self.calls.build(node.text, arguments, node))


def require_finite(value: sympy.Expr, node: Node) -> sympy.Expr:
    """The value, unless simplifying has left something infinite or imaginary in it."""
    if value.has(sympy.I, sympy.zoo, sympy.nan, sympy.oo, -sympy.oo, sympy.re, sympy.im):
        raise Fault("This is infinite, or has no real value. Check its roots and divisors.", node)
    return value
