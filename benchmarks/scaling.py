"""How a simulation's time and memory grow with the number of cells.

    python benchmarks/scaling.py

Each size runs in a fresh process, on one core unless the table says otherwise. Frames are dropped
as they come, as they are in a worker that writes them to the database.
"""

import math
import multiprocessing
import resource
import sys
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass

import psutil

from refugia.kinds.registry import resolve_request
from refugia.kinds.request import Sources, model_of
from refugia.simulation.planning.setup import set_up
from refugia.simulation.run import simulate

# The method, its end time, and the sides of its grids: ten times the cells from each to the next.
SERIES = (("spectral", 500, (100, 320, 1024)), ("stencil", 25, (100, 320, 1024)))


@dataclass
class DroppingHost:
    helpers: int
    frames: int = 0

    def progress(self, fraction):
        """Nobody watches."""

    def spare_threads(self):
        return self.helpers

    def add_frame(self, index, time, values):
        self.frames += 1

    def checkpoint_due(self):
        return False

    def load_checkpoint(self):
        return None


def run(method: str, t_end: float, side: int, cores: int):
    request = {
        "kind": "simulation",
        "model": "bazykin-refuge",
        "grid": {"nx": side, "ny": side, "dx": 0.5},
        "t_end": t_end,
        "initial": {"seed": 1},
        "solver": {"method": method},
    }
    resolved = resolve_request(request, Sources())
    return simulate(set_up(model_of(resolved.model), resolved), resolved, DroppingHost(cores - 1))


def measure(method: str, t_end: float, side: int, cores: int) -> tuple[float, int, float]:
    """Seconds, steps, and the peak of memory beyond what a process with loaded kernels holds."""
    run(method, t_end, 16, 1)
    before = psutil.Process().memory_info().rss
    solver = run(method, t_end, side, cores).solver
    unit = 1 if sys.platform == "darwin" else 1024
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit
    return solver.seconds, solver.steps, (peak - before) / 2**20


def main() -> None:
    columns = (
        "Method",
        "Grid",
        "Cores",
        "Steps",
        "Seconds",
        "Growth",
        "n log n",
        "MiB",
        "Bytes a cell",
    )
    print(f"| {' | '.join(columns)} |\n|---|---|{'--:|' * (len(columns) - 2)}")
    fresh = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(1, fresh, max_tasks_per_child=1) as pool:
        for method, t_end, sides in SERIES:
            # A process that has compiled kernels has a higher peak of memory.
            pool.submit(measure, method, t_end, 16, 1).result()
            last = None
            for side, cores in [*((side, 1) for side in sides), (sides[-1], 2)]:
                seconds, steps, memory = pool.submit(measure, method, t_end, side, cores).result()
                cells, growth = side * side, "|"
                if last and cores == 1:
                    allowed = cells * math.log(cells) / (last[0] * math.log(last[0]))
                    growth = f"{seconds / last[1]:.1f} | {allowed:.1f}"
                print(
                    f"| {method} to t = {t_end} | {side} x {side} | {cores} | {steps} | "
                    f"{seconds:.3g} | {growth} | {memory:.0f} | {memory * 2**20 / cells:.0f} |",
                    flush=True,
                )
                last = (cells, seconds)


if __name__ == "__main__":
    main()
