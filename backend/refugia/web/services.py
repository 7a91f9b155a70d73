"""What the routes work with, made once for each application."""

import asyncio
from collections.abc import AsyncIterator
from typing import Annotated

from fastapi import Depends
from starlette.requests import Request

from refugia.jobs.service import JobService
from refugia.settings import Settings
from refugia.store.database import Database


class Services:
    """The settings, the database and the queue. Nothing connects until it is used."""

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.database = Database.of(settings)
        self.queue = JobService(settings, self.database)
        # Costly work waits here without holding a thread, so that browsing stays quick.
        self.computing = asyncio.Semaphore(4)
        self.converting = asyncio.Semaphore(2)


def services_of(request: Request) -> Services:
    services: Services = request.app.state.services
    return services


async def _services(request: Request) -> Services:
    return services_of(request)


async def _database(request: Request) -> Database:
    return services_of(request).database


async def _computing(request: Request) -> AsyncIterator[None]:
    async with services_of(request).computing:
        yield


async def _converting(request: Request) -> AsyncIterator[None]:
    async with services_of(request).converting:
        yield


App = Annotated[Services, Depends(_services)]
Db = Annotated[Database, Depends(_database)]

COMPUTES = Depends(_computing, scope="function")
"""For routes that read or analyse a model."""
CONVERTS = Depends(_converting, scope="function")
"""For routes that read or write a large file."""


def site_address(request: Request) -> str:
    """What links to this server begin with."""
    return services_of(request).settings.public_url or str(request.base_url).rstrip("/")
