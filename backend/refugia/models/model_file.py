"""The TOML file that holds a model with its meanings, ranges, source and presets."""

import tomllib
from dataclasses import replace
from typing import Any, Literal

import tomlkit
from pydantic import Field

from refugia.models.model import Model, Parameter
from refugia.models.parser import parse_model
from refugia.schema import Schema
from refugia.validation import validate


class Citation(Schema):
    """Where a model was published, in the fields of a BibTeX entry."""

    type: Literal["article", "book", "incollection", "misc"] = "article"
    authors: list[str] = Field(default_factory=list)
    title: str
    year: int | None = None
    journal: str = ""
    publisher: str = ""
    volume: str = ""
    number: str = ""
    pages: str = ""
    doi: str = ""
    note: str = ""


class Expectation(Schema):
    """What a preset shows."""

    regime: str | None = None
    patterns: list[str] = Field(default_factory=list)


class Preset(Schema):
    """Parameter values that show one behaviour of a model."""

    title: str
    parameters: dict[str, float] = Field(default_factory=dict)
    simulation: dict[str, Any] = Field(default_factory=dict)
    expect: Expectation = Field(default_factory=Expectation)


class ModelFile(Schema):
    """A model as it is stored, downloaded and uploaded."""

    format: Literal[1] = 1
    id: str | None = None
    name: str
    description: str = ""
    equations: str
    map_axes: tuple[str, str] | None = None
    citation: Citation | None = None
    species: dict[str, str] = Field(default_factory=dict)
    parameters: list[Parameter] = Field(default_factory=list)
    presets: list[Preset] = Field(default_factory=list)

    @property
    def model(self) -> Model:
        parsed = parse_model(self.equations)
        given = {p.name: p.model_dump(exclude_none=True) for p in self.parameters}
        merged = tuple(p.model_copy(update=given.get(p.name, {})) for p in parsed.parameters)
        return replace(parsed, parameters=merged, id=self.id, name=self.name)


def read_model_file(text: str | bytes) -> ModelFile:
    return validate(ModelFile, tomllib.loads(text if isinstance(text, str) else text.decode()))


def write_model_file(file: ModelFile) -> str:
    return tomlkit.dumps(file.model_dump(mode="json", exclude_none=True))
