"""Fills a page's template. Everything put in is escaped."""

from jinja2 import Environment, FileSystemLoader
from starlette.requests import Request
from starlette.responses import HTMLResponse

from refugia.resources import FRONTEND_DIR
from refugia.version import VERSION
from refugia.web.callers import Caller

_TEMPLATES = Environment(loader=FileSystemLoader(FRONTEND_DIR / "templates"), autoescape=True)


def render(request: Request, page: str, status: int = 200, /, **context: object) -> HTMLResponse:
    caller: Caller = request.state.caller
    html = _TEMPLATES.get_template(f"{page}.html").render(
        page=page,
        version=VERSION,
        accounts_on=caller.accounts,
        user=caller.user,
        csrf_token=caller.csrf_token,
        share_token=caller.share_token,
        **context,
    )
    return HTMLResponse(html, status)
