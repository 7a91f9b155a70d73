"""What a kind answers: to whatever runs its jobs, and to whatever shows or exports its results."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import IO, Any, Generic, Literal, NamedTuple, Protocol, TypeVar

from numpy.typing import NDArray

from refugia.analysis import Equilibrium
from refugia.errors import InputError, unknown_name
from refugia.figures.figure import Figure
from refugia.kinds.finished import Data, FinishedJob, result_of
from refugia.kinds.options import ExportOptions
from refugia.kinds.request import JobRequest, Sources
from refugia.kinds.tabulation import Dataset, Glance, Table
from refugia.models import Model
from refugia.schema import Schema

Status = Literal["queued", "running", "succeeded", "failed", "cancelled"]

RequestT = TypeVar("RequestT", bound=JobRequest)
ResultT = TypeVar("ResultT", bound=Schema)

Draw = Callable[[FinishedJob, ExportOptions], Figure]


class View(NamedTuple):
    """One picture of a result, as a page or a study's panel shows it."""

    draw: Draw
    heeds: Collection[str] = ("species",)
    """Which of the options `species` and `frame` change it."""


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
class Format:
    """One file that a result can be taken away as."""

    label: str
    media_type: str
    write: Callable[[FinishedJob, ExportOptions, IO[bytes]], None]
    needs: Callable[[FinishedJob], bool] = lambda job: True
    """What a job must have, beside a result, to offer it."""


@dataclass(frozen=True, kw_only=True)
class ResultKind(Generic[ResultT]):
    """How one kind of result is shown and exported, from what was stored of it."""

    name: str
    title: str
    order: int = 100
    """Its place wherever kinds are listed."""
    result_type: type[ResultT]
    """Every result has `warnings`."""
    figure: Draw
    views: Mapping[str, View] = field(default_factory=dict)
    """A study's panel takes the first, or without any the figure's first panel."""
    tables: Mapping[str, Table]
    """By the names of their files, with the main one first."""
    dataset: Callable[[FinishedJob], Dataset]
    methods: Callable[[FinishedJob], Iterable[str]]
    """The sentences of a paper's methods that follow the one about the model."""
    summary: Callable[[FinishedJob], str] = lambda job: str(result_of(job)["summary"])
    glance: Glance | None = None
    files: Mapping[str, Format] = field(default_factory=dict)
    """Files of its own, by name."""
    subject_field: str | None = None
    """The field of a request that holds its `subject`, if that is not the request itself."""
    varied: Callable[[FinishedJob], Mapping[str, str]] = lambda job: {}
    """Words for the values of each parameter that had several."""
    equilibrium: Callable[[FinishedJob, Model], Equilibrium | None] = lambda job, model: None
    """The one equilibrium that the result is about, if there is one."""
    figure_count: Callable[[FinishedJob], int] = lambda job: 1
    draws_unfinished: bool = False
    """Whether a single panel of its figure can be drawn from its children alone."""
    has_frames: bool = False
    """Whether it stores fields, which lie as the module `frames` says."""

    def subject(self, request: Data) -> Data:
        """What has the `model` and the `parameters`, and perhaps a `title` and a `citation`."""
        return request[self.subject_field] if self.subject_field else request

    def view(self, name: str) -> View:
        if not self.views:
            raise InputError(f"A {self.name} figure has no views. Leave 'view' out.", "view")
        if name not in self.views:
            raise unknown_name("view", name, self.views, "view")
        return self.views[name]

    def panel_view(self, name: str | None) -> View:
        return self.view(name) if name else next(iter(self.views.values()), View(self.figure, ()))


@dataclass(frozen=True, kw_only=True)
class JobKind(ResultKind[ResultT], Generic[RequestT, ResultT]):
    """A kind of result that a worker, or the caller's own process, computes from a request."""

    request_type: type[RequestT]
    resolve: Callable[[RequestT, Sources], RequestT]
    """Check a request and write out every choice. Bounded, and a no-op on its own output."""
    run: Callable[[RequestT, RunContext], Outcome[ResultT]]
    """Compute the result of a resolved request, once all its children have ended."""
    estimate_seconds: Callable[[RequestT], float] = lambda request: 0.1
    """A rough cost of `run`, by which short jobs get ahead of long ones."""
    children: Callable[[RequestT], Sequence[Child]] | None = None
