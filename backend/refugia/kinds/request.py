"""What all requests share: the model they name, and how it is pinned down for ever."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Annotated, Any, TypeVar

from pydantic import Discriminator, Field, Tag

from refugia.errors import InputError
from refugia.limits import Limits
from refugia.models import Model, load_model, parse_model
from refugia.models.model import Signed
from refugia.schema import Array, Schema
from refugia.version import VERSION


class ModelText(Schema):
    """A model given by its equations."""

    equations: str
    """One equation a line."""
    id: str | None = Field(default=None, max_length=100)
    """The catalog or saved model that the equations came from. The equations alone count."""
    name: str | None = Field(default=None, max_length=200)


ModelReference = Annotated[
    Annotated[str, Tag("<id>")] | Annotated[ModelText, Tag("<text>")],
    Discriminator(lambda value: "<id>" if isinstance(value, str) else "<text>"),
]


class JobRequest(Schema):
    """Base of every kind's request. Title, notes and tags belong to the job, not to this."""

    kind: str
    refugia_version: str | None = Field(default=None, max_length=40)
    """The version that resolved the request. It is set by Refugia."""


class ModelRequest(JobRequest):
    """Base of the requests that are about one model."""

    model: ModelReference
    """A model's id, or its equations."""
    signed: Signed | None = None
    """`true`, or a list of species: these may be negative, as a voltage or a deviation may. By
    default, those that the model's file names."""


class Sources:
    """What a request may refer to. A server adds its saved models, studies and results."""

    def __init__(self, limits: Limits | None = None) -> None:
        self.limits = limits or Limits()

    def model(self, model_id: str) -> Model:
        """The model with this id, or an error that lists the valid ids."""
        return load_model(model_id)

    def study_text(self, study_id: str) -> str | None:
        """The file of an uploaded study, if there is one with this id."""
        return None

    def final_field(self, job_id: str) -> tuple[Mapping[str, Any], Array]:
        """The resolved request and the last field of a finished simulation."""
        raise InputError(
            "Starting from another job needs a server. Give the field as an array.", "initial.job"
        )


def model_of(reference: str | ModelText, sources: Sources | None = None) -> Model:
    """The model that a request names. A resolved request needs no sources."""
    sources = sources or Sources()
    if isinstance(reference, str):
        return sources.model(reference)
    if reference.id is not None:
        try:
            named = sources.model(reference.id)
        except InputError:
            named = None
        # An id is believed only while it still stands for these very equations.
        if named is not None and named.equations == reference.equations:
            return named
    return replace(parse_model(reference.equations), name=reference.name)


def requested_model(request: ModelRequest, sources: Sources | None = None) -> Model:
    """The request's model, with the species that the request lets be negative."""
    return model_of(request.model, sources).with_signed(request.signed)


_Request = TypeVar("_Request", bound=ModelRequest)


def pinned(request: _Request, model: Model, **choices: Any) -> _Request:
    """A copy of the request with the model's equations, the version and the choices made."""
    text = ModelText(equations=model.equations, id=model.id, name=model.name)
    fixed = {"model": text, "signed": list(model.signed), "refugia_version": VERSION}
    return request.model_copy(update={**fixed, **choices})
