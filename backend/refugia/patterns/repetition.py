"""Whether anything in a field repeats, so that it has a wavelength."""

import numpy as np

from refugia.patterns.motion import turning_points
from refugia.patterns.patches import Mask, Shapes
from refugia.patterns.spectrum import SpatialScales
from refugia.schema import Array

_SWING_SHARE = 0.15
_LINES_TRIED = 48
_FEWEST_TURNS, _MANY_TURNS = 4, 10
_EVEN_SPACING = 1.7
_FEWEST_PATCHES = 5
_PURE_WAVE = 0.8
_FEWEST_WAVELENGTHS = 1.5
_NEAR_PREDICTED = 1.6
_SMALL_DOMAIN = 3


def _spacing(values: Array, inside: Mask) -> float | None:
    """The cells from crest to crest along the row or column with most, if it has a few."""
    least_swing = _SWING_SHARE * float(np.ptp(values[inside]))
    lines = [
        line[kept]
        for field, mask in ((values, inside), (values.T, inside.T))
        for line, kept in list(zip(field, mask, strict=True))[:: -(-len(field) // _LINES_TRIED)]
        if kept.any()
    ]
    turns = np.array(max((turning_points(line, least_swing) for line in lines), key=len))
    if len(turns) < _FEWEST_TURNS:
        return None
    # Between narrow peaks the lowest point lies anywhere, so the more even of the two counts.
    series = [turns[first::2] for first in (0, 1)]
    gaps = min((np.diff(it) for it in series if len(it) >= len(turns) / 2), key=_unevenness)
    is_even = len(turns) >= _MANY_TURNS or _unevenness(gaps) <= _EVEN_SPACING
    return float(np.median(gaps)) if is_even else None


def _unevenness(gaps: Array) -> float:
    return float(gaps.max() / gaps.min())


def repeats(
    values: Array,
    inside: Mask,
    dx: float,
    found: SpatialScales,
    shapes: Shapes,
    predicted_wavelength: float | None,
) -> bool:
    """Whether the peak of the spectrum is a repeat, and not the size of a front or of a bump."""
    wavelength = found.wavelength
    side = dx * max(float(np.ptp(cells)) + 1 for cells in np.nonzero(inside))
    # A domain with room for only a piece of the predicted wave still shows that wave.
    if predicted_wavelength and side <= _SMALL_DOMAIN * predicted_wavelength:
        expected = min(predicted_wavelength, 2 * side)
        if 1 / _NEAR_PREDICTED <= wavelength / expected <= _NEAR_PREDICTED:
            return True
    if side < _FEWEST_WAVELENGTHS * wavelength:
        return False
    patches = max(shapes.dense.count, shapes.sparse.count)
    if found.peak_share >= _PURE_WAVE or (min(values.shape) > 1 and patches >= _FEWEST_PATCHES):
        return True
    spacing = _spacing(values, inside)
    return spacing is not None and wavelength <= 2 * spacing * dx
