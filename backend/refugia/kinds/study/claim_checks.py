"""Checks that a claim can be computed, so that a slip in the file never reads as a difference."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from pydantic import BaseModel

from refugia.analysis import Equilibrium, PointAnalysis
from refugia.analysis.formula_variables import Point, variable_names
from refugia.errors import InputError, unknown_name
from refugia.kinds.registry import job_kind
from refugia.kinds.study.format import Claim, Quantity, StudyFile
from refugia.kinds.study.paths import NOTHING, Leaf, check_path
from refugia.kinds.study.printed import Relation, Trend, Words, parse_definition, parse_printed
from refugia.models import Model, canonical_name, parse_formula
from refugia.validation import InvalidFields

_NUMBERS = Leaf(numeric=True)


def _moved(error: InputError, field: str) -> InputError:
    return type(error)(error.message, f"{field}.{error.field}".strip("."), error.place)


@contextmanager
def inside(field: str) -> Iterator[None]:
    """Put `field` before the fields of the mistakes found within."""
    try:
        yield
    except InvalidFields as error:
        raise InvalidFields([_moved(each, field) for each in error.errors]) from None
    except InputError as error:
        raise _moved(error, field) from None


def _fields(schema: type[BaseModel]) -> dict[str, Any]:
    return {name: field.annotation for name, field in schema.model_fields.items()}


@dataclass(frozen=True)
class _Checker:
    study: StudyFile
    model: Model
    models: Mapping[str, Model]
    """Those of the jobs that are free of mistakes."""

    def names_at(self, quantity: Quantity) -> list[str]:
        points = [Point.of(self.model, it, f"at.{i}") for i, it in enumerate(quantity.at)]
        has_waves = bool(points) and all(point.wavenumber is not None for point in points)
        return variable_names(self.model, has_waves)

    def _path(self, path: str, fields: Mapping[str, Any], model: Model) -> Leaf:
        with inside("read"):
            return check_path(path, fields, [*model.species, *model.parameter_names])

    def _job_path(self, path: str, index: int, name: str) -> Leaf:
        if name not in self.study.jobs:
            raise unknown_name("job", name, self.study.jobs, f"job.{index}")
        kind = job_kind(self.study.jobs[name].kind)
        fields = _fields(kind.result_type) | {"request": kind.request_type}
        return self._path(path, fields, self.models.get(name, self.model))

    def leaves(self, quantity: Quantity, names: Sequence[str]) -> list[Leaf]:
        if (quantity.read is None) == (not quantity.formula):
            raise InputError("Say how to compute it: give either 'read' or 'formula'.")
        if quantity.read is None:
            if quantity.job:
                raise InputError("A formula gets a job's values through 'given'. Move it.", "job")
            for index, formula in enumerate(quantity.formula):
                parse_formula(formula, names, f"formula.{index}")
            return [_NUMBERS]
        if not quantity.job:
            fields = _fields(PointAnalysis) | {"selected": Equilibrium}
            return [self._path(quantity.read, fields, self.model)]
        if len(quantity.at) > 1:
            raise InputError("A job has its own parameters. Give one point at most.", "at")
        return [self._job_path(quantity.read, *named) for named in enumerate(quantity.job)]

    def check_given(self, quantity: Quantity) -> None:
        if max(len(quantity.job), len(quantity.formula), len(quantity.at)) > 1:
            raise InputError("This stands for one number. Give one job, formula or point.")
        if not all(leaf.numeric for leaf in self.leaves(quantity, self.names_at(quantity))):
            raise InputError("This path leads to words. A formula needs a number.", "read")


def _add_name(name: str, names: list[str]) -> None:
    if canonical_name(name) in names or name == "pi":
        raise InputError(f"The name {name} is in use. Choose another.")
    if not name.isidentifier():
        raise InputError("Give a name of letters, digits and underscores.")
    names.append(canonical_name(name))


def _check_entry(text: str, claim: Claim, leaves: Sequence[Leaf], names: Sequence[str]) -> None:
    expected = parse_printed(text)
    if isinstance(expected, Trend) and len(claim.printed) > 1:
        raise InputError("A trend is about all the values. Give it alone.")
    if isinstance(expected, Relation):
        parse_formula(expected.formula, names)
    for leaf in leaves:
        if not isinstance(expected, Words):
            if not leaf.numeric:
                raise InputError("What is computed is a word. Give the printed word.")
        elif leaf.numeric and expected.choices != (NOTHING,):
            raise InputError("What is computed is a number. Start a formula with '='.")
        else:
            for word in expected.choices:
                leaf.check_word(word)


def _check_options(claim: Claim) -> None:
    entries = [parse_printed(text) for text in claim.printed]
    has_formula = any(isinstance(entry, Relation) and entry.sign == "=" for entry in entries)
    if claim.tolerance is not None and not has_formula:
        raise InputError("Only a printed formula takes this: digits set their own.", "tolerance")
    if claim.job and claim.at and not any(isinstance(entry, Relation) for entry in entries):
        raise InputError("This would not change the job. Set the job's parameters.", "at")
    if claim.formula:
        count = len(claim.formula) * max(len(claim.at), 1)
        if isinstance(entries[0], Trend) and count < 2:
            raise InputError("A trend needs two values or more. Add points to 'at'.", "printed")
        if len(entries) not in (1, len(claim.formula), count):
            message = f"{len(entries)} values are printed and {count} computed. Give one for each."
            raise InputError(message, "printed")


def check_claim(claim: Claim, study: StudyFile, model: Model, models: Mapping[str, Model]) -> None:
    """Raise the claim's first mistake. `models` are those of the study's jobs, by name."""
    checker = _Checker(study, model, models)
    names = checker.names_at(claim)
    varied = {name for values in claim.at for name in Point.of(model, values).parameters}
    for name, quantity in claim.given.items():
        with inside(f"given.{name}"):
            checker.check_given(quantity)
            if canonical_name(name) in varied:
                raise InputError(f"{name} is set under 'at' too. Keep one.")
            if canonical_name(name) not in model.parameter_names:
                _add_name(name, names)
    for index, line in enumerate(claim.let):
        with inside(f"let.{index}"):
            name, formula = parse_definition(line)
            parse_formula(formula, names)
            _add_name(name, names)
    leaves = checker.leaves(claim, names)
    for index, text in enumerate(claim.printed):
        with inside(f"printed.{index}"):
            _check_entry(text, claim, leaves, names)
    _check_options(claim)
