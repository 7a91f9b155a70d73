"""Tells a run that settles, or that one front crosses, from one that may magnify its errors."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from refugia.schema import Array
from refugia.simulation.problem.problem import Problem
from refugia.simulation.watching.observers import Recorder

_CELLS = 256
_FLAT_SHARE = 1e-3
_GONE_SHARE = 1e-6
_FORMED = 0.8
_MOST_SWINGS = 0.5
_MOST_REARRANGEMENT, _MOST_LATE_REARRANGEMENT = 4.0, 1.0


class UnrestWatch(Recorder):
    """Every species at some scattered cells."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(0.0)
        self._problem = problem
        self._cells = np.divmod(problem.lattice.spread_cells(_CELLS), problem.lattice.nx)

    def observe(self, now: float, fields: NDArray[Any]) -> None:
        self.add(now, fields[:, self._cells[0], self._cells[1]])

    def is_restless(self, has_front: bool) -> bool:
        """Whether cells swung to and fro, or a pattern went on rearranging once it had formed."""
        table = np.array(self.rows, dtype=np.float64).swapaxes(0, 1)
        if not has_front and _rearranges(table[0]):
            return True
        return any(map(_swings, table, self._problem.scales))


def _swings(values: Array, scale: float) -> bool:
    """Of `[time, cell]`. One rise and one fall, as of a passing pulse, do not count."""
    size, spread = float(np.abs(values[-1]).mean()), float(values[-1].std())
    measure = spread if spread > _FLAT_SHARE * size else size
    swings = np.abs(np.diff(values, axis=0)).sum(axis=0) - 2 * np.ptp(values, axis=0)
    typical = float(np.sqrt(np.mean(np.maximum(swings, 0) ** 2)))
    return typical > _MOST_SWINGS * max(measure, _GONE_SHARE * scale)


def _rearranges(values: Array) -> bool:
    spreads = values.std(axis=1)
    if spreads[-1] <= _FLAT_SHARE * np.abs(values[-1]).mean():
        return False
    formed = values[int(np.argmax(spreads >= _FORMED * spreads[-1])) :]
    sizes = np.maximum(formed.std(axis=1, keepdims=True), _FORMED * spreads[-1])
    shapes = (formed - formed.mean(axis=1, keepdims=True)) / sizes
    moves = np.sqrt(np.mean(np.diff(shapes, axis=0) ** 2, axis=1))
    late = moves[len(moves) // 2 :]
    return bool(moves.sum() > _MOST_REARRANGEMENT or late.sum() > _MOST_LATE_REARRANGEMENT)
