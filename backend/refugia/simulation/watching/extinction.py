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
_RARE_SHARE = 1e-2
_UNDERFLOW = 1e-290
_HALVED = 0.5
_SETTLED_DRIFT = 0.02
_SLACKENING_AHEAD = 10
_FEWEST_TURNS = 4
_SAMPLED_CELLS = 4096
_THINNINGS = np.concatenate([np.linspace(0.9, 0.1, 9), np.geomspace(0.05, 1e-7, 12)])


def _last_fifths(times: Array, series: Array) -> tuple[Array, Array]:
    """The values in the last fifth but one of a run, and in the last, each with its ends."""
    marks = times[-1] * np.array([0.6, 0.8, 1.0])
    ends = np.interp(marks, times, series)
    before, after = (
        np.concatenate(
            [
                ends[i : i + 1],
                series[(times > marks[i]) & (times < marks[i + 1])],
                ends[i + 1 : i + 2],
            ]
        )
        for i in (0, 1)
    )
    return before, after


def _decline(times: Array, means: Array, is_gone: bool) -> float:
    """The relative rate of change that a mean is heading for. NaN unless it is falling."""
    if means[times >= 0.6 * times[-1]].min() <= _UNDERFLOW:
        # At the level of rounding a density has no sign, and no rate.
        before, after = (np.abs(it).max() for it in _last_fifths(times, means))
        return -np.inf if is_gone and after <= max(10 * before, _UNDERFLOW) else np.nan
    before, after = _last_fifths(times, np.log(np.maximum(means, _UNDERFLOW)))
    steps = np.diff(np.concatenate([before[:-1], after]))
    if (steps[1:] * steps[:-1] < 0).sum() >= _FEWEST_TURNS:
        # Seasons, or the cycles of other species, make a fall uneven. Its crests tell.
        fall = after.max() - before.max()
        return float(fall / (0.2 * times[-1])) if is_gone and fall < np.log(_HALVED) else np.nan
    if (np.diff(after) > 0).any():
        return np.nan
    marks = times[-1] * np.array([0.8, 0.9, 1.0])
    logarithms = np.interp(marks, times, np.log(np.maximum(means, _UNDERFLOW)))
    earlier, later = np.diff(logarithms) / np.diff(marks)
    # A fall that slackens may be a transient, such as the first losses over a lethal edge.
    ahead = later + (2 if is_gone else _SLACKENING_AHEAD) * max(later - earlier, 0.0)
    return float(max(ahead, np.log(means[-1] / means[-2]) / (times[-1] - times[-2])))


def _recovers(
    problem: Problem, final: NDArray[Any], now: float, falling: Flags, declines: Array
) -> Flags:
    """Which `falling` species would grow again at some point, as all of them thin out.

    Movement is taken to cost each species per head what it costs now.
    """
    if not falling.any():
        return falling
    cells = problem.lattice.spread_cells(_SAMPLED_CELLS)
    states = np.maximum(final.reshape(len(final), -1)[:, cells].astype(np.float64), 0)
    parameters, rates = problem.landscape.at(now, cells), kinetics_of(problem.model).rates

    def per_head(share: float) -> Array:
        thinned = states * np.where(falling, share, 1.0)[:, None]
        with np.errstate(all="ignore"):
            return np.asarray(np.nansum(rates(thinned, parameters), axis=1) / thinned.sum(axis=1))

    present = per_head(1.0)
    with np.errstate(invalid="ignore"):
        growth = np.array([declines + per_head(share) - present for share in _THINNINGS])
    return np.asarray(falling & (growth >= 0).any(axis=0))


def _has_settled(times: Array, means: Array, floor: float) -> bool:
    """Whether a mean covers the same range in the last two fifths of a run."""
    before, after = (np.array([it.min(), it.max()]) for it in _last_fifths(times, means))
    allowed = _SETTLED_DRIFT * max(np.abs(after).max(), floor) + 0.1 * np.ptp(after)
    return bool(np.abs(after - before).max() <= allowed)


def extinct_species(problem: Problem, history: History, final: NDArray[Any]) -> list[str]:
    """The densities that were present, and are gone for good or on a fall that nothing stops."""
    times, signed = np.array(history.times), problem.model.is_signed
    means, least, most = (
        np.array([*it.values()]) for it in (history.mean, history.min, history.max)
    )
    peaks = most.max(axis=1)
    gone = np.maximum(most, -least)[:, -1] <= GONE_SHARE * peaks
    declines = np.array([_decline(times, *row) for row in zip(means, gone, strict=True)])
    fallen = gone | (
        (means[:, -1] < _HALVED * means.max(axis=1)) & (not problem.landscape.varies_in_time)
    )
    # A species that is as dense as ever ahead of a front is not dying yet.
    fallen &= most[:, -1] < _HALVED * peaks
    falling = (peaks > 0) & ~signed & fallen & (declines < 0)
    floors = signed * problem.scales
    settled = np.array([_has_settled(times, *row) for row in zip(means, floors, strict=True)])
    # While another species is still on the move, a fall may be one phase of a cycle.
    if not (settled | falling).all():
        falling &= gone & (settled | falling | (most[:, -1] > _RARE_SHARE * peaks)).all()
    ebbing = ~(settled | falling | signed) & (means[:, -1] < means[:, -2])
    while (
        spared := falling & _recovers(problem, final, times[-1], falling | ebbing, declines)
    ).any():
        # Those that remain may be falling only for want of the one that will come back.
        falling &= ~spared & (settled | ~spared).all()
    return [name for name, dies in zip(problem.model.species, falling, strict=True) if dies]
