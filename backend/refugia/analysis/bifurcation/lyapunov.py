"""The first Lyapunov coefficient of a Hopf point, and the cycle that it implies."""

import math

import numpy as np

from refugia.analysis.bifurcation.expansion import Expansion, Vector
from refugia.analysis.bifurcation.results import HopfCycle

# Below this share of the terms that add up to it, the coefficient's sign is rounding error.
_CANCELLED = 1e-8


def _cubic_terms(expansion: Expansion, shape: Vector, adjoint: Vector, omega: float) -> Vector:
    """The three parts of c1 in the normal form `dz/dt = i omega z + c1 z |z|^2`."""
    mix, characteristic = expansion.interaction, expansion.linear.characteristic
    mode, mirror = (shape, 0j), (shape.conj(), 0j)
    mean = np.linalg.solve(characteristic(0), mix(mode, mirror))
    harmonic = np.linalg.solve(characteristic(0, 2j * omega), mix(mode, mode))
    terms = [mix(mode, mode, mirror) / 2, mix(mode, (mean, 0j)), mix(mirror, (harmonic, 0j)) / 2]
    return np.asarray(np.array(terms) @ adjoint)


def hopf_cycle(expansion: Expansion, index: int, omega: float) -> HopfCycle | None:
    """Describe the cycle born at a Hopf point. None if another eigenvalue is in resonance."""
    try:
        with np.errstate(all="ignore"):
            shape, adjoint = expansion.linear.critical_vectors(0, 1j * omega)
            terms = _cubic_terms(expansion, shape, adjoint, omega)
            crossing = float((adjoint @ expansion.drift(index, shape, 0)).real)
    except np.linalg.LinAlgError:
        return None
    cubic, period = float(terms.sum().real), 2 * math.pi / omega
    if not math.isfinite(cubic + crossing):
        return None
    if abs(cubic) <= _CANCELLED * abs(terms).sum() or crossing == 0:
        return HopfCycle(
            lyapunov_coefficient=cubic / omega,
            criticality="degenerate",
            stable=None,
            side=None,
            period=period,
            half_ranges=None,
            message="It is degenerate: the cubic terms do not decide whether a cycle is born.",
        )
    eigenvalues = expansion.linear.roots()
    others = eigenvalues[np.argsort(abs(eigenvalues.real))[2:]]
    stable = cubic < 0 and bool((others.real < 0).all())
    swing = 2 * abs(shape) * math.sqrt(abs(crossing / cubic))
    above = crossing * cubic < 0
    return HopfCycle(
        lyapunov_coefficient=cubic / omega,
        criticality="supercritical" if cubic < 0 else "subcritical",
        stable=stable,
        side="above" if above else "below",
        period=period,
        half_ranges=expansion.model.by_species(swing),
        message=(
            f"It is {'supercritical' if cubic < 0 else 'subcritical'}: without diffusion, "
            f"{'a stable' if stable else 'an unstable'} cycle of period {period:.5g} exists just "
            f"{'above' if above else 'below'} it."
        ),
    )
