"""Finds the kinds, and reads a request by the schema that its `kind` picks."""

import importlib
import pkgutil
from collections.abc import Mapping
from functools import cache
from typing import Any

from refugia import kinds
from refugia.errors import InputError, unknown_name
from refugia.kinds.contract import JobKind, ResultKind
from refugia.kinds.finished import FinishedJob
from refugia.kinds.request import JobRequest, Sources
from refugia.validation import validate


@cache
def result_kinds() -> Mapping[str, ResultKind[Any]]:
    """Every kind by name: one for each folder in `kinds`."""
    folders = (module.name for module in pkgutil.iter_modules(kinds.__path__) if module.ispkg)
    found = (importlib.import_module(f"{kinds.__name__}.{folder}").KIND for folder in folders)
    return {kind.name: kind for kind in sorted(found, key=lambda kind: kind.order)}


@cache
def job_kinds() -> Mapping[str, JobKind[Any, Any]]:
    return {name: kind for name, kind in result_kinds().items() if isinstance(kind, JobKind)}


def kind_of(job: FinishedJob) -> ResultKind[Any]:
    name = job.request["kind"]
    if name not in result_kinds():
        raise InputError(f"This version of Refugia knows no {name} job. Upgrade it.", "kind")
    return result_kinds()[name]


def job_kind(name: object) -> JobKind[Any, Any]:
    """The kind with this name, or an error that lists the valid names."""
    if not isinstance(name, str):
        raise InputError(f"Give 'kind', one of: {', '.join(job_kinds())}.", "kind")
    if name not in job_kinds():
        raise unknown_name("kind", name, job_kinds(), "kind")
    return job_kinds()[name]


def read_request(data: Mapping[str, Any]) -> JobRequest:
    """Check a request's shape, without resolving it."""
    request: JobRequest = validate(job_kind(data.get("kind")).request_type, data)
    return request


def resolve_request(data: Mapping[str, Any], sources: Sources | None = None) -> JobRequest:
    """Check a request in full and write out every choice that it leaves open."""
    request = read_request(data)
    resolved: JobRequest = job_kind(request.kind).resolve(request, sources or Sources())
    return resolved
