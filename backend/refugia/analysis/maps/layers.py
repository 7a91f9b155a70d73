"""The regime, growth rate and wavelength at each node of a map."""

from dataclasses import dataclass

import numpy as np

from refugia.analysis.equilibria.newton import take
from refugia.analysis.kinetics import Values
from refugia.analysis.linear.linearisation import Family, family_of, usable, well_posed
from refugia.analysis.linear.regimes import (
    REGIMES,
    Counts,
    Flags,
    Instabilities,
    preference,
    regime_codes,
)
from refugia.analysis.maps.equilibrium_grid import CHUNK
from refugia.analysis.maps.plane import Plane
from refugia.schema import Array, Progress

NONE, UNDEFINED = len(REGIMES), len(REGIMES) + 1
"""The codes that follow those of `REGIMES`."""

# A signature sums up one equilibrium. It changes exactly where a curve is crossed.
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


def _signatures(found: Instabilities, sound: Flags) -> Counts:
    oscillatory = found.oscillatory & (found.growing == 0)
    plain = found.growing * (GROWING_PAIR // 2) + found.stationary + oscillatory * OSCILLATORY
    return np.where(sound, np.where(found.growing & 1, SADDLE, plain), UNSOUND)


def _linearised(plane: Plane, states: Array, values: Values) -> tuple[Family, Flags, Flags]:
    """`J - q D`, whether `J` is usable, and whether `D` is. Zero stands in for one that is not."""
    jacobian = plane.kinetics.clean_jacobian(states, values)
    diffusion = plane.diffusion(states, values)
    smooth, posed = usable(jacobian), well_posed(diffusion)
    if not smooth.all():
        jacobian[..., ~smooth] = 0
    if not posed.all():
        diffusion = np.where(posed, diffusion, 0.0)
    return family_of(jacobian, diffusion), smooth, posed


def signatures_and_margins(plane: Plane, states: Array, values: Values) -> tuple[Counts, Array]:
    """Each equilibrium's signature, and numbers `[margin, point]` that vanish where it changes.

    The margins end with the densities, and then their inverses.
    """
    family, smooth, posed = _linearised(plane, states, values)
    margins = np.concatenate([family.margins(), states, 1 / states])
    return _signatures(family.instabilities(), smooth & posed), margins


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
            family, smooth, posed = _linearised(
                plane, states[:, slot, part][:, here], take(values, here)
            )
            sound = smooth & posed
            found, fastest = family.instabilities(), family.fastest()
            signatures[slot, part][here] = _signatures(found, sound)
            rank = np.where(smooth, preference(found.growing), 3)
            code = np.where(sound, regime_codes(found, fastest), UNDEFINED)
            better = rank <= best[here]
            pairs = (codes[part], code), (growth[part], fastest.growth), (k[part], fastest.k)
            for layer, new in (*pairs, (best, rank)):
                layer[here] = np.where(better, new, layer[here]) if slot else new
        empty = np.flatnonzero(count[part] == 0)
        if len(empty):
            codes[part][empty[~_has_meaning(plane, take(values, empty))]] = UNDEFINED
    return Layers(codes, growth, k, signatures)


def _has_meaning(plane: Plane, values: Values) -> Flags:
    """False at a pole, and where a rate is zero throughout, so that no equilibrium is isolated."""
    states = np.linspace(0.618, 1.325, plane.solver.size)[:, None, None] * np.array([[1], [1e3]])
    frozen = (plane.solver.rates(states, values) == 0).all(axis=1).any(axis=0)
    sound = plane.kinetics.has_value(values) & ~frozen
    if plane.model.has_constant_diffusion:
        sound &= well_posed(plane.diffusion(np.ones((plane.solver.size, 1)), values))
    return np.asarray(sound)
