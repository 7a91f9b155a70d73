"""The advice about the text of equations and formulas leads to the model that was meant."""

import re

import numpy as np
import pytest
import sympy

from refugia.errors import InputError
from refugia.models import evaluate_formula, parse_model
from tests.models.same import seeded_point
from tests.remedies.advice import follows, follows_each

U = "du/dt = "
V = "\ndv/dt = -v"


def numbered(line, count):
    return "".join(line.format(i=i, j=i + 1) for i in range(count))


def read(text):
    """A text without a left side is the right side of u's equation."""
    return parse_model(text if "=" in text.partition("\n")[0] else U + text)


def assert_means(text, meaning):
    """`meaning` is Python for the first species' rate, in which `lap_u` stands for lap(u)."""
    model, point = read(text), seeded_point(0)
    values = {name: point(name) for name in model.species}
    values |= {
        it.name: point(it.name) if it.default is None else it.default for it in model.parameters
    }
    given = dict(zip(model.state_symbols + model.parameter_symbols, values.values(), strict=True))
    laplacians = {f"lap_{name}": point(f"lap_{name}") for name in model.species}
    rate = model.reactions[0] + np.dot(model.diffusion[0], list(laplacians.values()))
    expected = sympy.parse_expr(
        meaning, {name: sympy.Float(it) for name, it in (values | laplacians).items()}
    )
    assert float(rate.xreplace(given)) == pytest.approx(float(expected), rel=1e-9, abs=0)


