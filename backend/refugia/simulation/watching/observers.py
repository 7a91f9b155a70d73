"""Watch a run from outside the integrators: means and ranges, probes, and negative densities."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from refugia.schema import Array, Caution
from refugia.simulation.problem.problem import Problem
from refugia.simulation.problem.stepping import Checkpoint
from refugia.simulation.watching.report import History

_PROBES = 64
# A smaller dip below zero, as a share of the species' size, is rounding.
_NEGLIGIBLE = 1e-6


class Recorder:
    """Rows of numbers through time, no closer together than `gap`."""

    def __init__(self, gap: float) -> None:
        self._gap = gap
        self.times: list[float] = []
        self.rows: list[NDArray[Any]] = []

    def is_due(self, now: float) -> bool:
        return not self.times or now - self.times[-1] >= self._gap

    def add(self, now: float, row: NDArray[Any]) -> None:
        if not self.times or now > self.times[-1]:
            self.times.append(now)
            self.rows.append(row)

    def checkpoint(self) -> Checkpoint:
        return {"times": np.array(self.times), "rows": np.array(self.rows, dtype=np.float64)}

    def restore(self, checkpoint: Checkpoint) -> None:
        self.times, self.rows = checkpoint["times"].tolist(), list(checkpoint["rows"])


class Summaries(Recorder):
    """Each species' mean, least and greatest value."""

    def __init__(self, problem: Problem, gap: float) -> None:
        super().__init__(gap)
        self._problem = problem

    def observe(self, now: float, fields: NDArray[Any]) -> None:
        values = self._problem.lattice.habitat_values(fields)
        self.add(now, np.array([values.mean(axis=1), values.min(axis=1), values.max(axis=1)]))

    def history(self) -> History:
        table = np.array(self.rows).transpose(1, 2, 0)
        mean, least, most = map(self._problem.model.by_species, table)
        return History(times=self.times, mean=mean, min=least, max=most)


class Probes(Recorder):
    """The first species at a few fixed cells, which show how the field moves."""

    def __init__(self, problem: Problem, gap: float) -> None:
        super().__init__(gap)
        self._cells = np.divmod(problem.lattice.spread_cells(_PROBES), problem.lattice.nx)

    def observe(self, now: float, fields: NDArray[Any]) -> None:
        self.add(now, fields[0][self._cells])


class EarlierState(Recorder):
    """One whole state from about a tenth of the run before its end, to show what still changes."""

    def __init__(self, t_end: float) -> None:
        super().__init__(0.0)
        self._first, self._last = 0.8 * t_end, 0.9 * t_end

    def observe(self, now: float, fields: NDArray[Any]) -> None:
        if self._first <= now <= self._last:
            self.times, self.rows = [now], [fields.copy()]

    @property
    def state(self) -> tuple[float, NDArray[Any]] | None:
        """The time and the fields, unless one long step passed over the chance to keep them."""
        return (self.times[0], self.rows[0]) if self.times else None


class NegativeWatch:
    """Notes when each species first fell below zero, and how far it ever fell."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._floors = np.where(
            problem.model.is_signed, -np.inf, -_NEGLIGIBLE * problem.given_sizes
        )
        self._first: Array = np.full(len(problem.scales), np.inf)
        self._lowest: Array = np.zeros(len(problem.scales))

    def observe(self, now: float, fields: NDArray[Any]) -> None:
        if fields.min() >= self._floors.max():
            return
        values = self._problem.lattice.habitat_values(fields)
        lowest, floors = values.min(axis=1), self._floors - _NEGLIGIBLE * values.max(axis=1)
        self._first = np.minimum(self._first, np.where(lowest < floors, now, np.inf))
        self._lowest = np.minimum(self._lowest, lowest)

    def findings(self) -> list[str]:
        """A clause for each species that has been negative."""
        return [
            f"{name} was negative at t = {first:.4g} and fell as low as {lowest:.3g}"
            for name, first, lowest in zip(
                self._problem.model.species, self._first, self._lowest, strict=True
            )
            if first < np.inf
        ]

    def cautions(self, remedy: str) -> list[Caution]:
        if not (findings := self.findings()):
            return []
        message = (
            f"The density {'; '.join(findings)}. Nothing was clipped. {remedy} If it persists, "
            "the model itself allows it, as cross-diffusion and constant harvesting can."
        )
        return [Caution(code="negative-density", message=message)]

    def checkpoint(self) -> Checkpoint:
        return {"first": self._first, "lowest": self._lowest}

    def restore(self, checkpoint: Checkpoint) -> None:
        self._first, self._lowest = checkpoint["first"], checkpoint["lowest"]
