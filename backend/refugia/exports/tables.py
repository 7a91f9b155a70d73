"""A table as CSV."""

import csv
import io
import re
from itertools import islice
from typing import IO

from refugia.kinds.tabulation import Rows

_NUMBER = re.compile(r"[+-]?[0-9]+\.?[0-9]*(e[+-]?[0-9]+)?")
_FORMULA = re.compile(r"\s*[=+\-@＝＋－＠]|[\t\r]")
_ROWS_AT_ONCE = 5000


def _cell(value: object) -> object:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, str) and _FORMULA.match(value) and not _NUMBER.fullmatch(value):
        return f"'{value}"
    return value


def write_csv(rows: Rows, file: IO[bytes]) -> None:
    """Numbers keep every digit. Text that a spreadsheet would run gets an apostrophe."""
    while chunk := list(islice(rows, _ROWS_AT_ONCE)):
        text = io.StringIO()
        csv.writer(text).writerows(map(_cell, row) for row in chunk)
        file.write(text.getvalue().encode(errors="replace"))
