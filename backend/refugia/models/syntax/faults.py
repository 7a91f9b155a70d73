"""Errors that point into the text as the user typed it."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Protocol

from refugia.errors import InputError, LimitError, Place

# These offer no way round, since a model without the term, or with a stand-in, is another model.
DELAY = (
    "This reads as a delay or a shift in space, which Refugia does not solve. If it is a product, "
    "write * before the bracket."
)
INTEGRAL = "Refugia does not solve integrals, sums over space or other non-local terms."
ADVECTION = (
    "A first derivative in space is advection, which Refugia does not solve. If it stands for "
    "movement up or down the gradient of a species, write it like div(c*u*grad(v))."
)
OTHER_RATE = (
    "An equation has one time derivative, on its left side. Put the right side of the other "
    "species' equation, in brackets, in place of its derivative."
)


class Span(Protocol):
    """Anything that came from `text[start:end]`."""

    @property
    def start(self) -> int: ...

    @property
    def end(self) -> int: ...


class Fault(Exception):
    """Text that cannot be read, from the start of `first` to the end of `last`."""

    def __init__(self, message: str, first: Span, last: Span | None = None) -> None:
        super().__init__(message)
        self.start = first.start
        self.end = (last or first).end


class Excess(Fault):
    """Text that is past a limit."""


def two_readings(text: str, first: str, second: str) -> str:
    """The message for text that could honestly mean either of two things."""
    return f"'{text}' has two readings. Write {first} or {second}."


def quote(text: str, first: Span, last: Span | None = None) -> str:
    """A stretch of the text, on one line and short enough for a message."""
    words = " ".join(text[first.start : (last or first).end].split())
    return words if len(words) <= 60 else f"{words[:30]}…{words[-25:]}"


def place_of(text: str, span: Span) -> Place:
    """The line and column of a span. Its length stops at the end of that line."""
    before = re.split(r"\r\n|\r|\n", text[: span.start])
    marked = re.split(r"[\r\n]", text[span.start : span.end])[0]
    return Place(len(before), len(before[-1]) + 1, max(len(marked), 1))


@contextmanager
def placed(text: str, field: str) -> Iterator[None]:
    """Turn a fault into the error that users see."""
    try:
        yield
    except Fault as fault:
        place = place_of(text, fault)
        error = LimitError if isinstance(fault, Excess) else InputError
        where = f"Line {place.line}, column {place.column}"
        raise error(f"{where}: {fault}", field, place) from None
