"""Finds derivatives in all their spellings, and makes each one token: `u:t`, `u:xx`."""

import re
from collections.abc import Callable, Collection, Sequence

from refugia.models.functions import ALIASES, OPERATORS
from refugia.models.names import canonical_name
from refugia.models.syntax.statements import LAPLACIAN, SQUARED, spelling
from refugia.models.syntax.tokens import Token

TIMES = ("t", "tau", "T")

_D = r"(?:∂ |d ?)"
_NAME = r"(?P<name>[A-Za-z]\w*)"
_AT = r"(?: \( (?:[xyXY] , )*(?:t|tau|T)(?: , [xyXY])* \))?"
_AXIS = r"(?P<axis>tau|[txyzTXY])"
_FIRST = (
    rf"{_D}{_NAME}{_AT} / {_D}{_AXIS}",
    rf"\\frac \{{ {_D}{_NAME}{_AT} \}} \{{ {_D}{_AXIS} \}}",
    rf"\\frac \{{ [∂d] \}} \{{ {_D}{_AXIS} \}} {_NAME}{_AT}",
    rf"[∂d] / {_D}{_AXIS} {_NAME}{_AT}",
    rf"[∂d] / {_D}{_AXIS} \( {_NAME} \)",
    rf"∂[_ ](?P<axis>tau|t|xx?|yy?) {_NAME}{_AT}",
    rf"∂ t{_NAME}{_AT}",
    rf"{_NAME} '{_AT}",
    rf"\\dot (?P<brace>\{{ )?{_NAME}(?(brace) \}}){_AT}",
)
_SECOND = (
    rf"[∂d] {SQUARED} {_NAME}{_AT} / {_D}{_AXIS} {SQUARED}",
    rf"\\frac \{{ [∂d] {SQUARED} {_NAME}{_AT} \}} \{{ {_D}{_AXIS} {SQUARED} \}}",
    rf"∂_{_AXIS} {SQUARED} {_NAME}{_AT}",
    # A PDF loses its superscripts when it is copied.
    rf"∂ 2 {_NAME}{_AT} / ∂ {_AXIS}2",
)
_PATTERNS = [
    (re.compile(rf"(?<!\S){pattern}(?!\S)"), order)
    for patterns, order in ((_SECOND, 2), (_FIRST, 1))
    for pattern in patterns
]
_SUBSCRIPTED = re.compile(r"(?P<name>.+?(?:_[0-9]+)??)(?:_|(?<=[0-9]))(?P<axis>tt?|[xyz]{1,4})")
_IDENTIFIER = re.compile(r"d(?P<name>\w+?)_?dt")


def parts(derivative: str) -> tuple[str, str]:
    """The species and the axes of a derivative token."""
    name, _, axes = derivative.partition(":")
    return name, axes


def _replace(tokens: list[Token], match: re.Match[str], kind: str, text: str) -> None:
    """Put one token in place of those whose spelling was matched."""
    first = match.string.count(" ", 0, match.start())
    last = first + match[0].count(" ")
    tokens[first : last + 1] = [Token(kind, text, tokens[first].start, tokens[last].end)]


def join_derivatives(tokens: Sequence[Token], accept: Callable[[str, str], bool]) -> list[Token]:
    """Replace du/dt, ∂²u/∂x², u' and the like, where `accept(name, text as typed)` agrees."""
    joined = list(tokens)
    for match in reversed(list(re.finditer(rf"\( {LAPLACIAN} \)", spelling(joined)))):
        _replace(joined, match, "OPERATOR", "lap")
    for pattern, order in _PATTERNS:
        for match in reversed(list(pattern.finditer(spelling(joined)))):
            name = canonical_name(match["name"])
            if not accept(name, match[0]):
                continue
            axis = match.groupdict().get("axis", "t")
            axes = (axis if axis in TIMES else axis.lower()) * order
            _replace(joined, match, "DERIVATIVE", f"{name}:{axes}")
    return joined


def subscript_derivative(token: Token, species: Collection[str] | None = None) -> Token | None:
    """The derivative that a word such as u_t or u_xx stands for, if it is one of a species."""
    match = _SUBSCRIPTED.fullmatch(token.text) if token.kind == "WORD" else None
    if not match or "_" not in token.text:
        return None
    name = canonical_name(match["name"])
    if species is not None and name not in species:
        return None
    return Token("DERIVATIVE", f"{name}:{match['axis']}", token.start, token.end)


def has_movement(tokens: Sequence[Token]) -> bool:
    """Whether a derivative in space stands among the tokens, in any spelling."""
    for token in join_derivatives(tokens, lambda name, typed: True):
        derivative = subscript_derivative(token) or token
        if derivative.kind == "DERIVATIVE" and parts(derivative.text)[1] in ("xx", "yy"):
            return True
        if ALIASES.get(token.text, token.text) in OPERATORS:
            return True
    return False


def identifier_derivative(token: Token) -> Token | None:
    """The derivative that a script's variable dudt or du_dt stands for."""
    if token.kind != "WORD" or not (match := _IDENTIFIER.fullmatch(token.text)):
        return None
    name = canonical_name(match["name"].lstrip("_"))
    return Token("DERIVATIVE", f"{name}:t", token.start, token.end) if name[:1].isalpha() else None
