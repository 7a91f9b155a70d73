"""What a run will take, roughly, and the refusal of one that is past a limit."""

import math

from refugia.limits import Limits
from refugia.simulation.problem.options import SimulationOptions

_BYTES = 8
# Seconds for one species in one cell, and for a step however small, on a fast processor.
_UPDATE_SECONDS, _STEP_SECONDS = 2e-10, 5e-8
_NOISY_UPDATE_SECONDS, _NOISY_STEP_SECONDS = 8e-10, 4e-6
_ADAPTIVE_RUN_SECONDS = {"spectral": 5e-6, "stencil": 3e-5}


def check_grid(nx: int, ny: int, species: int, limits: Limits) -> None:
    """Refuse a grid that is too large, before anything of its size is built."""
    limits.check("max_cells", nx * ny, "cells", "grid")
    # The spectral method, which needs most, keeps seven matrices for each mode.
    needed = nx * ny * species * _BYTES * (7 * species + 16)
    limits.check("max_memory_bytes", needed, "bytes of working memory", "grid")


def estimate_seconds(options: SimulationOptions, species: int) -> float:
    """A rough cost of resolved options. For Euler's fixed steps it errs on the low side."""
    grid, solver = options.grid, options.solver
    assert grid.nx and grid.ny and options.t_end
    values = grid.nx * grid.ny * species
    if solver.dt is None:
        effort = math.sqrt(1e-3 / solver.tolerance * max(options.t_end / 1000, 1))
        return 0.1 + values * _ADAPTIVE_RUN_SECONDS[solver.method] * effort
    if options.noise is None:
        return options.t_end / solver.dt * (_STEP_SECONDS + values * _UPDATE_SECONDS)
    return options.t_end / solver.dt * (_NOISY_STEP_SECONDS + values * _NOISY_UPDATE_SECONDS)


def check_run(options: SimulationOptions, species: int, limits: Limits) -> None:
    """Refuse resolved options with too many frames, or with more steps than time allows."""
    grid, dt = options.grid, options.solver.dt
    assert grid.nx and grid.ny and options.t_end and options.snapshots
    frames = len(options.snapshots)
    limits.check("max_frames", frames, "frames", "snapshots")
    size = frames * grid.nx * grid.ny * species * _BYTES
    limits.check("max_memory_bytes", size, "bytes for its frames", "snapshots")
    if dt is not None:
        what = f"seconds or more for {options.t_end / dt:.3g} Euler steps of {dt:.3g}"
        limits.check(
            "max_run_seconds", min(estimate_seconds(options, species), 1e18), what, "t_end"
        )
