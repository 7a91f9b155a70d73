"""Equilibria with a species absent, which the layers do not show, where they are of note.

They are searched for on a few nodes. Those that are stable or Turing-unstable at one of these are
then followed to a finer lattice, to measure their share of the map.
"""

from dataclasses import dataclass
from itertools import chain, combinations, islice

import numpy as np

from refugia.analysis.equilibria.newton import distance, newton, take
from refugia.analysis.equilibria.search import genuine, spread_starts
from refugia.analysis.linear import Linearisation
from refugia.analysis.maps.axes import spread
from refugia.analysis.maps.equilibrium_grid import brackets
from refugia.analysis.maps.layers import NOTABLE, notable
from refugia.analysis.maps.plane import Plane
from refugia.analysis.maps.results import OtherState
from refugia.analysis.trajectories.vanishing import draws_in
from refugia.schema import Array, Counts, Flags, Progress

_MOST_FACES = 64
_SEARCHED, _FOLLOWED = 8, 100
"""The most nodes on a side of the two lattices."""
_STRIDE = 3
"""States with no Jacobian are judged one by one, so at first only every third is."""
_STARTS = 6
_SAME = 1e-6


@dataclass(frozen=True)
class _Lattice:
    """Some columns and rows of a map. Its own nodes are numbered row by row."""

    plane: Plane
    x: Array
    y: Array
    columns: Counts
    rows: Counts

    @classmethod
    def over(cls, plane: Plane, x: Array, y: Array, most: int) -> "_Lattice":
        columns, rows = spread(len(x), most), spread(len(y), most)
        return cls(plane, x[columns], y[rows], columns, rows)

    def pick(self, layer: Flags) -> Flags:
        """From layers `[..., y, x]` of the whole map."""
        return layer[..., self.rows[:, None], self.columns].reshape(*layer.shape[:-2], -1)

    def roots(self, nodes: Counts, starts: Array, iterations: int) -> tuple[Counts, Array]:
        """The nodes and states of the equilibria reached. An absent species stays absent."""
        solver, values = self.plane.solver, self.plane.at_nodes(self.x, self.y, nodes)
        ends = newton(solver, starts, values, iterations)
        good = np.flatnonzero(ends.converged)
        good = good[genuine(solver, ends.states[:, good], take(values, good))]
        return nodes[good], ends.states[:, good]

    def linearise(self, nodes: Counts, states: Array) -> Linearisation:
        return self.plane.linearise(states, self.plane.at_nodes(self.x, self.y, nodes))

    def origins(self, nodes: Counts) -> tuple[Counts, Array]:
        """As `roots`, for the origin. With a ratio-dependent response it has no rates."""
        zeros = np.zeros((self.plane.solver.size, len(nodes)))
        rates = self.plane.solver.rates(zeros, self.plane.at_nodes(self.x, self.y, nodes))
        resting = ~(np.abs(rates) > 0).any(axis=0)
        return nodes[resting], zeros[:, resting]

    def draw_in(self, nodes: Counts, states: Array, scales: Array) -> Flags:
        vectors = self.plane.vectors(self.x, self.y, nodes)
        pairs = zip(vectors, self.plane.stand_ins.species(states).T, strict=True)
        return np.array([draws_in(self.plane.model, *pair, scales) for pair in pairs], np.bool_)


def _faces(plane: Plane) -> Flags:
    """`[face, species]`: who is absent, with the extinction of all densities first."""
    densities = np.flatnonzero(~plane.model.is_signed).tolist()
    sets = chain.from_iterable(combinations(densities, n) for n in range(len(densities), 0, -1))
    species = np.arange(plane.solver.size)
    faces = [np.isin(species, chosen) for chosen in islice(sets, _MOST_FACES)]
    return np.array(faces, dtype=np.bool_).reshape(-1, len(species))


def _distinct(keys: Counts, states: Array) -> Counts:
    """The positions of the states that differ from all others with the same key."""
    order = np.lexsort((states.sum(axis=0), keys))
    keys, states = keys[order], states[:, order]
    fresh = np.ones(len(keys), dtype=np.bool_)
    fresh[1:] = (keys[1:] != keys[:-1]) | (distance(states[:, 1:], states[:, :-1]) > _SAME)
    return order[fresh]


