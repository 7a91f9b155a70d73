"""Whose a model or a study is."""

from collections.abc import Sequence

from refugia.schema import Schema
from refugia.store.database import Database
from refugia.store.documents import Entry
from refugia.store.users import names_of
from refugia.web.callers import Caller


class Ownership(Schema):
    builtin: bool
    """Whether it comes with Refugia."""
    author: str | None
    can_edit: bool


BUILT_IN = Ownership(builtin=True, author=None, can_edit=False)


def ownerships(database: Database, caller: Caller, saved: Sequence[Entry]) -> list[Ownership]:
    authors = names_of(database, (entry.owner_id for entry in saved))
    return [
        Ownership(
            builtin=False,
            author=authors.get(entry.owner_id),
            can_edit=caller.may_change(entry.owner_id),
        )
        for entry in saved
    ]
