"""Totals that the kinetics conserve, and the equations that pick one equilibrium for each total."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np
import scipy.linalg
import sympy

from refugia.analysis.equilibria.search import spread_starts
from refugia.analysis.kinetics import Compiled, Values, kinetics_of
from refugia.errors import InputError
from refugia.models.model import Model, Parameter, parameter_symbol
from refugia.schema import Array

# Irrational fractions of a range, away from the round numbers at which a model is special.
_TRIALS = np.array([0.381966, 0.754878, 0.139680])
_Weights = tuple[tuple[sympy.Expr, ...], ...]


@dataclass(frozen=True)
class HeldTotals:
    """A model in which a fixed total replaces each redundant rate."""

    model: Model
    parameters: Array
    """The original ones, and then each total's weights and value."""
    description: str


@dataclass(frozen=True)
class FollowedTotals:
    """Totals that keep the values they have in one state, while some parameters vary.

    Solve for equilibria with `model` and `extend(parameters)`. Linearise with the original model.
    """

    model: Model
    """A total replaces each redundant rate. It has more parameters than the original."""
    replaced: tuple[int, ...]
    """For each total, the species whose rate it replaces."""
    near: Array
    description: str
    """Such as "u + v = 2", or "e u + v = e + 1" where a weight follows a parameter."""
    formulas: _Weights
    """The weights `[total][species]`, in the symbols of `model`."""
    constants: tuple[float, ...]

    def extend(self, parameters: Values) -> list[float | Array]:
        """The parameters of `model`, from the original's: numbers, or arrays for a batch."""
        return [*parameters, *self.constants]

    @cached_property
    def _weights(self) -> Compiled:
        entries = [weight for law in self.formulas for weight in law]
        return Compiled(self.model, entries, (len(self.formulas), len(self.near)))

    def weights(self, parameters: Values) -> Array:
        """`[total, species, ...]`, at the original's parameters."""
        return self._weights(self.near, self.extend(parameters))


def checked_near(model: Model, near: Mapping[str, float] | None) -> Array | None:
    """A request's `near` as a state. A species that it leaves out is at 1."""
    if near is None:
        return None
    state = np.ones(len(model.species))
    for name, value in near.items():
        index = model.species_index(name, f"near.{name}")
        if value and not 1e-12 <= (abs(value) if model.is_signed[index] else value) <= 1e12:
            what = "a value whose size is" if model.is_signed[index] else "a density"
            raise InputError(f"Give {what} between 1e-12 and 1e12, or 0.", f"near.{name}")
        state[index] = value
    return state


def _laws(model: Model, parameters: Array) -> tuple[Array, tuple[int, ...]] | None:
    """Weights `[law, species]` under which the rates sum to zero, and the rates they replace."""
    kinetics = kinetics_of(model)
    states = spread_starts(kinetics.size)[:, 1 : 12 * kinetics.size]
    rates, sizes = kinetics.rates(states, parameters), kinetics.rate_sizes(states, parameters)
    finite = (np.isfinite(rates) & (sizes < 1e100)).all(axis=0)
    if finite.sum() < 2 * kinetics.size:
        return None
    # Each species may have its own units and speed, and each sample counts the same.
    units = np.median(sizes[:, finite], axis=1, keepdims=True)
    units[units == 0] = 1
    samples = rates[:, finite] / units / ((sizes[:, finite] / units).max(axis=0) + 1e-300)
    vectors, strengths, _ = np.linalg.svd(samples, full_matrices=False)
    laws = vectors[:, strengths < 1e-14].T
    if not len(laws):
        return None
    # A species that can be absent keeps its own rate if possible, since that says when it is.
    preferred = laws * np.where(kinetics.per_capita, 1e-4, 1)
    replaced = np.sort(scipy.linalg.qr(preferred, pivoting=True)[2][: len(laws)])
    laws = np.linalg.solve(laws[:, replaced], laws)
    laws = np.where(np.abs(laws) > 1e-11, laws, 0) / units.T
    laws /= laws[np.arange(len(laws)), (laws != 0).argmax(axis=1)][:, None]
    return np.vectorize(lambda weight: float(f"{weight:.13g}"))(laws), tuple(replaced.tolist())


