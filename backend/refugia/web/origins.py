"""Keeps other web sites from driving the server through a visitor's browser."""

import ipaddress
import socket
from urllib.parse import urlsplit

from starlette.requests import Request

from refugia.settings import Settings
from refugia.web.problems import Refusal


def _host_name(address: str) -> str:
    try:
        return urlsplit(address if "//" in address else f"//{address}").hostname or ""
    except ValueError:
        return ""


def _is_own_name(name: str, settings: Settings) -> bool:
    named = [*settings.allowed_hosts, *filter(None, [settings.public_url])]
    if settings.accounts and not named:
        return True  # Under a borrowed name, a browser sends no session.
    if name and name in ("localhost", *map(_host_name, [settings.host, *named])):
        return True
    try:
        # Another site can point its name at this server, but it cannot take on an address.
        return ipaddress.ip_address(name).is_loopback or not settings.is_loopback
    except ValueError:
        return not settings.is_loopback and name == socket.gethostname().lower()


def check_origin(request: Request, settings: Settings) -> None:
    """Refuse a name that is not this server's, and anything that another site's page sends."""
    headers = request.headers
    host = headers.get("host", "").lower()
    if not _is_own_name(_host_name(host), settings):
        raise Refusal(
            403,
            f"This server does not answer to the name '{host[:80]}'. Use the address that it "
            "printed, or add the name to REFUGIA_ALLOWED_HOSTS.",
        )
    origin = headers.get("origin", "").lower()
    own = (f"http://{host}", f"https://{host}", (settings.public_url or "").lower())
    follows_link = request.method == "GET" and headers.get("sec-fetch-dest") == "document"
    embedded = headers.get("sec-fetch-site") in ("cross-site", "same-site") and not follows_link
    if embedded or (origin and origin not in own):
        raise Refusal(
            403,
            "This request came from another web site. Open Refugia's own pages, or, behind a "
            "proxy, set REFUGIA_PUBLIC_URL.",
        )
