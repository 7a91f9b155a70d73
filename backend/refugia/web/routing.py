"""What all REST routes share: their prefix, bounded bodies, and no unknown input."""

from collections.abc import Callable, Coroutine
from typing import Any, Generic, TypeVar

from fastapi import APIRouter, params
from fastapi.routing import APIRoute
from pydantic import ConfigDict
from starlette.requests import Request
from starlette.responses import Response

from refugia.errors import InputError
from refugia.schema import Schema
from refugia.web.bodies import BoundedRequest
from refugia.web.problems import Refusal
from refugia.web.services import services_of

API = "/api/v1"
SMALL_BODY_BYTES = 2**20

MADE_AT_RUN_TIME = ConfigDict(use_attribute_docstrings=False)
"""For a schema with no source, where the search for docstrings would add seconds to each start."""

_Item = TypeVar("_Item")


class Items(Schema, Generic[_Item]):
    """A whole list."""

    model_config = MADE_AT_RUN_TIME

    items: list[_Item]


class StrictRoute(APIRoute):
    """A route whose body, if it has one, is small."""

    def bounded(self, request: Request) -> BoundedRequest:
        most = min(SMALL_BODY_BYTES, services_of(request).settings.limits.max_body_bytes)
        return BoundedRequest(request, most, "Send less.")

    async def _check_media_type(self, request: Request) -> None:
        if self.body_field is None:
            return
        is_upload = isinstance(self.body_field.field_info, params.Form)
        wanted = "multipart/form-data" if is_upload else "application/json"
        sent = request.headers.get("content-type", "").partition(";")[0].strip().lower()
        if sent != wanted and await request.body():
            raise Refusal(415, f"Send the body with the header 'Content-Type: {wanted}'.")

    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        handle = super().get_route_handler()

        async def handle_strictly(request: Request) -> Response:
            # A route with query parameters takes them as one schema, which refuses the unknown.
            if request.query_params and not self.dependant.query_params:
                name = next(iter(request.query_params))[:80]
                raise InputError(f"This route takes no query parameters. Remove '{name}'.", name)
            request = self.bounded(request)
            await self._check_media_type(request)
            return await handle(request)

        return handle_strictly


class LargeBodyRoute(StrictRoute):
    """A route that takes arrays or files."""

    def bounded(self, request: Request) -> BoundedRequest:
        most = services_of(request).settings.limits.max_body_bytes
        return BoundedRequest(request, most, "Send less, or raise REFUGIA_MAX_BODY_BYTES.")


def api_router(tag: str, *dependencies: params.Depends, large_bodies: bool = False) -> APIRouter:
    """A group of REST routes, under one heading of the OpenAPI document."""
    route_class = LargeBodyRoute if large_bodies else StrictRoute
    return APIRouter(prefix=API, tags=[tag], dependencies=dependencies, route_class=route_class)
