"""What the integrators share with the loop that drives them.

An integrator's `advance(until)` takes one step, or a few cheap ones, and never passes `until`. The
clock has no say in how many, so a run repeats bit for bit. `field()` is valid until the next one.
"""

from collections.abc import Mapping
from typing import Any

from numpy.typing import NDArray

from refugia.errors import ComputationError

Checkpoint = Mapping[str, NDArray[Any]]


class Diverged(ComputationError):
    """The solution stopped being finite, or the step shrank to nothing, at `time`."""

    def __init__(self, time: float) -> None:
        super().__init__(f"The solution blew up at t = {time:.6g}.")
        self.time = time
