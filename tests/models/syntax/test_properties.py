"""Random models survive being printed in each spelling, and any text gives a model or an error."""

import contextlib
import math
import random
from dataclasses import dataclass
from xml.etree import ElementTree

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from refugia.errors import InputError
from refugia.models import describe_model, parse_model
from tests.models.same import assert_same, seeded_point, values_of
from tests.models.syntax.test_spellings import BAZYKIN

SPECIES = [("u", "v"), ("x", "y"), ("S", "I", "E"), ("N", "P"), ("u1", "u2"), ("H",)]
PARAMETERS = ["a", "d", "D", "e", "alpha", "beta", "gamma", "lambda", "d1", "k12"]
UNICODE = {"alpha": "α", "beta": "β", "gamma": "γ", "lambda": "λ"}


def latex_name(name):
    if name in UNICODE:
        return f"\\{name} "
    return f"{name[0]}_{{{name[1:]}}}" if name[1:] else name


def pdf_name(name):
    return UNICODE.get(name, name).translate(str.maketrans("12", "₁₂"))


@dataclass
class Style:
    name: object
    rate: str
    times: str
    over: str
    square: str
    exp: str
    move: str
    minus: str = "{0} - {1}"
    group: str = "({0})"
    end: str = "\n"
    around: str = "{0}"


STYLES = {
    "plain": Style(
        str, "d{0}/dt = {1}", "{0}*{1}", "{0}/{1}", "{0}^2", "exp(-{0})", "{0}*lap({1})",
    ),
    "implicit": Style(
        str, "{0}' = {1}", "{0} {1}", "{0}/{1}", "{0}**2", "exp(-{0})", "{0}({1}_xx + {1}_yy)",
        group="[{0}]",
    ),
    "pdf": Style(
        pdf_name, "∂{0}/∂t\xa0= {1}", "{0}·{1}", "{0}∕{1}", "{0}²", "exp(−{0})", "∇·({0} ∇{1})",
        minus="{0} − {1}", end=",  (2.1)\r\n\r\n",
    ),
    "matlab": Style(
        str, "{0}_t = {1}", "{0}.*{1}", "{0}./{1}", "{0}.^2", "exp(-{0})", "4*del2({0}.*{1})",
        minus="{0} ... more\n - {1}", end="; % note\n",
    ),
    "latex": Style(
        latex_name, r"\frac{{\partial {0}}}{{\partial t}} &= {1}", "{0}{1}",
        r"\dfrac{{{0}}}{{{1}}}",
        "{0}^{{2}}", r"\exp\left(-{0}\right)", r"{0}\Delta {1}", group=r"\left({0}\right)",
        end=", \\\\\n", around="\\begin{{aligned}}{0}\\end{{aligned}}",
    ),
}  # fmt: skip


def random_term(rng, names, depth):
    if not depth or rng.random() < 0.15:
        return ("name", rng.choice(names))
    kind = rng.choice(["plus", "minus", "times", "times", "over", "square", "exp", "scaled"])
    return (kind, random_term(rng, names, depth - 1), random_term(rng, names, depth - 1))


def value(term, point):
    if term[0] == "name":
        return point(term[1])
    a, b = value(term[1], point), value(term[2], point)
    results = {"plus": a + b, "minus": a - b, "times": a * b, "over": a / (1 + b * b)}
    return (results | {"square": a * a, "exp": math.exp(-a * a), "scaled": 0.025 * a})[term[0]]


def printed(term, style):
    if term[0] == "name":
        return style.name(term[1])
    a, b = (
        printed(it, style) if it[0] == "name" else style.group.format(printed(it, style))
        for it in term[1:]
    )
    return {
        "plus": f"{a} + {b}",
        "minus": style.minus.format(a, b),
        "times": style.times.format(a, b),
        "over": style.over.format(a, style.group.format("1 + " + style.square.format(b))),
        "square": style.square.format(a),
        "exp": style.exp.format(style.square.format(a)),
        "scaled": style.times.format("2.5e-2", a),
    }[term[0]]


@pytest.mark.parametrize("style", STYLES)
def test_random_models_read_back(style):
    style = STYLES[style]
    for seed in range(20):
        rng, point = random.Random(seed), seeded_point(seed)
        species = rng.choice(SPECIES)
        terms = [random_term(rng, [*species, *species, *PARAMETERS], 3) for _ in species]
        matrix = [[rng.choice(PARAMETERS) for _ in species] for _ in species]
        lines = []
        for name, term, row in zip(species, terms, matrix, strict=True):
            pairs = zip(map(style.name, row), map(style.name, species), strict=True)
            right = " + ".join([printed(term, style), *(style.move.format(*it) for it in pairs)])
            lines.append(style.rate.format(style.name(name), right) + style.end)
        text = style.around.format("".join(lines))
        model = parse_model(text)
        expected = [value(it, point) for it in terms] + [point(d) for row in matrix for d in row]
        assert model.species == species, text
        assert values_of(model, point) == pytest.approx(expected, rel=1e-9, abs=1e-12), text
        assert_shown_as_understood(text)


