"""Reasons to doubt a bifurcation diagram, or parts of it."""

from collections.abc import Sequence

import numpy as np

from refugia.analysis.bifurcation import wording
from refugia.analysis.bifurcation.branch_summary import UNDEFINED, BranchSummary
from refugia.analysis.bifurcation.branches import MOST_BRANCHES, BranchSearch
from refugia.analysis.linear import Linearisation
from refugia.schema import Caution


def _is_neutral(summary: BranchSummary) -> bool:
    """Whether a positive branch is a centre all along, as in Lotka and Volterra's model."""
    if not summary.curve.face.present.all():
        return False
    values = Linearisation.joined(point.linear for point in summary.curve.points).roots()
    leading = np.take_along_axis(values, values.real.argmax(axis=1)[:, None], axis=1)
    return bool(
        np.isfinite(values).all() and np.mean(abs(leading.real) <= 1e-11 * abs(leading)) > 0.5
    )


def cautions(search: BranchSearch, summaries: Sequence[BranchSummary], vary: str) -> list[Caution]:
    """The warnings of a finished search."""
    family, found = search.family, {}
    poles = family.poles()

    def at(values: Sequence[float]) -> str:
        distinct = dict.fromkeys(f"{value:.6g}" for value in sorted(values))
        return f"{vary} = {wording.listed([*distinct][:6])}"

    def off_poles(values: Sequence[float]) -> list[float]:
        return [v for v in values if not any(family.same(v, pole, 1e-5) for pole in poles)]

    if poles:
        found["pole"] = (
            f"The equations have a pole at {at(poles)}, where they divide by zero. "
            "A change of stability there is not a threshold."
        )
    if len(search.continuum_values) > len(search.seed_values()) / 2:
        found["line-of-equilibria"] = (
            "Some equilibria form a line, as when mass is conserved, and those are not followed. "
            "Replace one species by a fixed total minus the others."
        )
    jumps = [
        event.point.value
        for summary in summaries
        for event, sides in summary.events
        if event.kind is None and sides.count("stable") == 1 and UNDEFINED not in sides
    ]
    # Rounding makes the count flicker on the arms of a pitchfork.
    located = [event.point.value for s in summaries for event, _ in s.events if event.kind]
    if jumps := off_poles([v for v in jumps if not any(family.same(v, w) for w in located)]):
        found["jump"] = (
            f"Stability changes at {at(jumps)} with no simple threshold, as it does where min, "
            "max or abs switches. Analyse a point on each side."
        )
    stops = [
        summary.points[index].value
        for summary in summaries
        for index, end in zip((0, -1), summary.curve.ends, strict=True)
        if end == "singular"
    ]
    ends = family.low, family.high
    if stops := off_poles([v for v in stops if not any(family.same(v, end) for end in ends)]):
        found["branch-stops"] = (
            f"A branch could not be followed past {at(stops)}, where the equations are singular "
            "or have a corner. A threshold exactly there is not listed."
        )
    ill_posed = [
        point.value
        for summary in summaries
        for point, regime in zip(summary.points, summary.regimes, strict=True)
        if regime == UNDEFINED and point.linear.smooth and point.state.all()
    ]
    if ill_posed := off_poles(ill_posed):
        found["ill-posed"] = (
            f"For {vary} between about {min(ill_posed):.4g} and {max(ill_posed):.4g}, the "
            "diffusion matrix makes the problem ill-posed, so no regime is given there."
        )
    if any(map(_is_neutral, summaries)):
        found["neutral"] = (
            "A positive equilibrium is only neutrally stable without diffusion: to first order, "
            "a disturbance neither grows nor dies away. Run a trajectory to see what it does."
        )
    if len(search.curves) >= MOST_BRANCHES:
        found["too-many-branches"] = (
            f"Only the first {MOST_BRANCHES} branches were followed. Narrow the range."
        )
    return [Caution(code=code, message=message) for code, message in found.items()]
