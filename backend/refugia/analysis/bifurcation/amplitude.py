"""Amplitude equations at a Turing point."""

import cmath
import math

import numpy as np

from refugia.analysis.bifurcation.expansion import Expansion, Mode, Vector
from refugia.analysis.bifurcation.results import Amplitude

_NEGLIGIBLE = 1e-9


def amplitude_coefficients(expansion: Expansion, index: int, k: float) -> Amplitude | None:
    """Reduce the model to three modes 120 degrees apart. None if another mode is neutral too."""
    try:
        with np.errstate(all="ignore"):
            species, coefficients = _reduce(expansion, index, k)
    except np.linalg.LinAlgError:
        return None
    if not np.isfinite(coefficients).all():
        return None
    linear, quadratic, cubic_self, cubic_cross = (float(c.real) for c in coefficients)
    return Amplitude(
        linear=linear,
        quadratic=quadratic,
        cubic_self=cubic_self,
        cubic_cross=cubic_cross,
        species=expansion.model.species[species],
    )


def _reduce(expansion: Expansion, index: int, k: float) -> tuple[int, list[complex]]:
    shape, adjoint = expansion.linear.critical_vectors(k)
    share = abs(shape) / np.where(expansion.state != 0, abs(expansion.state), 1)
    species = int(np.argmax(share > _NEGLIGIBLE * share.max()))
    shape, adjoint = shape / shape[species], adjoint * shape[species]
    mix, characteristic = expansion.interaction, expansion.linear.characteristic

    def driven(first: Mode, second: Mode) -> Mode:
        """The damped mode that two critical ones force."""
        total = first[1] + second[1]
        return np.linalg.solve(characteristic(abs(total)), mix(first, second)), total

    turned = k * cmath.exp(2j * math.pi / 3)
    one, one_back = (shape, complex(k)), (shape, complex(-k))
    two, two_back = (shape, turned), (shape, -turned)
    mean_shift = mix(one, driven(one, one_back))
    cubic_self = mean_shift + (mix(one_back, driven(one, one)) + mix(one, one, one_back)) / 2

    # k1 + k2 is critical itself. Its forcing splits into the quadratic term and a damped rest,
    # which the bordered system keeps clear of the critical mode.
    bordered = np.block([[-characteristic(k), shape[:, None]], [adjoint, np.zeros(1)]])
    solution: Vector = np.linalg.solve(bordered, np.append(mix(one, two), 0))
    rest, quadratic = (-solution[:-1], k + turned), solution[-1]
    cubic_cross = (
        mean_shift + mix(two, driven(one, two_back)) + mix(two_back, rest) + mix(one, two, two_back)
    )
    linear = adjoint @ expansion.drift(index, shape, k)
    return species, [linear, quadratic, adjoint @ cubic_self, adjoint @ cubic_cross]
