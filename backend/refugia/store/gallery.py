"""The gallery's search: filters, sorts, and pages by cursor."""

import base64
import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any, Literal

from sqlalchemy import (
    ColumnElement,
    CompoundSelect,
    Connection,
    Select,
    exists,
    func,
    intersect,
    or_,
    select,
    tuple_,
)

from refugia.errors import InputError
from refugia.store.columns import storable
from refugia.store.database import Database
from refugia.store.jobs import JOB_COLUMNS, Job, folded, job_from
from refugia.store.tables import job_parameters, jobs

Sort = Literal["newest", "oldest", "title", "stars"]
JobSet = Select[Any]
"""A query for one column of job ids, such as a member's stars or a collection."""

_MOST_WORDS = 12
_FEW_MATCHES = 1000
_LEADING_COLUMN = {"title": jobs.c.title_key, "stars": jobs.c.stars}
_ORDERS: dict[Sort, list[ColumnElement[Any]]] = {
    "newest": [jobs.c.number.desc()],
    "oldest": [jobs.c.number],
    "title": [jobs.c.title_key, jobs.c.number],
    "stars": [jobs.c.stars.desc(), jobs.c.number.desc()],
}


@dataclass(frozen=True)
class ParameterRange:
    """Values of a parameter from `low` to `high`, both included. None leaves an end open."""

    name: str
    low: float | None = None
    high: float | None = None


@dataclass(frozen=True)
class JobQuery:
    """Which jobs to list. Every filter that is given must hold."""

    visible_to: str | None = None
    """Leaves out other members' private jobs. None sees everything."""
    text: str = ""
    """Words that must all occur in the title, notes, tags, kind or model's name."""
    model_id: str | None = None
    kind: str | None = None
    pattern_kind: str | None = None
    owner_id: str | None = None
    tags: Sequence[str] = ()
    statuses: Sequence[str] = ()
    after: datetime | None = None
    before: datetime | None = None
    parameters: Sequence[ParameterRange] = ()
    derived_from: str | None = None
    within: Sequence[JobSet] = ()
    in_bin: bool = False
    with_children: bool = False
    sort: Sort = "newest"
    cursor: str | None = None
    limit: int = 50


@dataclass(frozen=True)
class JobPage:
    items: list[Job]
    next: str | None


def _filters(query: JobQuery) -> Iterator[ColumnElement[bool]]:
    # `IS NOT` keeps SQLite off the index of previews, which would cost it the order of the page.
    yield jobs.c.preview.is_not(True) if query.with_children else jobs.c.listed.is_(True)
    yield jobs.c.deleted_at.is_not(None) if query.in_bin else jobs.c.deleted_at.is_(None)
    if query.visible_to is not None:
        yield or_(~jobs.c.private, jobs.c.owner_id == query.visible_to)
    for name in ("model_id", "kind", "pattern_kind", "owner_id", "derived_from"):
        if (wanted := getattr(query, name)) is not None:
            yield jobs.c[name] == wanted
    if query.statuses:
        yield jobs.c.status.in_(set(query.statuses))
    if query.after is not None:
        yield jobs.c.created_at >= query.after
    if query.before is not None:
        yield jobs.c.created_at < query.before
    for ids in query.within:
        yield jobs.c.id.in_(ids)


def _few(
    connection: Connection, numbers: Select[Any] | CompoundSelect[Any]
) -> list[ColumnElement[bool]] | None:
    """A filter that lists the matches outright, if they are few.

    Where they are many, it is quicker to test job after job until the page is full.
    """
    found = connection.scalars(numbers.limit(_FEW_MATCHES)).all()
    return [jobs.c.number.in_(found)] if len(found) < _FEW_MATCHES else None


def _text_filters(connection: Connection, query: JobQuery) -> list[ColumnElement[bool]]:
    wanted = [
        *((jobs.c.tag_text, f"\n{folded(tag)}\n") for tag in set(query.tags)),
        *((jobs.c.search_text, word) for word in set(folded(query.text).split())),
    ]
    # Each database has its own quickest way to find a plain substring.
    by_position = connection.dialect.name == "postgresql"
    tests = [
        func.strpos(column, storable(text)) > 0
        if by_position
        else column.contains(text, autoescape=True)
        for column, text in wanted
    ]
    # A scan of the texts alone is quicker than reading every row by way of a sort's index.
    if tests:
        return _few(connection, select(jobs.c.number).where(*tests)) or tests
    return tests


