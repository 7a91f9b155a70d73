"""Regime, unstable bands and fastest mode, from a Jacobian `J` and a diffusion matrix `D`.

A mode of wavenumber k grows at the largest real part among the eigenvalues of `J - k^2 D`.
Functions of many pairs take `[n, n, batch]`. A map and a point analysis both come through them.
"""

from dataclasses import dataclass

import numpy as np

from refugia.analysis.linear import many_species as pencil
from refugia.analysis.linear import two_species
from refugia.analysis.linear.eigenvalues import eigenvalues, leading
from refugia.analysis.linear.regimes import (
    NEUTRAL,
    REGIMES,
    Counts,
    FastestModes,
    Flags,
    Instabilities,
    Regime,
    regime_codes,
)
from refugia.errors import InputError
from refugia.schema import Array

Family = two_species.Invariants | pencil.Pencil

_LARGEST_ENTRY = 1e60
"""Products of five entries must not overflow."""


@dataclass(frozen=True)
class Dispersion:
    """What diffusion does to one equilibrium."""

    regime: Regime
    bands: list[tuple[float, float]]
    """The ranges of k that grow. The last may end at infinity."""
    k_max: float
    """Where growth is largest over k >= 0. Infinite if it rises for ever towards a limit."""
    growth_max: float
    frequency: float
    """The angular frequency of that mode."""
    growing: int
    """How many eigenvalues grow without diffusion."""
    neutral: int
    """How many neither grow nor decay without diffusion, to within rounding."""


def _batch_first(matrices: Array) -> Array:
    return np.ascontiguousarray(matrices.transpose(2, 0, 1))


def usable(matrices: Array) -> Flags:
    """Whether each matrix has finite entries of a size that can be worked with."""
    return np.asarray((np.abs(matrices) < _LARGEST_ENTRY).all(axis=(0, 1)))


def well_posed(diffusion: Array) -> Flags:
    """Whether each diffusion matrix is finite and makes no short wave grow without limit."""
    finite = usable(diffusion)
    matrices = diffusion if finite.all() else np.where(finite, diffusion, 0.0)
    if len(diffusion) == 2:
        return finite & two_species.well_posed(matrices)
    return finite & pencil.well_posed(_batch_first(matrices))


def check_well_posed(diffusion: Array, field: str = "parameters", where: str = "") -> None:
    """Refuse a diffusion matrix `[n, n]`, or a field of them `[n, n, ...]`, that is ill-posed.

    `where` completes "The diffusion matrix", as in " at the equilibrium".
    """
    matrices = diffusion.reshape(len(diffusion), len(diffusion), -1)
    sound = well_posed(matrices)
    if sound.all():
        return
    matrix = matrices[:, :, sound.argmin()]
    if not usable(matrix):
        raise InputError(
            f"The diffusion matrix{where} has no finite value. "
            "Change the parameters that make it divide by zero or overflow.",
            field,
        )
    lowest = np.linalg.eigvals(matrix).real.min()
    cause = (
        f"has an eigenvalue with the negative real part {lowest:.4g}, so ever shorter waves grow "
        "ever faster"
        if lowest < 0
        else "has cross-diffusion that no self-diffusion balances, so short waves are not damped"
    )
    raise InputError(
        f"The diffusion matrix{where} {cause} and the problem is ill-posed. Make the "
        "self-diffusion coefficients positive and larger, or the cross-diffusion weaker.",
        field,
    )


def family_of(jacobian: Array, diffusion: Array) -> Family:
    """The matrices `J - q D` of each pair, in the form that suits the number of species."""
    if len(jacobian) == 2:
        return two_species.Invariants.of(jacobian, diffusion)
    diffusion = np.broadcast_to(diffusion, jacobian.shape)
    return pencil.Pencil(_batch_first(jacobian), _batch_first(diffusion))


def classify(jacobian: Array, diffusion: Array) -> tuple[Counts, Instabilities, FastestModes]:
    """Each pair's position in `REGIMES`, and the findings behind it."""
    family = family_of(jacobian, diffusion)
    found, fastest = family.instabilities(), family.fastest()
    return regime_codes(found, fastest), found, fastest


def growth_curve(jacobian: Array, diffusion: Array, k: Array) -> tuple[Array, Array]:
    """The growth rate and angular frequency of one pair `[n, n]` at each wavenumber."""
    if len(jacobian) == 2:
        return two_species.Invariants.of(jacobian[..., None], diffusion[..., None]).leading(k * k)
    return leading(eigenvalues(jacobian - (k * k)[:, None, None] * diffusion))


def _bands(jacobian: Array, diffusion: Array, neutral: Counts) -> list[list[tuple[float, float]]]:
    family = pencil.Pencil(_batch_first(jacobian), _batch_first(diffusion))
    rows = np.arange(len(neutral))
    if len(jacobian) == 2:
        pair = two_species.Invariants.of(jacobian, diffusion)
        edges, inside = family.intervals(rows, pair.crossings().T)
        grows = pair.leading(inside.T)[0].T > 0
    else:
        level = NEUTRAL * family.scale
        edges, inside = family.intervals(rows, family.crossings(rows))
        grows = family.leading(rows, inside)[0] > level[:, None]
    edges[(neutral[:, None] > 0) & (edges < 1e-8 * family.q_low[:, None])] = 0
    turns = np.diff(grows, axis=1, prepend=False, append=False)
    return [
        [(low, high) for low, high in row[turn].reshape(-1, 2).tolist() if high > low]
        for row, turn in zip(np.sqrt(edges), turns, strict=True)
    ]


def _count_neutral(jacobian: Array) -> Counts:
    if len(jacobian) != 2:
        return np.asarray((pencil.real_parts(_batch_first(jacobian)) == 0).sum(axis=1))
    trace, determinant = two_species.trace_and_determinant(jacobian)
    return np.where((trace == 0) & (determinant >= 0), 2, determinant == 0)


def dispersions_of(jacobian: Array, diffusion: Array) -> list[Dispersion]:
    """The dispersion of each finite Jacobian with its well-posed diffusion matrix."""
    codes, found, fastest = classify(jacobian, diffusion)
    neutral, stable = _count_neutral(jacobian), codes == 0
    growth = np.where(stable, np.minimum(fastest.growth, 0) * (neutral == 0), fastest.growth) + 0.0
    return [
        Dispersion(
            regime=REGIMES[codes[i]],
            bands=[] if stable[i] else bands,
            k_max=float(fastest.k[i]),
            growth_max=float(growth[i]),
            frequency=float(fastest.frequency[i]),
            growing=int(found.growing[i]),
            neutral=int(neutral[i]),
        )
        for i, bands in enumerate(_bands(jacobian, diffusion, neutral))
    ]


def dispersion_of(jacobian: Array, diffusion: Array) -> Dispersion:
    """The dispersion of one finite Jacobian and one well-posed diffusion matrix, both `[n, n]`."""
    return dispersions_of(jacobian[..., None], diffusion[..., None])[0]
