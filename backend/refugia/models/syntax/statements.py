"""Groups tokens into statements, without the numbers and punctuation that papers put round them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from refugia.models.bounds import MAX_NESTING
from refugia.models.functions import FUNCTIONS
from refugia.models.syntax.faults import Excess, Fault, quote, two_readings
from refugia.models.syntax.tokens import Token

OPERAND_ENDS = ("WORD", "NAME", "NUMBER", "CLOSE", "PRIME", "DERIVATIVE")
_INFIXES = ("SIGN", "TIMES", "OVER", "RAISE", "EQUALS")
_CONNECTIVES = ("and", "where", "with")
_CLOSERS = {"(": ")", "[": "]", "{": "}"}
_LABEL = r"\((?:[A-Z]\.?)?[1-9][0-9]{0,2}(?:\.[0-9]{1,2}){0,2}([a-z])?\)"
_LEADING_LABEL = re.compile(rf"(?:{_LABEL}|[1-9][0-9]?[.)])(?=\s+[^-+*/^=\s]|\s*$)")
SQUARED = r"(?:\^ 2|\^ \{ 2 \})"
_ALONG = (
    rf"(?:∂ {SQUARED} / ∂ AXIS {SQUARED}|∂ 2 / ∂ AXIS2|∂_AXISAXIS|∂_AXIS {SQUARED}"
    rf"|\\frac \{{ ∂ {SQUARED} \}} \{{ ∂ AXIS {SQUARED} \}})"
)
LAPLACIAN = rf"{_ALONG.replace('AXIS', '[xX]')} \+ {_ALONG.replace('AXIS', '[yY]')}"
"""The spelling of ∂²/∂x² + ∂²/∂y²."""
_HOUSEKEEPING = re.compile(
    r"clc|clear(?: all)?|clearvars|close all|end"
    r"|function (?:\w+|\[ [\w ,]+ \]) = \w+ \( [\w ,]+ \)"
    rf"|(?:lap|grad {SQUARED}|grad 2) = {LAPLACIAN}"
    # That a start is positive, as in u(0) = u_0 > 0, gives it no value.
    r"|\w+ \( (?:[xy] , )*0(?: , [xy])* \)(?: = \w+_?0(?: \( [xy](?: , y)? \))?)? >=? 0\.?"
)
_NAMING = re.compile(r"= \w+ \( [\w ,]+ \)$")
"""The end of du/dt = ... = f(u, v), which may come on a later line."""
_DOMAIN = re.compile(r"(?:\( )?[xyt](?: , [xyt])*(?: \))? ∈ [^=]*|t >=? 0|in Omega[^=]*")


@dataclass
class _Piece:
    tokens: list[Token] = field(default_factory=list)
    after: str = "\n"
    """The strongest separator before it: a line break, LaTeX's \\\\, or punctuation."""

    @property
    def has_equals(self) -> bool:
        return any(token.kind == "EQUALS" for token in self.tokens)


def spelling(tokens: Sequence[Token]) -> str:
    """Tokens as one string with a space between each two, for patterns to match."""
    return " ".join(token.text for token in tokens)


def check_brackets(tokens: Sequence[Token]) -> None:
    """Point at the first bracket that has no partner."""
    opened: list[Token] = []
    for token in tokens:
        if token.kind == "OPEN":
            opened.append(token)
            if len(opened) > MAX_NESTING:
                message = f"Brackets may nest {MAX_NESTING} deep. Remove some, or use a helper."
                raise Excess(message, token)
        elif token.kind == "CLOSE":
            if not opened:
                raise Fault(f"This '{token.text}' was never opened. Remove it or open it.", token)
            if (expected := _CLOSERS[opened.pop().text]) != token.text:
                raise Fault(f"These brackets do not match. Write '{expected}' here.", token)
        elif token.kind == "EQUALS" and opened:
            break
    if opened:
        bracket = opened[-1]
        message = f"This '{bracket.text}' is never closed. Add '{_CLOSERS[bracket.text]}'."
        raise Fault(message, bracket)


def join_decimal_commas(tokens: Sequence[Token]) -> list[Token]:
    """Read `0,25` as a number outside brackets, where a comma cannot part arguments."""
    joined: list[Token] = []
    depth = 0
    for token in tokens:
        depth += (token.kind == "OPEN") - (token.kind == "CLOSE")
        joined.append(token)
        if depth > 0 or [it.kind for it in joined[-3:]] != ["NUMBER", "COMMA", "NUMBER"]:
            continue
        whole, comma, part = joined[-3:]
        touching = whole.end == comma.start and comma.end == part.start
        if touching and whole.text.isdigit() and "." not in part.text:
            typed, number = f"{whole.text},{part.text}", f"{whole.text}.{part.text}"
            if re.fullmatch("[1-9][0-9]{0,2},[0-9]{3}", typed):
                raise Fault(two_readings(typed, typed.replace(",", ""), number), whole, part)
            joined[-3:] = [replace(whole, text=number, end=part.end)]
    return joined


