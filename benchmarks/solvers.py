"""Time against error for each of Refugia's methods and for its peers.

    uv run --group peers python benchmarks/solvers.py [--headline] [--full] [--case NAME]

Runs with fixed steps take minutes. Unless `--full` is given, they are timed over their first steps,
their time is extrapolated, and their error is not measured. No time includes compilation.
"""

import argparse
import math
import statistics
import sys
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1]))

from benchmarks import peers
from benchmarks.peers import Advance, Case
from refugia.jobs.local import run_locally
from refugia.kinds.finished import FinishedJob
from refugia.models import load_model, parse_model
from tests.reference import FIELD_NAMES, field_error, load_field

CASES = (*FIELD_NAMES, "crowding")
# For Euler and for exponax, about the longest step that is stable and gives an error of 1e-3.
EULER_STEPS = {"bazykin": 1 / 650, "ratio": 0.005, "defense": 0.05, "crowding": 0.005}
EXPONAX_STEPS = {"bazykin": 0.1, "ratio": 5 / 3, "defense": 1.0}
PAPER_STEP = 0.001
SAMPLE_SECONDS = 1.0
# A peer that misses the error of 1e-3 narrowly still counts.
PEERS_ALLOWANCE = 2e-3

SPECTRAL, STENCIL, NUMPY = "Refugia spectral", "Refugia stencil", "Euler in plain NumPy"


@dataclass(frozen=True)
class Row:
    method: str
    setting: str
    seconds: float
    error: float | None


def run_job(case: Case, cores: int | None = None, **changes: Any) -> FinishedJob:
    initial = {"type": "array", "values": case.initial.tolist()}
    request = {"kind": "simulation", **case.request, "initial": initial, **changes}
    return run_locally(request, cores=cores)


def load_case(name: str) -> Case:
    """A reference field, or `crowding`: the ratio model with predators that avoid each other.

    The answer to that one is Refugia's own at a tight tolerance, which the peers' errors check.
    """
    request, initial, final = load_field("ratio" if name == "crowding" else name)
    model = load_model(request["model"])
    if name != "crowding":
        return Case(name, request, model, initial, final)
    equations = model.equations.replace("d22*lap(V)", "div((d22 + 4*V)*grad(V))")
    request = {**request, "model": {"equations": equations}}
    draft = Case(name, request, parse_model(equations), initial, final)
    final = run_job(draft, snapshots=[], solver={"tolerance": 2e-5}).frames[-1]
    return Case(name, request, draft.model, initial, final)


def measure_own(
    case: Case,
    method: str,
    setting: str,
    repeats: int = 1,
    cores: int | None = None,
    **changes: Any,
) -> Row:
    """The median of `solver.seconds`, which includes set-up, observers and frames."""
    jobs = [run_job(case, cores, **changes) for _ in range(repeats)]
    seconds = statistics.median(job.result["solver"]["seconds"] for job in jobs)
    return Row(method, setting, seconds, field_error(jobs[-1].frames[-1], case.final))


def own_rows(case: Case, headline: bool, full: bool) -> Iterator[Row]:
    if case.model.has_constant_diffusion:
        yield measure_own(case, SPECTRAL, "defaults", 5)
        yield measure_own(case, SPECTRAL, "defaults, one core", 3, cores=1)
        for tolerance in () if headline else (1e-2, 1e-4, 1e-5):
            solver = {"method": "spectral", "tolerance": tolerance}
            yield measure_own(case, SPECTRAL, f"tolerance {tolerance:.0e}", solver=solver)
    for tolerance in (1e-3,) if headline else (1e-3, 3e-3, 1e-2):
        solver = {"method": "stencil", "tolerance": tolerance}
        yield measure_own(case, STENCIL, f"tolerance {tolerance:.0e}", solver=solver)
    if full or not headline:
        dt = EULER_STEPS[case.name]
        solver = {"method": "euler", "dt": dt}
        yield measure_own(case, "Refugia euler", f"dt {dt:.3g}", solver=solver)