# Each row has the claim, the text, the text as advised, and its meaning. The advised text takes
# {0}, {1}, ... from the message.
MENDED = [
    ("digits. Round this one.", "0." + "3" * 50 + "*u", "0.333333333333*u", "u/3"),
    ("{} Rescale the model.", "u - 1e-120*u^2", "u - u^2", "u - u**2"),
    ("is infinite. Correct it.", "u/(1 - 1)", "u/(1 + 1)", "u/2"),
    ("Write it as a decimal.", f"u*1.{'0' * 30}1^100", "u*1.0", "u"),
    ("{} Make it a parameter.", "u^200", "u^n\nn = 200", "u**200"),
    (
        "powers may nest {} deep. Simplify this term.",
        "abs(sin(" * 4 + "u" + "))" * 4,
        "sin(u)",
        "sin(u)",
    ),
    ("{} Use fewer.", "max(u, 0)+" * 41 + "0", "41*max(u, 0)", "41*u"),
    ("as a comma parts arguments.", "exp(0,5*u)", "exp(0.5*u)", "exp(u/2)"),
    (
        "Write fixed ones as numbers.",
        numbered("k{i}*u + ", 201) + "0",
        "k0*u + 200*u",
        "(k0 + 200)*u",
    ),
    ("Write it with its arguments.", "f\nf(w) = w^2", "f(u)\nf(w) = w^2", "u**2"),
    ("Break the circle.", "p\np = u - q\nq = p", "p\np = u/2", "u/2"),
    (
        "Write {} as it is defined: with ({}).",
        "f(u)\nf(u, v) = u*v" + V,
        "{0}({1})\nf(u, v) = u*v" + V,
        "u*v",
    ),
    ("Write step(u - a), min or max.", "u*(u > 0.01)", "u*step(u - 0.01)", "u"),
    ("Write the term with lap(...).", "f(u)\nf(u) = u_xx + u_yy", "f(u)\nf(u) = lap(u)", "lap_u"),
    ("If that is meant, write lap({}) or", "u_xx + u_yy + u_zz", "lap({0})", "lap_u"),
    ("Put the right side of the other", "u - dv/dt" + V, "u - (-v)" + V, "u + v"),
    ("Put the right side of the other", "u_t + 2*v_t = u" + V, "u_t + 2*(-v) = u" + V, "u + 2*v"),
    ("Change the sign of both sides.", "-du/dt = u - lap(u)", "du/dt = -(u - lap(u))", "lap_u - u"),
    ("Write d*({}_xx + {}_yy) or d*lap({}).", "d*u_xx", "d*({0}_xx + {1}_yy)", "d*lap_u"),
    ("write lap(u) for 4*del2(u)/{}^2.", "d*4*del2(u)/dx^2", "d*lap(u)", "d*lap_u"),
    ("a label or a factor. Remove it, or write *{}.", "u   (a)", "u   *{0}", "u*a"),
    ("a label or a factor. Remove it, or write *{}.", "u [2]", "u", "u"),
    (
        "For a positive part, write max(..., 0).",
        "(u - 0.01)^+ - u",
        "max(u - 0.01, 0) - u",
        "-0.01",
    ),
    ("Keep one, and try the rest by a sweep.", "a*u\na = [1, 2]", "a*u\na = 2", "2*u"),
    ("cannot be a left side.", "du/d = u", "du/dt = u", "u"),
    ("An equation has one '='.", "du/dt = a*u = 2*u", "a*u\na = 2", "2*u"),
    ("write d{}1/dt on the left and {}1 for {}(1).", "dydt(1) = -y(1)", "d{0}1/dt = -{1}1", "-y1"),
    ("Keep one, or rename one.", "v\ndu/dt = -u", "v\ndv/dt = -u", "v"),
    (
        "species. Remove some.",
        "-u" + numbered("\ndw{i}/dt = u", 12),
        "-u" + numbered("\ndw{i}/dt = u", 11),
        "-u",
    ),
    (
        "Give each argument a name of its own.",
        "f(u, 2)\nf(w, w) = w*w",
        "f(u, 2)\nf(w, z) = w*z",
        "2*u",
    ),
    ("Keep one definition.", "a*u\na = 1\na = 2", "a*u\na = 2", "2*u"),
    ("Write {}*{} for the product, or spell", "μ - mu + m", "μ - {0}*{1} + m", "mu - m*u + m"),
    ("Write {}*{} for the product, or spell", "μ - mu + m", "μ - μ + m", "m"),
    ("Write one for each species, such as {}", "a = 1", "{0}", "u*(1 - u) + d*lap_u"),
    ("write * before the bracket.", "u(x - u)", "u*(x - u)", "u*(x - u)"),
    ("write it like div(c*u*grad(v)).", "-c*u*v_x" + V, "-div(c*u*grad(v))" + V, "-c*u*lap_v"),
    ("A comma cannot stand here.", "u*(0,25 - u)", "u*(0.25 - u)", "u*(0.25 - u)"),
    ("Rename this symbol, or write lap(u)", "a'*u", "a1*u", "a1*u"),
    ("Rename this symbol, or write lap(u)", "d*u''", "d*lap(u)", "d*lap_u"),
    ("Write du/dt, lap(u) or div(D*grad(u)).", "∂(d*∂u)", "div(d*grad(u))", "d*lap_u"),
    ("Add a name or a number.", "u*(1 - )", "u*(1 - u)", "u*(1 - u)"),
    (
        "Operations may nest {} deep. Simplify this term.",
        "(1 + -1*-" * 29 + "u" + ")" * 29,
        "29 + u",
        "29 + u",
    ),
    ("Write {}*{} for a product, or {}^{} for a power.", "(1 - u)2", "{0}*{1}", "2 - 2*u"),
    ("Write {}*{} for a product, or {}^{} for a power.", "(1 - u)2", "{2}^{3}", "(1 - u)**2"),
    ("Remove it, or add the name, number", "u*/a", "u/a", "u/a"),
    ("Finish the term or remove it.", "u -", "u - 1", "u - 1"),
    (
        "Remove some, or use a helper.",
        "(" * 31 + "u" + ")" * 31,
        "(" * 30 + "p" + ")" * 30 + "\np = (u)",
        "u",
    ),
    ("Remove it or open it.", "u*1 - u)", "u*(1 - u)", "u*(1 - u)"),
    ("Write '{}' here.", "u*[1 - u)", "u*[1 - u{0}", "u*(1 - u)"),
    ("is never closed. Add '{}'.", "u*(1 - u", "u*(1 - u{0}", "u*(1 - u)"),
    ("number or a factor. Remove it, or write *{}.", "a - u (2a)", "a - u *{0}", "a - 2*a*u"),
    ("starts the next. Keep one.", "a -\n- u", "a -\nu", "a - u"),
    ("or put # before a comment.", "-u\nthe prey", "-u\n# the prey", "-u"),
    ("Write something on each side", "a*u\na =", "a*u\na = 2", "2*u"),
    ("Write {}/100, or end the value", "a*u\na = 5%", "a*u\na = {0}/100", "0.05*u"),
    ("Write {}/100, or end the value", "a*u\na = 5%", "a*u\na = 5;%", "5*u"),
    ("symbols. Shorten it.", "u+" * 2999 + "u", "3000*u", "3000*u"),
    ("Use one shape, or rename one.", "ϵ - ε*u", "ε - ε*u", "epsilon*(1 - u)"),
    (
        "Write it with min, max or step.",
        r"\dot u = \begin{cases} u \\ 0 \end{cases}",
        r"\dot u = \max(u, 0)",
        "u",
    ),
    ("Shorten this one.", "k" * 41 + "*u", "k" * 40 + "*u", "k" * 40 + "*u"),
    ("Write this exponent with ^ and brackets.", "u²⁺ⁿ", "u^(2 + n)", "u**(2 + n)"),
    ("Write a root as a power, such as {}.", r"\dot u = \sqrt[3]{u}", r"\dot u = {0}", "u**(1/3)"),
    ("A subscript must follow its name", "K^2_1*u", "K_1^2*u", "K1**2*u"),
    ("A subscript must follow its name", "(u - 2)_+ + u", "max(u - 2, 0) + u", "u"),
    ("use a plain name such as u0", r"\dot u = \bar{u} - u", r"\dot u = u0 - u", "u0 - u"),
    ("has no meaning here. Remove it", "a ⊗ u", "a * u", "a*u"),
    ("Keep only the equations and the values.", "-u\n#" + "prey " * 4000, "-u", "-u"),
    ("This character is damaged. Remove it.", "a*\0u", "a*u", "a*u"),
    ("If the Laplacian is meant, write ∇²u or Δu.", "∇^(2)u", "∇²u", "lap_u"),
    ("This '|' has no partner.", "|u - 2", "abs(u - 2)", "2 - u"),
    ("Rename yours.", "exp*exp(u)\nexp = 2", "k*exp(u)\nk = 2", "2*exp(u)"),
    ("Write {} for the product, or add a line such as {} for", "uv" + V, "{0}" + V, "u*v"),
    ("Write {} for the product, or add a line such as {} for", "uv" + V, "uv\n{1}" + V, "1"),
    ("Write {} alone, or {}*(...) for a product.", "a(1)*u\na = 2", "{0}*u\na = 2", "2*u"),
    (("Did you mean {}?", "Unknown function"), "sqr(u)", "{0}(u)", "sqrt(u)"),
    ("Write {}*(...) for a product{}. The", "rate(1 - u)", "{0}*(1 - u)", "rate*(1 - u)"),
    (", or define it by a line such as {}(u) = u^2", "eat(u)", "eat(u)\n{0}(u) = u^2", "u**2"),
    ("write it so.", "grad(u)*grad(v) + u*lap(v)" + V, "div(u*grad(v))" + V, "u*lap_v"),
    ("Put it inside, as in {}, if", "u*lap(v)" + V, "{0}" + V, "u*lap_v"),
    ("in one pair of brackets, as in {}.", "lap(d)*u", "{0}", "d*lap_u"),
    (
        "Write a kink with max, as in {}, and smooth",
        "lap((u - a)*step(u - a))\na = 0.01",
        "{0}\na = 0.01",
        "lap_u",
    ),
    (
        "With its helpers written out",
        "p0" + numbered("\np{i} = p{j} + p{j}", 12) + "\np12 = u",
        "4096*u",
        "4096*u",
    ),
    (
        "Use fewer helpers.",
        "p0" + numbered("\np{i} = 1 + p{j}", 60) + "\np60 = u",
        "60 + u",
        "60 + u",
    ),
]


