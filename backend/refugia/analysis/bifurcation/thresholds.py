"""Follows every equilibrium along one parameter, and locates the thresholds on the way."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from refugia.analysis.bifurcation import wording
from refugia.analysis.bifurcation.amplitude import amplitude_coefficients, predict_patterns
from refugia.analysis.bifurcation.branch_summary import BranchSummary, summarise, turning_points
from refugia.analysis.bifurcation.branches import BranchSearch, neutral_direction
from refugia.analysis.bifurcation.cautions import cautions
from refugia.analysis.bifurcation.coordinates import Family, Point
from refugia.analysis.bifurcation.expansion import Expansion
from refugia.analysis.bifurcation.lyapunov import hopf_cycle
from refugia.analysis.bifurcation.neutral_modes import Event
from refugia.analysis.bifurcation.results import BifurcationDiagram, Branch, Extreme, Threshold
from refugia.analysis.linear import Linearisation
from refugia.errors import InputError
from refugia.models.model import Model
from refugia.schema import Progress, no_progress

_NARROWEST_RANGE = 1e-7
_LARGEST_VALUE = 1e30
_SEEDING_SHARE = 0.6
_SUMMARISED = ("pole", "line-of-equilibria", "jump", "neutral")


def checked_family(
    model: Model, vary: str, span: Sequence[float], parameters: Mapping[str, float] | None
) -> Family:
    """The family that a request describes, or an `InputError` that names what is wrong."""
    index = model.parameter_index(vary, "vary")
    if len(span) != 2 or not span[0] < span[1]:
        raise InputError("Give the range as two different values, the lower first.", "range")
    low, high = map(float, span)
    varied, size = model.parameters[index], max(abs(low), abs(high))
    # An end that the parameter may only approach, such as a refuge of 1, is a natural limit.
    bounds = {"exclusive_minimum": False, "exclusive_maximum": False}
    for end in (low, high):
        if not varied.model_copy(update=bounds).allows(end):
            varied.check(end, "range")
    if not 1 / _LARGEST_VALUE < size < _LARGEST_VALUE:
        raise InputError(
            "Give a range of a size between 1e-30 and 1e30; rescale if need be.", "range"
        )
    if high - low < _NARROWEST_RANGE * size:
        raise InputError("The ends of the range agree to seven digits. Widen it.", "range")
    vector = model.parameter_vector({**(parameters or {}), varied.name: (low + high) / 2})
    family = Family(model, vector, index, low, high)
    if model.has_constant_diffusion:
        trials = [family.parameters(value) for value in np.linspace(low, high, 64)]
        transport = Linearisation.of_transport(model, np.transpose(trials))
        if not transport.well_posed.any():
            transport.check_well_posed()
    return family


def _is_degenerate(family: Family, expansion: Expansion, point: Point) -> bool:
    """Whether the quadratic term, which a plain exchange of stability needs, vanishes."""
    direction, adjoint = neutral_direction(point), point.linear.critical_vectors()[1]
    mode = (direction, 0j)
    quadratic = abs(adjoint @ expansion.interaction(mode, mode))
    cubic = abs(adjoint @ expansion.interaction(mode, mode, mode))
    # Where the whole rate vanishes with the parameter, so does the cubic term.
    beside = family.parameters(family.value(point.position[-1] + 0.1))
    nearby = abs(adjoint @ Expansion(family.model, point.state, beside).interaction(mode, mode))
    return bool(quadratic <= 1e-6 * np.fmax(cubic, nearby))


def _threshold(family: Family, event: Event, regimes: tuple[str, str], branch: int) -> Threshold:
    assert event.kind is not None
    point, vary = event.point, family.model.parameter_names[family.index]
    threshold = Threshold(
        kind=event.kind,
        value=family.clip(point.value),
        state=family.model.by_species(point.state),
        k=event.k,
        omega=event.omega,
        positive=bool(point.state.all()),
        primary="stable" in regimes,
        branch=branch,
        regimes=regimes,
        description="",
    )
    expansion, remark = Expansion(family.model, point.state, family.parameters(point.value)), ""
    if event.kind == "turing" and event.k:
        threshold.amplitude = amplitude = amplitude_coefficients(expansion, family.index, event.k)
        remark = "It has no amplitude equations: the model is not smooth, or two modes resonate."
        if amplitude:
            density = threshold.state[amplitude.species]
            varied = family.model.parameters[family.index]
            threshold.prediction = predict_patterns(
                amplitude, varied, threshold.value, density, threshold.primary
            )
            remark = threshold.prediction.message
    elif event.kind == "hopf" and event.omega:
        threshold.cycle = hopf_cycle(expansion, family.index, event.omega)
        remark = threshold.cycle.message if threshold.cycle else ""
    elif event.kind == "transcritical":
        invaders = neutral_direction(point)[point.state == 0]
        threshold.positive = bool((invaders > 0).all() or (invaders < 0).all())
        if _is_degenerate(family, expansion, point):
            remark = "The quadratic term vanishes, so this is a pitchfork or a degenerate crossing."
    threshold.description = wording.describe(threshold, vary, remark)
    return threshold


def _is_repeat(threshold: Threshold, other: Threshold, family: Family) -> bool:
    """Whether two branches report one crossing."""
    return (
        threshold.kind == other.kind
        and threshold.branch != other.branch
        and family.same(threshold.value, other.value)
        and math.isclose(threshold.k or 0, other.k or 0, rel_tol=1e-5)
        and np.allclose([*threshold.state.values()], [*other.state.values()], rtol=1e-5, atol=0)
    )


def _thresholds(family: Family, summaries: Sequence[BranchSummary]) -> list[Threshold]:
    kept: list[Threshold] = []
    for branch, summary in enumerate(summaries):
        for event, regimes in summary.events:
            if event.kind is None:
                continue
            threshold = _threshold(family, event, regimes, branch)
            repeats = [old for old in kept if _is_repeat(threshold, old, family)]
            if not repeats:
                kept.append(threshold)
            elif threshold.primary and not repeats[0].primary:
                kept[kept.index(repeats[0])] = threshold
    return sorted(kept, key=lambda threshold: (not threshold.positive, threshold.value))


def _branch(family: Family, summary: BranchSummary) -> Branch:
    states = np.array([point.state for point in summary.points])
    return Branch(
        positive=bool(summary.curve.face.present.all()),
        values=[family.clip(point.value) for point in summary.points],
        states=family.model.by_species(states.T),
        regimes=summary.regimes,
        ends=summary.curve.ends,
    )


def _axis_ranges(family: Family, branches: Sequence[Branch]) -> dict[str, tuple[float, float]]:
    tops = dict.fromkeys(family.model.species, 0.0)
    for branch in branches:
        values, shown = np.array(branch.values), np.ones(len(branch.values), dtype=bool)
        for index, end in zip((0, -1), branch.ends, strict=True):
            if end == "infinity":
                shown &= abs(values - values[index]) >= 0.05 * np.ptp(values)
        for name, densities in branch.states.items():
            tops[name] = float(np.array(densities)[shown].max(initial=tops[name]))
    return {name: (0.0, 1.05 * top or 1.0) for name, top in tops.items()}


def _explore(family: Family, progress: Progress) -> tuple[BranchSearch, list[BranchSummary]]:
    done = 0.0
    search = BranchSearch(family, lambda: progress(done))
    values = search.seed_values()
    for count, value in enumerate(values):
        progress(done := _SEEDING_SHARE * count / len(values))
        search.seed_at(value)
    search.seed_between()
    summaries = []
    # The list grows while it is read, since a crossing may lead to a new branch.
    for count, curve in enumerate(search.curves):
        share = _SEEDING_SHARE + (1 - _SEEDING_SHARE) * count / len(search.curves)
        progress(done := max(done, share))
        summaries.append(summarise(curve))
        for event, _ in summaries[-1].events:
            if event.kind == "transcritical":
                search.seed_beside(event.point)
    return search, sorted(summaries, key=lambda summary: -summary.curve.face.present.sum())


def find_thresholds(
    model: Model,
    vary: str,
    span: Sequence[float],
    parameters: Mapping[str, float] | None = None,
    *,
    progress: Progress = no_progress,
) -> BifurcationDiagram:
    """Follow every non-negative equilibrium as `vary` runs over `span = (low, high)`.

    Turing, Hopf, wave, fold and transcritical points are located to a relative 1e-8 or better.
    """
    family = checked_family(model, vary, span, parameters)
    vary = model.parameter_names[family.index]
    # Trial points may overflow or hit a pole. Every value that is kept is checked.
    with np.errstate(all="ignore"):
        search, summaries = _explore(family, progress)
        thresholds = _thresholds(family, summaries)
        extremes = [
            Extreme(
                species=model.species[species],
                kind="maximum" if is_peak else "minimum",
                value=family.clip(point.value),
                state=family.model.by_species(point.state),
                branch=branch,
            )
            for branch, summary in enumerate(summaries)
            for species, is_peak, point in turning_points(summary.curve)
        ]
        warnings = cautions(search, summaries, vary)
    branches = [_branch(family, summary) for summary in summaries]
    notes = [w.message for w in warnings if w.code in _SUMMARISED]
    if branches or not search.continuum_values:
        notes.insert(0, wording.summary(family, vary, branches, thresholds))
    return BifurcationDiagram(
        species=list(model.species),
        vary=vary,
        range=(family.low, family.high),
        summary=" ".join(notes),
        thresholds=thresholds,
        branches=branches,
        extremes=extremes,
        axis_ranges=_axis_ranges(family, branches),
        warnings=warnings,
    )
