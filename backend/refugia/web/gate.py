"""Every request passes here before it is routed or its body is read.

Access is denied by default: a caller who is not a member gets only the paths listed below.
"""

import hmac
import re
from dataclasses import replace
from urllib.parse import parse_qsl, urlencode

from starlette.concurrency import run_in_threadpool
from starlette.datastructures import MutableHeaders
from starlette.requests import Request
from starlette.responses import Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from refugia.errors import RefugiaError
from refugia.store.shares import share_opens
from refugia.web.callers import Caller, identify
from refugia.web.failures import answer_failure
from refugia.web.origins import check_origin
from refugia.web.problems import Refusal
from refugia.web.routing import API
from refugia.web.services import services_of

_NEEDS_NO_CALLER = re.compile(rf"(GET|HEAD) (/static/.*|/favicon\.ico|{API}/health)")
_LOGS_IN = re.compile(rf"GET /(login|join)|POST {API}/(session|join)")
_SHAREABLE = re.compile(
    rf"GET (?:{API})?/jobs/(?P<job_id>\w+)"
    r"(/(events|result|children|model|downloads|frames(/-?\d+)?|[\w-]+\.\w+))?"
)

_HEADERS = {
    "Content-Security-Policy": (
        # Plotly writes its own style elements.
        "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; "
        "object-src 'none'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
    ),
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "DENY",
}


def _take_share_token(scope: Scope) -> str | None:
    """Remove `share` from the query, so that no route has to declare it."""
    pairs = parse_qsl(scope["query_string"].decode("latin-1"), keep_blank_values=True)
    token = dict(pairs).get("share")
    if token is not None:
        scope["query_string"] = urlencode([pair for pair in pairs if pair[0] != "share"]).encode()
    return token


def admit(request: Request) -> Caller:
    """The caller of a request to a server with accounts, or a refusal."""
    database = services_of(request).database
    action = f"{request.method} {request.scope['path']}"
    caller = request.state.caller = identify(database, request)
    if _LOGS_IN.fullmatch(action):
        return caller
    token = request.state.share_token
    if token and (shareable := _SHAREABLE.fullmatch(action)):
        if share_opens(database, token, shareable["job_id"]):
            return replace(caller, share_token=token)
        if not caller.is_member:
            raise Refusal(404, "This link does not open this result any more. Ask for a new one.")
    if not caller.is_member:
        raise Refusal(
            401,
            "Log in, or send a valid token as 'Authorization: Bearer TOKEN'.",
            headers={"WWW-Authenticate": "Bearer"},
        )
    if caller.csrf_token and request.method not in ("GET", "HEAD"):
        sent = request.headers.get("x-csrf-token", "")
        if not hmac.compare_digest(sent.encode(), caller.csrf_token.encode()):
            raise Refusal(403, "The X-CSRF-Token header is missing or stale. Reload the page.")
    return caller


async def answer_fault(request: Request, error: Exception) -> Response:
    """The answer to an unforeseen error. It is sent from outside the gate, so past its headers."""
    response = await answer_failure(request, error)
    response.headers.update(_HEADERS)
    return response


class Gate:
    """Checks who asks and from where, and puts the protective headers on every answer."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            return await self._app(scope, receive, send)
        if scope["type"] != "http":
            return await send({"type": "websocket.close"})

        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                caching = "no-cache" if "etag" in headers else "no-store"
                for name, value in {**_HEADERS, "Cache-Control": caching}.items():
                    headers.setdefault(name, value)
            await send(message)

        request = Request(scope)
        settings = services_of(request).settings
        request.state.caller = Caller(settings.accounts)
        request.state.share_token = _take_share_token(scope)
        try:
            check_origin(request, settings)
            anyone = _NEEDS_NO_CALLER.fullmatch(f"{request.method} {scope['path']}")
            if settings.accounts and not anyone:
                request.state.caller = await run_in_threadpool(admit, request)
        except (Refusal, RefugiaError) as error:
            refusal = await answer_failure(request, error)
            return await refusal(scope, receive, send_with_headers)
        return await self._app(scope, receive, send_with_headers)
