"""When a field counts as flat, and what its variation is measured against."""

import numpy as np

from refugia.schema import Array

FLAT_CONTRAST = 1e-3
FADING_CONTRAST = 1e-2
_EXTINCT_SHARE = 1e-6


def typical_size(values: Array, scale: float) -> float:
    """The field's own size, unless it has all but vanished: then the size it once had."""
    size = float(np.abs(values).mean())
    return size if np.abs(values).max() > _EXTINCT_SHARE * scale else scale or 1.0
