"""The contract between a kind of job and whatever runs it: a worker, or the caller's process."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Generic, Literal, Protocol, TypeVar

from numpy.typing import NDArray

from refugia.kinds.request import JobRequest, Sources
from refugia.schema import Schema

Status = Literal["queued", "running", "succeeded", "failed", "cancelled"]

RequestT = TypeVar("RequestT", bound=JobRequest)
ResultT = TypeVar("ResultT", bound=Schema)


@dataclass(frozen=True)
class Child:
    """A job that a sweep or a study needs. Its request is resolved like any other."""

    key: str
    title: str
    request: Mapping[str, Any]


@dataclass(frozen=True)
class ChildOutcome:
    """How a child ended. One whose request was refused has failed, with the reason."""

    key: str
    status: Status
    request: Mapping[str, Any]
    result: Mapping[str, Any] | None = None
    error: str | None = None
    job_id: str | None = None
    thumbnail: bytes | None = field(default=None, repr=False)


class RunContext(Protocol):
    """What a running job may ask of its runner."""

    def progress(self, fraction: float) -> None:
        """Report the finished fraction. It is cheap to call often, and raises `Cancelled`."""

    def spare_threads(self) -> int:
        """How many cores are idle just now. A result must never depend on the answer."""

    def add_frame(self, index: int, time: float, values: NDArray[Any]) -> None:
        """Keep one `[species, y, x]` frame, in place of any earlier one with this index."""

    def checkpoint_due(self) -> bool:
        """Whether enough time has passed for a checkpoint to be worth its cost."""

    def save_checkpoint(self, arrays: Mapping[str, NDArray[Any]]) -> None:
        """Keep a state to resume from. Every frame added before it is kept too."""

    def load_checkpoint(self) -> Mapping[str, NDArray[Any]] | None:
        """The last checkpoint of an earlier attempt."""

    def children(self) -> Mapping[str, ChildOutcome]:
        """The ended children by key, in the order they were asked for."""


@dataclass(frozen=True)
class Outcome(Generic[ResultT]):
    """A finished job's result, and what the gallery shows of it."""

    result: ResultT
    thumbnail: bytes | None = field(default=None, repr=False)
    pattern_kind: str | None = None


@dataclass(frozen=True)
class JobKind(Generic[RequestT, ResultT]):
    """One kind of job. Its module in `kinds` exposes it as `KIND`."""

    name: str
    request_type: type[RequestT]
    result_type: type[ResultT]
    resolve: Callable[[RequestT, Sources], RequestT]
    """Check a request and write out every choice. Bounded, and a no-op on its own output."""
    run: Callable[[RequestT, RunContext], Outcome[ResultT]]
    """Compute the result of a resolved request, once all its children have ended."""
    estimate_seconds: Callable[[RequestT], float]
    """A rough cost of `run`, by which short jobs get ahead of long ones."""
    children: Callable[[RequestT], Sequence[Child]] | None = None
