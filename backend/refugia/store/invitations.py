"""Links that work once: to join the group, or to choose a new password."""

from datetime import datetime, timedelta
from urllib.parse import urlencode

from sqlalchemy import Connection, delete, insert, select, update

from refugia.errors import InputError
from refugia.schema import Schema
from refugia.store.columns import new_id, utc_now
from refugia.store.database import Database
from refugia.store.group_tables import credentials, invitations, users
from refugia.store.hashing import new_secret, password_hash, secret_hash
from refugia.store.users import User, insert_user, read_user

LIFETIME = timedelta(days=7)
_NOT_VALID = "This link has been used, has expired or was withdrawn. Ask an admin for a new one."


class Invitation(Schema):
    """A link that works once."""

    id: str
    name: str | None
    """The member whose password it sets. Null if it admits a new member."""
    admin: bool
    expires_at: datetime

    def link(self, site: str, secret: str) -> str:
        """The address to pass on. A fragment is not sent to servers, so it is in no log."""
        named = {"name": self.name} if self.name else {}
        return f"{site}/join#{urlencode({'token': secret, **named})}"


def _insert(
    connection: Connection, user: User | None, admin: bool, owner_id: str | None
) -> tuple[Invitation, str]:
    name = user.name if user else None
    invitation = Invitation(id=new_id(), name=name, admin=admin, expires_at=utc_now() + LIFETIME)
    secret = new_secret()
    row = insert(invitations).values(
        id=invitation.id,
        user_id=user.id if user else None,
        secret_hash=secret_hash(secret),
        admin=admin,
        owner_id=owner_id,
        expires_at=invitation.expires_at,
    )
    connection.execute(delete(invitations).where(invitations.c.expires_at < utc_now()))
    connection.execute(row)
    return invitation, secret


def invite(database: Database, admin: bool, owner_id: str | None) -> tuple[Invitation, str]:
    """An invitation for a new member, and its secret."""
    with database.write() as connection:
        return _insert(connection, None, admin, owner_id)


def reset_password(
    database: Database, user: User, owner_id: str | None = None
) -> tuple[Invitation, str]:
    """Take away a member's password, sessions and tokens, and invite them to choose anew."""
    if user.disabled:
        raise InputError(f"The account of {user.name} is disabled. Enable it first.", "disabled")
    with database.write() as connection:
        connection.execute(update(users).where(users.c.id == user.id).values(password_hash=None))
        connection.execute(delete(credentials).where(credentials.c.user_id == user.id))
        connection.execute(delete(invitations).where(invitations.c.user_id == user.id))
        return _insert(connection, user, user.admin, owner_id)


def open_invitations(database: Database) -> list[Invitation]:
    query = (
        select(invitations.c.id, users.c.name, invitations.c.admin, invitations.c.expires_at)
        .select_from(invitations.outerjoin(users))
        .where(invitations.c.expires_at > utc_now())
        .order_by(invitations.c.expires_at)
    )
    return [Invitation(**row._asdict()) for row in database.rows(query)]


def withdraw(database: Database, invitation_id: str) -> bool:
    return bool(database.change(delete(invitations).where(invitations.c.id == invitation_id)))


def accept(database: Database, secret: str, name: str | None, password: str) -> User:
    """Use up a link. It stays valid if the name or the password is refused."""
    valid = [invitations.c.secret_hash == secret_hash(secret), invitations.c.expires_at > utc_now()]
    # Checked before hashing, which is too costly to offer to anyone.
    if not database.rows(select(invitations.c.id).where(*valid)):
        raise InputError(_NOT_VALID, "token")
    hashed = password_hash(password)
    with database.write() as connection:
        used = connection.execute(delete(invitations).where(*valid).returning(invitations)).first()
        if used is None:
            raise InputError(_NOT_VALID, "token")
        if used.user_id is None:
            return insert_user(database, connection, name or "", used.admin, hashed)
        member = users.c.id == used.user_id
        connection.execute(update(users).where(member).values(password_hash=hashed))
        user = read_user(connection, member)
        assert user is not None
        return user
