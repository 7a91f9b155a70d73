"""Computes a study's claims from its finished jobs and from point analyses."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from refugia.analysis import PointAnalysis, analyze
from refugia.analysis.formula_variables import Point, selected, variables
from refugia.errors import ComputationError, InputError
from refugia.kinds.contract import ChildOutcome
from refugia.kinds.study.format import Claim, Quantity, StudyFile
from refugia.kinds.study.paths import NOTHING, read_path
from refugia.kinds.study.printed import (
    FORMULA_TOLERANCE,
    Digits,
    Expectation,
    Relation,
    Trend,
    Words,
    parse_definition,
    parse_printed,
)
from refugia.kinds.study.results import CheckedClaim, Value, Verdict
from refugia.models import Model, canonical_name, evaluate_formula
from refugia.schema import Array, Caution

_MOST_SHOWN = 12
_SHOWN_DIGITS = 6
_LONGEST_SHOWN_FORMULA = 80

Scope = Mapping[str, Array | float]


def _value(formula: str, scope: Scope) -> Value:
    number = float(evaluate_formula(formula, scope).item())
    return number if math.isfinite(number) else NOTHING


@dataclass
class _Computation:
    """The work on one claim, and the warnings met on the way."""

    study: StudyFile
    model: Model
    jobs: Mapping[str, ChildOutcome]
    warnings: list[Caution] = field(default_factory=list)

    def _analysis(self, point: Point, given: Mapping[str, float]) -> PointAnalysis:
        set_here = {name: it for name, it in given.items() if name in self.model.parameter_names}
        parameters = self.study.parameters | point.parameters | set_here
        analysis = analyze(self.model, parameters, near=self.study.near)
        self.warnings += analysis.warnings
        return analysis

    def scope(self, point: Point, given: Mapping[str, float], let: Sequence[str] = ()) -> Scope:
        k = None if point.wavenumber is None else np.array([point.wavenumber])
        scope = variables(self.model, self._analysis(point, given), k) | dict(given)
        for name, formula in map(parse_definition, let):
            scope[canonical_name(name)] = evaluate_formula(formula, scope)
        return scope

    def _read_job(self, name: str, path: str) -> list[Value]:
        job = self.jobs[name]
        if job.result is None:
            raise ComputationError(f"The job '{name}' has no result. {job.error or 'Cancelled.'}")
        self.warnings += [Caution(**caution) for caution in job.result["warnings"]]
        return read_path(path, {**job.result, "request": job.request})

    def points(self, quantity: Quantity) -> list[Point]:
        return [Point.of(self.model, values) for values in quantity.at or [{}]]

    def values(
        self, quantity: Quantity, point: Point, given: Mapping[str, float], let: Sequence[str] = ()
    ) -> list[Value]:
        if quantity.read is None:
            scope = self.scope(point, given, let)
            return [_value(formula, scope) for formula in quantity.formula]
        if quantity.job:
            return [it for name in quantity.job for it in self._read_job(name, quantity.read)]
        analysis = self._analysis(point, given)
        chosen = selected(analysis)
        data = analysis.model_dump(mode="json")
        return read_path(
            quantity.read, data | {"selected": chosen and chosen.model_dump(mode="json")}
        )

    def given(self, claim: Claim) -> dict[str, float]:
        found = {}
        for name, quantity in claim.given.items():
            values = self.values(quantity, self.points(quantity)[0], {})
            if len(values) != 1 or not isinstance(values[0], float):
                raise ComputationError(
                    f"'{name}' must be one number, and the run gave: {_listed(values)}."
                )
            found[canonical_name(name)] = values[0]
        return found


@dataclass(frozen=True)
class _Comparison:
    printed: list[Value]
    printed_text: str
    computed: list[Value]
    holds: bool


def _shown(value: Value, digits: int = _SHOWN_DIGITS) -> str:
    return value if isinstance(value, str) else f"{value:.{digits}g}"


def _listed(values: Sequence[Value], digits: int = _SHOWN_DIGITS) -> str:
    shown = [_shown(value, digits) for value in values]
    if len(shown) > _MOST_SHOWN:
        return f"{shown[0]}, …, {shown[-1]} ({len(shown)} values)"
    return ", ".join(shown)


def _agrees(claim: Claim, expected: Expectation, printed: Value, computed: Value) -> bool:
    if isinstance(expected, Words):
        return computed in expected.choices
    if isinstance(computed, str) or isinstance(printed, str):
        return False
    if isinstance(expected, Digits):
        return expected.holds(computed, claim.rounding)
    assert isinstance(expected, Relation)
    return expected.holds(computed, printed, claim.tolerance or FORMULA_TOLERANCE)


def _as_written(claim: Claim) -> list[Value]:
    entries = zip(map(parse_printed, claim.printed), claim.printed, strict=True)
    return [float(it.number) if isinstance(it, Digits) else text.strip() for it, text in entries]


def _printed_text(claim: Claim, worked_out: Sequence[Value] = ()) -> str:
    """The entries as written, and what the formulas among them come to."""
    written = ", ".join(" ".join(text.split()).removeprefix("= ") for text in claim.printed)
    formulas = [it.formula for it in map(parse_printed, claim.printed) if isinstance(it, Relation)]
    if not worked_out or not any(character.isalpha() for character in "".join(formulas)):
        return written
    if len(written) > _LONGEST_SHOWN_FORMULA:
        written = "The printed formula" if claim.printed[0].lstrip()[0] == "=" else written
    return f"{written} → {_listed(worked_out)}"


def _compare(claim: Claim, work: _Computation) -> _Comparison:
    given = work.given(claim)
    entries = [parse_printed(text) for text in claim.printed]
    points = work.points(claim)
    groups = [work.values(claim, point, given, claim.let) for point in points]
    computed = [value for group in groups for value in group]
    written = _as_written(claim)
    if isinstance(entries[0], Trend):
        return _Comparison(written, _printed_text(claim), computed, entries[0].holds(computed))
    if len(entries) not in (1, len(computed)) and any(len(it) != len(entries) for it in groups):
        return _Comparison(written, _printed_text(claim), computed, False)
    has_formula = any(isinstance(entry, Relation) for entry in entries)
    printed: list[Value] = []
    verdicts = []
    for point, group in zip(points, groups, strict=True):
        scope = work.scope(point, given, claim.let) if has_formula else {}
        for value in group:
            index = len(printed) % len(entries)
            entry = entries[index]
            printed.append(
                _value(entry.formula, scope) if isinstance(entry, Relation) else written[index]
            )
            verdicts.append(_agrees(claim, entry, printed[-1], value))
    equations = all(isinstance(entry, Relation) and entry.sign == "=" for entry in entries)
    text = _printed_text(claim, printed)
    return _Comparison(printed if equations else written, text, computed, all(verdicts))


def _tolerance(claim: Claim) -> str:
    words = []
    for entry in map(parse_printed, claim.printed):
        if isinstance(entry, Digits):
            words.append(entry.tolerance(claim.rounding))
        elif isinstance(entry, Relation) and entry.sign == "=":
            words.append(f"{claim.tolerance or FORMULA_TOLERANCE:g} relative")
    return ", ".join(dict.fromkeys(words))


def _digits_to_show(claim: Claim) -> int:
    """Two more than were printed, so that a difference can be seen."""
    numbers = [it.number for it in map(parse_printed, claim.printed) if isinstance(it, Digits)]
    return min(17, max([_SHOWN_DIGITS, *(len(it.as_tuple().digits) + 2 for it in numbers)]))


def _one_or_all(values: list[Value]) -> Value | list[Value]:
    return values[0] if len(values) == 1 else values


def compute_claim(
    claim: Claim, study: StudyFile, model: Model, jobs: Mapping[str, ChildOutcome]
) -> CheckedClaim:
    """Compute a claim of a resolved study. If it cannot be computed, it gets no verdict."""
    work = _Computation(study, model, jobs)
    verdict: Verdict
    try:
        found = _compare(claim, work)
    except (ComputationError, InputError) as error:
        found = _Comparison(_as_written(claim), _printed_text(claim), [], False)
        verdict, remark = "unchecked", str(error)
    else:
        verdict, remark = ("confirmed", "") if found.holds else ("differs", claim.if_differs)
    points = (", ".join(f"{name} = {it:g}" for name, it in at.items()) for at in claim.at)
    names = [name for quantity in (claim, *claim.given.values()) for name in quantity.job]
    return CheckedClaim(
        id=claim.id,
        place=claim.place,
        statement=claim.statement,
        printed=_one_or_all(found.printed),
        computed=_one_or_all(found.computed) if found.computed else None,
        verdict=verdict,
        printed_text=found.printed_text,
        computed_text=_listed(found.computed, _digits_to_show(claim)),
        points="; ".join(text or "the study's values" for text in points),
        tolerance=_tolerance(claim),
        note=f"{claim.note} {remark}".strip(),
        jobs=list(dict.fromkeys(names)),
        warnings=list({caution.code: caution for caution in work.warnings}.values()),
    )
