"""The stable states that a population may reach in place of a pattern or a cycle."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate, combinations, compress, groupby

import numpy as np
from scipy import optimize

from refugia.analysis.bifurcation import wording
from refugia.analysis.bifurcation.branch_summary import UNDEFINED, BranchSummary
from refugia.analysis.bifurcation.continuation import Curve
from refugia.analysis.bifurcation.coordinates import Face, Family, Point
from refugia.analysis.equilibria.negative_states import harvested
from refugia.analysis.trajectories.vanishing import draws_in
from refugia.analysis.words import joined, state_words
from refugia.schema import Array

_RIVALS = ("stable", "turing", "wave", UNDEFINED)
_MOST_NAMED = 3


@dataclass(frozen=True)
class Stretch:
    """A part of a branch with one regime, along which the parameter rises."""

    face: Face
    regime: str
    points: list[Point]

    @property
    def attracts(self) -> bool:
        """A singular stretch is kept only where scarce populations fall into it."""
        return self.regime in ("stable", UNDEFINED)

    @property
    def span(self) -> tuple[float, float]:
        return self.points[0].value, self.points[-1].value

    def at(self, value: float) -> Point | None:
        family = self.face.family
        if not self.span[0] <= value <= self.span[1]:
            return None
        *columns, coordinates = np.transpose([point.position for point in self.points])
        wanted = family.coordinate(value)
        guess = np.array([*(np.interp(wanted, coordinates, it) for it in columns), wanted])
        position = self.face.correct(guess, np.eye(len(guess))[-1])
        return self.face.point(guess if position is None else position)


def _singular_stretches(curve: Curve, scales: Array) -> Iterator[Stretch]:
    """Where an extinction with no Jacobian attracts, as with a ratio-dependent response."""
    family = curve.face.family

    def pull(place: float) -> float:
        point = curve.point(place)
        parameters = family.parameters(point.value)
        singular = not point.linear.smooth
        return 1.0 if singular and draws_in(family.model, parameters, point.state, scales) else -1.0

    last = len(curve.points) - 1
    for sign, run in groupby(range(last + 1), pull):
        if sign > 0:
            places: list[float] = list(run)
            if places[0] > 0:
                places.insert(0, optimize.bisect(pull, places[0] - 1, places[0], xtol=1e-7))
            if places[-1] < last:
                places.append(optimize.bisect(pull, places[-1], places[-1] + 1, xtol=1e-7))
            points = sorted(map(curve.point, places), key=lambda it: it.value)
            yield Stretch(curve.face, UNDEFINED, points)


def stretches(summaries: Sequence[BranchSummary]) -> Iterator[Stretch]:
    """The stretches that attract, or that may give rise to a pattern or a cycle."""
    for summary in summaries:
        if UNDEFINED in summary.regimes and not summary.curve.face.present.all():
            usual = np.max([it.points[len(it.points) // 2].state for it in summaries], axis=0)
            yield from _singular_stretches(summary.curve, np.where(usual > 0, usual, 1))
        # The two arms of a pitchfork have one regime, but are two states.
        tips = {id(event.point) for event, _ in summary.events if event.kind == "transcritical"}
        start, arms = 0, accumulate(id(point) in tips for point in summary.points)
        for (regime, _), run in groupby(zip(summary.regimes[:-1], arms, strict=False)):
            points = summary.points[start : (start := start + len(list(run))) + 1]
            # A state that is only neutral counts as `stable` too, but it attracts nothing.
            neutral = regime == "stable" and not points[len(points) // 2].linear.roots().real.all()
            if regime not in ("unstable", UNDEFINED) and not (neutral and len(points) > 2):
                yield Stretch(summary.curve.face, regime, sorted(points, key=lambda it: it.value))


def _absent(face: Face) -> list[str]:
    return [
        name for name, it in zip(face.family.model.species, face.present, strict=True) if not it
    ]


def _on_the_brink(point: Point) -> bool:
    """Whether a uniform oscillation about this state neither grows nor decays."""
    roots = point.linear.roots()
    return bool((abs(roots.real) < 1e-7 * abs(roots.imag)).any())


def beside(family: Family, found: Sequence[Stretch], onset: Point) -> str:
    """Names the other states that are stable, or form a pattern, at a threshold."""
    sentences = []
    if (taken := harvested(family.model, family.parameters(onset.value))).any():
        names = joined(list(compress(family.model.species, taken)))
        sentences.append(f"A constant removal takes a scarce {names} to extinction.")
    for stretch in sorted(found, key=lambda it: it.face.present.sum()):
        point = stretch.at(onset.value) if stretch.regime in _RIVALS else None
        if point is None or family.same_state(point.state, onset.state):
            continue
        # A mirror image of this state loses its stability at the same value.
        if stretch.regime == "stable" and _on_the_brink(point):
            continue
        state = state_words(family.model.by_species(point.state))
        if not stretch.attracts:
            sentences.append(f"The equilibrium {state} is {wording.REGIMES[stretch.regime]} here.")
        elif absent := _absent(stretch.face):
            how = "is also stable" if stretch.regime == "stable" else "also attracts"
            sentences.append(
                f"Extinction of {joined(absent)} ({state}) {how} here, and a run "
                "may end in it instead."
            )
        else:
            sentences.append(
                f"The equilibrium {state} is also stable here, and a run may end in it instead."
            )
    return " ".join(sentences[:_MOST_NAMED])


def overlaps(family: Family, found: Sequence[Stretch]) -> list[str]:
    """Says where a state with every species present has a stable rival."""
    shared: dict[tuple[tuple[str, ...], str], list[tuple[float, float]]] = {}
    for pair in combinations(found, 2):
        low, high = max(it.span[0] for it in pair), min(it.span[1] for it in pair)
        for main, rival in (pair, pair[::-1]):
            contested = main.face.present.all() and rival.attracts
            if contested and low < high and not family.same(low, high, 1e-5):
                shared.setdefault((tuple(_absent(rival.face)), rival.regime), []).append(
                    (low, high)
                )
    sentences = []
    for absent, regime in sorted(shared, key=lambda it: -len(it[0]))[:_MOST_NAMED]:
        what = f"Extinction of {joined(absent)}" if absent else "A second equilibrium"
        where = wording.spans_in_words(family, shared[absent, regime])
        how = "is stable" if regime == "stable" else "attracts some starts"
        sentences.append(f"{what} {how} {where}, so a run there may end in it.")
    return sentences
