"""Says which species have died out or are dying out, and tells that from a passing trough."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from refugia.analysis.kinetics import kinetics_of
from refugia.schema import Array, Flags
from refugia.simulation.problem.problem import Problem
from refugia.simulation.watching.report import History

GONE_SHARE = 1e-6
"""A species is gone once its largest density is this share of what it has been."""
_NOTHING_SHARE = 1e-13
_HALVED = 0.5
_SETTLED_DRIFT = 0.02
_SAMPLED_CELLS = 4096
_LAST_FIFTHS = ((0.6, 0.8), (0.8, 1.0))
_THINNINGS = np.concatenate([np.linspace(0.9, 0.1, 9), np.geomspace(0.05, 1e-7, 12)])


def _decline(times: Array, series: Array) -> float:
    """The relative rate of change that a falling series is heading for. NaN unless it falls."""
    marks = times[-1] * np.array([0.8, 0.9, 1.0])
    late = series[times >= marks[0]]
    if late.min() <= 0 or (np.diff(late) > 0).any():
        return np.nan
    logarithms = np.interp(marks, times, np.log(np.maximum(series, 1e-300)))
    earlier, later = np.diff(logarithms) / np.diff(marks)
    # A fall that slackens may be a transient, such as the first losses over a lethal edge.
    return float(later + 2 * max(later - earlier, 0.0))


def _recovers(
    problem: Problem, final: NDArray[Any], now: float, falling: Flags, declines: Array
) -> Flags:
    """Which `falling` species would grow again at some point, as all of them thin out.

    Movement is taken to cost each species per head what it costs now.
    """
    cells = problem.lattice.spread_cells(_SAMPLED_CELLS)
    states = np.maximum(final.reshape(len(final), -1)[:, cells].astype(np.float64), 0)
    parameters, rates = problem.landscape.at(now, cells), kinetics_of(problem.model).rates

    def per_head(share: float) -> Array:
        thinned = states * np.where(falling, share, 1.0)[:, None]
        with np.errstate(all="ignore"):
            return np.asarray(np.nansum(rates(thinned, parameters), axis=1) / thinned.sum(axis=1))

    present = per_head(1.0)
    growth = np.array([declines + per_head(share) - present for share in _THINNINGS])
    return np.asarray(falling & (growth >= 0).any(axis=0))


def _swings_alike(times: Array, series: Array) -> bool:
    """Whether a series covers the same range in the last two fifths of a run."""
    parts = [series[(times >= a * times[-1]) & (times <= b * times[-1])] for a, b in _LAST_FIFTHS]
    if not all(part.size for part in parts):
        return True
    before, after = (np.array([part.min(), part.max()]) for part in parts)
    allowed = _SETTLED_DRIFT * np.abs(series).max() + 0.1 * np.ptp(after)
    return bool(np.abs(after - before).max() <= allowed)


def extinct_species(problem: Problem, history: History, final: NDArray[Any]) -> list[str]:
    """The densities that were present, and are gone for good or on a fall that nothing stops."""
    times = np.array(history.times)
    means, tops = (np.array(list(table.values())) for table in (history.mean, history.max))
    peaks, late = tops.max(axis=1), times >= 0.8 * times[-1]
    lived = (peaks > 0) & ~problem.model.is_signed
    sizes = np.maximum(tops, -np.array(list(history.min.values())))
    gone = lived & (sizes[:, -1] <= GONE_SHARE * peaks)
    declines = np.array([_decline(times, series) for series in means])
    falling = lived & (declines < 0) & (means[:, -1] < _HALVED * means.max(axis=1))
    # With seasons or cycles a fall is uneven, and at the level of rounding it has no sign.
    fading = sizes[:, late].max(axis=1) <= _HALVED * sizes[:, times >= 0.5 * times[-1]].max(axis=1)
    vanished = sizes[:, -1] <= _NOTHING_SHARE * peaks
    lost = gone & ~falling & (sizes[:, late].max(axis=1) <= GONE_SHARE * peaks)
    lost &= fading | (vanished & ~(means[:, -1] > 10 * np.abs(means[:, late]).min(axis=1)))
    lost |= lived & (tops[:, -1] <= 0) & (sizes[:, -1] <= GONE_SHARE * peaks)
    if problem.landscape.varies_in_time:
        lost |= falling & gone & fading
        falling[:] = False
    settled = np.array([_swings_alike(times, series) for series in means])
    while (spared := _recovers(problem, final, times[-1], falling, declines)).any():
        falling &= ~spared
        settled &= ~spared | ~gone
    # While another species is still on the move, a fall may be one phase of a cycle.
    dying = falling & (settled | falling | lost).all()
    return [name for name, dies in zip(problem.model.species, lost | dying, strict=True) if dies]
