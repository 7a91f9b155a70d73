"""Reasons to doubt a bifurcation diagram, or parts of it."""

from collections.abc import Sequence

import numpy as np

from refugia.analysis.bifurcation.branch_summary import UNDEFINED, BranchSummary
from refugia.analysis.bifurcation.branches import BranchSearch
from refugia.analysis.equilibria.negative_states import signed_states_caution
from refugia.analysis.linear import Linearisation
from refugia.analysis.words import joined
from refugia.schema import Caution


def _is_neutral(summary: BranchSummary) -> bool:
    """Whether a positive branch is a centre all along, as in Lotka and Volterra's model."""
    if not summary.curve.face.present.all() or not summary.points[0].linear.roots().size:
        return False
    values = Linearisation.joined(point.linear for point in summary.curve.points).roots()
    leading = np.take_along_axis(values, values.real.argmax(axis=1)[:, None], axis=1)
    return bool(
        np.isfinite(values).all() and np.mean(abs(leading.real) <= 1e-11 * abs(leading)) > 0.5
    )


def _signed_states(search: BranchSearch, summaries: Sequence[BranchSummary]) -> Caution | None:
    """Looks across the range, and on both sides of where a branch reaches zero."""
    family, values = search.family, search.seed_values()
    for summary in summaries:
        for index, end in zip((0, -1), summary.curve.ends, strict=True):
            if end == "boundary":
                place = summary.points[index].position[-1]
                values += [family.clip(family.value(place + step)) for step in (-1e-4, 1e-4)]
    near = family.totals.near if family.totals else None
    return signed_states_caution(family.model, map(family.parameters, values), near)


def cautions(
    search: BranchSearch, summaries: Sequence[BranchSummary], has_near: bool
) -> list[Caution]:
    """The warnings of a finished search."""
    family, found = search.family, {}
    poles, vary = family.poles(), family.name

    def at(values: Sequence[float]) -> str:
        distinct = dict.fromkeys(f"{value:.6g}" for value in sorted(values))
        return f"{vary} = {joined([*distinct][:6])}"

    def off_poles(values: Sequence[float]) -> list[float]:
        return [v for v in values if not any(family.same(v, pole, 1e-5) for pole in poles)]

    if poles:
        found["pole"] = (
            f"The equations have a pole at {at(poles)}, where they divide by zero. "
            "A change of stability there is not a threshold."
        )
    lines = []
    if family.totals and not has_near:
        lines.append(
            "The equilibria depend on a conserved total, which was taken with every species at 1: "
            f"{family.totals.description}. Set near to a state with the total that you mean."
        )
    if search.meets_lines:
        lines.append(
            "Some equilibria form a line on which no conserved sum of species picks a point, and "
            "those are not followed. Give one of them as near, and a point analysis lists it."
        )
    if lines:
        found["line-of-equilibria"] = " ".join(lines)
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
    if search.partial:
        found["too-many-branches"] = (
            "There are too many equilibria to follow them all, so some branches are missing."
        )
    if left_out := _signed_states(search, summaries):
        found[left_out.code] = left_out.message
    return [Caution(code=code, message=message) for code, message in found.items()]
