"""The catalog, members' saved models, and reading equations."""

from dataclasses import dataclass
from typing import Annotated

from fastapi import Depends, UploadFile
from pydantic import Field, field_validator
from starlette.responses import Response

from refugia.errors import InputError, unknown_name
from refugia.kinds.registry import job_kind
from refugia.kinds.request import ModelText
from refugia.models import (
    ModelDescription,
    ModelFile,
    Recipe,
    catalog,
    compose_model,
    describe_model,
    read_model_file,
    write_model_file,
)
from refugia.schema import Schema
from refugia.store.database import Database
from refugia.store.documents import (
    Document,
    delete_document,
    document_id,
    entries,
    get_document,
    save_document,
)
from refugia.store.outputs import request_of
from refugia.web.access import VisibleJob, Who, check_may_change, existing
from refugia.web.callers import Caller
from refugia.web.downloads import binary, toml_download
from refugia.web.ownership import BUILT_IN, Ownership, ownerships
from refugia.web.problems import Refusal
from refugia.web.retries import IdFor
from refugia.web.routing import API, Items, api_router
from refugia.web.services import COMPUTES, Db
from refugia.web.sources import saved_model_file

router = api_router("Models")

_LONGEST_NAME = 200


class ModelEntry(Ownership):
    """A model in the list."""

    id: str
    name: str
    description: str


class Model(Ownership, ModelDescription):
    """A model as Refugia understood it."""


class Equations(Schema):
    """A model's text."""

    equations: str = Field(examples=["du/dt = r*u*(1 - u) + d*lap(u)\nr = 1\nd = 0.1"])


class ModelToSave(ModelFile):
    """The fields of a model's TOML file. The server chooses the id."""

    name: str = Field(default="Untitled model", min_length=1, max_length=_LONGEST_NAME)

    @field_validator("parameters", mode="before")
    @classmethod
    def _from_values(cls, given: object) -> object:
        """`{"m": 0.2}`, as in every other request, gives defaults."""
        if isinstance(given, dict):
            return [{"name": name, "default": value} for name, value in given.items()]
        return given


class CopyName(Schema):
    """What a copy is called."""

    name: str | None = Field(default=None, min_length=1, max_length=_LONGEST_NAME)


def _saved(model_id: str, database: Db) -> Document | None:
    """The saved model that the path names, or None for one of the catalog."""
    if model_id in catalog():
        return None
    if saved := get_document(database, "model", model_id):
        return saved
    raise Refusal(404, unknown_name("model", model_id, catalog()).message)


Saved = Annotated[Document | None, Depends(_saved)]


def _file(model_id: str, saved: Saved) -> ModelFile:
    return saved_model_file(saved.text) if saved else catalog()[model_id]


def _own(saved: Saved, caller: Who) -> Document:
    if saved is None:
        raise Refusal(403, "The catalog's models cannot be changed. Copy it and change the copy.")
    check_may_change(caller, saved.owner_id, "model")
    return saved


File = Annotated[ModelFile, Depends(_file)]
OwnModel = Annotated[Document, Depends(_own)]


def _shown(source: str | ModelFile, ownership: Ownership | None = None) -> Model:
    ownership = ownership or Ownership(builtin=False, author=None, can_edit=False)
    try:
        return Model(**vars(describe_model(source)), **vars(ownership))
    except InputError as error:
        # In these routes' bodies, the equations are not inside a `model`.
        error.field = error.field.removeprefix("model.")
        raise


def _save(
    database: Database, caller: Caller, file: ModelFile, model_id: str, owner_id: str | None
) -> Model:
    file = ModelFile(**vars(file) | {"id": model_id, "name": file.name[:_LONGEST_NAME]})
    document = Document(model_id, owner_id, file.name, file.description, write_model_file(file))
    shown = _shown(file, *ownerships(database, caller, [document]))
    saved_model_file(document.text)  # What cannot be read back is not stored.
    save_document(database, "model", document)
    return shown


