"""Rows of cells from a text file or a workbook, and the numbers in them."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from refugia.errors import InputError, Place
from refugia.files.numbers import DecimalSign, TwoReadings, number_of, readings, tidy
from refugia.models.syntax.faults import two_readings
from refugia.schema import Array

Cell = str | float
"""Text without spaces round it, or a workbook's number. An empty cell is the empty text."""

_MISSING = re.compile(r"[-+]?(?:nan|inf|infinity)|n/?a|null|none|#.*[!?a0]|[-.?]+", re.IGNORECASE)
_TRUTHS = {"true": 1.0, "false": 0.0}
_PLAIN_ROW = re.compile(r"[-+0-9.eE\n]*")


@dataclass(frozen=True)
class Row:
    """`number` is the row as the user's editor counts it."""

    number: int
    cells: list[Cell]

    @property
    def filled(self) -> int:
        return len(self.cells) - self.cells.count("")


def is_number(cell: Cell) -> bool:
    """Whether a cell is a number under either decimal sign."""
    return not isinstance(cell, str) or cell.casefold() in _TRUTHS or bool(readings(tidy(cell)))


def is_label(cell: Cell) -> bool:
    """Whether a cell holds words: neither a number, a mistyped one, nor a missing value."""
    if not isinstance(cell, str) or is_number(cell) or _MISSING.fullmatch(cell):
        return False
    return any(character.isalpha() for character in cell) or bool(re.fullmatch("[-=_*]{3,}", cell))


@dataclass
class Sheet:
    """The rows that hold anything, without empty columns at either side."""

    rows: list[Row]
    name: str = ""
    decimal: DecimalSign | None = None
    """The sign that the user chose."""
    semicolons: bool = False
    """Whether the file has the delimiter of countries that write 1.234 for 1234."""
    comments: list[Row] = field(default_factory=list)
    """Comment lines above the first row, cut into cells."""
    first_column: int = 1

    def __post_init__(self) -> None:
        for row in self.rows:
            while row.cells and row.cells[-1] == "":
                row.cells.pop()
        self.rows = [row for row in self.rows if row.cells]

    def drop_margin(self, rows: Sequence[Row]) -> list[Row]:
        """The rows without the columns at the left that are empty in all of them."""
        margin = min(next(i for i, cell in enumerate(row.cells) if cell != "") for row in rows)
        self.first_column += margin
        return [Row(row.number, row.cells[margin:]) for row in rows] if margin else list(rows)

    def fault(self, row: Row, column: int | None, message: str, option: str = "file") -> InputError:
        """An error at a row, or at one of its cells."""
        where = f"Sheet {self.name[:40]}, row {row.number}" if self.name else f"Row {row.number}"
        if column is None:
            return InputError(f"{where} {message}", option, Place(row.number))
        return InputError(
            f"{where}, column {column + self.first_column}: {message}", option, Place(row.number)
        )

    def _decimal_of(self, rows: Sequence[Row]) -> DecimalSign | None:
        """The sign that some cell proves, such as 0,5. 1,234 proves nothing."""
        for row in rows:
            for cell in row.cells:
                if isinstance(cell, str) and ("," in cell or "." in cell):
                    found = readings(tidy(cell))
                    if len(found) == 1:
                        return "point" if "point" in found else "comma"
        return None

    def numbers(self, rows: Sequence[Row], columns: Sequence[int]) -> Array:
        """The values in some columns. Any cell that is not a finite number is an error."""
        proven = self.decimal or self._decimal_of(rows)
        values = np.empty((len(rows), len(columns)))
        for index, row in enumerate(rows):
            cells = [row.cells[i] if i < len(row.cells) else "" for i in columns]
            plain = _plain(cells) if proven == "point" or not (proven or self.semicolons) else None
            values[index] = plain or [
                self._number(row, column, cell, proven)
                for column, cell in zip(columns, cells, strict=True)
            ]
        return values

    def _number(self, row: Row, column: int, cell: Cell, proven: DecimalSign | None) -> float:
        text = str(cell)
        if not isinstance(cell, str) and math.isfinite(cell):
            return cell
        if not text:
            raise self.fault(row, column, "a value is missing. Fill in the cell.")
        if text.casefold() in _TRUTHS:
            return _TRUTHS[text.casefold()]
        if _MISSING.fullmatch(text):
            raise self.fault(
                row, column, f"'{text[:40]}' is a missing or infinite value. Give a number."
            )
        # A file's own sign settles a decimal, but only the user can declare thousands.
        other_sign = {"point": ",", "comma": "."}.get(proven or "")
        decimal = proven or (None if self.semicolons or "," in text else "point")
        if not self.decimal and other_sign and other_sign in text and len(readings(tidy(text))) > 1:
            decimal = None
        try:
            return number_of(text, decimal)
        except TwoReadings as error:
            message, values = str(error), sorted(set(readings(tidy(text)).values()))
            if len(values) > 1:
                message = two_readings(text, *(_unmistakable(it, proven) for it in values))
            # No choice of sign reads a file that has both.
            if len(values) > 1 or self.decimal:
                message = f"{message} Or choose the decimal sign."
            raise self.fault(row, column, message, "decimal") from None
        except ValueError as error:
            raise self.fault(row, column, str(error)) from None


def _unmistakable(value: float, decimal: DecimalSign | None) -> str:
    """A number with the file's decimal sign, which cannot pass for one that parts thousands."""
    text = re.sub(r"\.[0-9]{3}(?![0-9])", r"\g<0>0", f"{value:.15g}")
    return text.replace(".", ",") if decimal == "comma" else text


def _plain(cells: Sequence[Cell]) -> list[float] | None:
    """The values of a row that needs no interpretation, as nearly all rows of a large file do."""
    if not _PLAIN_ROW.fullmatch("\n".join(map(str, cells))):
        return None
    try:
        values = list(map(float, cells))
    except ValueError:
        return None
    return values if all(map(math.isfinite, values)) else None
