"""When the parameters turn, so that no step passes over a season or a pulse unnoticed."""

import math
from dataclasses import dataclass, field

import numpy as np

from refugia.schema import Array
from refugia.simulation.problem.landscape import Landscape, uneven_times

_SAMPLES = 2**17
_NOTICEABLE_SHARE = 1e-3
_ROUNDING = 1e-12


@dataclass(frozen=True, eq=False)
class Forcing:
    """What sampling finds in the parameters' course through a run."""

    turns: Array = field(default_factory=lambda: np.empty(0))
    """The times, in order, at which a rise or a fall has just ended."""
    shortest_episode: float = math.inf
    """The least time for a rise and a fall: the period of a season, or the length of a pulse."""

    @classmethod
    def of(cls, landscape: Landscape, t_end: float) -> "Forcing":
        if not (landscape.varies_in_time and t_end):
            return cls()
        times = uneven_times(t_end, _SAMPLES)
        starts, ends = zip(
            *(_rises_and_falls(times, level) for level in landscape.levels_at(times).T), strict=True
        )
        episodes = [end[1:] - start[:-1] for start, end in zip(starts, ends, strict=True)]
        shortest = np.concatenate(episodes).min(initial=math.inf)
        return cls(np.unique(np.concatenate(ends)), float(shortest))

    def next_turn(self, after: float) -> float:
        index = int(self.turns.searchsorted(after, side="right"))
        return float(self.turns[index]) if index < len(self.turns) else math.inf


def _rises_and_falls(times: Array, level: Array) -> tuple[Array, Array]:
    """When each of them starts, and when it ends."""
    level = np.where(np.abs(level) < 1e300, level, 0.0)
    changes = np.diff(level)
    least = max(_NOTICEABLE_SHARE * np.abs(changes).max(), _ROUNDING * np.abs(level).max())
    moving = np.flatnonzero(np.abs(changes) > least)
    flips = np.flatnonzero(np.diff(np.sign(changes[moving]), prepend=0, append=0))
    return times[moving[flips[:-1]]], times[moving[flips[1:] - 1] + 1]
