"""Members' accounts."""

import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from sqlalchemy import ColumnElement, Connection, delete, select, update

from refugia.errors import InputError
from refugia.store.columns import new_id, utc_now
from refugia.store.database import Database
from refugia.store.group_tables import credentials, invitations, users
from refugia.store.hashing import password_hash, password_matches
from refugia.store.jobs import folded

LONGEST_NAME = 64


@dataclass(frozen=True)
class User:
    id: str
    name: str
    admin: bool
    disabled: bool
    has_password: bool
    created_at: datetime


USER_COLUMNS: tuple[ColumnElement[Any], ...] = (
    users.c.id,
    users.c.name,
    users.c.admin,
    users.c.disabled,
    users.c.password_hash.is_not(None),
    users.c.created_at,
)


def read_user(connection: Connection, *conditions: ColumnElement[bool]) -> User | None:
    row = connection.execute(select(*USER_COLUMNS).where(*conditions)).first()
    return None if row is None else User(*row)


def get_user(database: Database, user_id: str) -> User | None:
    with database.read() as connection:
        return read_user(connection, users.c.id == user_id)


def user_named(database: Database, name: str) -> User | None:
    """The member with this name, in any letter case."""
    with database.read() as connection:
        return read_user(connection, users.c.name_key == folded(name))


def all_users(database: Database) -> list[User]:
    return [User(*row) for row in database.rows(select(*USER_COLUMNS).order_by(users.c.name_key))]


def names_of(database: Database, user_ids: Iterable[str | None]) -> dict[str | None, str]:
    """The names of those ids that belong to a member."""
    wanted = set(filter(None, user_ids))
    if not wanted:
        return {}
    rows = database.rows(select(users.c.id, users.c.name).where(users.c.id.in_(wanted)))
    return {row.id: row.name for row in rows}


def insert_user(
    database: Database, connection: Connection, name: str, admin: bool, hashed: str | None
) -> User:
    """Add a member inside the caller's transaction."""
    name = " ".join(unicodedata.normalize("NFKC", name).split())
    if not (folded(name) and name.isprintable() and len(name) <= LONGEST_NAME):
        raise InputError(f"Choose a name of 1 to {LONGEST_NAME} visible characters.", "name")
    user_id = new_id()
    row = database.insert(users).values(
        id=user_id,
        name=name,
        name_key=folded(name),
        password_hash=hashed,
        admin=admin,
        disabled=False,
        created_at=utc_now(),
    )
    connection.execute(row.on_conflict_do_nothing())
    user = read_user(connection, users.c.id == user_id)
    if user is None:
        raise InputError(f"The name '{name}' is taken. Choose another.", "name")
    return user


def add_user(
    database: Database, name: str, admin: bool = False, password: str | None = None
) -> User:
    """Add a member. One with no password can use tokens, and cannot log in yet."""
    hashed = None if password is None else password_hash(password)
    with database.write() as connection:
        return insert_user(database, connection, name, admin, hashed)


def user_with_password(database: Database, name: str, password: str) -> User | None:
    """The member with this name and password, unless the account is disabled."""
    query = select(users.c.password_hash, *USER_COLUMNS).where(users.c.name_key == folded(name))
    with database.read() as connection:
        row = connection.execute(query).first()
    matches = password_matches(None if row is None else row.password_hash, password)
    return User(*row[1:]) if row is not None and matches and not row.disabled else None


def change_password(
    database: Database, user_id: str, password: str, kept_session_id: str | None = None
) -> None:
    """Set a password, and log the member out everywhere else."""
    hashed = password_hash(password)
    sessions = [credentials.c.user_id == user_id, credentials.c.kind == "session"]
    with database.write() as connection:
        connection.execute(update(users).where(users.c.id == user_id).values(password_hash=hashed))
        connection.execute(
            delete(credentials).where(*sessions, credentials.c.id != kept_session_id)
        )


def edit_user(
    database: Database, user_id: str, *, admin: bool | None = None, disabled: bool | None = None
) -> User | None:
    """Change what is not None. Links that a member made lapse when their rights do."""
    changes = {k: v for k, v in {"admin": admin, "disabled": disabled}.items() if v is not None}
    with database.write() as connection:
        if changes:
            connection.execute(update(users).where(users.c.id == user_id).values(changes))
        if disabled or admin is False:
            connection.execute(delete(invitations).where(invitations.c.owner_id == user_id))
        if disabled:
            connection.execute(delete(invitations).where(invitations.c.user_id == user_id))
            connection.execute(delete(credentials).where(credentials.c.user_id == user_id))
        return read_user(connection, users.c.id == user_id)