@lru_cache(maxsize=32)
def _with_totals(model: Model, replaced: tuple[int, ...]) -> Model:
    reactions, parameters = list(model.reactions), list(model.parameters)
    for index in replaced:
        added = range(len(parameters), len(parameters) + len(reactions) + 1)
        *weights, total = map(parameter_symbol, added)
        parameters += [Parameter(name=f"total {position}") for position in added]
        terms = (weight * u for weight, u in zip(weights, model.state_symbols, strict=True))
        reactions[index] = total - sympy.Add(*terms)
    return replace(model, reactions=tuple(reactions), parameters=tuple(parameters))


def _written(weights: Array, total: float, species: tuple[str, ...]) -> str:
    terms = [
        f"{'-' if weight < 0 else '+'} {'' if abs(weight) == 1 else f'{abs(weight):.6g} '}{name}"
        for weight, name in zip(weights, species, strict=True)
        if weight
    ]
    return f"{' '.join(terms).removeprefix('+ ')} = {total:.6g}"


def hold_totals(model: Model, parameters: Array, near: Array | None) -> HeldTotals | None:
    """Fix each conserved total at its value in the state `near`. None if nothing is conserved."""
    found = _laws(model, parameters)
    if found is None:
        return None
    laws, replaced = found
    totals = laws.sum(axis=1) if near is None else laws @ near
    return HeldTotals(
        _with_totals(model, replaced),
        np.concatenate([parameters, np.column_stack([laws, totals]).ravel()]),
        " and ".join(_written(*law, model.species) for law in zip(laws, totals, strict=True)),
    )


def _balances(model: Model, trials: Sequence[Array], laws: Sequence[Array]) -> list[sympy.Matrix]:
    """Vectors of formulas in the parameters that every law sends to zero, the simplest first.

    They are the coefficients of each process in the rates, and then the rates at some states.
    """
    size, symbols = len(model.species), model.state_symbols
    processes: dict[sympy.Expr, sympy.Matrix] = {}
    for index, rate in enumerate(model.reactions):
        for term in sympy.Add.make_args(sympy.expand_mul(rate, deep=False)):
            coefficient, process = term.as_independent(*symbols, as_Add=False)
            processes.setdefault(process, sympy.zeros(size, 1))[index] += coefficient

    def balanced(vector: sympy.Matrix) -> bool:
        numbers = Compiled(model, list(vector), (size,))
        terms = [law * numbers(np.ones(size), p) for p, law in zip(trials, laws, strict=True)]
        return bool((abs(np.sum(terms, axis=2)) <= 1e-9 * np.abs(terms).sum(axis=2)).all())

    states = spread_starts(size)[:, 1 : 12 * size].T
    samples = (dict(zip(symbols, map(sympy.Rational, state), strict=True)) for state in states)
    rates = sympy.Matrix(model.reactions)
    return [*filter(balanced, processes.values()), *map(rates.xreplace, samples)]


def _weight_formulas(
    model: Model, trials: Sequence[Array], laws: Sequence[Array], replaced: tuple[int, ...]
) -> list[list[sympy.Expr]]:
    """The laws as formulas in the parameters, with no denominator that could vanish."""
    size = len(model.species)
    kept = [index for index in range(size) if index not in replaced]
    chosen, numbers = sympy.zeros(size, 0), np.empty((0, len(kept)))
    for vector in _balances(model, trials, laws):
        if chosen.cols == len(kept):
            break
        row = Compiled(model, list(vector), (size,))(np.ones(size), trials[0])[kept]
        if np.isfinite(row).all() and row.any():
            more = np.vstack([numbers, row / abs(row).max()])
            if np.linalg.matrix_rank(more, tol=1e-11) == len(more):
                chosen, numbers = chosen.row_join(vector), more
    square, formulas = chosen[kept, :].T, []
    for index in replaced:
        solved = square.adjugate(method="berkowitz") * -chosen[index, :].T
        weights = dict(zip(kept, solved / square.det(method="berkowitz"), strict=True))
        law = [sympy.factor_terms(weights.get(i, sympy.S(int(i == index)))) for i in range(size)]
        for i in range(size):
            divisor = sympy.denom(sympy.together(law[i]))
            law = [sympy.factor_terms(weight * divisor) for weight in law]
        formulas.append(law)
    return formulas


