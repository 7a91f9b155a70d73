"""Turns a resolved request into the record that is stored and queued."""

from collections.abc import Mapping
from typing import Any

from refugia.jobs.registry import job_kind
from refugia.jobs.request import JobRequest
from refugia.store.jobs import JobDetails
from refugia.store.packing import pack_json
from refugia.store.submissions import NewJob, Priority

_SHORT_SECONDS = 10
_LONGEST_PREVIEW_SECONDS = 60


def _priority(request: JobRequest, preview: bool) -> Priority:
    seconds = job_kind(request.kind).estimate_seconds(request)
    if preview and seconds <= _LONGEST_PREVIEW_SECONDS:
        return Priority.PREVIEW
    return Priority.SHORT if seconds <= _SHORT_SECONDS else Priority.LONG


def _about_model(request: Mapping[str, Any]) -> Mapping[str, Any]:
    """The request, or the one inside it that names the model, as a sweep's base does."""
    parts = (part for part in (request, *request.values()) if isinstance(part, Mapping))
    return next((part for part in parts if isinstance(part.get("model"), Mapping)), {})


def new_job(request: JobRequest, details: JobDetails, child_key: str | None = None) -> NewJob:
    data = request.model_dump(mode="json")
    about = _about_model(data)
    model, parameters = about.get("model", {}), about.get("parameters") or {}
    return NewJob(
        kind=request.kind,
        request=pack_json(data),
        priority=_priority(request, details.preview) if child_key is None else Priority.CHILD,
        details=details,
        model_id=model.get("id"),
        model_name=model.get("name"),
        parameters={k: v for k, v in parameters.items() if isinstance(v, int | float)},
        child_key=child_key,
    )
