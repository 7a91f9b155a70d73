"""Submits jobs to a group's server, and waits for them."""

import io
import json
import os
import time
import uuid
from collections.abc import Mapping, Sequence
from functools import cache, cached_property
from typing import Any
from urllib.parse import quote

import httpx
import numpy as np
from numpy.typing import NDArray

from refugia.errors import ComputationError, InputError, RefugiaError
from refugia.kinds.finished import FinishedJob
from refugia.kinds.registry import job_kinds
from refugia.lazy import LazyMapping
from refugia.library.models import Model, file_of, is_id, load_model
from refugia.library.requests import RequestSource, request_from
from refugia.library.result import Result, announced
from refugia.models import parse_model
from refugia.schema import Progress

_ANSWER_SECONDS = 300
_CONNECT_SECONDS = 10
_OUTAGE_SECONDS = 120
"""How long `wait` bears with a server that has stopped answering, as one does to restart."""
_SHORTEST_PAUSE, _LONGEST_PAUSE = 0.05, 2.0


class _Unreachable(RefugiaError):
    """The server may answer later."""


def _with_equations(request: dict[str, Any]) -> dict[str, Any]:
    """A server knows none of the caller's files, so what they say of the model is sent."""
    source = request.get("model")
    if is_id(source) or not isinstance(source, Model | str | os.PathLike):
        return request
    model = load_model(source)
    written, given = parse_model(model.equations), request.get("parameters") or {}
    overridden = {written.parameter_index(name, f"parameters.{name}") for name in given}
    defaults = {
        parameter.name: parameter.default
        for index, parameter in enumerate(file_of(model).model.parameters)
        if index not in overridden and parameter.default is not None
    }
    text = {"equations": model.equations, "id": model.id, "name": model.name}
    signed = {"signed": model.signed} if model.signed and request.get("signed") is None else {}
    return request | {"model": text, "parameters": defaults | given, **signed}


