"""Point analysis: the equilibria of a model at one set of parameters, and their dispersion."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from refugia.analysis import verdict
from refugia.analysis.domain_modes import domain_modes
from refugia.analysis.equilibria import find_equilibria
from refugia.analysis.kinetics import kinetics_of
from refugia.analysis.linear.linearisation import (
    Dispersion,
    check_well_posed,
    dispersions_of,
    growth_curve,
    usable,
    well_posed,
)
from refugia.analysis.linear.many_species import Pencil
from refugia.analysis.linear.regimes import preference
from refugia.analysis.results import DispersionCurve, Domain, Equilibrium, PointAnalysis
from refugia.errors import InputError
from refugia.models.model import Model
from refugia.schema import Array
from refugia.validation import validate

_CURVE_POINTS = 240


@dataclass(frozen=True)
class _Linearised:
    state: Array
    jacobian: Array
    diffusion: Array
    dispersion: Dispersion | None
    """None at a singular point. Without diffusion, where the diffusion matrix is ill-posed."""
    sound: bool


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None


def _linearise(model: Model, states: Sequence[Array], parameters: Array) -> list[_Linearised]:
    if not states:
        return []
    kinetics, batch = kinetics_of(model), np.array(states).T
    jacobian = kinetics.clean_jacobian(batch, parameters)
    diffusion = kinetics.diffusion(batch, parameters)
    sound = well_posed(diffusion)
    smooth = usable(jacobian) & np.isfinite(kinetics.rates(batch, parameters)).all(axis=0)
    found = dispersions_of(np.where(smooth, jacobian, 0.0), np.where(sound, diffusion, 0.0))
    return [
        _Linearised(
            state, jacobian[..., i], diffusion[..., i], found[i] if smooth[i] else None, sound[i]
        )
        for i, state in enumerate(states)
    ]


def _describe(model: Model, point: _Linearised, isolated: bool) -> Equilibrium:
    result = Equilibrium(
        state=dict(zip(model.species, point.state.tolist(), strict=True)),
        positive=bool(point.state.all()),
        isolated=isolated,
        diffusion=point.diffusion.tolist() if usable(point.diffusion) else None,
    )
    found = point.dispersion
    if found is None:
        return result
    values = np.linalg.eigvals(point.jacobian).tolist()
    result.jacobian = point.jacobian.tolist()
    result.trace = float(point.jacobian.trace())
    result.determinant = _finite(math.prod(values).real)
    result.eigenvalues = sorted(((value.real, value.imag) for value in values), reverse=True)
    result.stability = verdict.stability_name(result.eigenvalues, found.growing, found.neutral)
    result.marginal = found.neutral > 0
    if point.sound:
        result.regime, result.growth_max = found.regime, found.growth_max
        result.k_max, result.frequency = _finite(found.k_max), found.frequency
        result.bands = [(low, _finite(high)) for low, high in found.bands]
        if found.regime != "stable" and result.k_max:
            result.wavelength = 2 * math.pi / result.k_max
    return result


def _select(points: Sequence[_Linearised], asked: int | None) -> int | None:
    if asked is not None:
        if not 0 <= asked < len(points):
            remedy = f"Give 0 to {len(points) - 1}, or leave" if points else "Leave"
            raise InputError(
                f"There is no equilibrium {asked}: these parameters have {len(points)}. "
                f"{remedy} it out.",
                "equilibrium",
            )
        return asked

    def rank(index: int) -> tuple[float, ...]:
        state, found = points[index].state, points[index].dispersion
        stability = 3 if found is None else int(preference(np.array(found.growing)))
        return (not state.all(), stability, -index if state.all() else -state[0], -index)

    return min(range(len(points)), key=rank, default=None)


def curve_reach(chosen: Equilibrium) -> float:
    """A wavenumber past everything of interest in an equilibrium's dispersion curve."""
    edges = [edge for band in chosen.bands for edge in band if edge]
    if edges and chosen.bands[-1][1] is not None:
        return 1.4 * max(edges)
    if edges or chosen.k_max:
        return 3 * max([*edges, chosen.k_max or 0])
    family = Pencil(np.array([chosen.jacobian]), np.array([chosen.diffusion]))
    return 2 * math.sqrt(math.sqrt(family.q_low[0] * family.q_high[0]))


def curve_points(equilibria: Sequence[Equilibrium]) -> Array:
    """Wavenumbers that show these curves, with each peak and each band, however narrow."""
    reach = max(curve_reach(chosen) for chosen in equilibria)
    pieces = [np.linspace(0, reach, _CURVE_POINTS)]
    for chosen in equilibria:
        pieces.append(np.array([chosen.k_max or 0.0]))
        for low, high in chosen.bands:
            if high is not None and high - low < reach / 10:
                pieces.append(np.linspace(low, high, 17))
    return np.unique(np.concatenate(pieces))


def _state_near(model: Model, near: Mapping[str, float] | None) -> Array | None:
    if near is None:
        return None
    state = np.ones(len(model.species))
    for name, value in near.items():
        index = model.species_index(name, f"near.{name}")
        if not 1e-12 <= value <= 1e12:
            raise InputError("Give a density between 1e-12 and 1e12.", f"near.{name}")
        state[index] = value
    return state


def analyze(
    model: Model,
    parameters: Mapping[str, float] | None = None,
    *,
    equilibrium: int | None = None,
    domain: Domain | Mapping[str, object] | None = None,
    near: Mapping[str, float] | None = None,
) -> PointAnalysis:
    """Find every non-negative equilibrium and say whether patterns grow from the selected one.

    `equilibrium` is a position in the list. By default a positive one is selected, preferring
    stable without diffusion, then not a saddle, then the most of the first species. `domain` adds
    the modes that fit it. Where equilibria form a line, `near` picks the point of it to analyse.
    """
    resolved = model.resolve_parameters(parameters)
    vector = np.array(list(resolved.values()), dtype=np.float64)
    region = None if domain is None else validate(Domain, domain)
    if model.has_constant_diffusion:
        check_well_posed(kinetics_of(model).diffusion(np.ones(len(model.species)), vector))
    found = find_equilibria(model, vector, near=_state_near(model, near))
    if not found.states and not kinetics_of(model).has_value(vector)[0]:
        raise InputError(
            "The equations have no finite value at these parameters. Change the one that makes "
            "them divide by zero, overflow, or take the root or logarithm of a negative number.",
            "parameters",
        )
    points = _linearise(model, found.states, vector)
    equilibria = [_describe(model, *pair) for pair in zip(points, found.isolated, strict=True)]
    selected = _select(points, equilibrium)
    result = PointAnalysis(
        species=list(model.species),
        parameters=resolved,
        equilibria=equilibria,
        selected=selected,
        completeness=verdict.completeness(found),
        verdict=verdict.verdict(equilibria, selected, found),
        dispersion=DispersionCurve(),
        conditions=[],
        modes=None,
        warnings=verdict.cautions(equilibria, selected, found),
    )
    if selected is None or (point := points[selected]).dispersion is None:
        return result
    if not point.sound:
        check_well_posed(point.diffusion, where=" at the equilibrium")
    k = curve_points([equilibria[selected]])
    growth, frequency = growth_curve(point.jacobian, point.diffusion, k)
    result.dispersion = DispersionCurve(
        k=k.tolist(), growth=growth.tolist(), frequency=frequency.tolist()
    )
    if len(model.species) == 2:
        result.conditions = verdict.classical_conditions(point.jacobian, point.diffusion)
    if region is not None:
        result.modes = domain_modes(
            region, point.jacobian, point.diffusion, point.dispersion, float(k[-1])
        )
    return result
