"""Reads members' files into the plain values that a request takes. Nothing is stored."""

from typing import Annotated

from fastapi import File, UploadFile
from pydantic import Field

from refugia.files import ReadOptions, read_field, read_mask, read_table
from refugia.schema import Schema
from refugia.web.routing import api_router
from refugia.web.services import CONVERTS, App

router = api_router("Files", CONVERTS, large_bodies=True)


class Upload(ReadOptions):
    """A file, and how to read it where the file does not say."""

    file: UploadFile

    def contents(self) -> tuple[bytes, str, ReadOptions]:
        options = ReadOptions(**{name: getattr(self, name) for name in ReadOptions.model_fields})
        return self.file.file.read(), self.file.filename or "", options


class FieldUpload(Upload):
    species: list[str] = Field(default_factory=list, max_length=100)
    """Layers that are named after these come in this order."""


class TableUpload(Upload):
    names: list[str] = Field(default_factory=list, max_length=500)
    """The model's parameters, to which the headers are matched."""


class _Reading(Schema):
    notes: list[str]
    """How the file was understood."""


class FieldReading(_Reading):
    """An initial field or a parameter's map."""

    values: list[list[list[float]]]
    """`[layer][y][x]`, with y = 0 at the bottom."""


class MaskReading(_Reading):
    """The shape of a habitat."""

    values: list[list[int]]
    """`[y][x]`, with 1 inside and 0 outside, and y = 0 at the bottom."""


class TableReading(_Reading):
    """The points of a sweep."""

    values: list[dict[str, float]]


@router.post("/files/field")
def read_field_file(upload: Annotated[FieldUpload, File()], services: App) -> FieldReading:
    """CSV or text, xlsx, `.npy`, `.npz` or `.mat`."""
    reading = read_field(*upload.contents(), services.settings.limits, upload.species)
    return FieldReading(values=reading.values.tolist(), notes=reading.notes)


@router.post("/files/mask")
def read_mask_file(upload: Annotated[Upload, File()], services: App) -> MaskReading:
    """A PNG, or any file that a field can be."""
    reading = read_mask(*upload.contents(), services.settings.limits)
    return MaskReading(values=reading.values.astype(int).tolist(), notes=reading.notes)


@router.post("/files/table")
def read_table_file(upload: Annotated[TableUpload, File()], services: App) -> TableReading:
    """CSV or xlsx, with one parameter in each column."""
    reading = read_table(*upload.contents(), services.settings.limits, upload.names)
    return TableReading(values=reading.values, notes=reading.notes)
