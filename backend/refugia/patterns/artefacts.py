"""Reasons to doubt a simulated pattern, each with a fixed code and a remedy."""

import math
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
_AMPLE_WAVELENGTH_CELLS = 14
_AMPLE_WAVELENGTHS = 5
_BARE_STEP_CELLS = 1.5
_LATTICE_SHARE = 0.3
_SETTLED_SWING_OF_WAVES = 0.3
_ENOUGH_E_FOLDINGS = 10
_WHOLE_SIDE = 0.9


def finer_grid(shape: tuple[int, ...], dx: float, division: int) -> str:
    """The advice to cut each cell into this many along a side."""
    ny, nx = (count * division if count > 1 else 1 for count in shape)
    return f"Set grid.dx to {dx / division:.6g}, with nx = {nx} and ny = {ny} for the same domain."


def _resolution(pattern: Pattern, shape: tuple[int, ...], dx: float) -> Iterator[Caution]:
    if pattern.lattice_share is not None and pattern.lattice_share > _LATTICE_SHARE:
        yield Caution(
            code="lattice-scale",
            message=f"{pattern.lattice_share:.0%} of the variation is between neighbouring cells, "
            "so the lattice sets this pattern and the model does not. "
            f"{finer_grid(shape, dx, 2)} If the pattern shrinks with the cell, the model has no "
            "length scale of its own here.",
        )
    wavelength = pattern.wavelength or pattern.predicted_wavelength
    if wavelength is not None and wavelength < FEWEST_WAVELENGTH_CELLS * dx:
        shortest = min(wavelength, pattern.predicted_wavelength or wavelength)
        yield Caution(
            code="coarse-wavelength",
            message=f"One wavelength ({wavelength:.3g}) spans {wavelength / dx:.1f} cells, and "
            f"{FEWEST_WAVELENGTH_CELLS} are needed. "
            + finer_grid(shape, dx, math.ceil(_AMPLE_WAVELENGTH_CELLS * dx / shortest)),
        )
    elif pattern.front_cells is not None and pattern.front_cells < FEWEST_FRONT_CELLS:
        yield Caution(
            code="coarse-front",
            message=f"The steepest edge spans {pattern.front_cells:.1f} cells, so the lattice may "
            "pin or square off the patches. "
            + finer_grid(shape, dx, 2 if pattern.front_cells > _BARE_STEP_CELLS else 4),
        )


def _domain(pattern: Pattern, inside: Mask, dx: float) -> Iterator[Caution]:
    wavelength = pattern.predicted_wavelength
    lengths = [
        float(np.ptp(cells) + 1) * dx
        for cells, count in zip(np.nonzero(inside), inside.shape, strict=True)
        if count > 1
    ]
    if wavelength is not None and lengths and min(lengths) < wavelength:
        ample = math.ceil(_AMPLE_WAVELENGTHS * wavelength / dx)
        yield Caution(
            code="small-domain",
            message=f"The domain is {min(lengths):.3g} across, less than one wavelength "
            f"({wavelength:.3g}), so its size decides what can form. Give the habitat {ample} or "
            f"more cells across, with grid.dx still {dx:.6g}.",
        )
    elif (longest := _longest_wave(pattern)) > _WHOLE_SIDE * max(lengths, default=math.inf):
        yield Caution(
            code="small-domain",
            message=f"The longest wave ({longest:.3g}) takes up the whole domain "
            f"({max(lengths):.3g}), so it may be set by the domain and not by the model. To "
            "see whether it is, use several times as many cells of the same size.",
        )


def _longest_wave(pattern: Pattern) -> float:
    """The wavelength, or the size of what a model that makes waves has made instead."""
    makes_waves = (pattern.predicted_wavelength or pattern.period) and not pattern.spread_speed
    if pattern.wavelength or not (makes_waves and pattern.spectrum):
        return pattern.wavelength or 0.0
    return 2 * math.pi / pattern.spectrum.k[int(np.argmax(pattern.spectrum.power))]


def _imposed(pattern: Pattern) -> Caution:
    return Caution(
        code="imposed-structure",
        message=f"The shape classed as '{pattern.kind}' probably follows the habitat or the fixed "
        "edges, since the linear analysis finds no wave that grows. Do not read it as a "
        "self-organised pattern unless it also forms with uniform parameters and zero-flux edges.",
    )


def _unsettled(pattern: Pattern, t_end: float, across: float) -> Iterator[Caution]:
    allowed = (
        _SETTLED_SWING_OF_WAVES if pattern.kind == "waves" and pattern.period else SETTLED_CHANGE
    )
    if pattern.front_speed:
        crossed = float(f"{t_end + 1.5 * across / pattern.front_speed:.3g}")
        yield Caution(
            code="still-changing",
            message=f"A front is still travelling at t = {t_end:g}, so the means will change. To "
            f"see what it leaves behind, keep this grid and set t_end to {crossed:g}.",
        )
    elif pattern.recent_change > allowed:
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
        *_resolution(pattern, inside.shape, dx),
        *([_imposed(pattern)] if imposed else _domain(pattern, inside, dx)),
        *_unsettled(pattern, t_end, dx * math.hypot(*inside.shape)),
    ]
    # An extinction is the explanation, and the summary leads with it.
    expected = None if pattern.extinct else regime
    if expected and (reason := _disagreement(pattern, expected, growth_max or 0.0, t_end)):
        cautions.append(Caution(code="contradicts-analysis", message=reason))
    return cautions
