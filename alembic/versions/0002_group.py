"""Members, and what they save and say."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def _text(name, nullable=False):
    return sa.Column(name, sa.Text(), nullable=nullable)


def _moment(name, nullable=False):
    return sa.Column(name, sa.DateTime(), nullable=nullable)


def _flag(name):
    return sa.Column(name, sa.Boolean(), nullable=False)


def _create(table, *columns, key=("id",), unique=(), part_of=None, indexed=()):
    """A table. `part_of` maps a column to the table with whose rows its own are deleted."""
    foreign_keys = [
        sa.ForeignKeyConstraint(
            [column], [f"{parent}.id"], name=f"fk_{table}_{column}", ondelete="CASCADE"
        )
        for column, parent in (part_of or {}).items()
    ]
    op.create_table(
        table,
        *columns,
        sa.PrimaryKeyConstraint(*key, name=f"pk_{table}"),
        *(sa.UniqueConstraint(column, name=f"uq_{table}_{column}") for column in unique),
        *foreign_keys,
    )
    for column in indexed:
        op.create_index(f"ix_{table}_{column}", table, [column])


def upgrade() -> None:
    _create(
        "users",
        _text("id"),
        _text("name"),
        _text("name_key"),
        _text("password_hash", nullable=True),
        _flag("admin"),
        _flag("disabled"),
        _moment("created_at"),
        unique=["name_key"],
    )
    _create(
        "credentials",
        _text("id"),
        _text("user_id"),
        _text("kind"),
        _text("secret_hash"),
        _text("name"),
        _moment("created_at"),
        _moment("last_used_at", nullable=True),
        _moment("expires_at", nullable=True),
        unique=["secret_hash"],
        part_of={"user_id": "users"},
        indexed=["user_id"],
    )
    _create(
        "invitations",
        _text("id"),
        _text("user_id", nullable=True),
        _text("secret_hash"),
        _flag("admin"),
        _text("owner_id", nullable=True),
        _moment("expires_at"),
        unique=["secret_hash"],
        part_of={"user_id": "users"},
        indexed=["user_id"],
    )
    _create(
        "login_attempts",
        sa.Column("number", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), nullable=False),
        _text("name_hash"),
        _text("address"),
        sa.Column("made", sa.Double(), nullable=False),
        key=["number"],
        indexed=["name_hash", "address", "made"],
    )
    _create(
        "shares",
        _text("id"),
        _text("job_id"),
        _text("secret_hash"),
        _moment("created_at"),
        unique=["secret_hash"],
        part_of={"job_id": "jobs"},
        indexed=["job_id"],
    )
    _create(
        "stars",
        _text("job_id"),
        _text("member"),
        key=["job_id", "member"],
        part_of={"job_id": "jobs"},
        indexed=["member"],
    )
    _create(
        "comments",
        _text("id"),
        _text("job_id"),
        _text("owner_id", nullable=True),
        _text("text"),
        _moment("created_at"),
        part_of={"job_id": "jobs"},
        indexed=["job_id"],
    )
    _create(
        "collections",
        _text("id"),
        _text("owner_id", nullable=True),
        _text("name"),
        _moment("created_at"),
    )
    _create(
        "collection_jobs",
        _text("job_id"),
        _text("collection_id"),
        key=["job_id", "collection_id"],
        part_of={"job_id": "jobs", "collection_id": "collections"},
        indexed=["collection_id"],
    )
    _create(
        "documents",
        _text("id"),
        _text("kind"),
        _text("owner_id", nullable=True),
        _text("name"),
        _text("description"),
        _moment("created_at"),
        _text("text"),
    )
