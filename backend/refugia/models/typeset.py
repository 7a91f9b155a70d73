"""Sets equations in LaTeX and MathML as they were understood, in the order they were written."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from html import escape

import sympy

from refugia.models.model import Model
from refugia.models.names import GREEK, stem_and_subscript
from refugia.models.parser import ParsedEquations
from refugia.models.syntax.derivatives import parts
from refugia.models.syntax.grammar import Node
from refugia.schema import Schema

# LaTeX has no command for a Greek letter that looks like a Latin one.
_CAPITALS = ("Gamma", "Theta", "Lambda", "Xi", "Pi", "Sigma", "Upsilon", "Phi", "Psi", "Omega")
_COMMANDS = {name for name in GREEK if name.islower() and name != "omicron"} | set(_CAPITALS)
_LATEX_FUNCTIONS = ("exp", "sin", "cos", "tan", "sinh", "cosh", "tanh", "min", "max")


class TypesetLine(Schema):
    """One formula, in both notations."""

    name: str
    """The species, helper or parameter that it is about."""
    latex: str
    mathml: str


class Typeset(Schema):
    """A model's text, typeset."""

    equations: list[TypesetLine]
    helpers: list[TypesetLine]
    symbols: dict[str, TypesetLine]
    """The symbol of each species and parameter."""


@dataclass(frozen=True)
class _Markup:
    """The same piece of a formula twice. `mathml` is always one element."""

    latex: str
    mathml: str


def _sign(latex: str, character: str = "") -> _Markup:
    return _Markup(latex, f"<mo>{escape(character or latex)}</mo>")


def _digits(text: str) -> _Markup:
    return _Markup(text, f"<mn>{escape(text)}</mn>")


def _upright(latex: str, text: str) -> _Markup:
    return _Markup(latex, f'<mi mathvariant="normal">{escape(text)}</mi>')


def _row(*items: _Markup) -> _Markup:
    latex = " ".join(item.latex for item in items)
    return _Markup(latex, f"<mrow>{''.join(item.mathml for item in items)}</mrow>")


def _joined(separator: _Markup, items: Iterable[_Markup]) -> _Markup:
    return _row(*[part for item in items for part in (separator, item)][1:])


def _fraction(above: _Markup, below: _Markup) -> _Markup:
    mathml = f"<mfrac>{above.mathml}{below.mathml}</mfrac>"
    return _Markup(rf"\frac{{{above.latex}}}{{{below.latex}}}", mathml)


def _raised(base: _Markup, exponent: _Markup) -> _Markup:
    mathml = f"<msup>{base.mathml}{exponent.mathml}</msup>"
    return _Markup(f"{base.latex}^{{{exponent.latex}}}", mathml)


def _fenced(inner: _Markup, pair: str = "()") -> _Markup:
    return _row(_sign(rf"\left{pair[0]}", pair[0]), inner, _sign(rf"\right{pair[1]}", pair[1]))


_MINUS, _COMMA, _EQUALS, _DOT = _sign("-", "−"), _sign(","), _sign("="), _sign(r"\cdot", "⋅")
_SPACE = _Markup(r"\,", '<mspace width="0.12em"></mspace>')
_NABLA, _PARTIAL = _upright(r"\nabla", "∇"), _upright(r"\partial", "∂")


def _name(name: str) -> _Markup:
    stem, subscript = stem_and_subscript(name)
    latex = f"\\{stem}" if stem in _COMMANDS else stem if len(stem) == 1 else rf"\mathit{{{stem}}}"
    mathml = f"<mi>{escape(GREEK.get(stem, stem))}</mi>"
    if not subscript:
        return _Markup(latex, mathml)
    tag = "mn" if subscript.isdigit() else "mi"
    lowered = f"<{tag}>{escape(GREEK.get(subscript, subscript))}</{tag}>"
    subscript = f"\\{subscript}" if subscript in _COMMANDS else subscript
    return _Markup(f"{latex}_{{{subscript}}}", f"<msub>{mathml}{lowered}</msub>")


def _number(text: str) -> _Markup:
    digits, _, exponent = text.lower().partition("e")
    mantissa = _digits(("0" * digits.startswith(".") + digits).removesuffix("."))
    if not exponent:
        return mantissa
    size = _digits(str(abs(int(exponent))))
    scale = _raised(_digits("10"), _row(_MINUS, size) if int(exponent) < 0 else size)
    return _row(mantissa, _sign(r"\times", "×"), scale)


def _derivative(text: str) -> _Markup:
    name, axes = parts(text)
    if axes not in ("xx", "yy"):
        return _fraction(_row(_PARTIAL, _name(name)), _row(_PARTIAL, _name(axes)))
    two = _digits("2")
    below = _row(_PARTIAL, _raised(_name(axes[0]), two))
    return _fraction(_row(_raised(_PARTIAL, two), _name(name)), below)


def _leads_with_number(node: Node) -> bool:
    return (node.children[0] if node.kind == "power" else node).kind == "number"


