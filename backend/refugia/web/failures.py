"""Turns an exception into an answer: a problem document, or a page for a browser."""

import logging
from urllib.parse import urlencode

from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import RedirectResponse, Response

from refugia.errors import RefugiaError
from refugia.store.database import DatabaseUnavailable, StorageFull
from refugia.store.submissions import QueueFull
from refugia.store.throttle import Throttled
from refugia.web.problems import PROBLEM_TYPE, Refusal, problem_of
from refugia.web.rendering import render

EXPECTED = (RefugiaError, HTTPException, RequestValidationError)

_ROUTER_WORDS = {
    "Not Found": "There is nothing at this address. Check it, or see /docs for the routes.",
    "Method Not Allowed": "This address does not take this method. See /docs for the routes.",
}

logger = logging.getLogger(__name__)


def _with_status(error: Exception) -> RefugiaError | HTTPException | RequestValidationError:
    if isinstance(error, DatabaseUnavailable):
        logger.warning("The database is not available: %s", error.cause)
        return Refusal(503, str(error), headers={"Retry-After": "5"})
    if isinstance(error, StorageFull):
        return Refusal(507, str(error))
    if isinstance(error, QueueFull):
        return Refusal(429, str(error), headers={"Retry-After": "30"})
    if isinstance(error, Throttled):
        return Refusal(429, str(error), headers={"Retry-After": str(error.seconds)})
    if isinstance(error, HTTPException) and error.detail in _ROUTER_WORDS:
        return Refusal(error.status_code, _ROUTER_WORDS[error.detail], headers=error.headers)
    if isinstance(error, EXPECTED):
        return error
    return Refusal(500, "Refugia met a fault of its own. The server's log has the details.")


async def answer_failure(request: Request, error: Exception) -> Response:
    known = _with_status(error)
    document = problem_of(known)
    path = request.scope["path"]
    if request.method != "GET" or path.startswith(("/api/", "/static/", "/openapi.json")):
        body = document.model_dump_json(exclude_none=True)
        return Response(body, document.status, getattr(known, "headers", None), PROBLEM_TYPE)
    if document.status == 401:
        query = request.scope["query_string"].decode("latin-1")
        target = "/" + path.lstrip("/\\") + (f"?{query}" if query else "")
        return RedirectResponse(f"/login?{urlencode({'next': target})}", 303)
    return render(request, "error", document.status, **document.model_dump())