def assert_shown_as_understood(text):
    typeset = describe_model(text).typeset
    lines = [*typeset.equations, *typeset.helpers]
    assert_same(parse_model("\\\\".join(line.latex for line in lines)), parse_model(text))
    for line in lines:
        tree = ElementTree.fromstring(line.mathml)
        assert all(len(it) == 2 for it in tree.iter() if it.tag.endswith(("frac", "sup", "sub")))


@pytest.mark.parametrize(
    "text",
    [
        *BAZYKIN.values(),
        "u' = 2*3*u*-a/b/c*d - (u - a)^2 + 2e-3^u + (-u)^2 + 2*(1/3) - -u",
        "u' = Du*lap(u)*K_max + sqrt(u)*abs(u - 1)/log(u + 2) + min(u, 1)^2 + 1 - e^(-u)",
        r"u' = a{u + b} - {u - b} + 2\frac{u}{3} + \frac{a}{b}^2",
    ],
)
def test_the_typeset_equations_are_the_model(text):
    assert_shown_as_understood(text)


WORDS = r"""u v uv a e t x pi d1 _ _t _x _xx u_yy du/dt ' ∂ ∇ Δ ² ₁ ⁻ α − · ( ) [ ] { } |
+ - * / ^ ** .* . , ; = 0 1 2 0.5 1e99 lap( div( grad( del2( exp( log( sqrt( max( abs( step(
tan( f( f(u)= @ % ... \frac \left \right \\ & \partial \dot \mathrm{e} \begin{cases} $ < (1) and"""
PIECES = WORDS.split()


def assert_model_or_placed_error(text):
    try:
        assert describe_model(text).species
    except InputError as error:
        lines = text.replace("\r\n", "\n").replace("\r", "\n").split("\n")
        assert error.place.column <= len(lines[error.place.line - 1]) + 1
        assert error.message.encode()


def mutated(rng):
    text = rng.choice([*BAZYKIN.values(), *["u' = u\nv' = v"] * 8])
    for _ in range(rng.randint(1, 5)):
        at = rng.choice([rng.randrange(len(text) + 1), len(text)])
        text = text[:at] + rng.choice([*PIECES, " ", "\n", ""]) + text[at + rng.randint(0, 2) :]
    return text


def test_damaged_models():
    rng = random.Random(0)
    for _ in range(800):
        assert_model_or_placed_error(mutated(rng))


def wild_term(rng, depth):
    if not depth:
        return rng.choice(["u", "v", "a", "0", "1", "-1", "0.5", "99", "1e90", "pi", "e", "u_xx"])
    a, b = wild_term(rng, depth - 1), wild_term(rng, rng.randrange(depth))
    names = "exp log sqrt abs sign step tan asin acos sinh tanh sech lap grad div"
    if rng.random() < 0.4:
        return rng.choice([f"{rng.choice(names.split())}({a})"] * 5 + [f"max({a}, {b})"])
    return f"({a}){rng.choice('+-*/^')}({b})"


def test_well_formed_nonsense():
    rng = random.Random(0)
    for _ in range(200):
        assert_model_or_placed_error(f"v' = 0\nu' = {wild_term(rng, rng.randint(1, 4))}")


@settings(max_examples=200, derandomize=True, deadline=None, database=None)
@given(st.text(st.characters(), max_size=20))
def test_any_characters(text):
    assert_model_or_placed_error("du/dt = u" + text)


def test_text_is_never_run(tmp_path):
    path = tmp_path / "made"
    for text in (f"open('{path}', 'w')", f"__import__('pathlib').Path('{path}').touch()"):
        with contextlib.suppress(InputError):
            parse_model(f"du/dt = {text}")
    assert not path.exists()
    model = parse_model("du/dt = exec*u + numpy")
    assert {str(symbol) for symbol in model.reactions[0].free_symbols} == {"s0", "p0", "p1"}


def test_a_subtraction_is_set_between_its_terms():
    assert (
        "<mn>1</mn><mo>−</mo><mi>u</mi>" in describe_model("u' = 1 - u").typeset.equations[0].mathml
    )
