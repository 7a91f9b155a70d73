"""Reads what is kept beside a job: its request, result, thumbnail and frames."""

from collections.abc import Sequence
from typing import Any, overload

from numpy.typing import NDArray
from sqlalchemy import Column, select
from zstandard import decompress

from refugia.store.database import Database
from refugia.store.packing import unpack_field, unpack_json
from refugia.store.tables import frames, job_requests, job_results


def _blob(database: Database, column: Column[Any], job_id: str, *where: Any) -> bytes | None:
    found = database.rows(select(column).where(column.table.c.job_id == job_id, *where))
    return found[0][0] if found else None


def request_of(database: Database, job_id: str) -> dict[str, Any] | None:
    """The resolved request."""
    packed = _blob(database, job_requests.c.request, job_id)
    return None if packed is None else unpack_json(packed)


def result_of(database: Database, job_id: str) -> dict[str, Any] | None:
    """The result of a job that has succeeded."""
    packed = _blob(database, job_results.c.result, job_id)
    return None if packed is None else unpack_json(packed)


def result_json(database: Database, job_id: str) -> bytes | None:
    """The result as JSON text, for passing on unread."""
    packed = _blob(database, job_results.c.result, job_id)
    return None if packed is None else decompress(packed)


def thumbnail_of(database: Database, job_id: str) -> bytes | None:
    """The PNG of a job that has succeeded."""
    return _blob(database, job_results.c.thumbnail, job_id)


def frame_times(database: Database, job_id: str) -> list[float]:
    """The model times of the frames stored so far."""
    query = select(frames.c.time).where(frames.c.job_id == job_id).order_by(frames.c.position)
    return [row.time for row in database.rows(query)]


def frame_of(database: Database, job_id: str, index: int) -> NDArray[Any] | None:
    """One `[species, y, x]` frame, in the type it was computed in."""
    if not 0 <= index < 2**31:
        return None
    packed = _blob(database, frames.c.field, job_id, frames.c.position == index)
    return None if packed is None else unpack_field(packed)


class StoredFrames(Sequence[NDArray[Any]]):
    """A job's frames as a sequence that fetches one at a time."""

    def __init__(self, database: Database, job_id: str) -> None:
        self._database = database
        self._job_id = job_id
        self.times = frame_times(database, job_id)

    def __len__(self) -> int:
        return len(self.times)

    @overload
    def __getitem__(self, index: int) -> NDArray[Any]: ...
    @overload
    def __getitem__(self, index: slice) -> list[NDArray[Any]]: ...
    def __getitem__(self, index: int | slice) -> NDArray[Any] | list[NDArray[Any]]:
        positions = range(len(self))[index]
        if isinstance(positions, range):
            return [self[position] for position in positions]
        frame = frame_of(self._database, self._job_id, positions)
        if frame is None:
            # Not an IndexError, which would end a loop as if the frames were all there.
            raise LookupError(f"Frame {positions} of job {self._job_id} has been deleted.")
        return frame
