"""Turns an event on a branch into a threshold, with what its normal form says."""

from collections.abc import Sequence

import numpy as np

from refugia.analysis.bifurcation import other_states, wording
from refugia.analysis.bifurcation.amplitude import amplitude_coefficients
from refugia.analysis.bifurcation.branch_summary import BranchSummary
from refugia.analysis.bifurcation.branches import neutral_direction
from refugia.analysis.bifurcation.coordinates import Family, Point
from refugia.analysis.bifurcation.expansion import Expansion
from refugia.analysis.bifurcation.lyapunov import hopf_cycle
from refugia.analysis.bifurcation.prediction import predict_patterns
from refugia.analysis.bifurcation.results import Threshold
from refugia.analysis.equilibria.negative_states import crossing_zero


def _is_degenerate(family: Family, point: Point) -> bool:
    """Whether the quadratic term, which a plain exchange of stability needs, vanishes."""
    expansion = family.expand(point).held
    direction, adjoint = neutral_direction(family, point), expansion.linear.critical_vectors()[1]
    mode = (direction, 0j)
    quadratic = abs(adjoint @ expansion.interaction(mode, mode))
    cubic = abs(adjoint @ expansion.interaction(mode, mode, mode))
    # Where the whole rate vanishes with the parameter, so does the cubic term.
    beside = family.solved_parameters(family.value(point.position[-1] + 0.1))
    nearby = abs(adjoint @ Expansion(family.solved, point.state, beside).interaction(mode, mode))
    return bool(quadratic <= 1e-6 * np.fmax(cubic, nearby))


def _add_prediction(threshold: Threshold, summary: BranchSummary, position: int) -> str:
    """Add what is known of the pattern at a Turing point, or else say why nothing is."""
    face, point = summary.curve.face, summary.events[position][0].point
    if face.family.totals:
        return (
            "No pattern is predicted, because the conserved total moves between places as a "
            "pattern grows, which the amplitude equations leave out. Simulate to see what forms."
        )
    if not threshold.k:
        return ""
    expansion = face.family.expand(point)
    threshold.amplitude = amplitude_coefficients(expansion, face.family.index, threshold.k)
    if threshold.amplitude is None:
        return "It has no amplitude equations: the model is not smooth, or two modes resonate."
    sides = summary.events[:position][::-1], summary.events[position + 1 :]
    others = [
        value for side in sides for value in [it.point.value for it, _ in side if it.kind][:1]
    ]
    threshold.prediction = predict_patterns(
        face, point, threshold.k, threshold.amplitude, threshold.primary, others
    )
    return ""


def _add_crossing(threshold: Threshold, summary: BranchSummary, point: Point) -> str:
    face = summary.curve.face
    invaders = neutral_direction(face.family, point)[~face.present]
    threshold.positive = bool((invaders > 0).all() or (invaders < 0).all())
    if _is_degenerate(face.family, point):
        return "The quadratic term vanishes, so this is a pitchfork or a degenerate crossing."
    return ""


def threshold_at(
    summary: BranchSummary, position: int, branch: int, stretches: Sequence[other_states.Stretch]
) -> Threshold:
    """The threshold of `summary.events[position]`. The `stretches` are those of all branches."""
    (event, regimes), face = summary.events[position], summary.curve.face
    assert event.kind is not None
    family, point, remark = face.family, event.point, ""
    threshold = Threshold(
        kind=event.kind,
        value=family.clip(point.value),
        state=family.model.by_species(point.state),
        k=event.k,
        omega=event.omega,
        positive=bool(face.present.all()),
        primary="stable" in regimes,
        branch=branch,
        regimes=regimes,
        description="",
    )
    if event.kind == "turing":
        remark = _add_prediction(threshold, summary, position)
    elif event.kind == "hopf" and event.omega:
        threshold.cycle = hopf_cycle(family.expand(point), family.index, event.omega)
    elif event.kind == "transcritical":
        remark = _add_crossing(threshold, summary, point)
    outcome = threshold.prediction or threshold.cycle
    remark = outcome.message if outcome else remark
    if event.kind in ("turing", "hopf", "wave"):
        remark = f"{remark} {other_states.beside(family, stretches, point)}".strip()
    if outcome:
        outcome.message = remark
    crossing = crossing_zero(family.model, family.parameters(point.value))[~face.present].all()
    threshold.description = wording.describe(family, threshold, remark, bool(crossing))
    return threshold
