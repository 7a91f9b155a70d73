"""The pages and their static files. A page is a shell that its script fills through REST."""

from collections.abc import Callable
from importlib.util import find_spec
from pathlib import Path

from fastapi import APIRouter, FastAPI
from starlette.requests import Request
from starlette.responses import FileResponse, Response
from starlette.staticfiles import StaticFiles

from refugia.resources import FRONTEND_DIR
from refugia.web.access import ACCOUNTS_ON, ADMIN_ONLY, VisibleJob, Who
from refugia.web.job_views import summary
from refugia.web.page_registry import registry_script
from refugia.web.rendering import render
from refugia.web.services import Db

_PAGES = {
    "explore": ("/", []),
    "editor": ("/editor", []),
    "gallery": ("/gallery", []),
    "compare": ("/compare", []),
    "studies": ("/studies", []),
    "docs": ("/docs", []),
    "admin": ("/admin", [ADMIN_ONLY]),
    "account": ("/account", [ACCOUNTS_ON]),
    "login": ("/login", [ACCOUNTS_ON]),
    "join": ("/join", [ACCOUNTS_ON]),
}

router = APIRouter(include_in_schema=False)


def _page(name: str) -> Callable[[Request], Response]:
    def show(request: Request) -> Response:
        return render(request, name)

    return show


for _name, (_path, _rules) in _PAGES.items():
    router.add_api_route(_path, _page(_name), name=_name, dependencies=_rules)


@router.get("/jobs/{job_id}")
def job_page(request: Request, job: VisibleJob, caller: Who, database: Db) -> Response:
    return render(request, "job", job=summary(database, caller, job))


@router.get("/favicon.ico")
async def icon() -> Response:
    """Browsers ask for it when they show something that is not a page."""
    return FileResponse(FRONTEND_DIR / "static" / "icon.svg")


def _package_dir(name: str) -> Path:
    spec = find_spec(name)
    assert spec is not None and spec.origin is not None
    return Path(spec.origin).parent


_PLOTLY = StaticFiles(directory=_package_dir("plotly") / "package_data")


@router.get("/static/plotly.min.js")
async def plotly(request: Request) -> Response:
    return await _PLOTLY.get_response("plotly.min.js", request.scope)


@router.get("/static/js/registry.js")
async def registry() -> Response:
    return Response(registry_script(), media_type="text/javascript")


def mount_static_files(app: FastAPI) -> None:
    app.mount("/static/swagger", StaticFiles(directory=_package_dir("fastapi_offline") / "static"))
    app.mount("/static", StaticFiles(directory=FRONTEND_DIR / "static"))
