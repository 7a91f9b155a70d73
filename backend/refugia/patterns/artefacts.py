"""Reasons to doubt a simulated pattern, each with a fixed code and a remedy."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from refugia.patterns.change import SETTLED_CHANGE
from refugia.patterns.classify import Pattern
from refugia.patterns.patches import Mask
from refugia.schema import Caution

FEWEST_WAVELENGTH_CELLS = 8
FEWEST_FRONT_CELLS = 2
_LATTICE_SHARE = 0.3
_SETTLED_SWING_OF_WAVES = 0.3
_ENOUGH_E_FOLDINGS = 10
_WHOLE_SIDE = 0.9


def _resolution(pattern: Pattern, dx: float) -> Iterator[Caution]:
    if pattern.lattice_share is not None and pattern.lattice_share > _LATTICE_SHARE:
        yield Caution(
            code="lattice-scale",
            message=f"{pattern.lattice_share:.0%} of the variation is between neighbouring cells, "
            "so the lattice sets this pattern and the model does not. Halve grid.dx: if the "
            "pattern shrinks with it, the model has no length scale of its own here.",
        )
    wavelength = pattern.wavelength or pattern.predicted_wavelength
    if wavelength is not None and wavelength < FEWEST_WAVELENGTH_CELLS * dx:
        yield Caution(
            code="coarse-wavelength",
            message=f"One wavelength ({wavelength:.3g}) spans {wavelength / dx:.1f} cells, and "
            f"{FEWEST_WAVELENGTH_CELLS} are needed. Set grid.dx to {wavelength / 12:.2g} or less.",
        )
    elif pattern.front_cells is not None and pattern.front_cells < FEWEST_FRONT_CELLS:
        yield Caution(
            code="coarse-front",
            message=f"The steepest edge spans {pattern.front_cells:.1f} cells, so the lattice may "
            f"pin or square off the patches. Set grid.dx to {dx / 2:.3g}, or run the refinement "
            "check to see whether it matters.",
        )


def _domain(pattern: Pattern, inside: Mask, dx: float) -> Iterator[Caution]:
    wavelength = pattern.predicted_wavelength
    lengths = [
        float(np.ptp(cells) + 1) * dx
        for cells, count in zip(np.nonzero(inside), inside.shape, strict=True)
        if count > 1
    ]
    if wavelength is not None and lengths and min(lengths) < wavelength:
        yield Caution(
            code="small-domain",
            message=f"The domain is {min(lengths):.3g} across, less than one wavelength "
            f"({wavelength:.3g}), so its size decides what can form. Use more cells or a larger "
            f"grid.dx, for a side of {5 * wavelength:.3g} or more.",
        )
    elif pattern.wavelength is not None and pattern.wavelength > _WHOLE_SIDE * max(lengths):
        yield Caution(
            code="small-domain",
            message=f"The measured wavelength ({pattern.wavelength:.3g}) takes up the whole domain "
            f"({max(lengths):.3g}), so it may be set by the domain and not by the model. To "
            "measure it, use a domain several times as long.",
        )


def _imposed(pattern: Pattern) -> Caution:
    return Caution(
        code="imposed-structure",
        message=f"The shape classed as '{pattern.kind}' probably follows the habitat or the fixed "
        "edges, since the linear analysis finds no wave that grows. Do not read it as a "
        "self-organised pattern unless it also forms with uniform parameters and zero-flux edges.",
    )


def _unsettled(pattern: Pattern, t_end: float) -> Iterator[Caution]:
    allowed = (
        _SETTLED_SWING_OF_WAVES if pattern.kind == "waves" and pattern.period else SETTLED_CHANGE
    )
    if pattern.recent_change > allowed:
        yield Caution(
            code="still-changing",
            message=f"The run had not settled by t = {t_end:g}, so its class and measurements may "
            f"yet change. Continue it, or set t_end to {3 * t_end:g}.",
        )


def _disagreement(pattern: Pattern, regime: str, growth: float, t_end: float) -> str | None:
    kind = pattern.kind
    moves = kind in ("oscillating", "waves")
    if kind == "uniform":
        if regime not in ("turing", "wave", "hopf", "turing-hopf"):
            return None
        if 0 < growth * t_end < _ENOUGH_E_FOLDINGS:
            return (
                "The equilibrium is unstable, but the field is still uniform because the "
                f"instability is slow. Set t_end to {2 * _ENOUGH_E_FOLDINGS / growth:.3g} or more."
            )
        return (
            "The equilibrium is unstable, yet the field ended uniform. Check that the start is "
            "perturbed, that a growing mode fits the domain, and whether the populations moved "
            "to another equilibrium."
        )
    if regime == "stable":
        return (
            f"The equilibrium is stable to small disturbances, yet the result is '{kind}'. It "
            "may be a slow transient or a second stable state: run longer, and from a smaller "
            "perturbation, to tell."
        )
    if (regime == "turing" and moves) or (regime in ("hopf", "wave") and not moves):
        expected = "a stationary pattern" if regime == "turing" else "oscillation"
        return (
            f"The linear analysis predicts {expected}, yet the result is '{kind}'. Far from onset "
            "that can be real: run longer, and run the refinement check."
        )
    return None


def find_artefacts(
    pattern: Pattern,
    final: NDArray[Any],
    *,
    dx: float,
    t_end: float,
    mask: Mask | None = None,
    regime: str | None = None,
    growth_max: float | None = None,
    shaped_from_outside: bool = False,
) -> list[Caution]:
    """The warnings for a finished run. Give no `regime` where linear analysis does not apply.

    A run is `shaped_from_outside` if a habitat or its edges are uneven, and no wave grows.
    """
    imposed = shaped_from_outside and pattern.kind not in ("uniform", "oscillating", "waves")
    inside = np.ones(final.shape[1:], dtype=bool) if mask is None else mask
    cautions = [
        *_resolution(pattern, dx),
        *([_imposed(pattern)] if imposed else _domain(pattern, inside, dx)),
        *_unsettled(pattern, t_end),
    ]
    if regime is not None and (reason := _disagreement(pattern, regime, growth_max or 0.0, t_end)):
        cautions.append(Caution(code="contradicts-analysis", message=reason))
    return cautions
