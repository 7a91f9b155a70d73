"""A model's parameters over space and time."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import sympy
from numpy.typing import NDArray

from refugia.errors import InputError
from refugia.kernels.cache import load_generated
from refugia.models import Model, Parameter, evaluate_formula, parse_formula
from refugia.models.codegen import expression_source
from refugia.schema import Array
from refugia.simulation.problem.lattice import Lattice
from refugia.simulation.problem.options import ParameterValue

_NAMES = ("x", "y", "t", "Lx", "Ly")
_X, _Y, _T, _LX, _LY = (sympy.Symbol(f"f{i}", real=True) for i in range(len(_NAMES)))
_CHECKED_VALUES = 2_000_000
_MOST_CHECKED_TIMES = 20_001


def _evaluator(
    expressions: Sequence[sympy.Expr], arguments: Sequence[sympy.Symbol]
) -> Callable[..., list[Any]]:
    shared, values = expression_source(expressions, number="numpy.float64({})")
    body = "\n    ".join([*shared, f"return [{', '.join(values)}]"])
    signature = ", ".join(map(str, arguments))
    source = (
        f"import numpy\n\n@numpy.errstate(all='ignore')\ndef values({signature}):\n    {body}\n"
    )
    function: Callable[..., list[Any]] = load_generated(source).values
    return function


def uneven_times(t_end: float, count: int) -> Array:
    """Times from 0 to `t_end` that cannot all fall on one phase of a season."""
    return np.append(t_end * np.sort(np.arange(count) * (5**0.5 - 1) / 2 % 1), t_end)


@dataclass
class Landscape:
    """Each parameter as a template in maps `m0, m1, ...` of space and levels `k0, ...` of time.

    Kernels are generated from the templates alone, so new numbers need no new compilation, and
    `sin(t)` is worked out once for a step and not once for a cell.
    """

    model: Model
    lattice: Lattice
    templates: list[sympy.Expr] = field(default_factory=list)
    maps: dict[sympy.Symbol, Array] = field(default_factory=dict)
    levels: dict[sympy.Symbol, sympy.Expr | float] = field(default_factory=dict)

    @classmethod
    def of(cls, model: Model, given: Mapping[str, ParameterValue], lattice: Lattice) -> "Landscape":
        """Read the value of every parameter, in the model's order."""
        landscape = cls(model, lattice)
        for name in model.parameter_names:
            value, path = given[name], f"parameters.{name}"
            if isinstance(value, list):
                template = landscape._map(lattice.array(value, path))
            elif isinstance(value, str):
                template = landscape._separate(parse_formula(value, _NAMES, path))
            else:
                template = landscape._level(value)
            if name in model.differentiated and template.has(*landscape.maps):
                raise InputError(
                    f"{name} stands inside grad(...) or lap(...), where a parameter cannot vary in "
                    f"space. Make it a species: put the line d{name}/dt = 0 in place of its value, "
                    "and give its map in the initial state.",
                    path,
                )
            landscape.templates.append(template)
        return landscape

    def _map(self, values: Array) -> sympy.Symbol:
        symbol = sympy.Symbol(f"m{len(self.maps)}", real=True)
        self.maps[symbol] = np.broadcast_to(values, self.lattice.shape)
        return symbol

    def _level(self, expression: sympy.Expr | float) -> sympy.Symbol:
        symbol = sympy.Symbol(f"k{len(self.levels)}", real=True)
        self.levels[symbol] = expression
        return symbol

    def _separate(self, formula: sympy.Expr) -> sympy.Expr:
        if not formula.has(_X, _Y):
            return self._level(formula)
        if not formula.has(_T):
            space = _evaluator([formula], (_X, _Y, _LX, _LY))
            return self._map(space(*self.lattice.variables.values())[0])
        parts = list(formula.args)
        if formula.is_Add or formula.is_Mul:
            timeless = [part for part in parts if not part.has(_T)]
            placeless = [part for part in parts if part.has(_T) and not part.has(_X, _Y)]
            parts = [part for part in parts if part.has(_T) and part.has(_X, _Y)]
            parts += [formula.func(*group) for group in (timeless, placeless) if group]
            return formula.func(*(self._separate(part) for part in parts))
        return formula.func(*(p if p.is_Number else self._separate(p) for p in parts))

    @property
    def varies_in_space(self) -> bool:
        return bool(self.maps)

    @cached_property
    def varies_in_time(self) -> bool:
        return any(formula.has(_T) for formula in self._formulas.values())

    @property
    def varying(self) -> list[bool]:
        """For each parameter, whether it is given as a map or a formula."""
        formulas = [symbol for i, symbol in enumerate(self.levels) if i in self._formulas]
        return [template.has(*self.maps, *formulas) for template in self.templates]

    @property
    def is_constant(self) -> bool:
        return not (self.varies_in_space or self.varies_in_time)

    @property
    def uneven_diffusion_parameters(self) -> list[str]:
        """The names of the parameters that enter the diffusion matrix and vary in space."""
        model = self.model
        rows = zip(model.parameter_names, model.parameter_symbols, self.templates, strict=True)
        return [name for name, p, it in rows if p in model.diffusion_symbols and it.has(*self.maps)]

    @cached_property
    def _formulas(self) -> dict[int, sympy.Expr]:
        return {i: it for i, it in enumerate(self.levels.values()) if isinstance(it, sympy.Expr)}

    @cached_property
    def _numbers(self) -> Array:
        return np.array([0.0 if isinstance(it, sympy.Expr) else it for it in self.levels.values()])

    @cached_property
    def _evaluate_formulas(self) -> Callable[..., list[Any]]:
        return _evaluator(list(self._formulas.values()), (_T, _LX, _LY))

    @cached_property
    def _evaluate_templates(self) -> Callable[..., list[Any]]:
        return _evaluator(self.templates, [*self.maps, *self.levels])

    def levels_at(self, times: Array) -> Array:
        """The levels as `[time, level]`."""
        table = np.empty((len(times), len(self.levels)))
        table[:] = self._numbers
        if self._formulas:
            sides = np.array([self.lattice.nx, self.lattice.ny]) * self.lattice.dx
            columns = self._evaluate_formulas(times, *sides)
            for index, column in zip(self._formulas, columns, strict=True):
                table[:, index] = column
        return table

    def _values(self, times: Array, cells: NDArray[np.intp]) -> list[Array]:
        """Each parameter, in a shape that broadcasts to `[time, cell]`."""
        maps = [values[np.divmod(cells, self.lattice.nx)][None] for values in self.maps.values()]
        levels = self.levels_at(times).T[:, :, None]
        return self._evaluate_templates(*maps, *levels)

    def at(self, time: float, cells: NDArray[np.intp]) -> Array:
        """The parameters as `[parameter, cell]`, in the cells with these flat indices."""
        table = np.empty((len(self.templates), len(cells)))
        for row, values in zip(table, self._values(np.array([time]), cells), strict=True):
            row[:] = values[0]
        return table

    def mean(self) -> Array:
        """Each parameter's mean over the habitat at time 0."""
        cells = self.lattice.cells if self.varies_in_space else self.lattice.cells[:1]
        table = self._values(np.zeros(1), cells)
        # Rounding must not carry a mean past the end of a valid range.
        return np.array([min(max(each.mean(), each.min()), each.max()) for each in table])

    def extremes(self, t_end: float, turns: Array) -> list[Array]:
        """All parameters, at each place and time where one that varies is least or greatest.

        Times are sampled, `turns` among them. A value outside its valid range is refused.
        """
        cells = self.lattice.cells if self.varies_in_space else self.lattice.cells[:1]
        count = min(max(_CHECKED_VALUES // len(cells), 5), _MOST_CHECKED_TIMES)
        span = t_end if self.varies_in_time else 0.0
        times = np.union1d(uneven_times(span, count), turns[:count]) if span else np.zeros(1)
        points = set()
        for parameter, values in zip(
            self.model.parameters, self._values(times, cells), strict=True
        ):
            for flat in (values.argmin(), values.argmax()):
                row, column = divmod(int(flat), values.shape[1])
                when = f" at t = {times[row]:.6g}" if self.varies_in_time else ""
                where = f" at {self.lattice.place(cells[column])}" if values.shape[1] > 1 else ""
                _check(parameter, float(values[row, column]), where + when)
                if values.min() < values.max():
                    points.add((times[row], column))
        return [self.at(time, cells[column : column + 1])[:, 0] for time, column in sorted(points)]


def _check(parameter: Parameter, value: float, where: str) -> None:
    try:
        parameter.check(value, f"parameters.{parameter.name}")
    except InputError as error:
        message = error.message.replace(" is not valid", f"{where} is not valid", 1)
        raise InputError(message, error.field) from None


def complete_parameters(
    model: Model, given: Mapping[str, ParameterValue]
) -> dict[str, ParameterValue]:
    """Every parameter in the model's order, with a formula such as `1/3` turned to its number."""
    numbers: dict[str, float] = {}
    varying: dict[str, ParameterValue] = {}
    for spelling, value in given.items():
        path = f"parameters.{spelling}"
        name = model.parameter_names[model.parameter_index(spelling, path)]
        if name in numbers or name in varying:
            raise InputError(f"The parameter {name} is given twice. Remove one.", path)
        if isinstance(value, str) and not parse_formula(value, _NAMES, path).free_symbols:
            value = float(evaluate_formula(value, {}, path))
        if isinstance(value, str | list):
            varying[name] = value
        else:
            numbers[name] = value
    # A parameter that varies is checked cell by cell later, and needs no default.
    free = tuple(
        Parameter(name=each.name, default=0.0) if each.name in varying else each
        for each in model.parameters
    )
    return {**replace(model, parameters=free).resolve_parameters(numbers), **varying}
