"""Roots of densities, such as sqrt(u), u^p and sqrt(u*v), which have no value below zero."""

from dataclasses import dataclass
from functools import lru_cache

import sympy

from refugia.models.model import Model


def _densities(model: Model) -> list[sympy.Symbol]:
    pairs = zip(model.state_symbols, model.is_signed, strict=True)
    return [state for state, signed in pairs if not signed]


def _vanishes_with(base: sympy.Expr, state: sympy.Symbol) -> bool:
    return bool(base.xreplace({state: sympy.S.Zero}) == 0)


def _is_root(node: sympy.Expr, model: Model) -> bool:
    """Whether this is a fractional power of what is negative only if a density is."""
    if not node.is_Pow or node.exp.is_Integer or node.base.is_nonnegative:
        return False
    densities = _densities(model)
    if node.base.has(*set(model.state_symbols).difference(densities)):
        return False
    terms = sympy.Add.make_args(node.base)
    if len(terms) > 1 and any(term.could_extract_minus_sign() for term in terms):
        terms = (node.base,)
    return all(any(_vanishes_with(term, state) for state in densities) for term in terms)


def with_safe_roots(expression: sympy.Expr, model: Model) -> sympy.Expr:
    """A root of a density counts as 0 below 0, where a trial stage may stray."""
    return expression.replace(
        lambda node: _is_root(node, model), lambda node: sympy.Max(node.base, 0) ** node.exp
    )


@lru_cache(maxsize=128)
def roots_in(model: Model) -> list[sympy.Expr]:
    """The roots of densities in the reactions."""
    powers = set().union(*(reaction.atoms(sympy.Pow) for reaction in model.reactions))
    return sorted((power for power in powers if _is_root(power, model)), key=str)


@lru_cache(maxsize=128)
def multiplied_out(model: Model) -> tuple[sympy.Expr, ...]:
    """The reactions, with a rate per head such as `u (1 - v/sqrt(u))` as `u - v sqrt(u)`."""

    def spread(product: sympy.Expr) -> sympy.Expr:
        heads = [state for state in _densities(model) if state in product.args]
        roots = [root for root in roots_in(model) if root.base in heads]
        for index, factor in enumerate(product.args):
            if factor.has(*roots):
                rest = sympy.Mul(*product.args[:index], *product.args[index + 1 :])
                terms = [rest * term for term in sympy.Add.make_args(factor)]
                return sympy.Add(*(sympy.powsimp(term, combine="exp") for term in terms))
        return sympy.powsimp(product, combine="exp") if product.has(*roots_in(model)) else product

    return tuple(each.replace(lambda node: node.is_Mul, spread) for each in model.reactions)


@dataclass(frozen=True)
class OwnRoot:
    """A root in a species' own reaction, of something that holds that species."""

    species: int
    power: sympy.Expr
    weight: sympy.Expr
    """How the reaction changes with the root. It is negative for a loss."""
    per_head: bool
    """Whether the root is of a sum and acts on each head, as in a mixed herd's `u/sqrt(u + v)`.

    The weight is then that of one head.
    """


@lru_cache(maxsize=128)
def own_roots(model: Model) -> list[OwnRoot]:
    """Each such root of the reactions as they are `multiplied_out`."""
    found, slot = [], sympy.Dummy(positive=True)
    for index, reaction in enumerate(multiplied_out(model) if roots_in(model) else ()):
        state = model.state_symbols[index]
        for power in sorted(reaction.atoms(sympy.Pow), key=str):
            if not (_is_root(power, model) and power.base.has(state)):
                continue
            weight = reaction.xreplace({power: slot}).diff(slot)
            per_head = not _vanishes_with(power.base, state)
            if not per_head or _vanishes_with(weight, state):
                weight = weight.diff(state) if per_head else weight
                smooth = weight.replace(sympy.DiracDelta, lambda *_: sympy.S.Zero)
                found.append(OwnRoot(index, power, smooth.xreplace({slot: power}), per_head))
    return found
