"""The regime, growth rate and wavelength at each node of a map."""

from dataclasses import dataclass

import numpy as np

from refugia.analysis.equilibria.newton import take
from refugia.analysis.kinetics import Values
from refugia.analysis.linear import REGIMES, Linearisation, preference
from refugia.analysis.maps.equilibrium_grid import CHUNK
from refugia.analysis.maps.plane import Plane
from refugia.schema import Array, Counts, Flags, Progress

NONE, UNDEFINED = len(REGIMES), len(REGIMES) + 1
"""The codes that follow those of `REGIMES`."""

# A signature holds an equilibrium's instabilities as bits. It changes where a curve is crossed.
STATIONARY, OSCILLATORY, SADDLE, GROWING_PAIR = 1, 2, 4, 8
UNSOUND = -1


@dataclass(frozen=True)
class Layers:
    """What was found at each node, numbered row by row."""

    codes: Counts
    growth: Array
    k: Array
    signatures: Counts
    """`[slot, node]`."""


def _signatures(linear: Linearisation) -> Counts:
    found = linear.instabilities
    oscillatory = found.oscillatory & (found.growing == 0)
    plain = found.growing * (GROWING_PAIR // 2) + found.stationary + oscillatory * OSCILLATORY
    return np.where(linear.sound, np.where(found.growing & 1, SADDLE, plain), UNSOUND)


def signatures_and_margins(plane: Plane, states: Array, values: Values) -> tuple[Counts, Array]:
    """Each equilibrium's signature, and numbers `[margin, point]` that vanish where it changes.

    The margins end with the densities, and then their inverses.
    """
    linear = Linearisation.at(plane.model, states, values)
    return _signatures(linear), np.concatenate([linear.margins(), states, 1 / states])


def compute_layers(
    plane: Plane, x: Array, y: Array, states: Array, count: Counts, progress: Progress
) -> Layers:
    """Classify every equilibrium, and describe at each node the one that is chosen by default."""
    total, size = len(count), len(states)
    codes, growth, k = np.full(total, NONE), np.full(total, np.nan), np.full(total, np.nan)
    signatures = np.full(states.shape[1:], UNSOUND)
    all_x, all_y = np.tile(x, len(y)), np.repeat(y, len(x))
    chunk = CHUNK if size == 2 else CHUNK // size
    for low in range(0, total, chunk):
        progress(low / total)
        part = slice(low, low + chunk)
        values = plane.parameters(all_x[part], all_y[part])
        best = np.full(len(count[part]), 4)
        for slot in range(count[part].max()):
            present = count[part] > slot
            here = slice(None) if present.all() else np.flatnonzero(present)
            equilibria = states[:, slot, part][:, here]
            linear = Linearisation.at(plane.model, equilibria, take(values, here))
            signatures[slot, part][here], fastest = _signatures(linear), linear.fastest
            rank = np.where(linear.smooth, preference(linear.instabilities.growing), 3)
            code = np.where(linear.sound, linear.regimes(), UNDEFINED)
            better = rank <= best[here]
            pairs = (codes[part], code), (growth[part], fastest.growth), (k[part], fastest.k)
            for layer, new in (*pairs, (best, rank)):
                layer[here] = np.where(better, new, layer[here]) if slot else new
        empty = np.flatnonzero(count[part] == 0)
        if len(empty):
            codes[part][empty[~_is_defined(plane, take(values, empty))]] = UNDEFINED
    return Layers(codes, growth, k, signatures)


def _is_defined(plane: Plane, values: Values) -> Flags:
    """False at a pole, and where a rate is zero throughout, so that no equilibrium is isolated."""
    states = np.linspace(0.618, 1.325, plane.solver.size)[:, None, None] * np.array([[1], [1e3]])
    frozen = (plane.solver.rates(states, values) == 0).all(axis=1).any(axis=0)
    sound = plane.kinetics.has_value(values) & ~frozen
    if plane.model.has_constant_diffusion:
        sound &= Linearisation.of_transport(plane.model, values).well_posed
    return np.asarray(sound)
