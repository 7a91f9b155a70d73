"""A model as a caller holds it."""

import os
import re
from collections.abc import Sequence
from pathlib import Path

from refugia import models
from refugia.errors import InputError, unknown_name
from refugia.exports.latex import bibtex, equations_latex, model_latex
from refugia.library.disk import FilePath, read_file, write_file
from refugia.library.requests import plain
from refugia.models.toml_text import file_text
from refugia.validation import validate


class Model:
    """A reaction-diffusion model. Get one from `load_model` or `catalog`."""

    def __init__(self, file: models.ModelFile) -> None:
        self._file = file.with_canonical_names()
        self._parsed = file.model

    @property
    def id(self) -> str | None:
        return self._file.id

    @property
    def name(self) -> str:
        return self._file.name

    @property
    def equations(self) -> str:
        """The text as it was written."""
        return self._file.equations

    @property
    def species(self) -> tuple[str, ...]:
        return self._parsed.species

    @property
    def signed(self) -> tuple[str, ...]:
        """The species that may be negative."""
        return self._parsed.signed

    @property
    def parameters(self) -> dict[str, float | None]:
        """Each parameter's default, or None if the model gives it no value."""
        return {parameter.name: parameter.default for parameter in self._parsed.parameters}

    def save(self, path: FilePath) -> None:
        """Write the model file (`.toml`), its LaTeX (`.tex`) or its source's BibTeX (`.bib`)."""
        writers = {
            ".toml": lambda: models.write_model_file(self._file),
            ".tex": lambda: model_latex(self._file, {}),
            ".bib": lambda: bibtex([self._file.citation]),
        }
        target = Path(path).expanduser()
        if target.suffix.lower() not in writers:
            raise unknown_name("file ending", target.suffix, writers, "path")
        write_file(target, lambda file: file.write(writers[target.suffix.lower()]().encode()))

    def __repr__(self) -> str:
        return f"<Model {self.id or self.name!r} of {', '.join(self.species)}>"

    def _repr_latex_(self) -> str:
        return f"$${equations_latex(self._file, 'aligned')}$$"


ModelSource = Model | FilePath
Signed = bool | Sequence[str] | None


def file_of(model: Model) -> models.ModelFile:
    return model._file


def is_id(source: object) -> bool:
    """Whether it can only be an id, and neither equations nor a file's name."""
    return isinstance(source, str) and re.fullmatch(r"[\w-]*", source) is not None


def _from_file(path: FilePath) -> models.ModelFile:
    data = read_file(path)
    if Path(path).suffix.lower() == ".toml":
        return models.read_model_file(data)
    name = Path(path).stem[:200] or "Model"
    return models.ModelFile(name=name, equations=file_text(data, "model"))


def load_model(source: ModelSource, *, signed: Signed = None) -> Model:
    """A model from its catalog id, the text of its equations, or a file of either sort.

    A file is a model file if its name ends in `.toml`, and otherwise holds equations. `signed` is
    True, or a list of species: these may be negative, whatever the file says.
    """
    if signed is not None:
        fields = vars(file_of(load_model(source))) | {"signed": plain(signed)}
        return Model(validate(models.ModelFile, fields))
    if isinstance(source, Model):
        return source
    if not isinstance(source, str | os.PathLike):
        raise InputError("Give a model's id, its equations, or the name of its file.", "model")
    if isinstance(source, str) and source in models.catalog():
        return Model(models.catalog()[source])
    # Unlike Path.is_file, this is simply false for a text that is too long to be a name.
    if not isinstance(source, str) or os.path.isfile(source):  # noqa: PTH113
        return Model(_from_file(source))
    if "=" in source or "\n" in source:
        return Model(models.ModelFile(name="Model", equations=source))
    if is_id(source):
        raise unknown_name("model", source, models.catalog(), "model")
    return Model(_from_file(source))


def catalog() -> dict[str, Model]:
    """The built-in models by id."""
    return {model_id: Model(file) for model_id, file in models.catalog().items()}
