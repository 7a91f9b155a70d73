"""The tables of a group: its members, and what they save and say.

An `owner_id` is a member's id, or NULL for what was made with accounts off.
"""

from sqlalchemy import Boolean, Column, Double, ForeignKey, Table

from refugia.store.columns import Moment, PlainText, Serial, metadata
from refugia.store.tables import job_key


def _id() -> Column[str]:
    return Column("id", PlainText, primary_key=True)


def _part_of(name: str, table: str, nullable: bool = False) -> Column[str]:
    key = ForeignKey(f"{table}.id", ondelete="CASCADE")
    return Column(name, PlainText, key, nullable=nullable, index=True)


users = Table(
    "users",
    metadata,
    _id(),
    Column("name", PlainText, nullable=False),
    Column("name_key", PlainText, nullable=False, unique=True),
    Column("password_hash", PlainText),
    Column("admin", Boolean, nullable=False),
    Column("disabled", Boolean, nullable=False),
    Column("created_at", Moment, nullable=False),
)

# A browser's "session", or a script's "token".
credentials = Table(
    "credentials",
    metadata,
    _id(),
    _part_of("user_id", "users"),
    Column("kind", PlainText, nullable=False),
    Column("secret_hash", PlainText, nullable=False, unique=True),
    Column("name", PlainText, nullable=False),
    Column("created_at", Moment, nullable=False),
    Column("last_used_at", Moment),
    Column("expires_at", Moment),
)

# With a `user_id` it sets that member's password. Without, it admits a new member.
invitations = Table(
    "invitations",
    metadata,
    _id(),
    _part_of("user_id", "users", nullable=True),
    Column("secret_hash", PlainText, nullable=False, unique=True),
    Column("admin", Boolean, nullable=False),
    Column("owner_id", PlainText),
    Column("expires_at", Moment, nullable=False),
)

login_attempts = Table(
    "login_attempts",
    metadata,
    Column("number", Serial, primary_key=True),
    Column("name_hash", PlainText, nullable=False, index=True),
    Column("address", PlainText, nullable=False, index=True),
    Column("made", Double, nullable=False, index=True),
)

shares = Table(
    "shares",
    metadata,
    _id(),
    _part_of("job_id", "jobs"),
    Column("secret_hash", PlainText, nullable=False, unique=True),
    Column("created_at", Moment, nullable=False),
)

# With accounts off, the one member is "".
stars = Table(
    "stars",
    metadata,
    job_key(),
    Column("member", PlainText, primary_key=True, index=True),
)

comments = Table(
    "comments",
    metadata,
    _id(),
    _part_of("job_id", "jobs"),
    Column("owner_id", PlainText),
    Column("text", PlainText, nullable=False),
    Column("created_at", Moment, nullable=False),
)

collections = Table(
    "collections",
    metadata,
    _id(),
    Column("owner_id", PlainText),
    Column("name", PlainText, nullable=False),
    Column("created_at", Moment, nullable=False),
)

collection_jobs = Table(
    "collection_jobs",
    metadata,
    job_key(),
    Column(
        "collection_id",
        PlainText,
        ForeignKey("collections.id", ondelete="CASCADE"),
        primary_key=True,
        index=True,
    ),
)

# A saved "model" or an uploaded "study". The text is its TOML file, which carries a version.
documents = Table(
    "documents",
    metadata,
    _id(),
    Column("kind", PlainText, nullable=False),
    Column("owner_id", PlainText),
    Column("name", PlainText, nullable=False),
    Column("description", PlainText, nullable=False),
    Column("created_at", Moment, nullable=False),
    Column("text", PlainText, nullable=False),
)
