"""Fields and masks, from a file of any format."""

from collections.abc import Sequence

import numpy as np

from refugia.files.grids import read_grid
from refugia.files.layers import Layers, named_after, pick_layers, stacked
from refugia.files.matlab import read_matlab
from refugia.files.options import ArrayReading, ReadOptions
from refugia.files.picture import read_picture
from refugia.files.text import read_text
from refugia.files.upload import Upload, listed, refusal
from refugia.files.variables import read_numpy
from refugia.files.workbook import read_workbook
from refugia.limits import Limits
from refugia.models.bounds import MAX_SPECIES
from refugia.schema import Array


def _workbook_layers(upload: Upload, species: Sequence[str]) -> Layers:
    sheets = {sheet.name: sheet for sheet in read_workbook(upload)}
    if len(sheets) == 1:
        return read_grid(next(iter(sheets.values())), upload, species)
    if not (names := named_after(species, list(sheets))):
        raise refusal(
            f"The workbook has several sheets. Choose one of: {listed(list(sheets))}.", "sheet"
        )
    grids = {name: read_grid(sheets[name], upload) for name in names}
    sides = {grid.first_row for grid in grids.values()}
    if len(sides) > 1 or any(len(grid.values) > 1 for grid in grids.values()):
        raise refusal("The sheets are laid out in different ways. Put one plain grid on each.")
    return Layers(stacked({name: grid.values[0] for name, grid in grids.items()}, upload), *sides)


def _layers(upload: Upload, species: Sequence[str]) -> Layers:
    match upload.format:
        case "text":
            return read_grid(read_text(upload), upload, species)
        case "xlsx":
            return _workbook_layers(upload, species)
        case "npy" | "npz":
            return pick_layers(read_numpy(upload), upload, species)
        case "png":
            return Layers(read_picture(upload)[np.newaxis], "top")
    return pick_layers(read_matlab(upload), upload, species)


def _checked(layers: Layers, upload: Upload) -> Array:
    upload.check_cells(layers.values.shape[1:])
    if len(layers.values) > MAX_SPECIES:
        raise refusal(
            f"The array has {len(layers.values)} layers, and a model has at most {MAX_SPECIES} "
            "species. If they are frames, choose one.",
            "frame",
        )
    with np.errstate(all="ignore"):
        values = layers.values.astype(np.float64)
    for layer, row, column in np.argwhere(~np.isfinite(values))[:1]:
        where = f"Layer {layer + 1}, row" if len(values) > 1 else "Row"
        raise refusal(
            f"{where} {row + 1}, column {column + 1} holds {values[layer, row, column]}. "
            "Give a finite number in every cell."
        )
    return values


def _reading(values: Array, layers: Layers, upload: Upload) -> ArrayReading:
    first_row = upload.options.first_row or layers.first_row
    if first_row is None and values.shape[-2] > 1:
        upload.notes.append("The file's first row was put at the bottom, where y = 0.")
    upright = values[..., ::-1, :] if first_row == "top" else values
    return ArrayReading(np.ascontiguousarray(upright), list(dict.fromkeys(upload.notes)))


def read_field(
    data: bytes,
    filename: str = "",
    options: ReadOptions | None = None,
    limits: Limits | None = None,
    species: Sequence[str] = (),
) -> ArrayReading:
    """An initial field or a parameter map. Layers named after `species` come in that order."""
    upload = Upload(data, filename, options or ReadOptions(), limits or Limits())
    if upload.format == "png":
        raise refusal(
            "A picture has colours, not values, and can only be a mask. Save the numbers."
        )
    layers = _layers(upload, species)
    return _reading(_checked(layers, upload), layers, upload)


def read_mask(
    data: bytes,
    filename: str = "",
    options: ReadOptions | None = None,
    limits: Limits | None = None,
) -> ArrayReading:
    """A habitat: true where the file has 1, or a picture is light."""
    upload = Upload(data, filename, options or ReadOptions(), limits or Limits())
    layers = _layers(upload, ())
    values = _checked(layers, upload)
    if len(values) > 1:
        raise refusal(f"The file holds {len(values)} layers, and a mask has one. Save it alone.")
    inside = 255 if values.max() == 255 else 1
    for row, column in np.argwhere((values[0] != 0) & (values[0] != inside))[:1]:
        raise refusal(
            f"Row {row + 1}, column {column + 1} of the grid holds {values[0, row, column]:g}. "
            "Write 1 for habitat and 0 for outside."
        )
    habitat = (values[0] != 0) != upload.options.invert
    if not habitat.any():
        raise refusal(
            "The mask has no habitat. Mark some with 1, or swap habitat and outside.", "invert"
        )
    return _reading(habitat, layers, upload)
