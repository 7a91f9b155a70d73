"""Turns a resolved request into the record that is stored and queued."""

from refugia.jobs.failures import explain
from refugia.kinds.contract import Child
from refugia.kinds.registry import job_kind, resolve_request
from refugia.kinds.request import JobRequest, Sources
from refugia.store.jobs import JobDetails
from refugia.store.packing import pack_json
from refugia.store.submissions import NewJob, Priority

_SHORT_SECONDS = 10


def priority_of(request: JobRequest, preview: bool) -> Priority:
    """How far ahead the request's own computation may go, leaving its children aside."""
    seconds = job_kind(request.kind).estimate_seconds(request)
    if seconds > _SHORT_SECONDS:
        return Priority.LONG
    return Priority.PREVIEW if preview else Priority.SHORT


def new_job(request: JobRequest, details: JobDetails, child_key: str | None = None) -> NewJob:
    data = request.model_dump(mode="json")
    about = job_kind(request.kind).subject(data)
    model, parameters = about.get("model", {}), about.get("parameters") or {}
    if child_key is not None:
        priority = Priority.CHILD
    elif job_kind(request.kind).children:
        # Resolving a thousand children takes too long for the express lane.
        priority = Priority.LONG
    else:
        priority = priority_of(request, details.preview)
    return NewJob(
        kind=request.kind,
        request=pack_json(data),
        priority=priority,
        details=details,
        model_id=model.get("id"),
        model_name=model.get("name"),
        parameters={k: v for k, v in parameters.items() if isinstance(v, int | float)},
        child_key=child_key,
    )


def new_child(child: Child, sources: Sources) -> NewJob:
    """The record of a child. One whose request is refused is born failed, with the reason."""
    details = JobDetails(title=child.title)
    try:
        return new_job(resolve_request(child.request, sources), details, child.key)
    except Exception as error:  # One bad point must not take its sweep with it.
        kind, request = str(child.request.get("kind")), pack_json(child.request)
        return NewJob(
            kind, request, Priority.CHILD, details, child_key=child.key, refusal=explain(error)
        )
