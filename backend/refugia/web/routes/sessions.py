"""Logging in, logging out, and joining by a link."""

from pydantic import Field
from starlette.requests import Request
from starlette.responses import Response

from refugia.schema import Schema
from refugia.store import credentials, invitations
from refugia.store.hashing import LONGEST_PASSWORD
from refugia.store.throttle import begin_attempt, forgive_attempts
from refugia.store.users import User, user_with_password
from refugia.web.access import ACCOUNTS_ON, Me, Who
from refugia.web.callers import SESSION_COOKIE, Caller, csrf_token_for
from refugia.web.problems import Refusal
from refugia.web.routing import api_router
from refugia.web.services import HASHES, Db, services_of, site_address

router = api_router("Accounts", ACCOUNTS_ON)


class LogIn(Schema):
    """A member's name and password."""

    name: str = Field(max_length=200)
    password: str = Field(max_length=LONGEST_PASSWORD)


class Joining(Schema):
    """The answer to an invitation."""

    token: str = Field(max_length=200)
    name: str | None = Field(default=None, max_length=200)
    """For a new member. A link that resets a password needs none."""
    password: str


class Session(Schema):
    """A log-in, which the cookie of the answer carries."""

    user: User
    csrf_token: str
    """Send it as `X-CSRF-Token` with everything but GET."""


def check_password(request: Request, name: str, password: str) -> User | None:
    """The member with this password. Wrong ones are counted, and soon refused unread."""
    database = services_of(request).database
    address = request.client.host if request.client else "unknown"
    begin_attempt(database, name, address)
    if user := user_with_password(database, name, password):
        forgive_attempts(database, name, address)
    return user


def _start_session(request: Request, response: Response, before: Caller, user: User) -> Session:
    database = services_of(request).database
    if before.user and before.session_id:
        credentials.revoke(database, before.user.id, before.session_id)
    _, secret = credentials.issue(database, user.id, "session")
    response.set_cookie(
        SESSION_COOKIE,
        secret,
        max_age=int(credentials.SESSION_LIFETIME.total_seconds()),
        secure=request.url.scheme == "https" or site_address(request).startswith("https:"),
        httponly=True,
        samesite="lax",
    )
    return Session(user=user, csrf_token=csrf_token_for(secret))


@router.post("/session", dependencies=[HASHES])
def log_in(request: Request, response: Response, body: LogIn, caller: Who) -> Session:
    """For browsers. Scripts send a token instead."""
    user = check_password(request, body.name, body.password)
    if user is None:
        raise Refusal(
            401,
            "The name or the password is wrong. Try again, or ask an admin to reset it.",
            headers={"WWW-Authenticate": "Bearer"},
        )
    return _start_session(request, response, caller, user)


@router.delete("/session", status_code=204)
def log_out(response: Response, user: Me, caller: Who, database: Db) -> None:
    if caller.session_id:
        credentials.revoke(database, user.id, caller.session_id)
    response.delete_cookie(SESSION_COOKIE, httponly=True)


@router.post("/join", dependencies=[HASHES])
def join(request: Request, response: Response, body: Joining, caller: Who, database: Db) -> Session:
    """Use up an invitation or a link that resets a password, and log in."""
    user = invitations.accept(database, body.token, body.name, body.password)
    forgive_attempts(database, user.name)
    return _start_session(request, response, caller, user)
