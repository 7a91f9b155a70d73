"""The system of equations that an integrator solves."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from refugia.models import Model
from refugia.schema import Array
from refugia.simulation.problem.edges import Edges
from refugia.simulation.problem.forcing import Forcing
from refugia.simulation.problem.landscape import Landscape
from refugia.simulation.problem.lattice import Lattice

_NEARLY_ABSENT = 1e-4


@dataclass(frozen=True, eq=False)
class Problem:
    """A model on a lattice, with its parameters, edges and `[species, y, x]` starting state."""

    model: Model
    lattice: Lattice
    landscape: Landscape
    forcing: Forcing
    edges: Edges
    initial: Array
    equilibrium: Array | None

    @cached_property
    def given_sizes(self) -> Array:
        """Each species' largest density at the start or on an edge."""
        sizes = np.abs(self.lattice.habitat_values(self.initial)).max(axis=1)
        return np.asarray(np.maximum(sizes, self.edges.largest_values))

    @cached_property
    def scales(self) -> Array:
        """A typical size for each species. It is never zero."""
        sizes = self.given_sizes
        if self.equilibrium is not None:
            sizes = np.maximum(sizes, np.abs(self.equilibrium))
        return np.where(sizes > 0, sizes, sizes.max() or 1.0)

    @cached_property
    def invaders(self) -> list[str]:
        """The species that start all but absent from a part of the habitat."""
        values = self.lattice.habitat_values(self.initial)
        lacking = np.abs(values.min(axis=1)) < _NEARLY_ABSENT * self.given_sizes
        return [name for name, lacks in zip(self.model.species, lacking, strict=True) if lacks]

    @property
    def spectral_obstacle(self) -> str | None:
        """Why the spectral method cannot solve this, if it cannot."""
        if not self.model.has_constant_diffusion:
            return "diffusion that depends on the densities"
        if not self.landscape.is_constant:
            return "parameters that vary in space or time"
        if self.lattice.mask is not None:
            return "a mask"
        if not self.edges.is_plain:
            return "fixed-value edges, or edges that differ between species"
        return None
