"""Sums of reactions and derivatives, as they stand on either side of an equation."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import sympy

from refugia.models.arithmetic import bounded
from refugia.models.syntax.faults import ADVECTION, Fault
from refugia.models.syntax.grammar import Node

Key = tuple[str, int]
"""An operator and its species: `grad`, `div` (of coefficient * grad), `xx`, `yy`, `t`."""
REACTION: Key = ("", 0)


@dataclass(frozen=True)
class Terms:
    """The coefficient of each operator. Under `div`, it stands inside the divergence."""

    parts: Mapping[Key, sympy.Expr]

    @classmethod
    def of(cls, value: sympy.Expr) -> "Terms":
        return cls({REACTION: value})

    @classmethod
    def total(cls, terms: Iterable["Terms"], node: Node) -> "Terms":
        gathered: dict[Key, list[sympy.Expr]] = {}
        for term in terms:
            for key, value in term.parts.items():
                gathered.setdefault(key, []).append(value)
        return cls({key: bounded(sympy.Add(*values), node) for key, values in gathered.items()})

    @property
    def operators(self) -> set[str]:
        return {operator for operator, _ in self.parts}

    def coefficient(self, operator: str, species: int = 0) -> sympy.Expr:
        return self.parts.get((operator, species), sympy.S.Zero)

    def plain(self, node: Node) -> sympy.Expr:
        """The value, which must hold no derivative."""
        if self.operators != {""}:
            raise Fault(
                "Refugia solves terms that are linear in one derivative, with no derivative "
                "inside a function, a power, a divisor or another derivative. If the movement "
                "can be put as lap(...) or div(... * grad(...)), write it so.",
                node,
            )
        return self.parts[REACTION]

    def scaled(self, factor: sympy.Expr, states: Sequence[sympy.Symbol], node: Node) -> "Terms":
        if self.operators - {"", "grad"} and factor.has(*states):
            raise Fault(
                "A density multiplies a derivative from outside, and Refugia solves movement in "
                "divergence form only. Put it inside, as in div(u*grad(v)), if that is your "
                "model: the two differ by grad(u)·grad(v).",
                node,
            )
        return Terms({key: bounded(factor * value, node) for key, value in self.parts.items()})

    def gradient(self, states: Sequence[sympy.Symbol], node: Node) -> "Terms":
        value = self.plain(node)
        if not value.has(*states):
            raise Fault(
                "This derivative acts on no species. Put all that it acts on in one pair of "
                "brackets, as in lap(d*u).",
                node,
            )
        slopes = {("grad", i): value.diff(s) for i, s in enumerate(states) if value.has(s)}
        if any(slope.has(sympy.DiracDelta) for slope in slopes.values()):
            raise Fault(
                "A jump has no derivative. Write a kink with max, as in lap(max(u - a, 0)), and "
                "smooth a true jump, as in (1 + tanh(100*(u - a)))/2 for step(u - a).",
                node,
            )
        if any(not power.exp.is_Number for power in value.atoms(sympy.Pow)):
            # SymPy writes m u^m / u, which has no value where u is absent.
            slopes = {
                key: sympy.powsimp(it, deep=True, combine="exp") for key, it in slopes.items()
            }
        return Terms(slopes)

    def divergence(self, node: Node) -> "Terms":
        if self.operators != {"grad"}:
            raise Fault(f"Each term inside div needs one gradient. {ADVECTION}", node)
        return Terms({("div", index): value for (_, index), value in self.parts.items()})