class Client:
    """A Refugia server. With accounts on it needs an API token, by default `REFUGIA_TOKEN`."""

    def __init__(self, url: str, token: str | None = None) -> None:
        self.url = url.rstrip("/").removesuffix("/api/v1")
        if not self.url.startswith(("http://", "https://")):
            raise InputError("Give the server's address, with http:// or https:// first.", "url")
        self._token = (token or os.environ.get("REFUGIA_TOKEN", "")).strip()
        if not (self._token.isascii() and self._token.isprintable()):
            raise InputError("That is not an API token. Copy it again.", "token")

    def __repr__(self) -> str:
        return f"Client({self.url!r})"

    def submit(self, request: RequestSource) -> str:
        """Queue a request, which may carry `title`, `notes` and `tags`. It returns the job's id."""
        try:
            body = json.dumps(_with_equations(request_from(request)), allow_nan=False)
        except InputError:
            raise
        except (TypeError, ValueError) as error:
            raise InputError(f"The request cannot be sent as JSON ({error}).") from None
        headers = {"Content-Type": "application/json", "Idempotency-Key": uuid.uuid4().hex}
        try:
            answer = self._call("POST", "jobs", headers, body)
        except _Unreachable:
            # The key makes a second try safe, even if the first one arrived.
            answer = self._call("POST", "jobs", headers, body)
        return str(answer.json()["id"])

    def wait(
        self, job_id: str, *, timeout: float | None = None, progress: Progress | None = None
    ) -> Result:
        """The job's result, once it has one. After `timeout` seconds it raises TimeoutError.

        The job goes on if the waiting stops. Fields and children are fetched when first used.
        """
        return announced(self._result(job_id, timeout, progress))

    def run(
        self,
        request: RequestSource,
        *,
        timeout: float | None = None,
        progress: Progress | None = None,
    ) -> Result:
        """Submit a request and wait for its result."""
        return announced(self._result(self.submit(request), timeout, progress))

    def cancel(self, job_id: str) -> None:
        self._call("POST", f"jobs/{quote(job_id, safe='')}/cancel")

    def _call(
        self, method: str, path: str, headers: Mapping[str, str] | None = None, body: str = ""
    ) -> httpx.Response:
        bearer = {"Authorization": f"Bearer {self._token}"} if self._token else {}
        try:
            answer = self._http.request(
                method,
                f"{self.url}/api/v1/{path}",
                headers={**bearer, **(headers or {})},
                content=body,
            )
        except (httpx.TransportError, httpx.InvalidURL) as error:
            raise _Unreachable(f"The server {self.url} does not answer ({error}).") from None
        kind = answer.headers.get("content-type", "")
        if answer.is_success and not kind.startswith("text/html"):
            return answer
        problem = answer.json() if kind.startswith("application/problem+json") else {}
        detail = problem.get("detail") or (
            f"{self.url} answered {answer.status_code}, and not as Refugia does. Check the address."
        )
        if answer.status_code == 422:
            raise InputError(detail, next((it["field"] for it in problem.get("errors", ())), ""))
        raise (_Unreachable if answer.status_code in (502, 503, 504) else RefugiaError)(detail)

    @cached_property
    def _http(self) -> httpx.Client:
        # No idle connection is kept, so there is nothing for the caller to close.
        return httpx.Client(
            timeout=httpx.Timeout(_ANSWER_SECONDS, connect=_CONNECT_SECONDS),
            limits=httpx.Limits(max_keepalive_connections=0),
        )

    def _get(self, job_id: str, part: str = "") -> httpx.Response:
        return self._call("GET", f"jobs/{quote(job_id, safe='')}{part}")

    def _result(self, job_id: str, timeout: float | None, progress: Progress | None) -> Result:
        job = self._get(job_id).json()
        started = answered = time.monotonic()
        while job["status"] in ("queued", "running"):
            if progress:
                progress(job["progress"])
            waited = time.monotonic() - started
            if timeout is not None and waited >= timeout:
                raise TimeoutError(
                    f"Job {job_id} is still {job['status']}. Wait again, or cancel it."
                )
            time.sleep(min(max(waited / 10, _SHORTEST_PAUSE), _LONGEST_PAUSE))
            try:
                job, answered = self._get(job_id).json(), time.monotonic()
            except _Unreachable as error:
                if time.monotonic() - answered > _OUTAGE_SECONDS:
                    raise RefugiaError(f"{error} Wait for job {job_id} again later.") from None
        if job["status"] != "succeeded":
            raise ComputationError(job["error"] or f"Job {job_id} was cancelled.")
        if progress:
            progress(1.0)
        return Result(self._finished(job), self.url)

    def _finished(self, job: Mapping[str, Any]) -> FinishedJob:
        if job["status"] != "succeeded":
            return FinishedJob(job["request"], error=job["error"] or f"It is {job['status']}.")
        result = self._get(job["id"], "/result").json()
        kind = job_kinds().get(job["kind"])
        times = result["times"] if kind and kind.has_frames else []
        frames, children = _Frames(self, job["id"], len(times)), self._children(job["id"])
        return FinishedJob(job["request"], result, times=times, frames=frames, children=children)

    def _children(self, parent_id: str) -> Mapping[str, FinishedJob]:
        @cache
        def ids() -> dict[str, str]:
            listed = self._get(parent_id, "/children").json()["items"]
            return {child["child_key"]: child["id"] for child in listed}

        return LazyMapping(ids, cache(lambda key: self._finished(self._get(ids()[key]).json())))


class _Frames(Sequence[NDArray[Any]]):
    """The last frame comes alone, since a figure needs no more. Any other brings them all."""

    def __init__(self, client: Client, job_id: str, count: int) -> None:
        self._client, self._job_id, self._count = client, job_id, count

    def _fetch(self, query: str) -> NDArray[Any]:
        content = self._client._get(self._job_id, f"/fields.npz{query}").content
        return np.asarray(np.load(io.BytesIO(content), allow_pickle=False)["fields"])

    @cached_property
    def _all(self) -> NDArray[Any]:
        return self._fetch("")

    @cached_property
    def _last(self) -> NDArray[Any]:
        return self._fetch("?frame=-1")

    def __len__(self) -> int:
        return self._count

    def __getitem__(self, index: Any) -> Any:
        return self._last[0] if index in (-1, self._count - 1) else self._all[index]
