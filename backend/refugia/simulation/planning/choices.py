"""Round, sensible values for what a request leaves out."""

import math
from collections.abc import Sequence

from refugia.limits import Limits
from refugia.simulation.planning.setup import Setup
from refugia.simulation.problem.forcing import Forcing
from refugia.simulation.problem.options import SimulationOptions

_ROUND_TIMES = (1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8)
_ROUND_STEPS = (1, 2, 2.5, 4, 5)
_STEADY_STATE_FACTOR = 10
_FORCING_LOOKAHEAD, _TURNS_OF_SEASONS = 100, 20


def round_to(value: float, leading: Sequence[float], up: bool = False) -> float:
    """The nearest number below, or `up`, that is one of `leading` times a power of ten."""
    power = math.floor(math.log10(value))
    near = [float(f"{digits}e{power + shift}") for shift in (-1, 0, 1) for digits in leading]
    if up:
        return min(each for each in near if each >= value * (1 - 1e-9))
    return max(each for each in near if each <= value * (1 + 1e-9))


def _outlasting_forcing(duration: float, setup: Setup) -> float:
    """Long enough for several seasons, or to settle again after the last of a few events."""
    horizon = _FORCING_LOOKAHEAD * duration
    turns = Forcing.of(setup.problem.landscape, horizon).turns
    if len(turns) >= _TURNS_OF_SEASONS:
        return max(duration, float(turns[_TURNS_OF_SEASONS - 1]))
    # A trend that lasts to the horizon has no end to wait for.
    return duration + float(turns[turns < 0.99 * horizon].max(initial=0.0))


def choose_end(options: SimulationOptions, setup: Setup) -> float:
    """The last snapshot asked for, or else long enough for the outcome to settle."""
    if last := max(options.snapshots or [0.0]):
        return last
    duration, lattice = setup.scales.duration, setup.problem.lattice
    if not setup.follows_analysis:
        duration = max(duration, setup.scales.time_to_spread(max(lattice.shape) * lattice.dx))
    if options.noise is not None:
        duration = max(duration, 20 * options.noise.correlation_time)
    duration = _outlasting_forcing(duration, setup)
    if options.stop_at_steady_state:
        duration *= _STEADY_STATE_FACTOR
    return round_to(min(duration, 1e15), _ROUND_TIMES, up=True)


def choose_snapshots(
    options: SimulationOptions, t_end: float, setup: Setup, limits: Limits
) -> list[float]:
    """Evenly spaced times for playback: more where things move, and many on a line."""
    problem = setup.problem
    moving = setup.scales.oscillates or problem.landscape.varies_in_time
    if problem.lattice.dimensions < 2:
        wanted = 400 if moving else 200
    else:
        wanted = 50 if moving or options.stop_at_steady_state else 20
    affordable = min(limits.max_frames, limits.max_memory_bytes // problem.initial.nbytes) - 1
    intervals = min(wanted, affordable)
    return [float(f"{t_end * index / intervals:.15g}") for index in range(intervals)]


def choose_step(options: SimulationOptions, t_end: float, setup: Setup, limit: float) -> float:
    """An Euler step well inside the stability `limit`, and short beside everything that moves."""
    noise, problem = options.noise, setup.problem
    bounds = [limit / 2, 0.005 / setup.scales.rate, t_end / 1000]
    bounds.append(problem.forcing.shortest_episode / 200)
    if noise is not None:
        # Near the limit, the finest modes would fluctuate too strongly.
        bounds += [limit / 4, noise.correlation_time / 20 or math.inf]
        strongest = max(noise.strengths(problem.model.species))
        if noise.type == "multiplicative" and strongest > 1e-100:
            bounds.append(0.01 * problem.lattice.cell_size / strongest / strongest)
    return round_to(max(min(bounds), 1e-300), _ROUND_STEPS)
