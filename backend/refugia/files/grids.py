"""A grid of numbers from rows of cells: bare, under a title, labelled, or a list of points."""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from refugia.files.layers import Layers, named_after, stacked
from refugia.files.sheet import Row, Sheet, is_label, is_number
from refugia.files.upload import Upload, choose, listed, refusal
from refugia.schema import Array

_COORDINATE = re.compile(
    r"(?:(?P<x>x|long?|longitude|easting)|y|lat|latitude|northing)"
    r"(?:[ _.]?coord(?:inate)?| ?[(\[].*[)\]])?",
    re.IGNORECASE,
)
_CORNER = re.compile(r"|y|rows?|index|id|y *[\\/|] *x|x *[\\/|] *y", re.IGNORECASE)
_RASTER_KEYS = ("ncols", "nrows", "xll", "yll", "cellsize", "nodata")


def _is_heading(row: Row, width: int) -> bool:
    """Words above the numbers. A first row with one bad cell is data, and is refused as such."""
    cells = [cell for cell in row.cells if cell != ""]
    if not any(map(is_label, cells)):
        return False
    numbers = sum(map(is_number, cells))
    short = is_label(cells[0]) and (len(cells) != width or str(cells[0]).endswith((":", "=")))
    return not numbers or short or numbers < sum(map(is_label, cells))


def _step(values: Array) -> float | None:
    """The spacing of values that are evenly spaced, allowing for rounding."""
    steps = np.diff(values)
    if not len(steps):
        return 1.0
    return float(steps.mean()) if steps[0] and np.allclose(steps, steps.mean(), 0.02, 0) else None


def _check_widths(sheet: Sheet, rows: Sequence[Row]) -> int:
    widths = Counter(len(row.cells) for row in rows)
    width = max(widths, key=lambda it: (widths[it], it))
    for row in rows:
        if len(row.cells) != width:
            count = f"{len(row.cells)} value{'s' * (len(row.cells) > 1)}"
            remedy = "Fill in what is missing, or remove what is not part of the grid."
            raise sheet.fault(row, None, f"has {count}, and other rows have {width}. {remedy}")
    return width


def _axis(title: str) -> str:
    """`x` or `y`, if the title names a coordinate, with or without its unit."""
    match = _COORDINATE.fullmatch(title.strip())
    return "" if not match else "x" if match["x"] else "y"


def _points(
    sheet: Sheet, header: Row, rows: Sequence[Row], upload: Upload, species: Sequence[str]
) -> Layers:
    """A table with the columns x and y, and one row for each cell."""
    titles = [str(cell) for cell in header.cells]
    axes = [[_axis(title) for title in titles].index(axis) for axis in "xy"]
    names = [title for index, title in enumerate(titles) if title and index not in axes]
    if upload.options.variable is not None:
        names = [choose(upload.options.variable, names, "variable")]
    elif len(names) > 1:
        names = named_after(species, names) or names
        if species and not named_after(species, names):
            raise refusal(
                f"The file has several columns. Choose one of: {listed(names)}.", "variable"
            )
    if not names:
        raise sheet.fault(header, None, "has x and y, and no column of values. Add one.")
    _check_widths(sheet, rows)
    table = sheet.numbers(rows, [*axes, *map(titles.index, names)])
    (xs, columns), (ys, lines) = (np.unique(table[:, i], return_inverse=True) for i in (0, 1))
    _, first = np.unique(lines * len(xs) + columns, return_index=True)
    if len(first) < len(rows):
        repeated = int(np.setdiff1d(np.arange(len(rows)), first)[0])
        raise sheet.fault(rows[repeated], None, "repeats an earlier x and y. Give each cell once.")
    if len(rows) != len(xs) * len(ys) or _step(xs) is None or _step(ys) is None:
        raise refusal(
            f"The {len(rows)} points do not fill an evenly spaced grid of {len(xs)} by {len(ys)}. "
            "Give one row for every cell."
        )
    grids = np.empty((len(names), len(ys), len(xs)))
    grids[:, lines, columns] = table[:, 2:].T
    return Layers(stacked(dict(zip(names, grids, strict=True)), upload), "bottom")