class _Typesetter:
    def __init__(self, parsed: ParsedEquations) -> None:
        self.euler = parsed.euler
        self.callables = {it.head.text for it in parsed.helpers if it.arguments}

    def set(self, node: Node) -> _Markup:
        match node.kind:
            case "number":
                return _number(node.text)
            case "name":
                return _name(node.text)
            case "derivative":
                return _derivative(node.text)
            case "group":
                return self._group(node)
            case "negative":
                return _row(_MINUS, self._guarded(node.children[0]))
            case "sum":
                return self._sum(node)
            case "product":
                return self._product(node)
            case "power":
                return self._power(node)
        return self._call(node)

    def _group(self, node: Node) -> _Markup:
        inner = node.bare
        if inner.kind in ("name", "derivative"):
            return self.set(inner)
        return _fenced(self.set(inner), "[]" if node.text == "[" else "()")

    def _guarded(self, node: Node) -> _Markup:
        return _fenced(self.set(node)) if node.kind == "negative" else self.set(node)

    def _sum(self, node: Node) -> _Markup:
        items = [self.set(node.children[0])]
        for term in node.children[1:]:
            # A browser spaces a minus as a subtraction only if it stands between its terms.
            if term.kind == "negative":
                items += [_MINUS, self._guarded(term.children[0])]
            else:
                items += [_sign("+"), self.set(term)]
        return _row(*items)

    def _product(self, node: Node) -> _Markup:
        """Each divisor takes all that stands before it as its numerator."""
        first, *rest = node.children
        minus = [_MINUS] if first.kind == "negative" else []
        factors = [first.children[0] if minus else first]
        done: list[_Markup] = []
        for child in rest:
            if child.kind != "divisor":
                factors.append(child)
                continue
            alone = len(factors) == 1 and not done
            above = self.set(factors[0].bare) if alone else self._factors(done, factors)
            done, factors = [_fraction(above, self.set(child.children[0].bare))], []
        return _row(*minus, self._factors(done, factors))

    def _factors(self, done: Sequence[_Markup], factors: Sequence[Node]) -> _Markup:
        items = list(done)
        previous = ""
        for factor in factors:
            numbers = previous == "number" and factor.kind == "product"
            # Without a dot, ∇²u v and u(2) would read as something else.
            loose = previous in ("call", "prefixed") or factor.bare.kind == "number"
            if items:
                items.append(_DOT if _leads_with_number(factor) or numbers or loose else _SPACE)
            items.append(self._guarded(factor))
            previous = factor.kind
        return _row(*items)

    def _power(self, node: Node) -> _Markup:
        base, exponent = node.children
        if base.text == "ℯ" or (base.text == "e" and self.euler):
            below = _upright(r"\mathrm{e}", "e")
        elif base.kind in ("name", "group") or base.text.replace(".", "").isdigit():
            below = _fenced(self.set(base.bare)) if base.kind == "group" else self.set(base)
        else:
            below = _fenced(self.set(base))
        return _raised(below, self.set(exponent.bare))

    def _call(self, node: Node) -> _Markup:
        name, first = node.text, node.children[0].bare
        arguments = _joined(_COMMA, (self.set(child.bare) for child in node.children))
        if name in self.callables:
            return _row(_name(name), _fenced(arguments))
        operand = self.set(first) if first.kind == "name" else _fenced(self.set(first))
        laplacian = _row(_raised(_NABLA, _digits("2")), operand)
        match name:
            case "lap":
                return laplacian
            case "del2":
                return _fraction(laplacian, _digits("4"))
            case "grad":
                return _row(_NABLA, operand)
            case "div":
                return _row(_NABLA, _DOT, _fenced(arguments))
            case "abs":
                return _fenced(arguments, "||")
            case "sqrt":
                return _Markup(rf"\sqrt{{{arguments.latex}}}", f"<msqrt>{arguments.mathml}</msqrt>")
            case "log":
                return _row(_upright(r"\ln", "ln"), _fenced(arguments))
        latex = f"\\{name}" if name in _LATEX_FUNCTIONS else rf"\operatorname{{{name}}}"
        return _row(_upright(latex, name), _fenced(arguments))


def _line(name: str, markup: _Markup) -> TypesetLine:
    mathml = f'<math xmlns="http://www.w3.org/1998/Math/MathML">{markup.mathml}</math>'
    return TypesetLine(name=name, latex=markup.latex, mathml=mathml)


def typeset(parsed: ParsedEquations) -> Typeset:
    """The equations, helpers and symbols of a model."""
    setter = _Typesetter(parsed)
    equations = [
        _line(it.species, _row(setter.set(it.left), _EQUALS, setter.set(it.right.bare)))
        for it in parsed.equations
    ]
    helpers = []
    for helper in parsed.helpers:
        head = _name(helper.head.text)
        if helper.arguments:
            head = _row(head, _fenced(_joined(_COMMA, map(_name, helper.arguments))))
        helpers.append(_line(helper.head.text, _row(head, _EQUALS, setter.set(helper.body.bare))))
    names = (*parsed.model.species, *parsed.model.parameter_names)
    symbols = {name: _line(name, _name(name)) for name in names}
    return Typeset(equations=equations, helpers=helpers, symbols=symbols)


def name_latex(name: str) -> str:
    """The LaTeX of a species or a parameter: `alpha1` is `\\alpha_{1}`."""
    return _name(name).latex


def expression_latex(model: Model, expression: sympy.Expr) -> str:
    """The LaTeX of an expression in a model's symbols, such as an entry of its Jacobian."""
    symbols = (*model.state_symbols, *model.parameter_symbols)
    names = map(name_latex, (*model.species, *model.parameter_names))
    decimals = {it: sympy.Float(it, 15) for it in expression.atoms(sympy.Rational) if it.q > 100}
    symbol_names = dict(zip(symbols, names, strict=True))
    return str(
        sympy.latex(expression.xreplace(decimals), symbol_names=symbol_names, ln_notation=True)
    )
