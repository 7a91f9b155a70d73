"""Follows every equilibrium along one parameter, and locates the thresholds on the way."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from refugia.analysis.bifurcation import other_states, wording
from refugia.analysis.bifurcation.branch_summary import BranchSummary, summarise, turning_points
from refugia.analysis.bifurcation.branches import BranchSearch
from refugia.analysis.bifurcation.cautions import cautions
from refugia.analysis.bifurcation.coordinates import Family
from refugia.analysis.bifurcation.normal_forms import threshold_at
from refugia.analysis.bifurcation.results import (
    BifurcationDiagram,
    Branch,
    Crossover,
    Extreme,
    Threshold,
)
from refugia.analysis.equilibria.conservation import checked_near, follow_totals
from refugia.analysis.equilibria.periods import repetition
from refugia.analysis.linear import Linearisation
from refugia.errors import InputError
from refugia.models.model import Model
from refugia.schema import Array, Progress, no_progress

_NARROWEST_RANGE = 1e-7
_LARGEST_VALUE = 1e30
_SEEDING_SHARE = 0.6
_SUMMARISED = ("pole", "line-of-equilibria", "jump", "neutral", "signed-states")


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
    family = Family(model, vector, index, (low, high))
    if model.has_constant_diffusion:
        trials = [family.parameters(value) for value in np.linspace(low, high, 64)]
        transport = Linearisation.of_transport(model, np.transpose(trials))
        if not transport.well_posed.any():
            transport.check_well_posed()
    return family


def _with_totals(family: Family, near: Array | None) -> Family:
    span, vector = (family.low, family.high), family.parameters(family.low)
    totals = follow_totals(family.model, vector, {family.index: span}, near)
    return Family(family.model, vector, family.index, span, totals) if totals else family


def _is_repeat(threshold: Threshold, other: Threshold, family: Family) -> bool:
    """Whether two branches report one crossing, or the tip of a pitchfork reports it twice."""
    return (
        threshold.kind == other.kind
        and (threshold.branch != other.branch or threshold.kind == "transcritical")
        and family.same(threshold.value, other.value)
        and math.isclose(threshold.k or 0, other.k or 0, rel_tol=1e-5)
        and family.same_state(*(np.array([*it.state.values()]) for it in (threshold, other)))
    )


def _interest(threshold: Threshold) -> tuple[bool, bool]:
    """A crossing is told from the branch that changes its stability."""
    return threshold.primary, threshold.regimes[0] != threshold.regimes[1]


def _thresholds(
    family: Family, summaries: Sequence[BranchSummary], stretches: Sequence[other_states.Stretch]
) -> list[Threshold]:
    kept: list[Threshold] = []
    for branch, summary in enumerate(summaries):
        for position, (event, _) in enumerate(summary.events):
            if event.kind is None:
                continue
            threshold = threshold_at(summary, position, branch, stretches)
            repeats = [old for old in kept if _is_repeat(threshold, old, family)]
            if not repeats:
                kept.append(threshold)
            elif _interest(threshold) > _interest(repeats[0]):
                kept[kept.index(repeats[0])] = threshold
    return sorted(kept, key=lambda threshold: (not threshold.positive, threshold.value))


def _crossovers(family: Family, summaries: Sequence[BranchSummary]) -> list[Crossover]:
    found = (
        Crossover(
            value=family.clip(point.value),
            state=family.model.by_species(point.state),
            branch=branch,
            regimes=regimes,
            description=wording.describe_crossover(family, family.clip(point.value), regimes),
        )
        for branch, summary in enumerate(summaries)
        for point, regimes in summary.crossovers
    )
    return sorted(found, key=lambda crossover: crossover.value)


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
    spans = dict.fromkeys(family.model.species, (0.0, 0.0))
    for branch in branches:
        values, shown = np.array(branch.values), np.ones(len(branch.values), dtype=bool)
        for index, end in zip((0, -1), branch.ends, strict=True):
            if end == "infinity":
                shown &= abs(values - values[index]) >= 0.05 * np.ptp(values)
        for name, densities in branch.states.items():
            drawn = [*np.array(densities)[shown].tolist(), *spans[name]]
            spans[name] = min(drawn), max(drawn)
    flat = {name: (-1.0 if name in family.model.signed else 0.0, 1.0) for name in spans}
    return {
        name: (1.05 * low, 1.05 * high) if low < high else flat[name]
        for name, (low, high) in spans.items()
    }


def _explore(family: Family, progress: Progress) -> tuple[BranchSearch, list[BranchSummary]]:
    done = 0.0
    search = BranchSearch(family, lambda: progress(done))
    values = search.seed_values()
    for count, value in enumerate(values):
        progress(done := _SEEDING_SHARE * count / len(values) / 2)
        search.find_seeds(value)
    for share in search.follow_seeds():
        progress(done := _SEEDING_SHARE * (1 + share) / 2)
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
    near: Mapping[str, float] | None = None,
    progress: Progress = no_progress,
) -> BifurcationDiagram:
    """Follow every equilibrium as `vary` runs over `span = (low, high)`.

    Turing, Hopf, wave, fold and transcritical points are located to a relative 1e-8 or better.
    Where the kinetics conserve totals, they are held at those of `near`.
    """
    family = _with_totals(checked_family(model, vary, span, parameters), checked_near(model, near))
    # Trial points may overflow or hit a pole. Every value that is kept is checked.
    with np.errstate(all="ignore"):
        search, summaries = _explore(family, progress)
        stretches = list(other_states.stretches(summaries))
        thresholds = _thresholds(family, summaries, stretches)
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
        warnings = cautions(search, summaries, near is not None)
    branches = [_branch(family, summary) for summary in summaries]
    crossovers = _crossovers(family, summaries)
    notes = [w.message for w in warnings if w.code in _SUMMARISED]
    if repeats := repetition(family.model, family.parameters(family.high)):
        notes.append(repeats)
    if branches or not search.continuum_values:
        found = wording.summary(family, branches, thresholds, search.meets_lines)
        crossed = dict.fromkeys(it.description for it in crossovers if branches[it.branch].positive)
        notes[:0] = [found, *[*crossed][:2], *other_states.overlaps(family, stretches)]
    totals = family.totals
    if totals and near is not None:
        notes.insert(0, f"The equations conserve {totals.description}, which is held.")
    return BifurcationDiagram(
        species=list(model.species),
        vary=family.name,
        range=(family.low, family.high),
        summary=" ".join(notes),
        thresholds=thresholds,
        branches=branches,
        extremes=extremes,
        axis_ranges=_axis_ranges(family, branches),
        warnings=warnings,
        crossovers=crossovers,
        totals=totals.description if totals else None,
        near=model.by_species(totals.near) if totals else None,
    )