def measure_fixed(
    case: Case, method: str, build: Callable[[Case, float], Advance], dt: float, full: bool
) -> Row:
    advance, total = build(case, dt), round(case.request["t_end"] / dt)
    advance(2)
    steps = total if full else 8
    while True:
        started = time.perf_counter()
        field = advance(steps)
        seconds = time.perf_counter() - started
        if steps == total:
            return Row(method, f"dt {dt:.3g}", seconds, field_error(field, case.final))
        if seconds > SAMPLE_SECONDS:
            return Row(method, f"dt {dt:.3g}, from {steps} steps", seconds * total / steps, None)
        steps = min(total, math.ceil(steps * min(16, 1.3 * SAMPLE_SECONDS / seconds)))


def peer_rows(case: Case, headline: bool, full: bool) -> Iterator[Row]:
    dt = EULER_STEPS[case.name]
    paper_step = PAPER_STEP if case.name == "bazykin" else dt
    yield measure_fixed(case, NUMPY, peers.plain_numpy, paper_step, full)
    if peers.is_installed("pde"):
        yield measure_fixed(case, "py-pde, JAX", peers.py_pde, dt, full)
    if peers.is_installed("pde") and full:
        # Rounding may spoil this one, so it counts only with its error measured.
        single = partial(peers.py_pde, single=True)
        yield measure_fixed(case, "py-pde, JAX in float32", single, dt, full)
    if peers.is_installed("exponax") and case.name in EXPONAX_STEPS:
        for factor in (1, 2) if full and not headline else (1,):
            step = factor * EXPONAX_STEPS[case.name]
            yield measure_fixed(case, "exponax ETDRK4", peers.exponax_etdrk4, step, full)


def comparisons(rows: list[Row]) -> Iterator[str]:
    def fastest(allowed: float, *methods: str) -> Row | None:
        fit = [
            row for row in rows if row.method.startswith(methods) and (row.error or 0) <= allowed
        ]
        return min(fit, key=lambda row: row.seconds, default=None)

    default = rows[0] if rows[0].method == SPECTRAL else None
    pairs = [
        (default, fastest(math.inf, NUMPY)),
        (default, fastest(PEERS_ALLOWANCE, "py-pde", "exponax")),
        (fastest(1e-3, STENCIL), fastest(PEERS_ALLOWANCE, "py-pde")),
    ]
    for ours, theirs in pairs:
        if ours and theirs:
            yield (
                f"{ours.method} ({ours.setting}) is {theirs.seconds / ours.seconds:.0f} times as "
                f"fast as {theirs.method} ({theirs.setting})."
            )


def report(case: Case, headline: bool, full: bool) -> None:
    print(f"\n### {case.name}\n\n| Method | Setting | Seconds | Error |\n|---|---|--:|--:|")
    rows = []
    for measure in (own_rows, peer_rows):
        for row in measure(case, headline, full):
            error = "not measured" if row.error is None else f"{row.error:.1e}"
            print(f"| {row.method} | {row.setting} | {row.seconds:.3g} | {error} |", flush=True)
            rows.append(row)
    print("", *(f"- {line}" for line in comparisons(rows)), sep="\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--headline", action="store_true", help="default settings on bazykin only")
    parser.add_argument("--full", action="store_true", help="run fixed steps to the end")
    parser.add_argument("--case", choices=CASES, action="append", help="a case to run")
    options = parser.parse_args()
    if missing := [name for name in ("pde", "exponax") if not peers.is_installed(name)]:
        print(f"Left out: {', '.join(missing)}. Install the peers with `uv sync --group peers`.")
    with np.errstate(all="ignore"):
        for name in options.case or (CASES[:1] if options.headline else CASES):
            report(load_case(name), options.headline, options.full)


if __name__ == "__main__":
    main()
