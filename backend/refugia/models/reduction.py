"""Reduces parsed equations to reactions and a diffusion matrix."""

import re
from collections.abc import Mapping
from functools import cached_property, partial
from typing import NoReturn

import sympy

from refugia.models import arithmetic
from refugia.models.bounds import MAX_PARAMETERS
from refugia.models.functions import FUNCTIONS, OPERATORS
from refugia.models.model import parameter_symbol, state_symbol
from refugia.models.syntax.derivatives import TIMES, parts
from refugia.models.syntax.document import Definition, Document, Equation
from refugia.models.syntax.faults import ADVECTION, OTHER_RATE, Excess, Fault, quote, two_readings
from refugia.models.syntax.grammar import Node
from refugia.models.terms import Terms
from refugia.models.to_sympy import Arithmetic, require_finite

_SPACING = re.compile(r"(?:[dDh]|delta_?|Delta_?)[xy]2?|h2?|ds|dh")


class Reduction(Arithmetic):
    """The meaning of one document. Parameters are numbered as they are met."""

    def __init__(self, text: str, document: Document) -> None:
        super().__init__()
        self.text = text
        self.document = document
        self.species = [equation.species for equation in document.equations]
        self.states = [state_symbol(i) for i in range(len(self.species))]
        self.notes = list(document.notes)
        self.defaults: dict[str, float | None] = {}
        self.first_uses: dict[str, Node] = {}
        self.helpers: dict[str, Definition] = {}
        self.used: set[str] = set()
        self.differentiated: set[str] = set()
        self._arguments: Mapping[str, tuple[Terms, int]] = {}
        self._expanding: list[str] = []
        self._del2: Node | None = None
        self._del2s = 0
        self._spacings: dict[str, sympy.Expr] = {}
        self._sort_definitions()

    def _sort_definitions(self) -> None:
        definitions = self.document.definitions
        for name, definition in definitions.items():
            nodes = list(definition.body.walk())
            names = {it.text for it in nodes if it.kind in ("name", "derivative")}
            calls = {it.text for it in nodes if it.kind in ("call", "prefixed")}
            constants = {"pi", "ℯ"} - {*definitions, *self.species}
            if definition.arguments or names - constants or calls - set(FUNCTIONS):
                self.helpers[name] = definition
            else:
                value = self.budget.spend(partial(self.plain, definition.body), definition.body)
                self._add_parameter(name, float(value), definition.body)

    def _add_parameter(self, name: str, default: float | None, node: Node) -> None:
        if len(self.defaults) == MAX_PARAMETERS:
            raise Excess(
                f"A model may have {MAX_PARAMETERS} parameters. Write fixed ones as numbers.", node
            )
        self.defaults[name] = default

    def note(self, message: str) -> None:
        if message not in self.notes:
            self.notes.append(message)

    def name(self, node: Node) -> Terms:
        value = self._named(node)
        if _SPACING.fullmatch(node.text) and node.text not in self._arguments:
            self._spacings[node.text] = value.coefficient("")
        return value

    def _named(self, node: Node) -> Terms:
        name = node.text
        if name in self._arguments:
            value, size = self._arguments[name]
            self.spend(size, node)
            return value
        self.used.add(name)
        if name in self.species:
            return Terms.of(self.states[self.species.index(name)])
        if name in self.helpers:
            if not set(self.helpers[name].arguments) <= set(self.species):
                raise Fault(f"{name} is a function. Write it with its arguments.", node)
            return self._expand(name, {}, node)
        if name not in self.defaults:
            if name == "pi":
                return Terms.of(arithmetic.PI)
            if name in self.document.times:
                raise Fault(
                    f"The equations cannot depend on the time {name}. Put a parameter here, and "
                    "give it a formula in t when you simulate.",
                    node,
                )
            self._add_parameter(name, None, node)
            self.first_uses[name] = node
        return Terms.of(parameter_symbol(list(self.defaults).index(name)))

    def _expand(self, name: str, arguments: Mapping[str, tuple[Terms, int]], node: Node) -> Terms:
        if name in self._expanding:
            circle = " → ".join([*self._expanding[self._expanding.index(name) :], name])
            raise Fault(f"{name} is defined by itself ({circle}). Break the circle.", node)
        outer, self._arguments = self._arguments, arguments
        self._expanding.append(name)
        value = self.value(self.helpers[name].body)
        self._expanding.pop()
        self._arguments = outer
        return value

    @cached_property
    def _e_is_a_name(self) -> bool:
        """Whether e has a value, or stands anywhere but under an exponent with names in it."""
        trees = [side for it in self.document.equations for side in (it.left, it.right)]
        trees += [it.body for it in self.document.definitions.values()]
        nodes = [node for tree in trees for node in tree.walk()]
        uses = sum(node.kind == "name" and node.text == "e" for node in nodes)
        bases = sum(
            node.kind == "power"
            and node.children[0].text == "e"
            and any(it.kind == "name" for it in node.children[1].walk())
            for node in nodes
        )
        return uses > bases or "e" in self.document.definitions

    def is_euler(self, power: Node) -> bool:
        """e^(-u) is an exponential, unless e is also a name of the model."""
        base, exponent = power.children
        if base.text != "e" or base.kind != "name" or "e" in (*self.species, *self._arguments):
            return super().is_euler(power)
        if all(node.kind != "name" for node in exponent.walk()):
            return False
        if self._e_is_a_name:
            raised = quote(self.text, exponent.bare)
            readings = f"exp({raised})", f"(e)^({raised}) for a power of your e"
            raise Fault(two_readings(quote(self.text, power), *readings), power)
        self.note("e^ was read as the exponential function.")
        return True

    def call(self, node: Node) -> Terms:
        if node.text in self.helpers and self.helpers[node.text].arguments:
            return self._call_helper(node)
        if node.text not in OPERATORS:
            return super().call(node)
        # del2(u, h) names the grid's spacing, which is no part of the model.
        if len(node.children) > (3 if node.text == "del2" else 1):
            raise Fault(f"{node.text} takes one argument, as in {node.text}(u).", node)
        inner = self.value(node.children[0])
        if node.text == "div" or (node.text == "grad" and inner.operators == {"grad"}):
            return inner.divergence(node)
        gradient = inner.gradient(self.states, node)
        inside = inner.plain(node).free_symbols
        self.differentiated |= {
            name for index, name in enumerate(self.defaults) if parameter_symbol(index) in inside
        }
        self.spend(sum(map(sympy.count_ops, gradient.parts.values())), node)
        if node.text == "grad":
            return gradient
        if node.text == "lap":
            return gradient.divergence(node)
        self.note("MATLAB's del2(u) is a quarter of the Laplacian, and was read as lap(u)/4.")
        self._del2 = node
        self._del2s += 1
        return gradient.divergence(node).scaled(sympy.Rational(1, 4), (), node)

    def _call_helper(self, node: Node) -> Terms:
        names = self.helpers[node.text].arguments
        if len(names) != len(node.children):
            raise Fault(f"Write {node.text} as it is defined: with ({', '.join(names)}).", node)
        arguments = {}
        for name, child in zip(names, node.children, strict=True):
            before = self.steps
            arguments[name] = (self.value(child), self.steps - before)
        self.used.add(node.text)
        return self._expand(node.text, arguments, node)

    def special(self, node: Node) -> Terms:
        if node.kind != "derivative":
            raise Fault("Equations take no conditions. Write step(u - a), min or max.", node)
        name, axes = parts(node.text)
        if name not in self.species or name in self._arguments:
            raise Fault(f"{name} is not a species here. Write the term with lap(...).", node)
        if axes in ("x", "y", "z"):
            raise Fault(ADVECTION, node)
        if axes not in ("xx", "yy", *TIMES):
            raise Fault(
                "Refugia solves diffusion in a plane, and no other derivative. "
                f"If that is meant, write lap({name}) or {name}_xx + {name}_yy.",
                node,
            )
        return Terms({("t" if axes in TIMES else axes, self.species.index(name)): sympy.S.One})

    def reduce(self, equation: Equation) -> tuple[sympy.Expr, tuple[sympy.Expr, ...]]:
        """The reaction of one species, and its row of the diffusion matrix."""
        return self.budget.spend(partial(self._reduce, equation), equation.right)

    def _reduce(self, equation: Equation) -> tuple[sympy.Expr, tuple[sympy.Expr, ...]]:
        left, right = self.value(equation.left), self.value(equation.right)
        if "t" in right.operators:
            raise Fault(OTHER_RATE, self._find(equation, "derivative", *TIMES))
        pace = left.coefficient("t", self.species.index(equation.species))
        if pace.is_Number and pace <= 0:
            message = "The time derivative needs a positive sign. Change the sign of both sides."
            raise Fault(message, equation.left)
        moved = left.scaled(sympy.S.NegativeOne, (), equation.left)
        terms = Terms.total([right, moved], equation.right)
        if "grad" in terms.operators:
            raise Fault(ADVECTION, self._find(equation, "call", "grad"))
        row = []
        for index, name in enumerate(self.species):
            along_x = terms.coefficient("xx", index)
            if along_x != terms.coefficient("yy", index):
                raise Fault(
                    f"Diffusion must be the same along x and y. Write d*({name}_xx + {name}_yy) "
                    f"or d*lap({name}). For a habitat that is a line, simulate with ny = 1.",
                    self._find(equation, "derivative", "xx", "yy"),
                )
            row.append(
                require_finite((terms.coefficient("div", index) + along_x) / pace, equation.right)
            )
        self._refuse_spacing(row, equation)
        return require_finite(terms.coefficient("") / pace, equation.right), tuple(row)

    @staticmethod
    def _find(equation: Equation, kind: str, *texts: str) -> Node:
        """The first such node on the right side, or the whole side if a helper hides it."""
        for node in equation.right.walk():
            same_kind = node.kind.replace("prefixed", "call") == kind
            if same_kind and node.text.rpartition(":")[2] in texts:
                return node
        return equation.right

    def _product(self, node: Node) -> Terms:
        earlier = self._del2s
        value = super()._product(node)
        divisors = [it.children[0].bare for it in node.children if it.kind == "divisor"]
        for divisor in divisors:
            if (
                self._del2s > earlier
                and divisor.kind == "power"
                and divisor.children[1].bare.text == "2"
            ):
                self._fail_on_spacing(quote(self.text, divisor.children[0]), node)
        return value

    def _refuse_spacing(self, row: list[sympy.Expr], equation: Equation) -> None:
        """A script's del2(u)/dx^2 holds the grid, which Refugia would then count twice."""
        for name, value in self._spacings.items():
            # Beside a true Laplacian, h is more likely a handling time, and Dx a diffusivity.
            if not self._del2 and name not in ("dx", "dy", "dx2"):
                continue
            for entry in row:
                below = sympy.fraction(sympy.together(entry))[1].free_symbols
                if below & sympy.fraction(value)[0].free_symbols and not entry.has(*self.states):
                    self._fail_on_spacing(name, equation.right)

    def _fail_on_spacing(self, spacing: str, node: Node) -> NoReturn:
        raise Fault(
            f"The Laplacian is divided by {spacing}, which looks like the spacing of a grid. "
            f"Refugia has its own grid: write lap(u) for 4*del2(u)/{spacing}^2.",
            self._del2 or node,
        )
