"""Runs a job in the caller's own process, with no database and no queue."""

import os
import threading
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from refugia.errors import Cancelled, RefugiaError
from refugia.kinds.contract import Child, ChildOutcome
from refugia.kinds.finished import FinishedJob
from refugia.kinds.registry import job_kind, resolve_request
from refugia.kinds.request import Sources
from refugia.schema import Progress, no_progress


@dataclass
class _MemoryContext:
    progress: Callable[..., None]
    idle_cores: int
    ended: dict[str, FinishedJob]
    frames: dict[int, tuple[float, NDArray[Any]]] = field(default_factory=dict)

    def spare_threads(self) -> int:
        return self.idle_cores

    def add_frame(self, index: int, time: float, values: NDArray[Any]) -> None:
        self.frames[index] = (time, np.array(values))

    def checkpoint_due(self) -> bool:
        return False

    def save_checkpoint(self, arrays: Mapping[str, NDArray[Any]]) -> None:
        """Nothing outlives this process, so there is nothing to resume."""

    def load_checkpoint(self) -> None:
        return None

    def children(self) -> dict[str, ChildOutcome]:
        return {
            key: ChildOutcome(
                key,
                "failed" if job.error else "succeeded",
                job.request,
                job.result,
                job.error,
                thumbnail=job.thumbnail,
            )
            for key, job in self.ended.items()
        }


def _run_children(
    children: Sequence[Child], sources: Sources, progress: Progress, cores: int
) -> dict[str, FinishedJob]:
    stopping = threading.Event()

    def stop_if_asked(fraction: float) -> None:
        if stopping.is_set():
            raise Cancelled("The parent job was stopped.")

    def run_child(child: Child) -> FinishedJob:
        try:
            return run_locally(child.request, stop_if_asked, sources, cores=1)
        except RefugiaError as error:
            return FinishedJob(dict(child.request), error=str(error))

    # Threads are enough, because the compiled kernels release the interpreter's lock.
    pool = ThreadPoolExecutor(cores)
    try:
        futures = {child.key: pool.submit(run_child, child) for child in children}
        for done, _ in enumerate(as_completed(futures.values()), start=1):
            progress(done / (len(children) + 1))
        return {key: future.result() for key, future in futures.items()}
    finally:
        stopping.set()
        pool.shutdown(cancel_futures=True)


def run_locally(
    data: Mapping[str, Any],
    progress: Progress = no_progress,
    sources: Sources | None = None,
    cores: int | None = None,
) -> FinishedJob:
    """Resolve and run a request. A child's failure is recorded; the job's own is raised."""
    sources = sources or Sources()
    cores = cores or os.cpu_count() or 1
    request = resolve_request(data, sources)
    kind = job_kind(request.kind)
    children = kind.children(request) if kind.children else ()
    ended = _run_children(children, sources, progress, cores) if children else {}
    context = _MemoryContext(no_progress if children else progress, cores - 1, ended)
    outcome = kind.run(request, context)
    progress(1.0)
    frames = [context.frames[index] for index in sorted(context.frames)]
    return FinishedJob(
        request=request.model_dump(mode="json"),
        result=outcome.result.model_dump(mode="json"),
        times=[time for time, _ in frames],
        frames=[values for _, values in frames],
        thumbnail=outcome.thumbnail,
        children=ended,
    )
