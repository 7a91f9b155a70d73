"""What every time integrator offers to the loop that drives it."""

from collections.abc import Mapping
from typing import Any, Protocol

from numpy.typing import NDArray

from refugia.errors import ComputationError

Checkpoint = Mapping[str, NDArray[Any]]


class Diverged(ComputationError):
    """The solution stopped being finite, or the step shrank to nothing, at `time`."""

    def __init__(self, time: float) -> None:
        super().__init__(f"The solution blew up at t = {time:.6g}.")
        self.time = time


class Integrator(Protocol):
    """Advances the five-point, cell-centred lattice system. Fields are `[species, y, x]`."""

    time: float
    steps: int
    rejected_steps: int

    def advance(self, until: float) -> None:
        """Do a short stretch of work that ends at or, exactly, on `until`.

        The stretch is one accepted step, or a few cheap ones. Its length depends on the problem
        alone and never on the clock, so that a run repeats bit for bit. Raises `Diverged`.
        """

    def field(self) -> NDArray[Any]:
        """The present state, in the working precision, valid until the next `advance`."""

    def checkpoint(self) -> Checkpoint:
        """Everything needed to carry on exactly as if the run had not stopped."""

    def restore(self, checkpoint: Checkpoint) -> None:
        """Carry on from a checkpoint of an integrator built for the same problem."""
