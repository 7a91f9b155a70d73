"""The regime, growth rate and wavelength at each node of a map."""

from dataclasses import dataclass
from typing import get_args

import numpy as np

from refugia.analysis.equilibria.newton import take
from refugia.analysis.kinetics import Values
from refugia.analysis.linear import REGIMES, Linearisation, preference
from refugia.analysis.maps.equilibrium_grid import CHUNK
from refugia.analysis.maps.plane import Plane
from refugia.analysis.maps.results import NotableRegime
from refugia.schema import Array, Counts, Flags, Progress

NONE, UNDEFINED = len(REGIMES), len(REGIMES) + 1
"""The codes that follow those of `REGIMES`."""

# A signature holds an equilibrium's instabilities as bits. It changes where a curve is crossed.
STATIONARY, OSCILLATORY, SADDLE, WAVES_LEAD, GROWING_PAIR = 1, 2, 4, 8, 16
UNSOUND = -1

_UNDECIDED = 1e-14
"""A slower decay may be rounding."""
NOTABLE: tuple[NotableRegime, ...] = get_args(NotableRegime)


@dataclass(frozen=True)
class Layers:
    """What was found at each node, numbered row by row."""

    codes: Counts
    growth: Array
    k: Array
    marginal: Flags
    signatures: Counts
    """`[slot, node]`."""
    others: Flags
    """`[NOTABLE, node]`: whether an equilibrium other than the one described is so."""


def _is_marginal(linear: Linearisation, stable: Flags) -> Flags:
    """Whether some mode of a state that is called stable does not decay."""
    marginal = stable & (linear.fastest.growth > -_UNDECIDED)
    if linear.conserved and marginal.any():
        # Ever longer waves of a conserved total decay ever more slowly, and that is no doubt.
        marginal[marginal] = (linear[marginal].uniform_growth() == 0).any(axis=1)
    return np.asarray(marginal)


def notable(linear: Linearisation) -> Flags:
    """`[NOTABLE, point]`. An equilibrium that linear analysis cannot decide is neither."""
    signatures = _signatures(linear)
    stable = signatures == 0
    if stable.any():
        stable[stable] = ~_is_marginal(linear[stable], stable[stable])
    return np.array([(signatures > 0) & (signatures & (STATIONARY | OSCILLATORY) > 0), stable])


def _signatures(linear: Linearisation) -> Counts:
    found = linear.instabilities
    oscillatory = found.oscillatory & (found.growing == 0)
    plain = found.growing * (GROWING_PAIR // 2) + found.stationary + oscillatory * OSCILLATORY
    if (both := oscillatory & found.stationary & linear.sound).any():
        plain[both] += WAVES_LEAD * (linear[both].fastest.frequency > 0)
    return np.where(linear.sound, np.where(found.growing & 1, SADDLE, plain), UNSOUND)


def signatures_and_margins(plane: Plane, states: Array, values: Values) -> tuple[Counts, Array]:
    """Each equilibrium's signature, and numbers `[margin, point]` that vanish where it changes.

    The margins end with the densities, and then their inverses.
    """
    linear = plane.linearise(states, values)
    return _signatures(linear), np.concatenate([linear.margins(), states, 1 / states])


def compute_layers(
    plane: Plane, x: Array, y: Array, states: Array, count: Counts, progress: Progress
) -> Layers:
    """Classify every equilibrium, and describe at each node the one that is chosen by default."""
    total, size = len(count), len(states)
    codes, growth, k = np.full(total, NONE), np.full(total, np.nan), np.full(total, np.nan)
    signatures = np.full(states.shape[1:], UNSOUND)
    marginal, others = np.zeros(total, np.bool_), np.zeros((len(NOTABLE), total), np.bool_)
    all_x, all_y = np.tile(x, len(y)), np.repeat(y, len(x))
    chunk = CHUNK if size == 2 else CHUNK // size
    for low in range(0, total, chunk):
        progress(low / total)
        part = slice(low, low + chunk)
        values = plane.parameters(all_x[part], all_y[part])
        best = np.full(len(count[part]), 4)
        several = count[part].max() > 1
        shown = np.zeros_like(others[:, part])
        for slot in range(count[part].max()):
            present = count[part] > slot
            here = slice(None) if present.all() else np.flatnonzero(present)
            equilibria = states[:, slot, part][:, here]
            linear = plane.linearise(equilibria, take(values, here))
            signatures[slot, part][here], fastest = _signatures(linear), linear.fastest
            rank = np.where(linear.smooth, preference(linear.instabilities.growing), 3)
            code = np.where(linear.sound, linear.regimes(), UNDEFINED)
            better = rank <= best[here]
            for layer, new in (
                (codes[part], code),
                (growth[part], fastest.growth),
                (k[part], fastest.k),
                (marginal[part], _is_marginal(linear, code == 0)),
                (best, rank),
            ):
                layer[here] = np.where(better, new, layer[here]) if slot else new
            if several:
                new, old = notable(linear), shown[:, here]
                others[:, part][:, here] |= np.where(better, old, new)
                shown[:, here] = np.where(better, new, old)
        empty = np.flatnonzero(count[part] == 0)
        if len(empty):
            codes[part][empty[~_is_defined(plane, take(values, empty))]] = UNDEFINED
    return Layers(codes, growth, k, marginal, signatures, others)


def _is_defined(plane: Plane, values: Values) -> Flags:
    """False at a pole, and where a rate is zero throughout, so that no equilibrium is isolated."""
    states = np.linspace(0.618, 1.325, plane.solver.size)[:, None, None] * np.array([[1], [1e3]])
    frozen = (plane.solver.rates(states, values) == 0).all(axis=1).any(axis=0)
    sound = plane.kinetics.has_value(values) & ~frozen
    if plane.model.has_constant_diffusion:
        sound &= Linearisation.of_transport(plane.model, values).well_posed
    return np.asarray(sound)
