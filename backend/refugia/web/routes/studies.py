"""The papers' studies, those that members upload, and their runs."""

from typing import Annotated

from fastapi import Depends, UploadFile
from starlette.responses import Response

from refugia.errors import unknown_name
from refugia.kinds.study.catalog import builtin_studies, builtin_text
from refugia.kinds.study.format import StudyFile
from refugia.kinds.study.reader import read_study
from refugia.store.documents import (
    Document,
    delete_document,
    document_id,
    entries,
    get_document,
    save_document,
)
from refugia.web.access import Who, check_may_change, existing
from refugia.web.downloads import binary, toml_download
from refugia.web.job_views import JobLabels, JobWithRequest
from refugia.web.ownership import BUILT_IN, Ownership, ownerships
from refugia.web.problems import Refusal
from refugia.web.retries import IdFor
from refugia.web.routes.submissions import Submitter
from refugia.web.routing import API, Items, api_router
from refugia.web.services import COMPUTES, Db
from refugia.web.sources import CallerSources

router = api_router("Studies")


class StudyEntry(Ownership):
    """A study in the list."""

    id: str
    title: str
    description: str


class Study(Ownership, StudyFile):
    """A study's figures and claims, as its file gives them."""


def _uploaded(study_id: str, database: Db) -> Document | None:
    """The uploaded study that the path names, or None for a built-in one."""
    if study_id in builtin_studies():
        return None
    if uploaded := get_document(database, "study", study_id):
        return uploaded
    raise Refusal(404, unknown_name("study", study_id, builtin_studies()).message)


Uploaded = Annotated[Document | None, Depends(_uploaded)]


def _shown(study_id: str, file: StudyFile, ownership: Ownership) -> Study:
    return Study.model_validate(vars(file) | vars(ownership) | {"id": study_id})


@router.get("/studies")
def list_studies(caller: Who, database: Db) -> Items[StudyEntry]:
    """The papers, and then the uploaded studies."""
    uploaded = entries(database, "study")
    papers = [
        StudyEntry(id=study_id, title=file.title, description=file.description, **vars(BUILT_IN))
        for study_id, file in builtin_studies().items()
    ]
    members = [
        StudyEntry(id=entry.id, title=entry.name, description=entry.description, **vars(owned))
        for entry, owned in zip(uploaded, ownerships(database, caller, uploaded), strict=True)
    ]
    return Items(items=papers + members)


@router.post("/studies", status_code=201, dependencies=[COMPUTES])
def upload_study(
    file: UploadFile,
    response: Response,
    sources: CallerSources,
    caller: Who,
    database: Db,
    id_for: IdFor,
) -> Study:
    """Check a study's TOML file, and keep it under a new id."""
    study, text = read_study(file.file.read(), sources)
    document = Document(
        document_id(study.title, id_for(text)),
        caller.owner_id,
        study.title,
        study.description,
        text,
    )
    save_document(database, "study", document)
    response.headers["Location"] = f"{API}/studies/{document.id}"
    return _shown(document.id, study, *ownerships(database, caller, [document]))


@router.get("/studies/{study_id}", dependencies=[COMPUTES])
def get_study(study_id: str, uploaded: Uploaded, caller: Who, database: Db) -> Study:
    if uploaded is None:
        return _shown(study_id, builtin_studies()[study_id], BUILT_IN)
    study, _ = read_study(uploaded.text)
    return _shown(study_id, study, *ownerships(database, caller, [uploaded]))


@router.get("/studies/{study_id}/study.toml", **binary("application/toml"))
def download_study(study_id: str, uploaded: Uploaded) -> Response:
    text = uploaded.text if uploaded else existing(builtin_text(study_id), "study")
    return toml_download(text, study_id)


@router.delete("/studies/{study_id}", status_code=204)
def delete_study(uploaded: Uploaded, caller: Who, database: Db) -> None:
    """Its runs stay, because each holds its own copy."""
    if uploaded is None:
        raise Refusal(403, "The papers' studies cannot be deleted.")
    check_may_change(caller, uploaded.owner_id, "study")
    delete_document(database, uploaded.id)


@router.post("/studies/{study_id}/runs", status_code=202, dependencies=[COMPUTES])
def run_study(
    study_id: str, uploaded: Uploaded, submitter: Submitter, labels: JobLabels | None = None
) -> JobWithRequest:
    """Queue a run. It is a job, whose children are the figures' jobs."""
    labels = labels or JobLabels()
    title = labels.title or (uploaded.name if uploaded else builtin_studies()[study_id].title)
    request = {"kind": "study", "study": study_id}
    return submitter.submit(request, labels.model_copy(update={"title": title}))
