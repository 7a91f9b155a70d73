"""What a user can say about a file, and what is read from it."""

from dataclasses import dataclass
from typing import Any, Literal

from numpy.typing import NDArray
from pydantic import Field

from refugia.schema import Schema


class ReadOptions(Schema):
    """How to read a file. Whatever is left out is detected, or asked for if it is in doubt."""

    first_row: Literal["bottom", "top"] | None = None
    """Where the file's first row lies. By default at the bottom, but at the top of a picture."""
    variable: str | None = Field(default=None, max_length=200)
    """The array of a .mat or .npz file, or the column of a list of points."""
    frame: int | None = None
    """The frame of a run, counting from 0. By default, the last."""
    sheet: str | None = Field(default=None, max_length=200)
    """The sheet of a workbook."""
    decimal: Literal["point", "comma"] | None = None
    """The decimal sign. The other sign then parts thousands."""
    delimiter: Literal["comma", "semicolon", "tab", "space"] | None = None
    """What stands between the columns of a text file."""
    encoding: str | None = Field(default=None, max_length=40)
    """The encoding of a text file, such as cp1253."""
    invert: bool = False
    """Whether to swap a mask's habitat and outside."""


@dataclass(frozen=True)
class ArrayReading:
    """A field as `[layer, y, x]` or a mask as `[y, x]`. Row 0 is the bottom."""

    values: NDArray[Any]
    notes: list[str]
    """What was skipped or assumed."""


@dataclass(frozen=True)
class TableReading:
    """The rows of a table, each with its values by column."""

    values: list[dict[str, float]]
    notes: list[str]
    """What was skipped or assumed."""
