"""From options with a known grid to the problem that they pose."""

from dataclasses import dataclass

import numpy as np

from refugia.analysis import Equilibrium, PointAnalysis, analyze
from refugia.analysis.formula_variables import selected
from refugia.errors import InputError
from refugia.models import Model
from refugia.schema import Array
from refugia.simulation.planning.linear_scales import LinearScales, analysis_at, linear_scales_of
from refugia.simulation.problem.edges import edges_of
from refugia.simulation.problem.forcing import Forcing
from refugia.simulation.problem.initial import NO_EQUILIBRIUM, initial_field
from refugia.simulation.problem.landscape import Landscape
from refugia.simulation.problem.lattice import Lattice
from refugia.simulation.problem.options import PerturbedEquilibrium, SimulationOptions
from refugia.simulation.problem.problem import Problem

ERROR_GROWTH_OF_INVASION = 40.0
_NEAR_EQUILIBRIUM = 0.25


@dataclass(frozen=True)
class Setup:
    """A problem, and what the linear analysis says about it."""

    problem: Problem
    equilibrium_index: int | None
    equilibrium: Equilibrium | None
    """That of the parameters at time 0, averaged over the habitat."""
    extremes: list[Array]
    """The parameters wherever one that varies is least or greatest."""
    scales: LinearScales
    sizes: Array
    """Each species' size at the equilibrium, or where it is zero there, a size typical of it."""

    @property
    def starts_near_equilibrium(self) -> bool:
        problem, rest = self.problem, self.problem.equilibrium
        if rest is None:
            return False
        offsets = np.abs(problem.lattice.habitat_values(problem.initial) - rest[:, None])
        return bool((offsets.max(axis=1) <= _NEAR_EQUILIBRIUM * self.sizes).all())

    @property
    def follows_analysis(self) -> bool:
        """Whether the run is the small disturbance of a uniform state that the analysis treats."""
        uniform = self.problem.landscape.is_constant and not self.problem.edges.has_fixed_value
        return uniform and self.starts_near_equilibrium

    @property
    def spirals(self) -> bool:
        """Whether uniform populations swing about the equilibrium, with or without damping."""
        roots = self.equilibrium.eigenvalues if self.equilibrium else []
        return self.scales.oscillates or any(imaginary for _, imaginary in roots)

    @property
    def shaped_from_outside(self) -> bool:
        """Whether the habitat or its edges are uneven, while no pattern would grow by itself."""
        uneven = self.problem.landscape.varies_in_space or self.problem.edges.has_fixed_value
        return uneven and not self.scales.forms_patterns

    @property
    def error_growth(self) -> float:
        """How much more of each step's error lasts than in a pattern that grows and settles.

        A wave keeps every slip of its phase, and an invasion is led by densities too low to see.
        """
        if self.problem.invaders:
            return ERROR_GROWTH_OF_INVASION
        return 1.0 if self.starts_near_equilibrium and not self.scales.oscillates else 7.0


def _sizes(analysis: PointAnalysis) -> Array:
    """Each species' smallest size, other than zero, at any equilibrium. Failing that, another's."""
    states = np.abs([[*it.state.values()] for it in analysis.equilibria])
    states = states.reshape(-1, len(analysis.species))
    least = np.where(states > 0, states, np.inf).min(axis=0, initial=np.inf)
    return np.where(np.isfinite(least), least, min(least.min(), 1.0))


def set_up(model: Model, options: SimulationOptions) -> Setup:
    """Check and build everything that needs the grid. Every parameter must have its value."""
    lattice = Lattice.of(options.grid, options.mask)
    present = {"x": lattice.nx > 1, "y": lattice.ny > 1, "mask": lattice.mask is not None}
    edges = edges_of(model, options.boundary, present)
    landscape = Landscape.of(model, options.parameters, lattice)
    forcing = Forcing.of(landscape, options.t_end or 0.0)
    extremes, mean = landscape.extremes(options.t_end or 0.0, forcing.turns), landscape.mean()
    near = tuple(options.near.items()) if options.near else None
    analysis = analysis_at(model, tuple(mean), options.equilibrium, near)
    equilibrium = selected(analysis)
    wanted = equilibrium is not None and (equilibrium.positive or options.equilibrium is not None)
    if isinstance(options.initial, PerturbedEquilibrium) and not wanted:
        other = "" if equilibrium is None else ", or choose one on the boundary with 'equilibrium'"
        raise InputError(
            f"{NO_EQUILIBRIUM} with every species present at these parameters, so "
            f"there is none to perturb. Give the start as formulas or as an array{other}.",
            "initial",
        )
    initial = initial_field(options.initial, model, lattice, equilibrium, _sizes(analysis))
    values = lattice.habitat_values(initial)
    perturbed = isinstance(options.initial, PerturbedEquilibrium)
    if equilibrium is not None and not equilibrium.isolated and not perturbed:
        # Where the kinetics conserve a total, the start decides which equilibrium can be reached.
        totals = model.by_species(values.mean(axis=1))
        try:
            equilibrium = selected(analyze(model, analysis.parameters, near=totals, follow=False))
        except InputError:
            equilibrium = None
    rest = None if equilibrium is None else np.array(list(equilibrium.state.values()))
    states = np.column_stack([values.mean(axis=1), values.max(axis=1)])
    return Setup(
        Problem(model, lattice, landscape, forcing, edges, initial, rest),
        analysis.selected,
        equilibrium,
        extremes,
        linear_scales_of(model, equilibrium, mean, extremes, states),
        _sizes(analysis) if rest is None else np.where(rest, np.abs(rest), _sizes(analysis)),
    )
