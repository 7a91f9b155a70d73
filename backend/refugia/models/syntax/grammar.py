"""The Lark grammar of an expression. It refuses what has two readings, and shows both."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any

import lark

from refugia.models.bounds import MAX_DEPTH
from refugia.models.functions import OPERATORS
from refugia.models.syntax.faults import Excess, Fault, Span, quote, two_readings
from refugia.models.syntax.tokens import Token

_GRAMMAR = """
?either: both (OR both)*
?both: denial (AND denial)*
?denial: NOT comparison | comparison
?comparison: sum (COMPARE sum)*
?sum: product (SIGN product)*
?product: signed (TIMES signed | OVER signed | factor)*
?signed: SIGN* factor
?factor: power | PREFIX factor -> prefixed
?power: atom (RAISE exponent)*
?exponent: SIGN atom -> signed | atom
?atom: NUMBER -> leaf | NAME -> leaf | DERIVATIVE -> leaf | group
     | FRAC group group -> fraction
     | FUNCTION OPEN either (COMMA either)* CLOSE -> call
group: OPEN either CLOSE
%declare OR AND NOT COMPARE SIGN TIMES OVER RAISE PREFIX FUNCTION FRAC
%declare NUMBER NAME DERIVATIVE OPEN CLOSE COMMA
"""
_UNIT_POWERS = ("1", "-1", "−1")
_UNEXPECTED = {
    "COMMA": "A comma cannot stand here. Write decimals with a point, as in 0.25.",
    "PRIME": (
        "A prime marks a time derivative on the left side only. Rename this symbol, or write "
        "lap(u) for a second derivative in space."
    ),
    "PARTIAL": "Refugia cannot read this derivative. Write du/dt, lap(u) or div(D*grad(u)).",
    "CLOSE": "Something is missing before this bracket. Add a name or a number.",
}


@dataclass(frozen=True)
class Node:
    """A piece of an expression, and where it stands in the text.

    A `sum` holds `negative` terms and a `product` holds `divisor` factors, so both stay flat.
    """

    kind: str
    start: int
    end: int
    text: str = ""
    children: tuple["Node", ...] = ()
    depth: int = field(default=1, compare=False)

    def walk(self) -> Iterator["Node"]:
        """This node and all below it, in the order of the text."""
        yield self
        for child in self.children:
            yield from child.walk()

    @property
    def bare(self) -> "Node":
        """The node without brackets round it."""
        return self.children[0].bare if self.kind == "group" else self


def _node(kind: str, first: Span, last: Span, children: Sequence[Node], text: str = "") -> Node:
    depth = 1 + max(child.depth for child in children)
    if depth > MAX_DEPTH:
        raise Excess(f"Operations may nest {MAX_DEPTH} deep. Simplify this term.", first, last)
    return Node(kind, first.start, last.end, text, tuple(children), depth)


class _Builder(lark.visitors.Transformer_NonRecursive[Any, Node]):
    def __init__(self, text: str, tokens: Sequence[Token]) -> None:
        super().__init__()
        self.text = text
        self.tokens = tokens

    def __default_token__(self, token: lark.Token) -> Token:
        return self.tokens[int(token)]

    def leaf(self, items: list[Token]) -> Node:
        (token,) = items
        return Node(token.kind.lower(), token.start, token.end, token.text)

    def group(self, items: list[Any]) -> Node:
        return _node("group", items[0], items[2], [items[1]], items[0].text)

    def fraction(self, items: list[Any]) -> Node:
        frac, above, below = items
        divisor = _node("divisor", below, below, [below])
        return _node("product", frac, below, [above, divisor], "fraction")

    def call(self, items: list[Any]) -> Node:
        return _node("call", items[0], items[-1], items[2:-1:2], items[0].text)

    def prefixed(self, items: list[Any]) -> Node:
        return _node("prefixed", items[0], items[1], [items[1]], items[0].text)

    def signed(self, items: list[Any]) -> Node:
        signs: list[Token] = items[:-1]
        operand: Node = items[-1]
        if sum(sign.text == "-" for sign in signs) % 2:
            return _node("negative", signs[0], operand, [operand])
        return replace(operand, start=signs[0].start)

    def sum(self, items: list[Any]) -> Node:
        terms = [items[0]]
        for sign, term in zip(items[1::2], items[2::2], strict=True):
            terms.append(_node("negative", sign, term, [term]) if sign.text == "-" else term)
        return _node("sum", items[0], items[-1], terms)

    def power(self, items: list[Any]) -> Node:
        if len(items) > 3:
            a, b, c = (quote(self.text, item) for item in items[:5:2])
            raise self._doubt(items[0], items[4], f"({a}^{b})^{c}", f"{a}^({b}^{c})")
        return _node("power", items[0], items[2], items[::2])

    def product(self, items: list[Any]) -> Node:
        factors: list[Node] = [items[0]]
        sign: Token | None = None
        for item in items[1:]:
            if isinstance(item, Token):
                sign = item
                continue
            if sign is None:
                self._check_implicit(factors, item)
            elif sign.kind == "OVER":
                self._check_quotient(factors[-1], item)
                item = _node("divisor", sign, item, [item])
            factors.append(item)
            sign = None
        return _node("product", items[0], items[-1], factors)

    def comparison(self, items: list[Any]) -> Node:
        pairs = [
            _node("comparison", left, right, [left, right], sign.text)
            for left, sign, right in zip(items[:-1:2], items[1::2], items[2::2], strict=True)
        ]
        return _node("and", items[0], items[-1], pairs)

    def denial(self, items: list[Any]) -> Node:
        return _node("not", items[0], items[1], [items[1]])

    def both(self, items: list[Any]) -> Node:
        return _node("and", items[0], items[-1], items[::2])

    def either(self, items: list[Any]) -> Node:
        return _node("or", items[0], items[-1], items[::2])

    def _doubt(self, first: Span, last: Span, one: str, other: str) -> Fault:
        return Fault(two_readings(quote(self.text, first, last), one, other), first, last)

    def _check_implicit(self, factors: Sequence[Node], right: Node) -> None:
        """Refuse a product without a sign where the factor might belong to what precedes it."""
        left = factors[-1]
        b = quote(self.text, right)
        if left.kind == "divisor":
            above, below = (
                quote(self.text, factors[0], factors[-2]),
                quote(self.text, left.children[0]),
            )
            raise self._doubt(factors[0], right, f"({above}/{below})*{b}", f"{above}/({below}*{b})")
        left = left.children[0] if left.kind == "negative" else left
        a = quote(self.text, left)
        leading = right.children[0] if right.kind == "power" else right
        if leading.kind == "number":
            raise Fault(
                f"A sign is missing before {b}. Write {a}*{b} for a product, or {a}^{b} for a "
                "power. Numbers take no spaces between thousands.",
                left,
                right,
            )
        if left.kind == "number" and right.text == "fraction":
            if all(node.kind != "name" for node in right.walk()):
                raise self._doubt(left, right, f"{a}*{b}", f"({a} + {b})")
        elif left.kind == "prefixed":
            inner = quote(self.text, left.children[0])
            raise self._doubt(left, right, f"{left.text}({inner})*{b}", f"{left.text}({inner}*{b})")
        elif left.kind == "power" and left.children[1].kind != "group":
            base, exponent = left.children
            exponential = base.kind == "number" or base.text in ("e", "ℯ")
            if exponent.kind == "negative" or (exponential and exponent.end == right.start):
                raised = f"{quote(self.text, base)}^({quote(self.text, exponent)}"
                raise self._doubt(left, right, f"{raised})*{b}", f"{raised}*{b})")

    def _check_quotient(self, left: Node, right: Node) -> None:
        left = left.children[0] if left.kind == "negative" else left
        b = quote(self.text, right)
        if left.kind == "prefixed" and left.text not in OPERATORS:
            inner = quote(self.text, left.children[0])
            raise self._doubt(left, right, f"{left.text}({inner})/{b}", f"{left.text}({inner}/{b})")
        if left.kind == "power" and (raised := quote(self.text, left.children[1])) in _UNIT_POWERS:
            base = quote(self.text, left.children[0])
            apart = base if raised == "1" else f"{base}^(-1)"
            raise self._doubt(left, right, f"{base}^({raised}/{b})", f"{apart}/{b}")


@cache
def _parser() -> lark.Lark:
    return lark.Lark(_GRAMMAR, start="either", parser="lalr", lexer="basic")


def parse_expression(text: str, tokens: Sequence[Token]) -> Node:
    """The tree of one or more classified tokens."""
    parser = _parser().parse_interactive()
    for index, token in enumerate(tokens):
        try:
            parser.feed_token(lark.Token(token.kind, str(index)))
        except lark.UnexpectedToken:
            message = _UNEXPECTED.get(token.kind) or (
                f"'{quote(text, token)}' cannot stand here. Remove it, or add the name, number "
                "or bracket that is missing before it."
            )
            raise Fault(message, token) from None
    try:
        tree = parser.feed_token(lark.Token("$END", ""))
    except lark.UnexpectedToken:
        last = tokens[-1]
        message = f"Something is missing after '{quote(text, last)}'. Finish the term or remove it."
        raise Fault(message, last) from None
    try:
        return _Builder(text, tokens).transform(tree)
    except lark.exceptions.VisitError as error:
        raise error.orig_exc from None
