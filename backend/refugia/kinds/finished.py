"""A job that has ended, in the form that figures, tables and texts are made from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from numpy.typing import NDArray

from refugia.errors import ComputationError

Data = Mapping[str, Any]
"""A request, a result or a part of one, as it travels in JSON."""


@dataclass
class FinishedJob:
    """A job's resolved request and result as plain JSON data, with its frames and children."""

    request: dict[str, Any]
    result: dict[str, Any] | None = None
    error: str | None = None
    times: list[float] = field(default_factory=list)
    frames: Sequence[NDArray[Any]] = field(default_factory=list, repr=False)
    thumbnail: bytes | None = field(default=None, repr=False)
    children: Mapping[str, "FinishedJob"] = field(default_factory=dict, repr=False)


def result_of(job: FinishedJob) -> Data:
    if job.result is None:
        raise ComputationError(f"The job has no result. {job.error or ''}".strip())
    return job.result
