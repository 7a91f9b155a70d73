"""Point analysis: the equilibria of a model at one set of parameters, and their dispersion."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from refugia.analysis import verdict
from refugia.analysis.domain_modes import domain_modes
from refugia.analysis.equilibria import Equilibria, coexists, find_equilibria, present
from refugia.analysis.equilibria.conservation import checked_near
from refugia.analysis.equilibria.negative_states import signed_states_caution
from refugia.analysis.kinetics import Values, kinetics_of, usable
from refugia.analysis.linear import Dispersion, Linearisation, preference
from refugia.analysis.point.prospects import add_prospects
from refugia.analysis.results import DispersionCurve, Domain, Equilibrium, PointAnalysis
from refugia.analysis.verdict.outcome import in_words
from refugia.errors import InputError
from refugia.models.model import Model
from refugia.schema import Array
from refugia.validation import validate

_CURVE_POINTS = 240


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None


def _describe(
    model: Model, state: Array, isolated: bool, linear: Linearisation, found: Dispersion | None
) -> Equilibrium:
    here = present(model, state).tolist()
    result = Equilibrium(
        state=model.by_species(state),
        positive=all(here),
        absent=[name for name, there in zip(model.species, here, strict=True) if not there],
        isolated=isolated,
        diffusion=linear.diffusion.tolist() if usable(linear.diffusion) else None,
    )
    if found is None:
        return result
    free = linear.roots().tolist()
    values = free + [0j] * linear.conserved
    result.jacobian = linear.jacobian.tolist()
    result.trace = float(linear.jacobian.trace())
    result.determinant = _finite(math.prod(values).real)
    result.eigenvalues = sorted(((value.real, value.imag) for value in values), reverse=True)
    result.stability = verdict.stability_name(free, found.growing, found.neutral)
    result.marginal = found.neutral > 0
    if found.growing or not found.neutral:
        result.attracts = not found.growing
    if linear.well_posed:
        result.regime, result.growth_max = found.regime, found.growth_max
        result.k_max, result.frequency = _finite(found.k_max), found.frequency
        result.bands = [(low, _finite(high)) for low, high in found.bands]
        if found.regime != "stable" and result.k_max:
            result.wavelength = 2 * math.pi / result.k_max
    return result


def _linearise_all(
    model: Model, states: Sequence[Array], parameters: Array, totals: Array | None
) -> list[tuple[Linearisation, Dispersion | None]]:
    """Each state's linearisation, and its dispersion unless it is a singular point."""
    if not states:
        return []
    batch = np.array(states).T
    linear = Linearisation.at(model, batch, parameters, totals=totals)
    smooth = linear.smooth & np.isfinite(kinetics_of(model).rates(batch, parameters)).all(axis=0)
    return [(linear[i], it if smooth[i] else None) for i, it in enumerate(linear.dispersions())]


def _select(
    model: Model,
    listed: Equilibria,
    dispersions: Sequence[Dispersion | None],
    asked: int | None,
    near: Array | None,
) -> int | None:
    states = listed.states
    if asked is not None:
        if not 0 <= asked < len(states):
            remedy = f"Give 0 to {len(states) - 1}, or leave" if states else "Leave"
            raise InputError(
                f"There is no equilibrium {asked}: these parameters have {len(states)}. "
                f"{remedy} it out.",
                "equilibrium",
            )
        return asked

    def rank(index: int) -> tuple[float, ...]:
        state, found = states[index], dispersions[index]
        stability = 3 if found is None else int(preference(np.array(found.growing)))
        whole = bool(coexists(model, state))
        # A point that `near` picked on a line is the one that was asked about.
        picked = (
            near is not None
            and not (whole or listed.isolated[index])
            and (not listed.totals or (found is not None and found.neutral > 0))
            and np.allclose(state, near, atol=0)
        )
        return (not whole, not picked, stability, -index if whole else -state[0], -index)

    return min(range(len(states)), key=rank, default=None)


