"""The sheets of an xlsx workbook."""

import datetime
import io
import warnings
import zipfile
from typing import Any

import openpyxl

from refugia.files.sheet import Cell, Row, Sheet, is_number
from refugia.files.upload import Upload, choose, damage_reported, refusal

_MOST_ROWS = 2**20


def _cell(value: Any) -> Cell:
    if isinstance(value, datetime.date | datetime.time | datetime.timedelta):
        # Excel turns 1.5 or 1/3 into a date. Its serial number would pass for a value.
        return f"{value} (a date)".replace(" 00:00:00", "")
    if isinstance(value, int | float):
        return float(value)
    return "" if value is None else str(value).strip()


def _unpacked(upload: Upload) -> io.BytesIO:
    """The archive without compression, so that openpyxl can read no more than was checked."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in upload.members.items():
            archive.writestr(name, content)
    return buffer


def read_workbook(upload: Upload) -> list[Sheet]:
    """The visible sheets that hold anything, or the one that the options name."""
    sheets = []
    cells = 0
    with damage_reported("workbook"), warnings.catch_warnings():
        # openpyxl warns of styles and extensions, which do not bear on the values.
        warnings.filterwarnings("ignore", module="openpyxl")
        book = openpyxl.load_workbook(
            _unpacked(upload), read_only=True, data_only=True, keep_links=False
        )
        pages: list[Any] = [it for it in book.worksheets if it.sheet_state == "visible"]
        if upload.options.sheet is not None:
            pages = [
                book[choose(upload.options.sheet, [it.title for it in book.worksheets], "sheet")]
            ]
        for page in pages:
            # Other programs often declare a wrong size, by which openpyxl would cut the sheet.
            page.reset_dimensions()
            rows = []
            for number, values in enumerate(page.iter_rows(values_only=True), start=1):
                cells += len(values)
                upload.check_cells([cells])
                if number > _MOST_ROWS:
                    raise refusal("The workbook has more rows than Excel allows. Save it again.")
                if values and not str(values[0]).startswith("# "):
                    rows.append(Row(number, [_cell(value) for value in values]))
            sheets.append(Sheet(rows, page.title, upload.options.decimal))
    filled = [sheet for sheet in sheets if sheet.rows]
    if not filled:
        raise refusal(
            "The workbook holds no values. If it holds formulas, open it in a spreadsheet and "
            "save it, so that they are worked out."
        )
    # A sheet of notes beside the data is no second candidate.
    numeric = [it for it in filled if any(any(map(is_number, row.cells)) for row in it.rows)]
    return numeric or filled