def _written_with_names(model: Model, law: Sequence[sympy.Expr], near: Array) -> str:
    names = dict(
        zip(model.parameter_symbols, map(sympy.Symbol, model.parameter_names), strict=True)
    )

    def written(formula: sympy.Expr) -> str:
        fractions = {n: sympy.Float(n, 6) for n in formula.atoms(sympy.Number) if not n.is_Integer}
        text = sympy.sstr(formula.xreplace(names | fractions), full_prec=False)
        return str(text).replace("**", "^").replace("*", " ")

    terms = [
        name
        if weight == 1
        else f"({written(weight)}) {name}"
        if weight.is_Add
        else f"{written(weight)} {name}"
        for weight, name in zip(law, model.species, strict=True)
        if weight != 0
    ]
    total = sympy.Add(*(weight * sympy.Rational(u) for weight, u in zip(law, near, strict=True)))
    return f"{' + '.join(terms)} = {written(total)}".replace("+ -", "- ")


def follow_totals(
    model: Model, parameters: Array, spans: Mapping[int, Sequence[float]], near: Array | None
) -> FollowedTotals | None:
    """Hold what is conserved all over `spans`, the `(low, high)` of each varied parameter.

    Each total has, at any parameters, its value in `near`, which by default has every species at
    1. None if nothing is conserved, or only at special values of the varied parameters.
    """
    size, found = len(model.species), []
    for shift in range(len(_TRIALS)):
        trial = np.array(parameters, dtype=np.float64)
        for turn, (index, (low, high)) in enumerate(spans.items()):
            trial[index] = low + _TRIALS[(shift + turn) % len(_TRIALS)] * (high - low)
        if (laws_there := _laws(model, trial)) is not None:
            found.append((trial, *laws_there))
        elif kinetics_of(model).has_value(trial)[0]:
            return None
    if not found:
        return None
    _, first, replaced = min(found, key=lambda each: len(each[1]))
    trials = [trial for trial, law, _ in found if len(law) == len(first)]
    laws = [law for _, law, _ in found if len(law) == len(first)]
    reduced = np.array([np.linalg.solve(law[:, replaced], law) for law in laws])
    steady = np.isclose(reduced, reduced[0], rtol=1e-9, atol=1e-14).all(axis=(0, 2))
    varying = [] if steady.all() else _weight_formulas(model, trials, laws, replaced)
    state = np.ones(size) if near is None else near
    constants: list[float] = []

    def constant(value: float) -> sympy.Expr:
        """As a parameter, so that other values need no new code."""
        constants.append(float(value))
        return parameter_symbol(len(model.parameters) + len(constants) - 1)

    anchor = [constant(value) for value in state]
    reactions, formulas, words = list(model.reactions), [], []
    for row, law in enumerate(first):
        if steady[row]:
            weights = [constant(weight) if weight else sympy.S.Zero for weight in law]
            words.append(_written(law, law @ state, model.species))
        else:
            weights = varying[row]
            words.append(_written_with_names(model, weights, state))
        terms = zip(weights, anchor, model.state_symbols, strict=True)
        reactions[replaced[row]] = sympy.Add(*(w * held - w * u for w, held, u in terms))
        formulas.append(tuple(weights))
    added = tuple(Parameter(name=f"total {index}") for index in range(len(constants)))
    return FollowedTotals(
        model=replace(model, reactions=tuple(reactions), parameters=model.parameters + added),
        replaced=replaced,
        near=state,
        description=" and ".join(words),
        formulas=tuple(formulas),
        constants=tuple(constants),
    )