def linearise(model: Model, chosen: Equilibrium, parameters: Values) -> Linearisation:
    """The linearisation at an equilibrium that `analyze` found for these parameters."""
    return Linearisation.at(model, np.array([*chosen.state.values()]), parameters)


def _curve_reach(chosen: Equilibrium, linear: Linearisation) -> float:
    """A wavenumber past everything of interest in an equilibrium's dispersion curve."""
    edges = [edge for band in chosen.bands for edge in band if edge]
    if edges and chosen.bands[-1][1] is not None:
        return 1.4 * max(edges)
    if edges or chosen.k_max:
        return 3 * max([*edges, chosen.k_max or 0])
    return 2 * float(linear.typical_scales()[1][0])


def curve_points(equilibria: Sequence[tuple[Equilibrium, Linearisation]]) -> Array:
    """Wavenumbers that show these curves, with each peak and each band, however narrow."""
    reach = max(_curve_reach(*each) for each in equilibria)
    pieces = [np.linspace(0, reach, _CURVE_POINTS)]
    for chosen, _ in equilibria:
        pieces.append(np.array([chosen.k_max or 0.0]))
        for low, high in chosen.bands:
            if high is not None and high - low < reach / 10:
                pieces.append(np.linspace(low, high, 17))
    return np.unique(np.concatenate(pieces))


def analyze(
    model: Model,
    parameters: Mapping[str, float] | None = None,
    *,
    equilibrium: int | None = None,
    domain: Domain | Mapping[str, object] | None = None,
    near: Mapping[str, float] | None = None,
    follow: bool = True,
) -> PointAnalysis:
    """Find every equilibrium, and say whether patterns grow from the selected one.

    `equilibrium` is a position in the list. By default a positive one is selected, preferring
    stable without diffusion, then not a saddle, then the most of the first species. `domain` adds
    the modes that fit it. Where equilibria form a line, `near` picks the point of it to analyse.
    Without `follow` the kinetics are never integrated, which is quicker, and `departure` is None.
    """
    resolved = model.resolve_parameters(parameters)
    vector = np.array(list(resolved.values()), dtype=np.float64)
    region = None if domain is None else validate(Domain, domain)
    if model.has_constant_diffusion:
        Linearisation.of_transport(model, vector).check_well_posed()
    held = checked_near(model, near)
    found = find_equilibria(model, vector, near=held)
    if not found.states and not kinetics_of(model).has_value(vector)[0]:
        raise InputError(
            "The equations have no finite value at these parameters. Change the one that makes "
            "them divide by zero, overflow, or take the root or logarithm of a negative number.",
            "parameters",
        )
    points = _linearise_all(model, found.states, vector, found.weights)
    equilibria = [
        _describe(model, state, isolated, *point)
        for state, isolated, point in zip(found.states, found.isolated, points, strict=True)
    ]
    selected = _select(model, found, [dispersion for _, dispersion in points], equilibrium, held)
    result = PointAnalysis(
        species=list(model.species),
        parameters=resolved,
        equilibria=equilibria,
        selected=selected,
        completeness=verdict.completeness(found, signed=bool(model.signed)),
        verdict="",
        dispersion=DispersionCurve(),
        conditions=[],
        modes=None,
        warnings=verdict.cautions(
            equilibria,
            selected,
            found,
            left_out=signed_states_caution(model, [vector], held),
            has_near=held is not None,
        ),
    )
    if selected is not None:
        linear, dispersion = points[selected]
        if dispersion is not None:
            linear.check_well_posed(" at the equilibrium")
            k = curve_points([(equilibria[selected], linear)])
            growth, frequency = (values.tolist() for values in linear.leading(k))
            result.dispersion = DispersionCurve(k=k.tolist(), growth=growth, frequency=frequency)
            result.conditions = verdict.classical_conditions(linear)
            if region is not None:
                result.modes = domain_modes(region, linear, dispersion, float(k[-1]))
        add_prospects(result, model, vector, linear, follow=follow)
    result.verdict = in_words(result, found, signed=model.signed)
    return result
