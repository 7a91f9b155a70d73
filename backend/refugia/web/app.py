"""Puts the web application together."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from functools import cache

from fastapi import FastAPI

from refugia.settings import Settings
from refugia.version import VERSION
from refugia.web import pages
from refugia.web.failures import EXPECTED, answer_failure
from refugia.web.gate import Gate, answer_fault
from refugia.web.openapi import describe_api
from refugia.web.routes import ROUTERS
from refugia.web.services import Services


def create_app(settings: Settings) -> FastAPI:
    """The application. It needs a migrated database, though not until a request does."""
    services = Services(settings)

    @asynccontextmanager
    async def lifespan(app: FastAPI) -> AsyncIterator[None]:
        yield
        services.database.close()

    app = FastAPI(
        title="Refugia",
        version=VERSION,
        description="Turing analysis and simulation of reaction-diffusion models.",
        lifespan=lifespan,
        docs_url=None,
        redoc_url=None,
        redirect_slashes=False,
        generate_unique_id_function=lambda route: route.name,
    )
    app.state.services = services
    app.openapi = cache(lambda: describe_api(app))  # type: ignore[method-assign]
    app.add_middleware(Gate)
    for error_type in EXPECTED:
        app.add_exception_handler(error_type, answer_failure)
    app.add_exception_handler(Exception, answer_fault)
    for router in (*ROUTERS, pages.router):
        app.include_router(router)
    pages.mount_static_files(app)
    return app
