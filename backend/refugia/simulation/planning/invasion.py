"""The lengths of the fronts that an uneven start can launch."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from scipy.sparse.csgraph import connected_components

from refugia.analysis.linear import Linearisation
from refugia.errors import InputError
from refugia.schema import Array
from refugia.simulation.planning.linear_scales import analysis_at
from refugia.simulation.planning.setup import Setup
from refugia.simulation.problem.steep_roots import SteepRoots

_TRACE = 1e-12
_UNCOUPLED = 1e-8
_DECAYS = np.geomspace(1 / 30, 30, 401)
_STATES_ACROSS_A_FRONT = 17


@dataclass(frozen=True)
class LeadingEdge:
    """The rare pioneers, `exp(-decay x)`, whose growth and movement pull an invasion along."""

    pioneers: Linearisation
    decay: float
    speed: float

    def speed_on_lattice(self, dx: float) -> float:
        """Along an axis. A lattice spreads a steep tail too fast."""
        decays = self.decay * np.geomspace(1e-3, 2, 601)
        felt = 2 / dx * np.sinh(np.minimum(decays * dx / 2, 100))
        return float((_growth_of_tails(self.pioneers, felt) / decays).min())


def _growth_of_tails(pioneers: Linearisation, decays: Array) -> Array:
    # A tail is a wave with an imaginary wavenumber.
    return np.asarray(pioneers.roots(np.asarray(1j * decays)).real.max(axis=1))


def _edge(pioneers: Linearisation) -> LeadingEdge | None:
    if not pioneers.sound:
        return None
    growth, movement = pioneers.roots().real.max(), np.abs(pioneers.diffusivities()).max()
    if growth <= 0 or movement <= 0:
        return None
    decays = _DECAYS * np.sqrt(growth / movement)
    speeds = _growth_of_tails(pioneers, decays) / decays
    # With no least speed, as where the pioneers that grow do not move, nothing is pulled.
    if not 0 < (slowest := int(speeds.argmin())) < len(decays) - 1:
        return None
    return LeadingEdge(pioneers, float(decays[slowest]), float(speeds[slowest]))


def _habitats(setup: Setup) -> Iterator[tuple[Array, list[Array]]]:
    """The mean and the extreme parameters, each with its equilibria."""
    for parameters in (setup.problem.landscape.mean(), *setup.extremes):
        states = []
        with suppress(InputError):
            found = analysis_at(setup.problem.model, tuple(parameters), None).equilibria
            states = [np.array(list(it.state.values())) for it in found if it.isolated]
        yield parameters, states


def _starting_extremes(setup: Setup) -> list[Array]:
    """The state wherever a species starts least or greatest."""
    values = setup.problem.lattice.habitat_values(setup.problem.initial)
    return list(values[:, np.union1d(values.argmin(axis=1), values.argmax(axis=1))].T)


def leading_edges(setup: Setup) -> list[LeadingEdge]:
    """One for each group of invaders, in each state that it may meet and can grow in."""
    problem, edges = setup.problem, []
    invades = np.isin(problem.model.species, problem.invaders)
    # Under a steep root there is no rate of growth when rare, and no tail.
    invades[SteepRoots.of(problem).species] = False
    for parameters, equilibria in _habitats(setup) if invades.any() else ():
        for state in [*_starting_extremes(setup), *equilibria]:
            absent = np.flatnonzero(invades & (np.abs(state) < 1e-4 * problem.given_sizes))
            # A trace of each absent species gives a ratio of two of them a value.
            ahead = state.copy()
            ahead[absent] = _TRACE * problem.scales[absent]
            rare = Linearisation.at(problem.model, ahead, parameters).among(absent)
            links = np.abs(rare.jacobian) * problem.scales[absent] / problem.scales[absent, None]
            coupled = links > _UNCOUPLED * links.max(initial=0.0)
            count, groups = connected_components(coupled, connection="strong")
            edges += [_edge(rare.among(np.flatnonzero(groups == group))) for group in range(count)]
    # Diffusion that vanishes with the density leaves a trace's tail as steep as the trace is small.
    return [edge for edge in edges if edge and edge.decay * setup.scales.cell < 1e3]


def front_widths(setup: Setup) -> tuple[float, float]:
    """The least and the greatest, among the species, of the length over which diffusion can
    balance the reactions inside a front.

    A front passes through states between those of the start and the equilibria.
    """
    problem = setup.problem
    squares = np.full(len(problem.scales), np.inf)
    shares, steep = np.linspace(0, 1, _STATES_ACROSS_A_FRONT), SteepRoots.of(problem)
    for parameters, equilibria in _habitats(setup):
        starts = np.array(_starting_extremes(setup))
        if equilibria:
            # A start far above every equilibrium collapses before it can spread.
            ceiling = np.abs(equilibria).max(axis=0)
            starts = np.where(ceiling > 0, np.clip(starts, -ceiling, ceiling), starts)
        ends = [*starts, *(it for it in equilibria if it.all())]
        states = np.hstack(
            [np.outer(a, shares) + np.outer(b, 1 - shares) for a in starts for b in ends]
        )
        states = steep.clear_of_zero(states)
        local = Linearisation.at(problem.model, states, parameters, clean=False)
        jacobian, diffusion = np.broadcast_arrays(local.jacobian, local.diffusion)
        with np.errstate(all="ignore"):
            rates = np.sqrt(np.abs(jacobian * jacobian.swapaxes(0, 1))).max(axis=1)
        own = np.einsum("iij->ij", diffusion)
        known = np.isfinite(rates + own)
        fastest, most = (np.where(known, it, 0).max(axis=1) for it in (rates, own))
        moves = (fastest > 0) & (most > 0)
        squares[moves] = np.minimum(squares[moves], most[moves] / fastest[moves])
    widths = np.sqrt(squares[np.isfinite(squares)]).tolist() or [np.inf]
    return min(widths), max(widths)