@follows_each("wrong, mended, meaning", MENDED)
def test_the_mended_text_has_the_meaning(advice, wrong, mended, meaning):
    values = advice.refused(read, wrong)
    assert_means(re.sub(r"\{(\d)\}", lambda hole: values[int(hole[1])], mended), meaning)


@follows_each(
    "wrong, mended, meaning",
    [
        ("For the Laplacian, write lap(...).", "Delta*u", "lap(u)", "lap_u"),
        ("For the exponential function, write exp(...).", "e^2*u", "exp(2)*u", "exp(2)*u"),
        ("is a power, write {}.", "u2", "{0}", "u**2"),
        ("If {} is a derivative, write {}_{}.", "uxx + uyy", "{1}_{2} + u_yy", "lap_u"),
        ("Heaviside's function, write step(...).", "H(u - 2) - u", "step(u - 2) - u", "-u"),
        ("write {}_xx. A product is d2*{}.", "d2u/dx2 + d2u/dy2", "{0}_xx + u_yy", "lap_u"),
        ("is a Laplacian, write lap({}).", "Lu", "lap({0})", "lap_u"),
        ("is a product, write {}.", "au", "{0}", "a*u"),
    ],
)
def test_the_hint_for_a_name_without_a_value(advice, wrong, mended, meaning):
    values = advice.refused(lambda: read(wrong).resolve_parameters())
    assert_means(mended.format(*values), meaning)


