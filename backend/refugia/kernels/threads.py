"""Runs a sequence of kernels in one call, on as many threads as are free.

A program is a list of phases, and a phase is cut into parts that depend on the grid alone. A part
gives the same result whoever runs it, so the number of threads changes no bit of the answer.

A phase lasts some tens of microseconds, less than it takes to wake a thread. So helpers wait by
spinning in compiled code, and go back to sleep after about a millisecond without work.
"""

import itertools
import time
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from functools import cache, partial
from typing import Any

import llvmlite.binding as llvm
import numpy as np

from refugia.kernels.compiler import Call, Library, Numbers
from refugia.kernels.tracing import INDEX, Kernel, Memory, Value

MOST_WORKERS = 8

_MOST_WAITING_SPINS = 10_000
_MOST_IDLE_SPINS = 50_000
_SLEEP_SECONDS = 2e-5
_WINDOW_SECONDS = 0.01
_LEAST_SHARE_OF_CORE = 0.8
_LONGEST_BACKOFF = 64
# Counters that different threads write lie on different cache lines.
_LINE = 16
# The words of a program's header, and of the team's shared control block.
_ROUND, _FINISHED, _PHASE_COUNT, _PHASES, _CALLS = range(5)
_PROGRAM, _WORKERS = range(2)


def _read(kernel: Kernel, word: Memory) -> Value:
    return kernel.emit(f"load atomic i64, {word.address} acquire, align 8", INDEX)


def _update(kernel: Kernel, word: Memory, operation: str, value: Value) -> Value:
    """Change a shared word, and give what it held before."""
    return kernel.emit(f"atomicrmw {operation} {word.address}, {value} acq_rel", INDEX)


def _spin(kernel: Kernel, spins: Memory) -> None:
    spins[0] = spins[0] + 1
    # Tell the processor that the loop is only waiting.
    architecture = llvm.get_process_triple().split("-")[0]
    if architecture == "x86_64":
        kernel.declarations.add("declare void @llvm.x86.sse2.pause()")
        kernel.lines.append("call void @llvm.x86.sse2.pause()")
    elif architecture in ("aarch64", "arm64"):
        kernel.declarations.add("declare void @llvm.aarch64.isb(i32)")
        kernel.lines.append("call void @llvm.aarch64.isb(i32 15)")


def _work_kernel() -> Kernel:
    """Take whatever parts of one round are free, or leave if a phase keeps us waiting too long.

    Claims and counts only ever rise, so a thread that comes late to a round finds nothing to do.
    """
    kernel = Kernel("work")
    program, this_round, workers = kernel.array(INDEX), kernel.integer(), kernel.integer()
    phases, calls = (kernel.array_at(program[word], INDEX) for word in (_PHASES, _CALLS))
    for index in kernel.range(0, program[_PHASE_COUNT]):
        parts, first, end, counters = (phases[index * 4 + word] for word in range(4))
        done = kernel.array_at(counters, INDEX)
        # Each thread starts at its own place, so that it meets the same data in every phase.
        for turn in kernel.range(0, parts):
            shifted = turn + kernel.worker * parts / workers
            part = shifted - shifted / parts * parts
            claim = done + (part + 1) * _LINE
            for _ in kernel.when_below(_read(kernel, claim), this_round):
                for _ in kernel.when_below(_update(kernel, claim, "max", this_round), this_round):
                    for call in kernel.range(first, end):
                        function, block = (
                            kernel.array_at(calls[call * 2 + i], INDEX) for i in (0, 1)
                        )
                        kernel.call_at(function.address.name, block, part)
                    _update(kernel, done, "add", kernel.index(1))
        spins = kernel.local(1, INDEX)
        spins[0] = 0
        for _ in kernel.while_below(partial(_read, kernel, done), this_round * parts):
            _spin(kernel, spins)
            for _ in kernel.when(spins[0], _MOST_WAITING_SPINS):
                kernel.leave()
    _update(kernel, program + _FINISHED, "max", this_round)
    return kernel


def _lead_kernel() -> Kernel:
    """Post a round of a program for the helpers, and work on it."""
    kernel = Kernel("lead")
    control, program = kernel.array(INDEX), kernel.array(INDEX)
    this_round = kernel.array(INDEX)[0]
    _update(kernel, program + _ROUND, "max", this_round)
    _update(kernel, control + _PROGRAM, "xchg", kernel.address_of(program))
    kernel.call("work", [program, this_round, control[_WORKERS]])
    return kernel


def _help_kernel() -> Kernel:
    """Work on whatever is posted, until nothing has been for a while."""
    kernel = Kernel("help")
    control, spins = kernel.array(INDEX), kernel.local(1, INDEX)
    spins[0] = 0
    for _ in kernel.while_below(lambda: spins[0], _MOST_IDLE_SPINS):
        _spin(kernel, spins)
        workers = _read(kernel, control + _WORKERS)
        for _ in kernel.when_below(workers, kernel.worker + 1):
            kernel.leave()
        program = kernel.array_at(_read(kernel, control + _PROGRAM), INDEX)
        this_round = _read(kernel, program + _ROUND)
        for _ in kernel.when_below(_read(kernel, program + _FINISHED), this_round):
            kernel.call("work", [program, this_round, workers])
            spins[0] = spins[0] + _MOST_WAITING_SPINS
            for _ in kernel.when_below(this_round - 1, _read(kernel, program + _FINISHED)):
                spins[0] = 0
    return kernel


