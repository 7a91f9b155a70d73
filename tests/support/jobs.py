"""Small requests, and a worker that runs in the test's own process."""

from contextlib import closing

from refugia.jobs.runner import Runner
from refugia.store.database import Database


def small_simulation(seed=1, **changes):
    """A run of some milliseconds whose field depends on the seed."""
    return {
        "kind": "simulation",
        "model": "bazykin-refuge",
        "grid": {"nx": 32, "ny": 24, "dx": 1},
        "t_end": 60,
        "snapshots": [20, 40, 60],
        "initial": {"type": "perturbed-equilibrium", "amplitude": 0.01, "seed": seed},
        **changes,
    }


def slow_simulation(steps, seed=1):
    """The same run in as many Euler steps as it takes to last."""
    return small_simulation(seed, solver={"method": "euler", "dt": 60 / steps})


def run_queued_jobs(settings):
    """Run everything that is queued, children included, with the workers' own code."""
    with closing(Database.of(settings)) as database:
        Runner(settings, database, "in-process", express=False).run_ready_jobs()
