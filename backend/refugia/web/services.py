"""What the routes work with, made once for each application."""

import asyncio
from collections.abc import AsyncIterator
from typing import Annotated

from fastapi import Depends, params
from starlette.requests import Request

from refugia.jobs.service import JobService
from refugia.settings import Settings
from refugia.store.database import Database

_AT_ONCE = {"computing": 4, "converting": 2, "hashing": 2}


class Services:
    """The settings, the database and the queue. Nothing connects until it is used."""

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.database = Database.of(settings)
        self.queue = JobService(settings, self.database)
        self.turns = {work: asyncio.Semaphore(count) for work, count in _AT_ONCE.items()}


def services_of(request: Request) -> Services:
    services: Services = request.app.state.services
    return services


async def _services(request: Request) -> Services:
    return services_of(request)


async def _database(request: Request) -> Database:
    return services_of(request).database


def _turn_at(work: str) -> params.Depends:
    """Costly work waits for its turn without holding a thread, so that browsing stays quick."""

    async def wait(request: Request) -> AsyncIterator[None]:
        async with services_of(request).turns[work]:
            yield

    return params.Depends(wait, scope="function")


App = Annotated[Services, Depends(_services)]
Db = Annotated[Database, Depends(_database)]

COMPUTES = _turn_at("computing")
"""For routes that read or analyse a model."""
CONVERTS = _turn_at("converting")
"""For routes that read or write a large file."""
HASHES = _turn_at("hashing")
"""For routes that hash a password, which takes 64 MiB."""


def site_address(request: Request) -> str:
    """What links to this server begin with."""
    return services_of(request).settings.public_url or str(request.base_url).rstrip("/")
