"""What cannot be read, or has two readings, is refused at its place with the remedy."""

import re

import pytest

from refugia.errors import InputError, LimitError, Place
from refugia.models import parse_model

# The text between « and » is what the error must point at.
TERMS = [
    ("«1/3u»", "Write (1/3)*u or 1/(3*u)"),
    ("«u/(1 + u) v»", "(u/(1 + u))*v or u/((1 + u)*v)"),
    ("«u/K(1 - u)»", "two readings"),
    ("«u^2^3»", "(u^2)^3 or u^(2^3)"),
    ("«u^1/2»", "u^(1/2) or u/2"),
    ("«e^-a u»", "e^(-a)*u or e^(-a*u)"),
    ("«Δu v»", "lap(u)*v or lap(u*v)"),
    (r"«\ln u/K»", "log(u)/K or log(u/K)"),
    (r"\alpha u^«10»", "^{10} or ^1*0"),
    (r"«1\frac{1}{2}»u", "two readings"),
    ("«(1 - u)2»", "(1 - u)^2"),
    ("«1 000»*u", "sign is missing"),
    ("«1,000»*u", "1000 or 1.000"),
    ("«0·3»u", "0.3"),
    ("u*(1 - 0«,»5)", "point"),
    ("a*u «(2a)»", "equation number or a factor"),
    ("e*u*«e^(-v)»", "exp(-v)"),
    ("«uv»", "u*v for the product"),
    ("1 - «uuv»", "u*u*v"),
    ("μ - m - «mu»", "m*u"),
    (r"\phi u - «\varphi» v", "one name or two"),
    ("u*«(»1 - u", "never closed"),
    ("u*(1 - u)«)»", "never opened"),
    ("u*[1 - u«)»", "Write ']'"),
    ("«sigmoid»(u - 1)", "Unknown function 'sigmoid'"),
    ("«Exp»(-u)", "Did you mean exp"),
    ("«f»(u)", "Unknown function 'f'"),
    ("«g»(u, v)", "Unknown function 'g'"),
    ("«v(2)»", "function or an index"),
    ("«exp(0,5)»", "takes 1 argument"),
    ("«sin»^2(u)", "brackets"),
    ("u*(1 - «u(t-2)»)", "delay"),
    ("«v (t − τ)»", "delay"),
    ("«u[t-1]»", "delay"),
    ("«u(x, t - tau)»", "delay"),
    ("«u(x + 1)»", "shift"),
    ("«u(t-2)»\nt = 5", "delay"),
    ("«p(t-2)»\np = u*v", "delay"),
    (r"«u\left(t-\tau\right)»", "delay"),
    (r"«u_{t-\tau}»", "delay"),
    ("u*(«t» - 2)", "formula in t"),
    ("«∫» u dx", "integrals"),
    (r"«\int»_0^1 u", "integrals"),
    ("«integral(u)»", "integrals"),
    ("c*«u_x»", "advection"),
    ("c*«∂u/∂x»", "advection"),
    ("c*«du/dx»", "advection"),
    (r"c«\frac{\partial v}{\partial y}»", "advection"),
    ("c·«∇u»", "advection"),
    ("«div(c*u)»", "advection"),
    ("«u*lap(v)»", "div(u*grad(v))"),
    ("«∇u·∇v»", "linear in one derivative"),
    ("«lap(u)»^2", "linear in one derivative"),
    ("«lap(lap(u))»", "linear in one derivative"),
    ("«∇»⁴u", "second derivatives only"),
    ("«u_xx»", "same along x and y"),
    ("«u_xx» + 2u_yy", "same along x and y"),
    ("«u_xy»", "no other derivative"),
    ("«Δ(1 - m)»u", "acts on no species"),
    ("4*«del2(u)»/dx^2", "spacing of a grid"),
    ("«dv/dt»", "left side"),
    ("u*(«u > 1»)", "step(u - a)"),
    ("u«/0»", "divides by zero"),
    ("u«/(v - v)»", "divides by zero"),
    ("«sqrt(-1)»*u", "no real value"),
    ("«(-8)^(1/3)»", "no real value"),
    ("«log(-2)»", "no real value"),
    ("u «+»", "missing after"),
    ("u «±» 1", "plus-minus sign"),
    ("«а»*u", "cyrillic"),
    (r"«\tilde»{u}", "does not know"),
    (r"«\sqrt»[3]{u}", "as a power"),
    (r"«\begin{cases}» u & u > 0 \\ 0 \end{cases}", "by cases"),
    ("u;\n«+ v»", "ends an equation"),
    ("u -\n«-» v", "Keep one"),
    ("u\n«du/dt» = v", "already has an equation, on line 2"),
    ("u\n«w_tt» = v", "second derivative"),
    ("a\na = 1\n«a» = 2", "already defined, on line 3"),
    ("a\na = «20%»", "percentage"),
    ("p\np = q*u\nq = «p» + 1", "p → q → p"),
    ("u\n«u» = 0.5", "Initial and boundary"),
    ("u\n«u(0)» = 0.5", "Initial and boundary"),
    ("u\n«the prey grows»", "not an equation"),
    ("u\n«- dw/dt» = w", "positive sign"),
    ("u = «2*v»", "one '='"),
    ("u\n«0» = lap(w) - w", "time derivative in each equation"),
    ("u\n«dydt(1)» = y(2)", "in place of an index"),
    ("«u^-1/2»", "u^(-1/2) or u^(-1)/2"),
    ("div(«D(u)»*grad(u))\nD = 1", "D*u or a line such as D(u) = ..."),
    ("4*«del2(u)»/0.25^2", "spacing of a grid"),
    ("4*«del2(u)»/dx^2\ndx = L/N", "spacing of a grid"),
    ("c*«del2(u)»\nc = 4/(dx*dx)\ndx = L/N", "spacing of a grid"),
    ("«u + laplacian(u)/dx^2»", "spacing of a grid"),
    # What a PDF or a table of values turns into.
    ("a\na = 1.5 × «10−3»", "10^(-3)"),
    ("a\na = «10-3»", "10^(-3)"),
    ("2 × «10−3» u", "10^(-3)"),
    ("a\na = 2 × «103»", "10^3"),
    ("a\na = «1 e-3»", "1e-3"),
    ("a\na = «1d-3»", "1e-3"),
    ("a\na = «0.1–0.5»", "range"),
    ("a\na = «[0.1 -0.5]»", "one value"),
    ("a\na = «0.3 [12]»", "reference"),
    ("a\na = «0.3 (0.1)»", "error"),
    ("a*m\nm = 1\na = 2 «m²»", "unit"),
    ("a\na = 0.3 «day^-1»", "unit"),
    ("a\na = 0.3 «/d»", "unit"),
    ("a\na = 2×10⁻³ «km2 yr−1»", "unit"),
    (r"a \\ a = 0.3\,«\mathrm{d}^{-1}»", "unit"),
    ("e*v*(1 − «e−»αu)", "exp(-"),
    ("a\na = «2.10^»-3", "2*10^"),
    ("a\na = «2·5»", "2.5"),
    ("«3E+2»u\nE' = 0", "3*E + 2*"),
    ("u*v «(1-2)»", "label or a factor"),
    ("u*v «[2]»", "label or a factor"),
    ("a*u*(1 - u)   «(a)»", "label or a factor"),
    ("𝑎𝑢𝑣\n«𝑢+𝑏»", "not an equation"),
    (r"\beta K^{2}«_»{1}", "follow its name"),
    ("«lap(step(u - 1)*u)»", "jump"),
    ("u v «/ 1 +» u", "/(1 + ...)"),
    ("«u∗» − u", "u_star"),
    ("«u*» - u", "u_star"),
    ("(u - a)«^+» v", "max("),
    (r"d«^{(2)}» \Delta u", "index"),
    ("«_»_import__('os')", "no meaning"),
]


