"""Judges a step's error, and chooses the next step."""

import math

import numpy as np

from refugia.schema import Array
from refugia.simulation.spectral.tableau import ORDER
from refugia.simulation.spectral.workspace import Trial

import os
_SHARE_PER_STEP = float(os.environ.get("A", 0.3))
_BEND_WEIGHT = float(os.environ.get("B", 0.3))
_FLATTEST_PATTERN = 1e-9
_FLATTEST_FOR_MEAN = 1e-3
_FLATTEST_BESIDE_OTHERS = 1e-3
_EXTINCT = 1e-18

_AIM = 0.5
_MOST_GROWTH = 4.0
_MOST_SHRINKAGE = 0.1
_WORTHWHILE_GROWTH = float(os.environ.get("G", 1.25))


def error_scales(trial: Trial) -> tuple[Array, Array]:
    """What each species' errors are measured against, in its pattern and in its mean.

    That is its deviation from uniformity, as long as it has one to speak of.
    """
    deviation = trial.pattern[-1]
    magnitude = np.hypot(deviation, trial.mean) + _EXTINCT
    flattest = max(_FLATTEST_PATTERN, _FLATTEST_BESIDE_OTHERS * (deviation / magnitude).max())
    return deviation + flattest * magnitude, deviation + _FLATTEST_FOR_MEAN * magnitude


def _error(embedded: float, move: float, bend: float) -> float:
    """The embedded estimate cannot see how N varies in time, so its bend is added.

    If N grows or turns at a steady rate, each higher difference is smaller by `bend / move`.
    """
    ratio = bend / max(move, bend) if bend else 0.0
    return math.hypot(embedded, _BEND_WEIGHT * bend * ratio * ratio)


def relative_error(trial: Trial, scales: tuple[Array, Array], tolerance: float) -> float:
    """The step's error as a share of what is allowed; infinite if the step failed."""
    relative = np.hstack([trial.pattern[:-1] / scales[0], trial.uniform[:-1] / scales[1]])
    if not math.isfinite(relative.sum() + scales[1].sum()):
        return math.inf
    return max(_error(*measures) for measures in relative.T.tolist()) / (_SHARE_PER_STEP * tolerance)


def proposed_step(step: float, error: float) -> float:
    """The step that the error calls for."""
    factor = (_AIM / error) ** (1 / ORDER) if error > 0 else _MOST_GROWTH
    return step * min(max(factor, _MOST_SHRINKAGE), _MOST_GROWTH)


def fitted_step(step: float, proposed: float, remaining: float) -> float:
    """A step that lands on the next stop: the present one, if it is near enough the proposal.

    New coefficients cost as much as a step or two, so small changes are not worth making.
    """
    fitted = remaining / math.ceil(remaining / proposed * (1 - 1e-9))
    count = remaining / step if step else 0.0
    lands = count > 1e4 or (count > 0.5 and abs(count - round(count)) < 1e-8)
    if not lands or proposed < step * _AIM ** (1 / ORDER) * 1.05:
        return fitted
    saved = count - remaining / fitted
    return fitted if fitted > _WORTHWHILE_GROWTH * step and saved > 1.5 else step
