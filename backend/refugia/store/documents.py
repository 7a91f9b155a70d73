"""The files that members keep on the server: saved models and uploaded studies."""

import re
from dataclasses import dataclass
from typing import Literal

from sqlalchemy import delete, select

from refugia.store.columns import utc_now
from refugia.store.database import Database
from refugia.store.group_tables import documents
from refugia.store.jobs import folded

Kind = Literal["model", "study"]

_LONGEST_STEM = 40


@dataclass(frozen=True)
class Entry:
    """What a list shows of a document."""

    id: str
    owner_id: str | None
    name: str
    description: str


@dataclass(frozen=True)
class Document(Entry):
    text: str


_ENTRY_COLUMNS = documents.c["id", "owner_id", "name", "description"]


def document_id(name: str, unique: str) -> str:
    """A readable id. Its unique end keeps it apart from every built-in one, now and later."""
    stem = "-".join(re.findall("[a-z0-9]+", folded(name)))[:_LONGEST_STEM].rstrip("-")
    return f"{stem or 'saved'}-{unique[:10]}"


def entries(database: Database, kind: Kind) -> list[Entry]:
    query = select(*_ENTRY_COLUMNS).where(documents.c.kind == kind).order_by(documents.c.created_at)
    return [Entry(*row) for row in database.rows(query)]


def get_document(database: Database, kind: Kind, wanted_id: str) -> Document | None:
    query = select(*_ENTRY_COLUMNS, documents.c.text).filter_by(kind=kind, id=wanted_id)
    found = database.rows(query)
    return Document(*found[0]) if found else None


def save_document(database: Database, kind: Kind, document: Document) -> None:
    """Add a document, or replace the one with its id."""
    database.check_room(len(document.text))
    row = database.insert(documents).values(**vars(document), kind=kind, created_at=utc_now())
    changes = {name: row.excluded[name] for name in ("name", "description", "text")}
    database.change(row.on_conflict_do_update(index_elements=["id"], set_=changes))


def delete_document(database: Database, wanted_id: str) -> None:
    database.change(delete(documents).where(documents.c.id == wanted_id))
