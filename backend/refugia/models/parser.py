"""Equation text in, a `Model` out."""

from functools import lru_cache

import sympy
from lark import Lark, LarkError, Token

from refugia.errors import InputError
from refugia.models.model import Model, Parameter, parameter_symbol, state_symbol

_LARK = Lark(r"""
?sum: product | sum "+" product -> add | sum "-" product -> sub
?product: signed | product "*" signed -> mul | product "/" signed -> div
?signed: power | "-" signed -> neg
?power: atom | atom ("^"|"**") signed -> pow
?atom: NUMBER | NAME | "(" sum ")" | NAME "(" sum ("," sum)* ")" -> call
NAME: /[A-Za-z]\w*/
%import common.NUMBER
%ignore " "
""", start="sum", parser="lalr")
_FUNCTIONS = {"exp": sympy.exp, "log": sympy.log, "sqrt": sympy.sqrt, "tanh": sympy.tanh,
    "sin": sympy.sin, "cos": sympy.cos, "abs": sympy.Abs, "min": sympy.Min, "max": sympy.Max,
    "step": sympy.Heaviside}


def build(text, lookup, functions):
    def walk(node):
        if isinstance(node, Token):
            if node.type == "NUMBER":
                return sympy.Rational(str(node))
            return sympy.pi if node == "pi" else lookup(str(node))
        if node.data == "call":
            name, *rest = node.children
            known = {**_FUNCTIONS, **functions}
            if name not in known:
                raise InputError(f"Unknown function {name}.", "model.equations")
            return known[name](*map(walk, rest))
        a, *b = map(walk, node.children)
        return {"add": lambda: a + b[0], "sub": lambda: a - b[0], "mul": lambda: a * b[0],
            "div": lambda: a / b[0], "neg": lambda: -a, "pow": lambda: a ** b[0]}[node.data]()
    try:
        return walk(_LARK.parse(text.strip()))
    except LarkError:
        raise InputError(f"Cannot read '{text}'.", "model.equations") from None


@lru_cache(maxsize=256)
def parse_model(text: str) -> Model:
    """Read a model from its equations."""
    lines = [[s.strip() for s in line.split("=", 1)] for line in text.splitlines() if "=" in line]
    rates = {left[1:-3]: right for left, right in lines if left.endswith("/dt")}
    if not rates:
        raise InputError("Write an equation such as du/dt = u*(1 - u).", "model.equations")
    species = list(rates)
    values = {left: float(right) for left, right in lines if not left.endswith("/dt")}
    names = list(values)
    states = [state_symbol(i) for i in range(len(species))]
    marks = [sympy.Dummy() for _ in species]

    def lookup(name):
        if name in species:
            return state_symbol(species.index(name))
        if name not in names:
            names.append(name)
        return parameter_symbol(names.index(name))

    def grad(e):
        return sum(e.diff(s) * m for s, m in zip(states, marks, strict=True))

    sides = [build(r, lookup, {"lap": grad, "grad": grad, "div": lambda e: e}) for r in rates.values()]
    return Model(text, tuple(species), tuple(Parameter(name=n, default=values.get(n)) for n in names),
        tuple(side.subs(dict.fromkeys(marks, 0)) for side in sides),
        tuple(tuple(side.diff(m) for m in marks) for side in sides))
