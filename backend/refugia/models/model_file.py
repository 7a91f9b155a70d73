"""The TOML file that holds a model with its meanings, ranges, source and presets."""

import json
import re
from dataclasses import replace
from typing import Any, Literal

import tomlkit
from pydantic import Field, field_validator

from refugia.errors import InputError
from refugia.models.model import Model, Parameter, Signed
from refugia.models.parser import parse_model
from refugia.models.toml_text import file_text, read_toml
from refugia.schema import Schema
from refugia.validation import validate

FORMAT = 1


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
    """Fields of a simulation request, such as `grid` and `t_end`."""
    expect: Expectation = Field(default_factory=Expectation)

    @field_validator("simulation")
    @classmethod
    def _fits_json_and_toml(cls, simulation: dict[str, Any]) -> dict[str, Any]:
        try:
            plain = json.loads(json.dumps(simulation, allow_nan=False))
            tomlkit.dumps(plain)
        except (TypeError, ValueError, RecursionError):
            raise ValueError("Give finite numbers, text, lists and tables only") from None
        return simulation


class ModelFile(Schema):
    """A model as it is stored, downloaded and uploaded."""

    format: Literal[1] = 1
    id: str | None = Field(default=None, max_length=100)
    name: str = Field(min_length=1, max_length=200)
    description: str = Field(default="", max_length=10_000)
    equations: str
    signed: Signed = False
    """`true`, or a list of species: these may be negative. A request may say otherwise."""
    map_axes: tuple[str, str] | None = None
    """The two parameters that a map shows first."""
    citation: Citation | None = None
    species: dict[str, str] = Field(default_factory=dict)
    """What each species stands for."""
    parameters: list[Parameter] = Field(default_factory=list)
    presets: list[Preset] = Field(default_factory=list, max_length=100)

    def with_canonical_names(self) -> "ModelFile":
        """A copy that spells each name as the model does. An unknown name is an error."""
        model = parse_model(self.equations)

        def known(name: str, field: str) -> str:
            return model.parameter_names[model.parameter_index(name, field)]

        parameters = [
            it.model_copy(update={"name": known(it.name, f"parameters.{index}.name")})
            for index, it in enumerate(self.parameters)
        ]
        presets = []
        for index, preset in enumerate(self.presets):
            path = f"presets.{index}.parameters"
            values = {known(name, path): value for name, value in preset.parameters.items()}
            if len(values) < len(preset.parameters):
                raise InputError("A parameter is given in two spellings. Keep one.", path)
            presets.append(preset.model_copy(update={"parameters": values}))
        species = {
            model.species[model.species_index(name, "species")]: meaning
            for name, meaning in self.species.items()
        }
        axes = self.map_axes and tuple(known(name, "map_axes") for name in self.map_axes)
        signed = model.with_signed(self.signed).signed
        changes = {
            "signed": self.signed if isinstance(self.signed, bool) else list(signed),
            "parameters": parameters,
            "presets": presets,
            "species": species,
            "map_axes": axes,
        }
        return self.model_copy(update=changes)

    @property
    def model(self) -> Model:
        """The model, once all that the file says of it is found to agree with the equations."""
        parsed, file = parse_model(self.equations), self.with_canonical_names()
        merged = {parameter.name: parameter for parameter in parsed.parameters}
        for index, described in enumerate(file.parameters):
            path = f"parameters.{index}"
            if any(it.name == described.name for it in file.parameters[:index]):
                raise InputError(f"{described.name} is described twice. Keep one.", path)
            merged[described.name] = _merged(merged[described.name], described, path)
        for index, preset in enumerate(file.presets):
            for name, value in preset.parameters.items():
                merged[name].check(value, f"presets.{index}.parameters.{name}")
        model = replace(parsed, parameters=tuple(merged.values()), id=self.id, name=self.name)
        return model.with_signed(self.signed)


def _merged(written: Parameter, described: Parameter, path: str) -> Parameter:
    default = written.default if described.default is None else described.default
    if written.default not in (None, default):
        raise InputError(
            f"{written.name} is {written.default:g} in the equations, and its default is "
            f"{default:g}. Keep one of them.",
            f"{path}.default",
        )
    low, high = described.minimum, described.maximum
    if low is not None and high is not None and low > high:
        raise InputError(f"The minimum of {written.name} is above its maximum. Swap them.", path)
    if described.typical and described.typical[0] >= described.typical[1]:
        raise InputError("Give the lower end first, then the upper.", f"{path}.typical")
    if default is not None:
        described.check(default, path)
    return described.model_copy(update={"default": default})


def read_model_file(text: str | bytes) -> ModelFile:
    """Read and check a model's TOML file."""
    file = validate(ModelFile, read_toml(file_text(text, "model"), "model", FORMAT))
    if re.search("[\b\f]|\t(?:au|heta|imes)|\r(?:ho|ight)|\n(?:abla)", file.equations):
        raise InputError(
            "TOML took the backslashes of LaTeX for escapes. Put the equations between three "
            "single quotes.",
            "equations",
        )
    _ = file.model
    return file


def write_model_file(file: ModelFile) -> str:
    """The TOML text of a model, with its equations on lines of their own."""
    data = {"format": FORMAT, **file.model_dump(mode="json", exclude_defaults=True)}
    literal = "'''" not in file.equations and file.equations.replace("\n", "").isprintable()
    if literal and not file.equations.endswith("'"):
        data["equations"] = tomlkit.value(f"'''\n{file.equations}'''")
    return tomlkit.dumps(data)
