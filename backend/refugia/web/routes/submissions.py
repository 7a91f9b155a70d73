"""Accepts jobs."""

import operator
from collections.abc import Mapping
from dataclasses import dataclass
from functools import reduce
from typing import TYPE_CHECKING, Annotated, Any, Literal

from fastapi import Body, Depends
from pydantic import Field, SkipValidation, create_model
from starlette.responses import Response

from refugia.errors import InputError
from refugia.kinds.registry import job_kinds
from refugia.store.jobs import Job, JobDetails
from refugia.validation import validate
from refugia.web.access import Who, job_for_member
from refugia.web.job_views import JobLabels, JobWithRequest, with_request
from refugia.web.retries import IdempotencyKey
from refugia.web.routing import API, MADE_AT_RUN_TIME, api_router
from refugia.web.services import COMPUTES, App
from refugia.web.sources import CallerSources

router = api_router("Jobs", large_bodies=True)


class SubmissionLabels(JobLabels):
    """The fields that any kind of request may carry."""

    preview: bool = False
    """A preview runs first, stays out of the gallery, and is soon erased."""
    derived_from: str | None = Field(default=None, max_length=100)
    """The job that this one is a changed copy of."""


if TYPE_CHECKING:
    Submission = object
else:
    # For the OpenAPI document only. The registry checks a request, by its kind's schema alone.
    _SCHEMAS = [
        create_model(
            f"{name.title()}Submission",
            __base__=(SubmissionLabels, kind.request_type),
            __config__=MADE_AT_RUN_TIME,
            __doc__=kind.request_type.__doc__,
            kind=(Literal[name], ...),
        )
        for name, kind in job_kinds().items()
    ]
    Submission = SkipValidation[reduce(operator.or_, _SCHEMAS)]


def _start_job_id(request: Mapping[str, Any]) -> str | None:
    """The job whose last field a request starts from, whether or not it is copied in yet."""
    start = request.get("initial")
    named = start.get("job") or start.get("source_job") if isinstance(start, Mapping) else None
    return named if isinstance(named, str) else None


@dataclass
class _Submitter:
    services: App
    caller: Who
    sources: CallerSources
    response: Response
    idempotency_key: IdempotencyKey = None

    def _visible(self, job_id: str | None) -> Job | None:
        return job_for_member(self.services.database, self.caller, job_id) if job_id else None

    def _details(self, request: Mapping[str, Any], labels: JobLabels) -> JobDetails:
        given = labels.model_dump()
        origin = self._visible(given.get("derived_from"))
        if origin is None and given.get("derived_from") is not None:
            raise InputError("There is no job with this id. Leave the field out.", "derived_from")
        if labels.private is None:
            # The new job repeats the other's equations or field, so it is as secret.
            origins = (origin, self._visible(_start_job_id(request)))
            given["private"] = any(job is not None and job.private for job in origins)
        return JobDetails(**given, owner_id=self.caller.owner_id)

    def submit(self, request: Mapping[str, Any], labels: JobLabels) -> JobWithRequest:
        details = self._details(request, labels)
        job = self.services.queue.submit(request, details, self.sources, self.idempotency_key)
        self.response.headers["Location"] = f"{API}/jobs/{job.id}"
        return with_request(self.services.database, self.caller, job)


Submitter = Annotated[_Submitter, Depends()]

_EXAMPLE = {"kind": "simulation", "model": "bazykin-refuge", "parameters": {"m": 0.2}}


@router.post("/jobs", status_code=202, dependencies=[COMPUTES])
def submit_job(
    body: Annotated[Submission, Body(examples=[_EXAMPLE])], submitter: Submitter
) -> JobWithRequest:
    """Check a request, write out every choice that it leaves open, and queue it."""
    if not isinstance(body, dict):
        raise InputError("Send a JSON object with 'kind' and 'model'.")
    labels = {name: body[name] for name in SubmissionLabels.model_fields if name in body}
    request = {name: value for name, value in body.items() if name not in labels}
    return submitter.submit(request, validate(SubmissionLabels, labels))
