"""Refuses text that is valid arithmetic but was probably something else before it was copied.

A PDF loses its superscripts, so 10⁻³ arrives as 10−3. A table of values brings along its ranges,
units and references, and each of those can pass for a difference or a product.
"""

import re
from collections.abc import Sequence
from itertools import pairwise

from refugia.models.functions import FUNCTIONS, OPERATORS
from refugia.models.syntax.faults import Fault, quote, two_readings
from refugia.models.syntax.statements import OPERAND_ENDS, spelling
from refugia.models.syntax.tokens import Token

_NUMBER = r"[0-9.]+(?:[eE][-+]?[0-9]+)?"
_SIGNED = rf"(?:[-+] )?{_NUMBER}"
_UNIT = (
    r"(?:[kcm]?m|[km]?g|m?[lL]|ha|s|sec|h|hr|hour|d|day|wk|week|month|y|yr|year|ind|individual)s?"
    r"(?: \^ (?:\{ )?(?:- )?[1-3](?: \})?| - [1-3]|[23])?"
)
_WITH_UNITS = re.compile(rf"({_SIGNED}(?: \* 10 \^ \{{ {_SIGNED} \}})?)(?:(?: /| per)? {_UNIT})+")


def _touch(tokens: Sequence[Token]) -> bool:
    return all(one.end == other.start for one, other in pairwise(tokens))


def _doubt(text: str, tokens: Sequence[Token], one: str, other: str) -> Fault:
    first, last = tokens[0], tokens[-1]
    return Fault(two_readings(quote(text, first, last), one, other), first, last)


def _check_power_of_ten(text: str, tokens: Sequence[Token], index: int, is_value: bool) -> None:
    before, run = spelling(tokens[max(index - 2, 0) : index]), tokens[index : index + 3]
    scaled = bool(re.fullmatch(rf"{_NUMBER} \*", before))
    crossed = scaled and text[tokens[index - 1].start] != "*"
    if crossed and (raised := re.fullmatch("10([1-9][0-9]?)", run[0].text)):
        raise _doubt(text, run[:1], f"10^{raised[1]}", f"({run[0].text})")
    if (dotted := re.fullmatch(r"([0-9]+)\.10", run[0].text)) and spelling(run[1:2]) == "^":
        raise _doubt(text, run[:2], f"{dotted[1]}*10^...", f"({run[0].text})^...")
    lowered = re.fullmatch("10 - ([0-9]{1,2})", spelling(run))
    if lowered and not before.endswith("^") and (crossed or (is_value and _touch(run))):
        raise _doubt(text, run, f"10^(-{lowered[1]})", f"(10) - {lowered[1]}")


def check_equation(text: str, tokens: Sequence[Token]) -> None:
    """Refuse the right side of an equation if it is damaged, or may end in an unusual label."""
    _check_terms(text, tokens, is_value=False)
    label = re.search(
        r" (?:\( [0-9]+ - [0-9]+ \)|\[ [0-9.]+ \]|(\( [A-Za-z]+ \)))$", spelling(tokens)
    )
    if label:
        before, *group = tokens[-1 - label[0].count(" ") :]
        apart = group[0].start - before.end > bool(label[1])
        if apart and before.kind in OPERAND_ENDS and before.text not in (*FUNCTIONS, *OPERATORS):
            typed = quote(text, group[0], group[-1])
            message = f"'{typed}' could be a label or a factor. Remove it, or write *{typed}."
            raise Fault(message, group[0], group[-1])


def _check_terms(text: str, tokens: Sequence[Token], is_value: bool) -> None:
    """Refuse the marks that a lost superscript or a lost fraction bar leaves in any expression."""
    spaced = bool(re.search(r"\s[-+−–]\s", text[tokens[0].start : tokens[-1].end]))
    for index, token in enumerate(tokens):
        run = tokens[index : index + 3]
        words = spelling(run)
        if token.kind == "NUMBER":
            _check_power_of_ten(text, tokens, index, is_value)
        elif words.startswith("e - ") and _touch(run) and spaced and text[run[1].start] != "-":
            raise _doubt(text, run[:2], "exp(-...)", "e - ... with spaces")
        elif words == "/ 1 +":
            raise _doubt(text, run, "/(1 + ...)", "the sum without /1")
        elif words.startswith("^ + ") and run[2].kind != "NUMBER":
            raise Fault("For a positive part, write max(..., 0).", run[0], run[1])
        elif index and run[1:] and token.kind == "TIMES" and run[1].kind == "SIGN":
            left, typed = tokens[index - 1], text[token.start : token.end]
            starred = typed == "∗" or (typed == "*" and not _touch(run[:2]))
            if starred and left.kind == "WORD" and _touch([left, token]):
                name = f"{left.text}_star for a starred name"
                raise _doubt(text, [left, token], name, f"{left.text}*({run[1].text}...)")
        elif re.fullmatch(r"\^ \{ \( [0-9] \) \}", spelling(run := tokens[index : index + 6])):
            raise _doubt(text, run, f"_{run[3].text} for an index", f"^{run[3].text} for a power")


def check_value(text: str, tokens: Sequence[Token]) -> None:
    """Refuse a right side that may be a number with a range, a unit or a reference beside it."""
    words, first, last = spelling(tokens), tokens[0], tokens[-1]
    _check_terms(text, tokens, is_value=all(token.kind != "WORD" for token in tokens))
    if re.fullmatch(rf"\[ {_SIGNED}(?:(?: ,)? {_SIGNED})+ \]", words):
        raise Fault(
            "A parameter has one value. Keep one, and try the rest by a sweep.", first, last
        )
    if raised := re.fullmatch("([0-9]+)·([0-9]+)", text[first.start : last.end]):
        raise _doubt(text, tokens, f"{raised[1]}.{raised[2]}", f"{raised[1]}*{raised[2]}")
    if re.fullmatch(rf"{_NUMBER} - {_NUMBER}", words):
        dash = text[tokens[1].start] in "–—"
        if float(first.text) < float(last.text) and (dash or _touch(tokens)):
            difference = f"({first.text} - {last.text}) for a difference"
            raise _doubt(text, tokens, "one value from the range", difference)
    if re.fullmatch(rf"{_SIGNED} [([] {_NUMBER}(?: [-,] {_NUMBER})* [])]", words):
        raise _doubt(text, tokens, "the value without its reference or error", "* for a product")
    if (power := re.fullmatch(rf"({_SIGNED}) ([deDE]) ([-+]) ([0-9]+)", words)) and _touch(
        tokens[-3:]
    ):
        value, letter, sign, digits = (part.replace(" ", "") for part in power.groups())
        raise _doubt(text, tokens, f"{value}e{sign}{digits}", f"{value}*{letter} {sign} {digits}")
    if measured := _WITH_UNITS.fullmatch(words):
        index = measured[1].count(" ")
        number, unit, following = tokens[index], tokens[index + 1], tokens[index + 2 : index + 3]
        # 1/d and 1 / d are quotients, and 0.3 /d is a rate.
        quotient = unit.kind == "OVER" and not _touch([unit, *following])
        if not _touch([number, unit]) and not quotient:
            raise _doubt(text, tokens[index + 1 :], "the value without its unit", "* for a product")
