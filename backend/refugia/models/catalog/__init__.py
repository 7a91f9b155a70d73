"""The built-in models: one TOML file each, in this folder."""

from collections.abc import Mapping
from functools import cache
from pathlib import Path
from types import MappingProxyType

from refugia.errors import unknown_name
from refugia.models.model import Model
from refugia.models.model_file import ModelFile, read_model_file


@cache
def catalog() -> Mapping[str, ModelFile]:
    """Every built-in model's file, by id."""
    paths = sorted(Path(__file__).parent.glob("*.toml"), key=lambda path: path.stem)
    return MappingProxyType({path.stem: read_model_file(path.read_bytes()) for path in paths})


@cache
def load_model(model_id: str) -> Model:
    """The built-in model with this id, or an error that lists the ids."""
    if model_id not in catalog():
        raise unknown_name("model", model_id, catalog(), "model")
    return catalog()[model_id].model
