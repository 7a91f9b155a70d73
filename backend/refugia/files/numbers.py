"""Numbers as people and spreadsheets write them. What has two readings is refused."""

import math
import re
import unicodedata
from decimal import Decimal
from typing import Literal

from refugia.errors import InputError

DecimalSign = Literal["point", "comma"]

_LONGEST = 400
_MINUSES = str.maketrans("−–—‐‑’⁄", "-----'/")
_INVISIBLE = re.compile("[\ufeff\u200b-\u200f\u2060]")
_RAISED = re.compile("[⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺]+")
_NUMBER = re.compile(r"([-+]?) ?([0-9.,' ]*[0-9][.,]?)(?:[eEdD]([-+]?[0-9]{1,4}))?")
_SIGNS = {"point": (".", ","), "comma": (",", ".")}


class TwoReadings(ValueError):
    """Text such as 1,234, which is one number in London and another in Paris."""


def tidy(text: str) -> str:
    """The text with plain digits, minus signs and spaces, and 2×10⁻³ as 2e-3."""
    if text.isascii() and "^" not in text:
        return text.strip()
    text = _RAISED.sub(lambda match: "^" + match[0], _INVISIBLE.sub("", text))
    # Decomposing 1½ would run the 1 into the numerator.
    text = unicodedata.normalize("NFKC", re.sub("(?<=[0-9])(?=[¼-¾⅐-⅞])", " ", text))
    text = text.translate(_MINUSES).strip()
    text = re.sub(r" ?[×x*·] ?10\^", "e", text)
    return re.sub(r"^([-+]?)10\^", r"\g<1>1e", text)


def _digits_under(digits: str, decimal: str) -> str | None:
    """The digits as Python writes them, if they are well formed under one convention."""
    sign, grouping = _SIGNS[decimal]
    whole, _, part = digits.partition(sign)
    grouped = re.fullmatch(rf"[1-9][0-9]{{0,2}}([{grouping}' ])[0-9]{{3}}(?:\1[0-9]{{3}})*", whole)
    if grouped:
        whole = whole.replace(grouped[1], "")
    return f"{whole}.{part}" if re.fullmatch("[0-9]+", whole + part) else None


def readings(text: str) -> dict[str, float]:
    """The value of a tidy text under each decimal sign that makes sense of it."""
    if len(text) > _LONGEST:
        return {}
    if text.endswith("%"):
        shifted = readings(text[:-1].rstrip()) if text.count("%") == 1 else {}
        return {decimal: float(Decimal(repr(value)) / 100) for decimal, value in shifted.items()}
    if text.count("/") == 1:
        above, below = (readings(part.strip()) for part in text.split("/"))
        return {it: above[it] / below[it] for it in above if below.get(it)}
    if not (match := _NUMBER.fullmatch(text)):
        return {}
    found = {decimal: _digits_under(match[2], decimal) for decimal in _SIGNS}
    return {
        decimal: float(f"{match[1]}{digits}e{match[3] or 0}")
        for decimal, digits in found.items()
        if digits
    }


def number_of(text: str, decimal: DecimalSign | None = None) -> float:
    """The value of a text, or a `ValueError` that says what to write."""
    shown = text.strip()[:40]
    found = readings(tidy(text))
    if decimal and found and decimal not in found:
        raise TwoReadings(f"'{shown}' does not have a decimal {decimal}. Use one sign throughout.")
    values = sorted({found[decimal]} if decimal and found else set(found.values()))
    if not values:
        raise ValueError(f"'{shown}' is not a number. Write it like 0.25, 1e-3 or 1/3.")
    if len(values) > 1:
        raise TwoReadings(
            f"'{shown}' has two readings. Write {values[0]:.15g} or {values[1]:.15g}."
        )
    if not math.isfinite(values[0]):
        raise ValueError(f"'{shown}' is too large. Write a finite number.")
    return values[0]


def parse_number(text: str, field: str = "") -> float:
    """Read one typed number: `0.25`, `0,25`, `1e-3`, `2×10⁻³`, `1/3` or `−1`."""
    try:
        return number_of(text, "point" if "," not in text and text.count(".") < 2 else None)
    except ValueError as error:
        raise InputError(str(error), field) from None