@cache
def scheduler_library() -> Library:
    return Library([_work_kernel(), _lead_kernel(), _help_kernel()])


class _Program:
    """Calls in a form that `work` can follow. Neighbours with the same split share a phase."""

    def __init__(self, calls: Sequence[Call], control: Numbers) -> None:
        groups = [list(group) for _, group in itertools.groupby(calls, lambda call: call.split)]
        ends = list(itertools.accumulate(map(len, groups)))
        counters = [np.zeros((g[0].split.parts + 1) * _LINE, dtype=np.int64) for g in groups]
        phases = np.array(
            [
                (group[0].split.parts, end - len(group), end, counter.ctypes.data)
                for group, end, counter in zip(groups, ends, counters, strict=True)
            ],
            dtype=np.int64,
        )
        table = np.array([(call.address, call.block) for call in calls], dtype=np.int64)
        words = [0, 0, len(groups), phases.ctypes.data, table.ctypes.data]
        self.header, self._round = np.array(words, dtype=np.int64), np.zeros(1, dtype=np.int64)
        self._lead = scheduler_library().bind("lead", control, self.header, self._round)
        self._held = (calls, counters, phases, table)

    def run(self) -> None:
        self._round[0] += 1
        self._lead.run()
        while self.header[_FINISHED] != self._round[0]:
            # A helper holds a part and may be waiting for this very core.
            time.sleep(_SLEEP_SECONDS)
            self._lead.run()


Action = Call | Callable[[], None]
"""A kernel, or Python code to run between kernels."""


class _Contention:
    """Tells when the cores are busy, from how much of one the caller gets. Spinning then harms."""

    def __init__(self) -> None:
        self.backoff, self._next_backoff = 0, 1
        """How many more windows of time to do without helpers."""
        self._elapsed = self._running = 0.0

    def note(self, elapsed: float, running: float) -> None:
        self._elapsed += elapsed
        self._running += running
        if self._elapsed < _WINDOW_SECONDS:
            return
        if self._running < _LEAST_SHARE_OF_CORE * self._elapsed:
            self.backoff = max(self.backoff, self._next_backoff)
            self._next_backoff = min(2 * self._next_backoff, _LONGEST_BACKOFF)
        elif self.backoff:
            self.backoff -= 1
        else:
            self._next_backoff = 1
        self._elapsed = self._running = 0.0


class ThreadTeam:
    """The caller's thread, and up to `helpers` more."""

    def __init__(self) -> None:
        self.helpers = 0
        self._control = np.array([0, 1], dtype=np.int64)
        self._help = scheduler_library().bind("help", self._control)
        self._pool = ThreadPoolExecutor(MOST_WORKERS - 1, thread_name_prefix="spectral")
        self._tasks: dict[int, Future[None]] = {}
        # Helpers hold bare addresses, so whatever was posted stays alive until they have all left.
        self._posted: set[_Program] = set()
        self._contention = _Contention()

    def prepare(self, actions: Sequence[Action]) -> Callable[[], None]:
        """A function that performs the actions in order."""
        pieces: list[Callable[[], None]] = []
        for compiled, group in itertools.groupby(actions, lambda action: isinstance(action, Call)):
            same: list[Any] = list(group)
            if compiled:
                program = _Program(same, self._control)
                same = [partial(self._run, program, shared=len(same) == len(actions))]
            pieces += same

        def perform() -> None:
            for piece in pieces:
                piece()

        return perform

    def _start_helpers(self, program: _Program, helpers: int) -> None:
        self._tasks = {worker: task for worker, task in self._tasks.items() if not task.done()}
        if not self._tasks:
            self._posted = set()
            self._control[_PROGRAM] = program.header.ctypes.data
        self._posted.add(program)
        self._control[_WORKERS] = helpers + 1
        for worker in range(1, helpers + 1):
            if worker not in self._tasks:
                self._tasks[worker] = self._pool.submit(_serve, self._help, worker, self._posted)

    def _run(self, program: _Program, *, shared: bool) -> None:
        wanted = self.helpers if shared else 0
        helpers = 0 if self._contention.backoff else min(wanted, MOST_WORKERS - 1)
        if helpers or self._tasks:
            self._start_helpers(program, helpers)
        else:
            self._posted.clear()
        if not wanted:
            program.run()
            return
        started, used = time.perf_counter(), time.thread_time()
        program.run()
        self._contention.note(time.perf_counter() - started, time.thread_time() - used)


def _serve(helping: Call, worker: int, *kept_alive: object) -> None:
    helping.run(worker)