def _search(lattice: _Lattice, faces: Flags) -> tuple[Counts, Array]:
    solver, count = lattice.plane.solver, len(lattice.x) * len(lattice.y)
    spread_out = spread_starts(solver.size)
    face, nodes, turn = np.indices((len(faces), count, _STARTS)).reshape(3, -1)
    # The first start is the same at each node. The others differ, and so cover more sizes.
    starts = spread_out[:, np.where(turn, (nodes * _STARTS + turn) % spread_out.shape[1], 0)]
    absent = faces.T[:, face]
    starts = np.where(absent, 0.0, starts)
    rates = solver.rates(starts, lattice.plane.at_nodes(lattice.x, lattice.y, nodes))
    hopeful = np.isfinite(rates).all(axis=0) & ~(absent & (rates > 0)).any(axis=0)
    hopeful &= starts.any(axis=0)
    nodes, states = lattice.roots(nodes[hopeful], starts[:, hopeful], 14)
    if not lattice.plane.model.signed:
        resting, zeros = lattice.origins(np.arange(count))
        nodes, states = np.append(nodes, resting), np.hstack([states, zeros])
    kept = _distinct(nodes * 2**solver.size + 2 ** np.arange(solver.size) @ (states > 0), states)
    return nodes[kept], states[:, kept]


def _follow(
    coarse: _Lattice, nodes: Counts, states: Array, fine: _Lattice, wanted: Flags
) -> tuple[Counts, Array]:
    """Start at each wanted node of the fine lattice from the states of the coarse ones around."""
    targets = np.flatnonzero(wanted)
    if not states.any():
        return fine.origins(targets)
    row, column = np.divmod(targets, len(fine.x))
    across = brackets(coarse.columns, fine.columns[column])[:2]
    up = brackets(coarse.rows, fine.rows[row])[:2]
    corners = np.array([j * len(coarse.x) + i for j in up for i in across])
    # One corner is enough, and the one with the most equilibria loses none to a fold.
    counts = np.bincount(nodes, minlength=len(coarse.x) * len(coarse.y))
    source = corners[counts[corners].argmax(axis=0), np.arange(len(targets))]
    slot, which = np.nonzero(np.arange(counts.max())[:, None] < counts[source])
    first = np.cumsum(counts) - counts
    return fine.roots(targets[which], states[:, first[source[which]] + slot], 12)


def notable_absences(
    plane: Plane,
    axes: tuple[Array, Array],
    valid: Flags,
    coexisting: Flags,
    scales: Array,
    *,
    thorough: bool,
    tick: Progress,
) -> list[OtherState]:
    """Where such states are Turing-unstable, or are stable although the species can coexist.

    The flags are layers `[y, x]`, and `scales` are usual densities. If `thorough`, each state is
    followed, whatever the search saw.
    """
    faces, others = _faces(plane), []
    if not len(faces):
        return []
    matters = np.array([valid, coexisting])
    coarse = _Lattice.over(plane, *axes, _SEARCHED)
    nodes, states = _search(coarse, faces)
    if not len(nodes):
        return []
    linear = coarse.linearise(nodes, states)
    seen = (notable(linear) & coarse.pick(matters)[:, nodes]).any(axis=0)
    singular = ~linear.smooth & coarse.pick(coexisting)[nodes]
    for absent in faces:
        own = ((states == 0) == absent[:, None]).all(axis=0)
        tried = np.flatnonzero(own & singular)[::_STRIDE]
        vanishing = coarse.draw_in(nodes[tried], states[:, tried], scales).any()
        if not (vanishing or (own & (seen | (thorough & linear.smooth))).any()):
            continue
        tick(0)
        fine = coarse if vanishing else _Lattice.over(plane, *axes, _FOLLOWED)
        wanted = fine.pick(matters)
        found, followed = _follow(coarse, nodes[own], states[:, own], fine, wanted[0])
        flags = notable(there := fine.linearise(found, followed))
        if vanishing:
            tried = np.flatnonzero(~there.smooth & wanted[1, found])
            flags[1, tried] = fine.draw_in(found[tried], followed[:, tried], scales)
        names = [name for name, gone in zip(plane.model.species, absent, strict=True) if gone]
        for regime, met, cells in zip(NOTABLE, flags, wanted, strict=True):
            if count := int(cells[np.unique(found[met])].sum()):
                others.append(OtherState(absent=names, regime=regime, share=count / len(cells)))
    return others
