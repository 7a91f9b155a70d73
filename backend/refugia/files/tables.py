"""A table of parameter values: one column for a parameter, one row for a run."""

import re
from collections import Counter
from collections.abc import Sequence

from refugia.errors import unknown_name
from refugia.files.options import ReadOptions, TableReading
from refugia.files.sheet import Row, Sheet, is_label, is_number
from refugia.files.text import read_text
from refugia.files.upload import Upload, listed, refusal
from refugia.files.workbook import read_workbook
from refugia.limits import Limits
from refugia.models.bounds import MAX_PARAMETERS
from refugia.models.names import canonical_name, find_name_loosely

_MULTIPLIER = re.compile(r"10|[0-9][eE][-+−]?[0-9]|[%‰]|thousand|million|per ?cent", re.IGNORECASE)
_MOST_TITLE_ROWS = 50
_UNIT = re.compile(r"(.*?\S) ?[(\[]([^()\[\]]*)[)\]]")


def _holds_units(row: Row) -> bool:
    """Whether the row under the header is like `-`, `[m]`, `1/day`. Multiples change values."""
    cells = [str(cell) for cell in row.cells if cell != ""]
    marked = any(re.fullmatch(r"[(\[].*[)\]]|.*/.*", it) and is_label(it) for it in cells)
    return marked and not any(is_number(cell) or _MULTIPLIER.search(cell) for cell in cells)


def _sheet(upload: Upload) -> Sheet:
    if upload.format == "text":
        return read_text(upload)
    if upload.format != "xlsx":
        raise refusal("A table needs a header that names its columns. Save it as CSV or xlsx.")
    sheets = read_workbook(upload)
    if len(sheets) > 1:
        names = listed([sheet.name for sheet in sheets])
        raise refusal(f"The workbook has several sheets. Choose one of: {names}.", "sheet")
    return sheets[0]


def _title(cell: object) -> tuple[str, str]:
    """A header's name, and the unit in brackets after it."""
    text = " ".join(str(cell)[:200].split())
    match = _UNIT.fullmatch(text)
    return (match[1], match[2]) if match else (text, "")


def _header_index(sheet: Sheet, names: Sequence[str]) -> int | None:
    """The row that names most parameters, or else the last row of words above the numbers."""
    width = Counter(row.filled for row in sheet.rows[::-1]).most_common(1)[0][0]
    candidates: list[tuple[int, bool, int]] = []
    for index, row in enumerate(sheet.rows[:_MOST_TITLE_ROWS]):
        cells = [cell for cell in row.cells[: 2 * MAX_PARAMETERS] if cell != ""]
        numbers = sum(map(is_number, cells))
        if numbers and (numbers == len(cells) or (candidates and 2 * numbers >= width)):
            if candidates and len(cells) >= width:
                break
        elif not numbers and any(map(is_label, cells)):
            known = sum(find_name_loosely(_title(cell)[0], names) is not None for cell in cells)
            candidates.append((known, len(cells) >= width - 1, index))
    return max(candidates)[2] if candidates else None


def _columns(
    sheet: Sheet, header: Row, rows: Sequence[Row], names: Sequence[str], upload: Upload
) -> dict[str, int]:
    columns: dict[str, int] = {}
    for index, cell in enumerate(header.cells):
        cells = [row.cells[index] if index < len(row.cells) else "" for row in rows]
        title, unit = _title(cell)
        found = find_name_loosely(title, names)
        if not title and not any(map(str, cells)):
            continue
        if not title and (index or any(not re.fullmatch(r"[0-9]+(\.0)?", str(it)) for it in cells)):
            raise sheet.fault(header, index, "this column has no name. Name it, or remove it.")
        words = found is None and any(map(is_label, cells)) and not any(map(is_number, cells))
        if not title or words:
            upload.notes.append(f"The column {title or 'of row numbers'} was skipped.")
            continue
        if names and found is None:
            raise sheet.fault(header, index, unknown_name("parameter", title, names).message)
        name = canonical_name(title) if found is None else names[found]
        if "%" in unit:
            message = f"{name} is in percent. Write fractions, such as 0.2, and remove the unit."
            raise sheet.fault(header, index, message)
        if _MULTIPLIER.search(unit):
            message = f"{name} is in multiples ({unit}). Write its values in full, and remove that."
            raise sheet.fault(header, index, message)
        if unit:
            upload.notes.append(f"The unit of {name} ({unit}) was not converted.")
        if columns.setdefault(name, index) != index:
            raise sheet.fault(header, index, f"{name} has a column already. Keep one.")
    if not columns:
        raise sheet.fault(header, None, "names no column of numbers. Check the delimiter.")
    return columns


def read_table(
    data: bytes,
    filename: str = "",
    options: ReadOptions | None = None,
    limits: Limits | None = None,
    names: Sequence[str] = (),
) -> TableReading:
    """The rows of a CSV file or a workbook. Headers are matched to `names`, if there are any."""
    upload = Upload(data, filename, options or ReadOptions(), limits or Limits())
    sheet = _sheet(upload)
    index = _header_index(sheet, names) if sheet.rows else None
    if index is None and not any(row.cells for row in sheet.comments):
        raise refusal("The table has no header. Put the parameters' names above the values.")
    if index:
        upload.notes.append(f"The text above row {sheet.rows[index].number} was skipped.")
    found = [*sheet.comments, *sheet.rows] if index is None else sheet.rows[index:]
    header, *rows = sheet.drop_margin([row for row in found if row.filled])
    if rows and _holds_units(rows[0]):
        upload.notes.append(f"Row {rows.pop(0).number} was skipped as units. None was converted.")
    if not rows:
        raise sheet.fault(header, None, "is the header, and no values follow it. Add some.")
    upload.limits.check("max_sweep_points", len(rows), "rows", "file")
    if len(header.cells) > MAX_PARAMETERS:
        raise sheet.fault(header, None, f"has over {MAX_PARAMETERS} columns. Keep those that vary.")
    for row in rows:
        if len(row.cells) > len(header.cells):
            raise sheet.fault(
                row,
                None,
                f"has {len(row.cells)} values, and the header has {len(header.cells)} names. Name "
                "every column, and part the columns by semicolons if decimals have commas.",
            )
    columns = _columns(sheet, header, rows, names, upload)
    values = sheet.numbers(rows, list(columns.values())).tolist()
    return TableReading([dict(zip(columns, row, strict=True)) for row in values], upload.notes)
