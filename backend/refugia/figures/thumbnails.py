"""Small pictures of results for the gallery, drawn with Pillow so that they cost milliseconds."""

import io
import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import colormaps
from numpy.typing import NDArray
from PIL import Image, ImageColor, ImageDraw

from refugia.figures.styles import AREAS, SERIES

SIZE = 240
_OUTSIDE = (128, 128, 128)


def _png(image: Image.Image) -> bytes:
    buffer = io.BytesIO()
    image.save(buffer, "PNG", compress_level=3)
    return buffer.getvalue()


def _cells_png(colours: NDArray[np.uint8], size: tuple[int, int] = (SIZE, SIZE)) -> bytes:
    """A picture of `[y, x, rgb]` colours, with y pointing up."""
    image = Image.fromarray(np.ascontiguousarray(colours[::-1]))
    return _png(image.resize(size, Image.Resampling.BILINEAR))


def regions_thumbnail(rows: Sequence[Sequence[str]]) -> bytes:
    """A picture of cells `[y, x]` that each name an area's meaning."""
    shades = {meaning: ImageColor.getrgb(style.colour.light) for meaning, style in AREAS.items()}
    kept = (row[:: len(row) // SIZE + 1] for row in rows[:: len(rows) // SIZE + 1])
    return _cells_png(np.array([[shades[it] for it in row] for row in kept], dtype=np.uint8))


def field_thumbnail(
    values: NDArray[Any], colour_range: tuple[float, float], mask: NDArray[np.bool_] | None
) -> bytes:
    """A `[y, x]` field in viridis, and grey outside the mask. A plane keeps its shape."""
    low, high = colour_range
    scaled = (values - low) / (high - low) if high > low else np.full(values.shape, 0.5)
    colours = np.array(colormaps["viridis"](np.clip(scaled, 0, 1), bytes=True))[..., :3]
    if mask is not None:
        colours[~mask] = _OUTSIDE
    if 1 in values.shape:
        return _cells_png(colours)
    height, width = (max(1, SIZE * count // max(values.shape)) for count in values.shape)
    return _cells_png(colours, (width, height))


def curves_thumbnail(curves: Sequence[tuple[Sequence[float], Sequence[float]]]) -> bytes:
    """A picture of `(x, y)` curves on shared axes."""
    side, margin = 2 * SIZE, 24
    image = Image.new("RGB", (side, side), "white")
    lines = [np.column_stack(curve) for curve in curves if len(curve[0])]
    if lines:
        points = np.concatenate(lines)
        low, span = points.min(axis=0), np.ptp(points, axis=0)
        draw = ImageDraw.Draw(image)
        for index, line in enumerate(lines):
            unit = np.where(span > 0, (line - low) / np.where(span > 0, span, 1), 0.5)
            pixels = margin + unit * (side - 2 * margin)
            path = [(x, side - y) for x, y in pixels.tolist()]
            draw.line(path, fill=SERIES[index % len(SERIES)].light, width=5, joint="curve")
    return _png(image.reduce(2))


def tiles_thumbnail(pictures: Sequence[bytes | None], columns: int | None = None) -> bytes:
    """Other thumbnails side by side: a grid from the bottom up, or else in reading order."""
    across = columns or math.ceil(math.sqrt(len(pictures)))
    rows = math.ceil(len(pictures) / across)
    side = max(SIZE // max(across, rows), 4)
    image = Image.new("RGB", (across * side, rows * side), "white")
    for index, picture in enumerate(pictures):
        if picture is not None:
            row, column = divmod(index, across)
            tile = Image.open(io.BytesIO(picture)).resize((side - 1, side - 1))
            image.paste(tile, (column * side, (rows - 1 - row if columns else row) * side))
    return _png(image)
