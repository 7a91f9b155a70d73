"""Makes a POST that is sent again with the same `Idempotency-Key` safe."""

import json
from collections.abc import Callable
from typing import Annotated

from fastapi import Depends, Header
from starlette.requests import Request

from refugia.store.columns import new_id
from refugia.store.hashing import secret_hash
from refugia.web.access import Who

IdempotencyKey = Annotated[
    str | None,
    Header(
        alias="Idempotency-Key",
        min_length=1,
        max_length=255,
        description="Sending the same key and body again returns what the first request made.",
    ),
]


async def _id_maker(
    request: Request, caller: Who, key: IdempotencyKey = None
) -> Callable[[str], str]:
    def id_for(content: str) -> str:
        fresh = new_id()
        if key is None:
            return fresh
        return secret_hash(json.dumps([caller.member, request.url.path, key, content]))[
            : len(fresh)
        ]

    return id_for


IdFor = Annotated[Callable[[str], str], Depends(_id_maker)]
"""Gives the id of a new thing from its content. A retry gets the id of the first try."""
