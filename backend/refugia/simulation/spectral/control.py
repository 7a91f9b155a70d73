"""Judges a step's error, and chooses the next step."""

import math

import numpy as np

from refugia.schema import Array
from refugia.simulation.spectral.tableau import ORDER
from refugia.simulation.spectral.workspace import Trial

# A share of the tolerance. It applies to an estimate of third order, which overstates the error.
_SHARE_OF_LASTING_ERROR = 0.1
_USUAL_STEPS = 60
_MOST_TIGHTENING = 0.2
_BEND_WEIGHT = 2.0

_FLATTEST_PATTERN = 1e-9
_FLATTEST_FOR_MEAN = 1e-3
_FLATTEST_BESIDE_OTHERS = 1e-3
_EXTINCT = 1e-18

_AIM = 0.5
_STEEPEST_TREND = 3.0
_MOST_GROWTH = 4.0
_MOST_SHRINKAGE = 0.1
_WORTHWHILE_GROWTH = 1.25


def error_scales(trial: Trial) -> tuple[Array, Array]:
    """What each species' errors are measured against, in its pattern and in its mean.

    That is its deviation from uniformity, with a floor for a species that is nearly uniform.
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


def relative_error(
    trial: Trial, scales: tuple[Array, Array], tolerance: float, steps: int
) -> float:
    """The step's error as a share of what is allowed; infinite if the step failed.

    Most errors die away, but those that shift the pattern add up. They show best in the species
    with the strongest contrast, so its error gets a smaller share, above all in a long run.
    """
    pattern, uniform = (
        (trial.pattern / scales[0]).T.tolist(),
        (trial.uniform / scales[1]).T.tolist(),
    )
    if not math.isfinite(sum(map(sum, pattern + uniform))):
        return math.inf
    transient = max(_error(*measures[:3]) for measures in pattern + uniform)
    contrasts = trial.pattern[-1] / (np.abs(trial.mean) + scales[0])
    tightening = max(_USUAL_STEPS / max(steps, _USUAL_STEPS), _MOST_TIGHTENING)
    lasting = _error(*pattern[contrasts.argmax()][:3]) / (_SHARE_OF_LASTING_ERROR * tightening)
    return max(transient, lasting) / tolerance


def expected_error(step: float, error: float, last_step: float, last_error: float) -> float:
    """The error of one more such step, if errors keep rising as they have since the last one."""
    if not (last_error > 0 and error <= 1):
        return error
    trend = error / last_error * (last_step / step) ** ORDER
    return error * min(max(trend, 1.0), _STEEPEST_TREND)


def proposed_step(step: float, error: float, earlier: float) -> float:
    """The step that the error calls for.

    A step that a stop cut very short says little, so the `earlier` proposal then stands.
    """
    if step * _MOST_GROWTH < earlier and error < _AIM / _MOST_GROWTH**ORDER:
        return earlier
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
