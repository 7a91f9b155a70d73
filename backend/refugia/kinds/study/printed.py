"""What a paper prints, and whether a computed value agrees with it."""

import math
import operator
import re
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import pairwise

from refugia.errors import InputError
from refugia.kinds.study.format import Rounding
from refugia.kinds.study.results import Value

FORMULA_TOLERANCE = 1e-8
_ROUNDOFF = 1e-12
_MOST_EXPONENT = 300
_NUMBER = re.compile(r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]{1,3})?")
_RELATION = re.compile(r"\s*(<=|>=|[<>=≤≥])")
_WORDS = re.compile(r"[a-z]+(?:[ -][a-z]+)*")
_ORDERS = {
    "<": operator.lt,
    ">": operator.gt,
    "<=": operator.le,
    ">=": operator.ge,
    "≤": operator.le,
    "≥": operator.ge,
}
_TRENDS = {"increasing": 1, "decreasing": -1}


@dataclass(frozen=True)
class Digits:
    """A number, which stands for every value that rounds to it."""

    number: Decimal

    @property
    def unit(self) -> float:
        """The worth of its last digit."""
        return float(Decimal(1).scaleb(int(self.number.as_tuple().exponent)))

    def span(self, rounding: Rounding) -> tuple[float, float]:
        outward = -self.unit if self.number.is_signed() else self.unit
        shares = {"nearest": (-0.5, 0.5), "down": (0, 1), "up": (-1, 0)}[rounding]
        low, high = sorted(float(self.number) + share * outward for share in shares)
        return low, high

    def holds(self, computed: float, rounding: Rounding) -> bool:
        # Round-off must not carry an exact value, such as 0.3, out of its own span.
        slack = min(_ROUNDOFF * abs(computed), self.unit / 1000)
        if abs(computed - float(self.number)) <= slack:
            return True
        low, high = self.span(rounding)
        inset = -slack if rounding == "nearest" else slack
        return low + inset <= computed <= high - inset

    def tolerance(self, rounding: Rounding) -> str:
        if rounding == "nearest":
            return f"±{self.unit / 2:g}"
        return f"{self.unit:g}, rounded {rounding}"


@dataclass(frozen=True)
class Relation:
    """A sign and a formula, which the computed value stands to the left of."""

    sign: str
    formula: str
    """With blanks in place of the sign, so that a mistake keeps its column."""

    def holds(self, computed: float, printed: float, tolerance: float) -> bool:
        if self.sign == "=":
            floor = _ROUNDOFF if 0 in (computed, printed) else 0.0
            return math.isclose(computed, printed, rel_tol=tolerance, abs_tol=floor)
        tied = math.isclose(computed, printed, rel_tol=_ROUNDOFF)
        return bool(_ORDERS[self.sign](printed if tied else computed, printed))


@dataclass(frozen=True)
class Words:
    """Any one of these words agrees."""

    choices: tuple[str, ...]


@dataclass(frozen=True)
class Trend:
    """Each computed value lies above the one before, or each below."""

    direction: int

    def holds(self, computed: Sequence[Value]) -> bool:
        numbers = [value for value in computed if isinstance(value, float)]
        return len(numbers) == len(computed) > 1 and all(
            self.direction * (after - before) > _ROUNDOFF * abs(before)
            for before, after in pairwise(numbers)
        )


Expectation = Digits | Relation | Words | Trend


def parse_printed(text: str) -> Expectation:
    """Read one entry of a claim's `printed`."""
    plain = text.strip().replace("−", "-")
    if _NUMBER.fullmatch(plain):
        number = Decimal(plain)
        if max(number.adjusted(), -int(number.as_tuple().exponent)) > _MOST_EXPONENT:
            raise InputError("This number is out of range. Check its digits and its exponent.")
        return Digits(number)
    if relation := _RELATION.match(text):
        return Relation(relation[1], " " * relation.end() + text[relation.end() :])
    if plain in _TRENDS:
        return Trend(_TRENDS[plain])
    if _WORDS.fullmatch(plain):
        return Words(tuple(plain.split(" or ")))
    raise InputError(
        "Give a number with a decimal point, lower-case words such as 'spots or stripes', "
        "'increasing', 'decreasing', or a sign and a formula such as '< 0' or '= 1 - m'."
    )


def parse_definition(line: str) -> tuple[str, str]:
    """The name and the formula of a line `name = formula`. The formula keeps its columns."""
    match = re.match(r"([^\W\d]\w*)\s*=", line)
    if match is None:
        raise InputError("Write it as 'name = formula'.")
    return match[1], " " * match.end() + line[match.end() :]
