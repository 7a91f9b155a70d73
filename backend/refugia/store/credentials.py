"""What proves who a caller is: a browser's session, or a script's token."""

from contextlib import suppress
from datetime import datetime, timedelta
from typing import Literal

from sqlalchemy import delete, insert, or_, select, update

from refugia.schema import Schema
from refugia.store.columns import new_id, utc_now
from refugia.store.database import Database, DatabaseUnavailable, StorageFull
from refugia.store.group_tables import credentials, users
from refugia.store.hashing import new_secret, secret_hash
from refugia.store.users import USER_COLUMNS, User

Kind = Literal["session", "token"]

SESSION_LIFETIME = timedelta(days=30)
_TOKEN_PREFIX = "refugia_"
_USE_NOTED_EVERY = timedelta(minutes=10)


class Token(Schema):
    """A script's way in."""

    id: str
    name: str
    created_at: datetime
    last_used_at: datetime | None


def issue(database: Database, user_id: str, kind: Kind, name: str = "") -> tuple[Token, str]:
    """A new credential and its secret, which cannot be read again."""
    now = utc_now()
    credential = Token(id=new_id(), name=name, created_at=now, last_used_at=None)
    secret = _TOKEN_PREFIX + new_secret() if kind == "token" else new_secret()
    row = insert(credentials).values(
        **vars(credential),
        user_id=user_id,
        kind=kind,
        secret_hash=secret_hash(secret),
        expires_at=now + SESSION_LIFETIME if kind == "session" else None,
    )
    with database.write() as connection:
        connection.execute(delete(credentials).where(credentials.c.expires_at < now))
        connection.execute(row)
    return credential, secret


def holder_of(database: Database, kind: Kind, secret: str) -> tuple[User, str] | None:
    """The member whose valid secret this is, and the credential's id."""
    now = utc_now()
    query = select(credentials.c.id, credentials.c.last_used_at, *USER_COLUMNS).where(
        credentials.c.secret_hash == secret_hash(secret),
        credentials.c.kind == kind,
        or_(credentials.c.expires_at.is_(None), credentials.c.expires_at > now),
        credentials.c.user_id == users.c.id,
        ~users.c.disabled,
    )
    with database.read() as connection:
        row = connection.execute(query).first()
    if row is None:
        return None
    credential_id, last_used_at = row[:2]
    if kind == "token" and (last_used_at is None or now - last_used_at > _USE_NOTED_EVERY):
        used = update(credentials).where(credentials.c.id == credential_id)
        # Reading must go on when nothing can be written.
        with suppress(StorageFull, DatabaseUnavailable):
            database.change(used.values(last_used_at=now))
    return User(*row[2:]), credential_id


def tokens_of(database: Database, user_id: str) -> list[Token]:
    columns = credentials.c["id", "name", "created_at", "last_used_at"]
    query = select(*columns).where(credentials.c.user_id == user_id, credentials.c.kind == "token")
    return [Token(**row._asdict()) for row in database.rows(query.order_by("created_at"))]


def revoke(database: Database, user_id: str, credential_id: str) -> bool:
    """End one of a member's credentials, and say whether there was one."""
    chosen = [credentials.c.id == credential_id, credentials.c.user_id == user_id]
    return bool(database.change(delete(credentials).where(*chosen)))
