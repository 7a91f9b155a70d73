"""Who is asking, and what they may see and change."""

import hmac
from dataclasses import dataclass

from starlette.requests import Request

from refugia.store.credentials import holder_of
from refugia.store.database import Database
from refugia.store.jobs import Job
from refugia.store.users import User

SESSION_COOKIE = "refugia_session"


@dataclass(frozen=True)
class Caller:
    """With accounts off there is one caller, who has no `user` and may do everything."""

    accounts: bool
    user: User | None = None
    session_id: str | None = None
    csrf_token: str | None = None
    """What a browser's changes must carry. A script with a token has none."""
    share_token: str | None = None
    """Set only when it opens the job that the request's path names."""

    @property
    def is_member(self) -> bool:
        return not self.accounts or self.user is not None

    @property
    def is_admin(self) -> bool:
        return not self.accounts or (self.user is not None and self.user.admin)

    @property
    def owner_id(self) -> str | None:
        """The owner of what this caller makes."""
        return self.user.id if self.user else None

    @property
    def member(self) -> str:
        """Whose stars these are."""
        return self.owner_id or ""

    @property
    def visible_to(self) -> str | None:
        """The one member whose private jobs lists may show, or None for everyone's."""
        return None if self.is_admin else self.member

    def may_change(self, owner_id: str | None) -> bool:
        return self.is_admin or (self.user is not None and self.user.id == owner_id)

    def may_see(self, job: Job) -> bool:
        """Whether membership shows the job. A share link is another way in."""
        hidden = job.private or job.deleted_at is not None
        return self.may_change(job.owner_id) or (self.is_member and not hidden)


def csrf_token_for(session_secret: str) -> str:
    """A value that only the session's holder can know, and that does not reveal the session."""
    return hmac.new(session_secret.encode(), b"csrf", "sha256").hexdigest()


def identify(database: Database, request: Request) -> Caller:
    """The caller on a server with accounts. A wrong token never falls back on the cookie."""
    scheme, _, token = request.headers.get("authorization", "").partition(" ")
    if scheme.lower() == "bearer":
        found = holder_of(database, "token", token.strip())
        return Caller(True, found[0] if found else None)
    secret = request.cookies.get(SESSION_COOKIE)
    if secret and (found := holder_of(database, "session", secret)):
        return Caller(True, *found, csrf_token_for(secret))
    return Caller(True)
