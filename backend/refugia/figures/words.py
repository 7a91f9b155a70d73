"""The words of a figure. A user's text stays text, and only a `Symbol` is set as mathematics."""

import re
from dataclasses import dataclass

_SETTING = re.compile(r"([A-Za-z]\w*) = (-?[0-9.]+(?:e[+-]?[0-9]+)?)")


@dataclass(frozen=True)
class Symbol:
    """The name of a species, a parameter or a coordinate."""

    symbol: str


Words = str | Symbol | tuple[str | Symbol, ...]


def parts_of(words: Words) -> tuple[str | Symbol, ...]:
    return words if isinstance(words, tuple) else (words,)


def joined_words(separator: str, *items: Words) -> Words:
    """The items that are not empty, with the separator between them."""
    return tuple(part for item in items if item for part in (separator, *parts_of(item)))[1:]


def setting(name: str, value: float, digits: int = 6) -> Words:
    return Symbol(name), f" = {value:.{digits}g}"


def users_label(text: str) -> Words:
    """A label such as `d2 = 40, m = 0.2` gets its symbols, and any other stays as it is."""
    found = [match for part in text.split(", ") if (match := _SETTING.fullmatch(part))]
    if len(found) <= text.count(", "):
        return text
    return joined_words(", ", *((Symbol(it[1]), f" = {it[2].replace('-', '−')}") for it in found))
