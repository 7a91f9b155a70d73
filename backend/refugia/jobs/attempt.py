"""One worker's attempt at one job: the context that the job sees, and the lease's heartbeat."""

import socket
import threading
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any

import numpy as np
import psutil
from numpy.typing import NDArray

from refugia.errors import LimitError
from refugia.jobs.children import child_outcomes
from refugia.jobs.failures import patiently
from refugia.kinds.contract import ChildOutcome
from refugia.settings import Settings, usable_cores
from refugia.store.database import DatabaseUnavailable
from refugia.store.leases import Lease, LeaseLost, PackedFrame
from refugia.store.packing import pack_arrays, pack_field, unpack_arrays
from refugia.store.queue import jobs_running_on
from refugia.store.submissions import Priority
from refugia.version import VERSION

_BEAT_SECONDS = 0.2
_MOST_UNSENT_BYTES = 64 * 2**20
_LONGEST_EXPRESS_SECONDS = 30
_VERSION_KEY = "refugia_version"


class Attempt:
    """A `RunContext` on the database. Writes go through a thread, so the solver never waits."""

    def __init__(self, lease: Lease, settings: Settings, express: bool = False) -> None:
        self.lease = lease
        self.halt: Exception | None = None
        """Why the job must stop. It is raised at the job's next call."""
        self.halted_at = 0.0
        self._settings, self._express = settings, express
        self._started = self._checkpointed = time.monotonic()
        self._earlier_seconds = 0.0
        self._process = psutil.Process()
        self._memory_before = self._process.memory_info().rss
        self._first_report: tuple[float, float] | None = None
        self._fraction: float | None = None
        self._spare_threads = 0
        self._unsent: list[tuple[int, float, NDArray[Any]]] = []
        self._sending = threading.Lock()

    def progress(self, fraction: float) -> None:
        self._stop_if_halted()
        if 0 <= fraction <= 1:
            self._fraction = float(fraction)
            self._first_report = self._first_report or (time.monotonic(), self._fraction)

    def spare_threads(self) -> int:
        return self._spare_threads

    def add_frame(self, index: int, time: float, values: NDArray[Any]) -> None:
        self._stop_if_halted()
        self._unsent.append((index, float(time), np.array(values)))
        if len(self._unsent) * values.nbytes > _MOST_UNSENT_BYTES:
            self.flush()

    def checkpoint_due(self) -> bool:
        return time.monotonic() - self._checkpointed >= self._settings.checkpoint_seconds

    def save_checkpoint(self, arrays: Mapping[str, NDArray[Any]]) -> None:
        self.flush()
        state = pack_arrays({**arrays, _VERSION_KEY: np.array(VERSION)})
        patiently(lambda: self.lease.save_checkpoint(state, self._seconds_run()))
        self._checkpointed = time.monotonic()
        if self._express and self._seconds_run() >= _LONGEST_EXPRESS_SECONDS:
            patiently(lambda: self.lease.release(Priority.LONG))
            raise LeaseLost("The job is not short after all, so another worker resumes it.")

    def load_checkpoint(self) -> Mapping[str, NDArray[Any]] | None:
        if self.lease.job.attempts == 1 or (saved := patiently(self.lease.checkpoint)) is None:
            return None
        arrays = unpack_arrays(saved[0])
        # Another version may mean something else by the same arrays, so the job starts over.
        if arrays.pop(_VERSION_KEY).item() != VERSION:
            return None
        self._earlier_seconds = saved[1]
        return arrays

    def children(self) -> Mapping[str, ChildOutcome]:
        return child_outcomes(self.lease.database, self.lease.job.id)

    def flush(self) -> None:
        """Return once every frame so far is stored."""
        self._stop_if_halted()
        patiently(self._send_frames)

    @contextmanager
    def heartbeat(self) -> Iterator[None]:
        """Keep the lease, and store progress and frames, while the block runs."""
        done = threading.Event()
        with suppress(DatabaseUnavailable):
            self._count_spare_threads()
        thread = threading.Thread(target=self._beat_until, args=[done], daemon=True)
        thread.start()
        try:
            yield
        finally:
            done.set()
            thread.join()

    def _stop_if_halted(self) -> None:
        if self.halt is not None:
            raise self.halt

    def _seconds_run(self) -> float:
        return self._earlier_seconds + time.monotonic() - self._started

    def _seconds_left(self) -> float | None:
        # The pace is measured from the first report, which comes after any compiling.
        if self._first_report is None or self._fraction is None:
            return None
        since, first = self._first_report
        gained = self._fraction - first
        return (time.monotonic() - since) * (1 - self._fraction) / gained if gained > 1e-6 else None

    def _count_spare_threads(self) -> None:
        running = jobs_running_on(self.lease.database, socket.gethostname())
        self._spare_threads = max(usable_cores() - max(running, 1), 0)

    def _send_frames(self) -> None:
        with self._sending:
            if batch := self._unsent[:]:
                latest = {index: PackedFrame(index, t, pack_field(v)) for index, t, v in batch}
                self.lease.add_frames([latest[index] for index in sorted(latest)])
                del self._unsent[: len(batch)]

    def _check_limits(self) -> None:
        limits = self._settings.limits
        if self._seconds_run() > limits.max_run_seconds:
            raise LimitError(
                f"This job ran past the limit of {limits.max_run_seconds:,g} seconds. "
                "Ask for less, or raise REFUGIA_MAX_RUN_SECONDS."
            )
        used = self._process.memory_info().rss - self._memory_before
        limits.check("max_memory_bytes", used, "bytes of memory or more")

    def _beat_until(self, done: threading.Event) -> None:
        while not done.wait(_BEAT_SECONDS):
            try:
                self._check_limits()
                self.lease.renew(self._fraction, self._seconds_left())
                self._send_frames()
                self._count_spare_threads()
            except DatabaseUnavailable:
                continue
            except Exception as error:
                self.halted_at, self.halt = time.monotonic(), error
                return