@pytest.mark.parametrize(("marked", "remedy"), TERMS)
def test_a_refusal_points_at_the_place(marked, remedy):
    marked = "v' = 0 # α\r\ndu/dt = " + marked
    before, inside, _ = re.split("[«»]", marked)
    with pytest.raises(InputError) as caught:
        parse_model(re.sub("[«»]", "", marked))
    lines = before.split("\n")
    assert remedy in caught.value.message
    assert caught.value.field == "model.equations"
    assert caught.value.place == Place(len(lines), len(lines[-1]) + 1, len(inside))


@pytest.mark.parametrize("text", ["", " \n", "# nothing", "a = 1"])
def test_text_without_an_equation(text):
    with pytest.raises(InputError, match="no equation"):
        parse_model(text)


def test_a_parameter_with_no_value_is_pointed_at():
    model = parse_model("a = 1\ndu/dt = −α + au")
    with pytest.raises(InputError, match="alpha = 1") as caught:
        model.resolve_parameters()
    assert (caught.value.field, caught.value.place) == ("parameters.alpha", Place(2, 10, 1))
    with pytest.raises(InputError, match=r"write a\*u"):
        model.resolve_parameters({"alpha": 1})


def doubling(step):
    return "p40\np0 = u + 1\n" + "\n".join(step.format(n=n + 1, m=n) for n in range(40))