def _with_coordinates(
    sheet: Sheet, rows: Sequence[Row], width: int, upload: Upload
) -> Layers | None:
    """A grid whose first row and column are x and y, or the row and column numbers of pandas."""
    corner = rows[0].cells[0]
    if len(rows) < 2 or width < 2 or not isinstance(corner, str) or not _CORNER.fullmatch(corner):
        return None
    xs, ys = sheet.numbers(rows[:1], range(1, width))[0], sheet.numbers(rows[1:], [0])[:, 0]
    across, up = _step(xs), _step(ys)
    # With an empty corner this could be a plain grid that lacks its first value.
    if across is None or up is None or not (corner or np.isclose(xs.min(), ys.min())):
        return None
    upload.notes.append("The first row and the first column were read as coordinates.")
    values = sheet.numbers(rows[1:], range(1, width))[np.newaxis, :, :: 1 if across > 0 else -1]
    counted = not corner and across == up == 1
    return Layers(values, None if counted else "bottom" if up > 0 else "top")


def _refuse_numbered_columns(sheet: Sheet, rows: Sequence[Row], values: Array) -> None:
    typed = [
        str(cell).removesuffix(".0") if not isinstance(cell, str) else cell
        for cell in rows[0].cells
    ]
    counts = len(typed) > 2 and typed == [str(index) for index in range(len(typed))]
    if counts and len(rows) > 1 and np.all(np.any(values[1:] % 1, axis=1)):
        raise sheet.fault(
            rows[0],
            None,
            "counts 0, 1, 2, …, and could be a header or values. Remove it if it is a header, "
            "or put a title above it if it holds values.",
        )


def _raster(headings: Sequence[Row], sheet: Sheet, rows: Sequence[Row], values: Array) -> Layers:
    """An Esri ASCII raster, which starts at the north and marks missing values with a number."""
    for heading in headings:
        if str(heading.cells[0]).casefold().startswith("nodata") and len(heading.cells) > 1:
            for line, column in np.argwhere(values == sheet.numbers([heading], [1])[0, 0])[:1]:
                raise sheet.fault(rows[line], int(column), "this marks no data. Give a number.")
    return Layers(values[np.newaxis], "top")


def read_grid(sheet: Sheet, upload: Upload, species: Sequence[str] = ()) -> Layers:
    """The grid of one sheet."""
    width = sheet.rows[-1].filled
    raster = str(sheet.rows[0].cells[0]).casefold() == "ncols"

    def is_data(row: Row) -> bool:
        key = raster and str(row.cells[0]).casefold().startswith(_RASTER_KEYS)
        return not key and not _is_heading(row, width)

    start = next((index for index, row in enumerate(sheet.rows) if is_data(row)), None)
    if start is None:
        raise refusal("The file holds no grid of numbers. Choose another, or set the delimiter.")
    if start:
        upload.notes.append(f"The text above row {sheet.rows[start].number} was skipped.")
    headings, margin = sheet.rows[:start], sheet.first_column
    rows = sheet.drop_margin(sheet.rows[start:])
    above = (headings or sheet.comments or [Row(0, [])])[-1]
    header = Row(above.number, above.cells[sheet.first_column - margin :])
    titles = [str(cell).casefold() for cell in header.cells]
    if {"x", "y"} <= set(map(_axis, titles)) and len(titles) == len(rows[0].cells):
        return _points(sheet, header, rows, upload, species)
    width = _check_widths(sheet, rows)
    upload.check_cells([len(rows) - 1, width - 1])
    if layers := _with_coordinates(sheet, rows, width, upload):
        return layers
    first = [row.cells[0] for row in rows]
    titled = len(titles) == width and _CORNER.fullmatch(titles[0])
    # R writes a header that is one name short when it numbers the rows.
    numbered = len(titles) == width - 1 > 1 and first == [str(i + 1) for i in range(len(rows))]
    numbered = numbered and all(re.fullmatch(r"\D+[0-9]+", title) for title in titles)
    labelled = width > 1 and (titled or numbered or (len(rows) > 1 and all(map(is_label, first))))
    values = sheet.numbers(rows, range(1 if labelled else 0, width))
    if raster:
        return _raster(headings, sheet, rows, values)
    if not start:
        _refuse_numbered_columns(sheet, rows, values)
    if labelled:
        upload.notes.append("The first column was read as the rows' labels.")
        if titled and "y" in titles[0] and all(map(is_number, first)) and len(rows) > 1:
            ys = sheet.numbers(rows, [0])[:, 0]
            return Layers(values[np.newaxis], "bottom" if ys[-1] > ys[0] else "top")
    return Layers(values[np.newaxis])