def _without_labels(text: str, tokens: Sequence[Token], notes: list[str]) -> list[Token]:
    """Drop equation numbers, at the start or the end of a line."""
    kept: list[Token] = []
    line: list[Token] = []
    for token in [*tokens, Token("BREAK", "\n", len(text), len(text))]:
        if token.kind != "BREAK":
            line.append(token)
            continue
        continued = len(kept) > 1 and kept[-2].kind in (*_INFIXES, "OPEN")
        if line and not continued:
            label = _LEADING_LABEL.match(text, line[0].start, line[-1].end)
            line = [it for it in line if not label or it.start >= label.end()]
        kept += [*_without_trailing_label(text, line, tokens, notes), token]
        line = []
    return kept


def _without_trailing_label(
    text: str, line: list[Token], everything: Sequence[Token], notes: list[str]
) -> list[Token]:
    if len(line) > 1 and line[-1].kind in ("STOP", "COMMA") and line[-2].text == ")":
        bare = _without_trailing_label(text, line[:-1], everything, notes)
        return [*bare, line[-1]]
    index = max((i for i, token in enumerate(line) if token.text == "("), default=0)
    if not index or not (label := re.fullmatch(_LABEL, text[line[index].start : line[-1].end])):
        return line
    before = line[index - 1]
    if before.kind in ("COMMA", "STOP"):
        return line[:index]
    gap = text[before.end : line[index].start]
    if not gap or before.kind not in OPERAND_ENDS or before.text in FUNCTIONS:
        return line
    if gap == " " and not before.text.endswith("."):
        if label[1] and sum(token.text == label[1] for token in everything) > 1:
            raise Fault(
                f"'{label[0]}' could be an equation number or a factor. Remove it, or write "
                f"*{label[0]}.",
                line[index],
                line[-1],
            )
        notes.append(f"{label[0]} was read as an equation number, not as a factor.")
    return line[:index]


def _pieces(tokens: Sequence[Token]) -> list[_Piece]:
    pieces = [_Piece()]
    depth = 0
    for index, token in enumerate(tokens):
        depth += (token.kind == "OPEN") - (token.kind == "CLOSE")
        current = pieces[-1].tokens
        following = tokens[index + 1].kind if index + 1 < len(tokens) else ""
        if token.text == "." and current and current[-1].text == "grad":
            current.append(replace(token, kind="TIMES", text="*"))
        elif token.text in _CONNECTIVES and following in ("WORD", "BREAK") and not depth:
            pieces.append(_Piece(after=","))
        elif token.kind in ("BREAK", "STOP", "COMMA") and not depth:
            if current:
                pieces.append(_Piece())
            if token.text != "\n" and pieces[-1].after in ("\n", "\\\\"):
                pieces[-1].after = token.text
        elif token.kind != "BREAK":
            current.append(token)
    return [piece for piece in pieces if piece.tokens]


def _continues(text: str, previous: _Piece, piece: _Piece) -> bool:
    last, first = previous.tokens[-1], piece.tokens[0]
    if piece.after not in ("\n", "\\\\"):
        return False
    if piece.has_equals:
        if previous.has_equals:
            return first.kind == "SIGN" and bool(_NAMING.search(spelling(piece.tokens)))
        return last.kind in _INFIXES or first.kind in _INFIXES
    if last.text == first.text == "-":
        raise Fault("The minus sign ends one line and starts the next. Keep one.", first)
    # In LaTeX a line break is only a space. Among a PDF's italics it may be a lost fraction bar.
    typeset = any(
        (it.letters and text[it.start : it.end].isascii()) or it.kind == "FRAC"
        for it in previous.tokens
    )
    return last.kind in _INFIXES or first.kind in _INFIXES or (typeset and piece.after == "\n")


def split_statements(
    text: str, tokens: Sequence[Token], notes: list[str]
) -> list[list[list[Token]]]:
    """Each statement as the sides of its equals signs, none of them empty."""
    tokens = _without_labels(text, tokens, notes)
    check_brackets(tokens)
    pieces = _pieces(join_decimal_commas(tokens))
    merged: list[_Piece] = []
    for index, piece in enumerate(pieces):
        words = spelling(piece.tokens)
        if _HOUSEKEEPING.fullmatch(words) or (merged and _DOMAIN.fullmatch(words)):
            continue
        is_left_side = index + 1 < len(pieces) and pieces[index + 1].tokens[0].kind == "EQUALS"
        if merged and not is_left_side and _continues(text, merged[-1], piece):
            merged[-1].tokens += piece.tokens
        else:
            merged.append(piece)
    return [_sides(text, piece) for piece in merged]


def _sides(text: str, piece: _Piece) -> list[list[Token]]:
    tokens = piece.tokens
    if not piece.has_equals:
        cut = f" It follows a '{piece.after}', which ends an equation." * (piece.after in ",;.")
        raise Fault(
            f"'{quote(text, tokens[0], tokens[-1])}' is not an equation.{cut} Write one like "
            "du/dt = u*(1 - u) or a = 0.3, or put # before a comment.",
            tokens[0],
            tokens[-1],
        )
    sides: list[list[Token]] = [[]]
    for token in tokens:
        if token.kind != "EQUALS":
            sides[-1].append(token)
        elif sides[-1] and token is not tokens[-1]:
            sides.append([])
        else:
            raise Fault("Write something on each side of this '='.", token)
    return sides