EXCESSES = {
    "length": "u + " * 6000 + "u",
    "symbols": "u+" * 3000 + "u",
    "brackets": "(" * 1500 + "u" + ")" * 1500,
    "operators": "Δ" * 3000 + "u",
    "tower": "9^(9^(9^9))",
    "powers of powers": "((u^99)^99)^99",
    "exponentials": "exp(exp(exp(100)))",
    "hidden power": "exp(1e9*log(12*u))",
    "functions": "tanh(" * 20 + "u/(1+u)" + ")" * 20,
    "hard signs": "sinh(sinh((a + b + sqrt(u))^20))",
    "long derivative": "lap(" + "*".join(f"(u+{n})" for n in range(500)) + ")",
    "switches": "+".join(f"max(u,{n})" for n in range(100)),
    "large": "1e999999999*u",
    "small": "1e-999*u",
    "product": "1e90*1e90*u",
    "digits": "1" * 5000,
    "name": "a" * 100,
    "species": "0\n" + "\n".join(f"w{n}' = 0" for n in range(12)),
    "parameters": "+".join(f"a{n}" for n in range(201)),
    "doubling helpers": doubling("p{n} = p{m}*(p{m} + 1)"),
    "doubling arguments": "f(" * 25 + "u" + ")" * 25 + "\nf(w) = w*(w + 1)",
    "chained helpers": "p300\np0 = u\n" + "\n".join(f"p{n + 1} = p{n}" for n in range(300)),
}


@pytest.mark.parametrize("case", EXCESSES)
def test_limits(case):
    with pytest.raises(LimitError, match=r"\d"):
        parse_model("du/dt = " + EXCESSES[case])


@pytest.mark.parametrize("text", ["12^0.123456789", "(12u)^0.123456789", "(12^a)^(1e9/a)*0"])
def test_powers_that_exact_arithmetic_would_never_finish(text):
    try:
        assert parse_model("du/dt = " + text).species == ("u",)
    except LimitError as error:
        assert "Numbers must lie" in error.message


def test_a_dense_web_of_twelve_species_is_within_the_limits():
    lines = [
        f"w{i}' = r{i}*w{i}*(1 - w{i}/K{i}) + lap((d + b*w{(i + 1) % 12})*w{i})"
        + "".join(f" - a{j}*w{i}*w{j}/(1 + h*w{j} + c*w{i}^2)" for j in range(12))
        for i in range(12)
    ]
    assert len(parse_model("\n".join(lines)).species) == 12