# The text, and the meaning under each of the two rewritings that the message gives.
TWO_READINGS = [
    ("1/3u", "u/3", "1/(3*u)"),
    ("1 - a/b(1 - u)", "1 - a/b*(1 - u)", "1 - a/(b*(1 - u))"),
    ("-a*c/b u^2", "-a*c/b*u**2", "-a*c/(b*u**2)"),
    ("u^a^b", "u**(a*b)", "u**(a**b)"),
    ("-u^1/2", "-sqrt(u)", "-u/2"),
    ("u^-1/2", "1/sqrt(u)", "1/(2*u)"),
    ("-sin u/2", "-sin(u)/2", "-sin(u/2)"),
    ("-sin u a", "-sin(u)*a", "-sin(u*a)"),
    ("-2^-u a", "-2**-u*a", "-2**(-u*a)"),
    ("0·5*u", "u/2", "0"),
    ("u*1,000", "1000*u", "u"),
    ("u*2 × 103", "2000*u", "206*u"),
    ("u*2 × 10−3", "0.002*u", "20*u - 3"),
    ("a*u\na = 1·5", "1.5*u", "5*u"),
    ("a*u\na = 1d-3\nd = 2", "0.001*u", "-u"),
    ("2e1*u\ne1 = 3", "6*u", "20*u"),
    (r"\dot u = 2\frac{1}{2} u", "u", "2.5*u"),
    (r"\dot u = u^23", "u**23", "3*u**2"),
    ("\\dot u = ab u\na = 2\nb = 3\nab = 5", "6*u", "5*u"),
]


@follows_each(
    "text, meanings",
    [
        ("'{}' has two readings. Write {} or {}.", text, meanings)
        for text, *meanings in TWO_READINGS
    ],
)
def test_each_of_two_readings_can_be_written_in_place(advice, text, meanings):
    doubtful, *rewritings = advice.refused(read, text)
    for rewriting, meaning in zip(rewritings, meanings, strict=True):
        assert_means(text.replace(doubtful, rewriting, 1), meaning)


@follows("steps to work out. Simplify it.")
def test_a_term_that_takes_too_long_is_read_with_its_power_as_a_parameter(advice):
    advice.refused(read, "sinh(sinh((a + sqrt(u))^20))")
    assert_means("sinh(sinh((a + sqrt(u))^n))\nn = 20\na = 0.01", "sinh(sinh((a + sqrt(u))**20))")


@follows("smooth a true jump, as in {} for step(u - a).")
def test_a_smoothed_jump_has_the_height_of_the_jump(advice):
    (smooth,) = advice.refused(read, "lap(step(u - a))")
    model = read(f"lap({smooth})")
    slope = sympy.lambdify(model.state_symbols + model.parameter_symbols, model.diffusion[0][0])
    assert slope(np.linspace(0.45, 0.55, 1001), 0.5).sum() * 1e-4 == pytest.approx(1, rel=1e-3)


@follows_each(
    "wrong, mended, expected",
    [
        ("Write out the result.", "∇²(x^3)", "6*x", 12),
        ("not real. Correct it.", "sqrt(-1 - x^2) > 2", "sqrt(1 + x^2) > 2", 1),
        ("Write a number or a formula.", " ", "x/4", 0.5),
    ],
)
def test_the_mended_formula_has_the_value(advice, wrong, mended, expected):
    advice.refused(evaluate_formula, wrong, {"x": 2.0})
    assert evaluate_formula(mended, {"x": 2.0}) == expected


@pytest.mark.parametrize(
    "text",
    [
        "u_tt + u_t = 2*lap(u) + 5 - 10*u + u^2*v\nv_tt + v_t = lap(v) + 9*u - u^2*v",
        "∂²u/∂t² = ∂²u/∂x² + ∂²u/∂y²",
        "u'' - Δu = 0",
        "du/dt = u*(1 - mean(u))",
    ],
)
def test_no_rewriting_is_advised_where_none_would_work(text):
    with pytest.raises(InputError, match="does not solve") as raised:
        parse_model(text)
    assert not re.search("add|write|remove", str(raised.value), re.IGNORECASE)