@dataclass
class _Saver:
    database: Db
    caller: Who
    response: Response
    id_for: IdFor

    def save_new(self, file: ModelFile) -> Model:
        database, caller = self.database, self.caller
        model_id = document_id(file.name, self.id_for(file.model_dump_json()))
        self.response.headers["Location"] = f"{API}/models/{model_id}"
        # A retry must not undo a change that was made in between.
        if saved := get_document(database, "model", model_id):
            return _shown(saved_model_file(saved.text), *ownerships(database, caller, [saved]))
        return _save(database, caller, file, model_id, caller.owner_id)


Saver = Annotated[_Saver, Depends()]


@router.get("/models")
def list_models(caller: Who, database: Db) -> Items[ModelEntry]:
    """The catalog, and then the saved models."""
    saved = entries(database, "model")
    built_in = [
        ModelEntry(id=model_id, name=file.name, description=file.description, **vars(BUILT_IN))
        for model_id, file in catalog().items()
    ]
    members = [
        ModelEntry(id=entry.id, name=entry.name, description=entry.description, **vars(owned))
        for entry, owned in zip(saved, ownerships(database, caller, saved), strict=True)
    ]
    return Items(items=built_in + members)


@router.post("/models", status_code=201, dependencies=[COMPUTES])
def save_model(file: ModelToSave, saver: Saver) -> Model:
    return saver.save_new(file)


@router.post("/models/upload", status_code=201, dependencies=[COMPUTES])
def upload_model(file: UploadFile, saver: Saver) -> Model:
    """Save the model of a TOML file, under a new id."""
    return saver.save_new(read_model_file(file.file.read()))


@router.post("/models/parse", dependencies=[COMPUTES])
def parse_equations(body: Equations) -> Model:
    """Read equations without saving them. A refusal has the line and column of the mistake."""
    return _shown(body.equations)


@router.post("/models/build", dependencies=[COMPUTES])
def build_model(recipe: Recipe) -> Model:
    """Write the equations of a predator-prey model from its parts, without saving them."""
    return _shown(compose_model(recipe))


@router.get("/models/{model_id}", dependencies=[COMPUTES])
def get_model(file: File, saved: Saved, caller: Who, database: Db) -> Model:
    return _shown(file, ownerships(database, caller, [saved])[0] if saved else BUILT_IN)


@router.get("/models/{model_id}/model.toml", dependencies=[COMPUTES], **binary("application/toml"))
def download_model(file: File) -> Response:
    return toml_download(write_model_file(file), file.name)


@router.put("/models/{model_id}", dependencies=[COMPUTES])
def replace_model(saved: OwnModel, file: ModelToSave, caller: Who, database: Db) -> Model:
    """No result changes, because each job holds its own copy of the equations."""
    return _save(database, caller, file, saved.id, saved.owner_id)


@router.delete("/models/{model_id}", status_code=204)
def delete_model(saved: OwnModel, database: Db) -> None:
    delete_document(database, saved.id)


@router.post("/models/{model_id}/copy", status_code=201, dependencies=[COMPUTES])
def copy_model(file: File, saver: Saver, body: CopyName | None = None) -> Model:
    name = body.name if body and body.name else f"Copy of {file.name}"
    return saver.save_new(file.model_copy(update={"name": name}))


@router.get("/jobs/{job_id}/model", dependencies=[COMPUTES])
def get_job_model(job: VisibleJob, database: Db) -> Model:
    """The model as it was when the job was made."""
    request = existing(request_of(database, job.id), "job")
    subject = job_kind(job.kind).subject(request)
    named = subject.get("model")
    if not isinstance(named, dict) or "equations" not in named:
        raise Refusal(404, f"This job's request was refused. {job.error}")
    text = ModelText.model_validate(named)
    builtin = catalog().get(text.id or "")
    if builtin and builtin.equations == text.equations:
        shown = _shown(builtin, BUILT_IN)
    else:
        shown = _shown(text.equations).model_copy(update={"name": text.name})
    # A child that was refused holds its request as it was written.
    signed = subject.get("signed") or []
    return shown.model_copy(update={"signed": shown.species if signed is True else signed})