def _in_range(wanted: ParameterRange) -> Select[Any]:
    rows = job_parameters.alias()
    matches = select(rows.c.job_number).where(rows.c.name == wanted.name)
    if wanted.low is not None:
        matches = matches.where(rows.c.value >= wanted.low)
    if wanted.high is not None:
        matches = matches.where(rows.c.value <= wanted.high)
    return matches


def _range_filters(connection: Connection, query: JobQuery) -> list[ColumnElement[bool]]:
    def holds(matches: Select[Any], number: ColumnElement[Any]) -> ColumnElement[bool]:
        return exists(matches.where(matches.selected_columns[0] == number))

    if not query.parameters:
        return []
    first, *rest = ranges = [_in_range(wanted) for wanted in query.parameters]
    # A sample shows at once when matches are many, and spares the whole intersection.
    sample = first.limit(2 * _FEW_MATCHES).subquery().c.job_number
    few = _few(connection, select(sample).where(*(holds(other, sample) for other in rest)))
    if few and rest:
        few = _few(connection, intersect(*ranges))
    return few or [holds(matches, jobs.c.number) for matches in ranges]


def _write_cursor(sort: Sort, number: int, leading: str | int) -> str:
    return base64.urlsafe_b64encode(json.dumps([sort, number, leading]).encode()).decode()


def _after_cursor(sort: Sort, cursor: str) -> ColumnElement[bool]:
    try:
        its_sort, number, leading = json.loads(base64.urlsafe_b64decode(cursor))
    except (ValueError, TypeError, RecursionError):
        its_sort = number = leading = None
    counts = [number] if sort == "title" and isinstance(leading, str) else [number, leading]
    if its_sort != sort or not all(type(n) is int and 0 <= n < 2**31 for n in counts):
        raise InputError(
            "This cursor is not from a list with this sort. Start again without it.", "cursor"
        )
    if sort == "title":
        return tuple_(jobs.c.title_key, jobs.c.number) > (storable(str(leading)), number)
    if sort == "stars":
        return tuple_(jobs.c.stars, jobs.c.number) < (leading, number)
    beyond: ColumnElement[bool] = (
        jobs.c.number > number if sort == "oldest" else jobs.c.number < number
    )
    return beyond


def search_jobs(database: Database, query: JobQuery) -> JobPage:
    """One page of jobs. Jobs added meanwhile neither repeat nor hide any on later pages."""
    for field, what, count in (
        ("q", "words", len(folded(query.text).split())),
        ("tag", "tags", len(query.tags)),
        ("parameter", "ranges", len(query.parameters)),
    ):
        if count > _MOST_WORDS:
            raise InputError(f"Search for at most {_MOST_WORDS} {what} at once.", field)
    conditions = list(_filters(query))
    if query.cursor:
        conditions.append(_after_cursor(query.sort, query.cursor))
    order = _ORDERS[query.sort]
    leading = _LEADING_COLUMN.get(query.sort, jobs.c.number)
    with database.read() as connection:
        conditions += _text_filters(connection, query) + _range_filters(connection, query)
        # Only the keys are sorted, and whole rows are read for the one page.
        page = select(jobs.c.number).where(*conditions).order_by(*order).limit(query.limit + 1)
        numbers = connection.scalars(page).all()
        whole = select(*JOB_COLUMNS, jobs.c.number, leading.label("leading_key"))
        rows = connection.execute(whole.where(jobs.c.number.in_(numbers)).order_by(*order)).all()
    shown = rows[: query.limit]
    more = shown and len(numbers) > query.limit
    cursor = _write_cursor(query.sort, shown[-1].number, shown[-1].leading_key) if more else None
    return JobPage([job_from(row) for row in shown], cursor)
