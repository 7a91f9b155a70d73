"""Every way of writing a model gives that model."""

import math

import pytest

from refugia.errors import InputError
from refugia.models import describe_model, load_model, parse_model
from tests.models.same import assert_same, values_of
from tests.reference import MODELS

BAZYKIN = {
    "implicit": """
u_t = u(1-u) - epsilon(1-m)u v/[(1-m)u + alpha] + d_1 lap(u)
v' = -gamma v + epsilon (1-m) u v/((1-m)u + alpha) - delta v**2 + d_{2}(v_xx + v_yy)""",
    "pdf": "\ufeff∂u/∂t = u(1 − u) − ε(1 − m)u·v/((1 − m)u + α) + d₁∇²u,\xa0\xa0(4a)\r\n\r\n"
    "∂v/∂t = −γv + ϵ(1 − m)u×v/((1 − m)u + α) − δv² + d₂Δv. (4b)\r\n".replace("ϵ", "ε"),
    "math italics": "𝜕𝑢/𝜕𝑡 = 𝑢(1−𝑢) − 𝜖(1−𝑚)𝑢𝑣/((1−𝑚)𝑢+𝛼) + 𝑑₁∆𝑢\n"
    "𝜕𝑣/𝜕𝑡 = −𝛾𝑣 + 𝜖(1−𝑚)𝑢𝑣/((1−𝑚)𝑢+𝛼) − 𝛿𝑣² + 𝑑₂∆𝑣",
    "matlab": """clear; clc;
%{
du/dt = 0
%}
F = @(u, v) epsilon.*(1-m).*u.*v./((1-m).*u + alpha);  % 50% of \\alpha
dudt = u.*(1 - u) - F(u, v) ... the prey
    + d1*4*del2(u);
dv_dt = -gamma*v + F(u,v) - delta*v.^2 + ...
    4*d2*del2(v, dx);""",
    "aligned": r"""\begin{equation}\label{eq:model}\left\{\begin{aligned}
\frac{\partial u}{\partial t} &= u\left(1-u\right) - \frac{\epsilon(1-m)uv}{(1-m)u+\alpha}
   + d_1\nabla^2 u, & x \in \Omega,\ t > 0, \\[2mm]
\dfrac{\partial v}{\partial t} &= -\gamma v + \dfrac{\epsilon\,(1-m)uv}{(1-m)u+\alpha} \nonumber \\
   &\quad - \delta v^{2} + d_{2}\Delta v. \tag{4}
\end{aligned}\right.\end{equation}""",
    "cases": r"""$$\begin{cases} \partial_t u - d_1\Delta u = u(1-u) - p, \\
v_t - d_2(v_{xx} + v_{yy}) = -\gamma v + p - \delta v^2, \end{cases} \quad (2.3)$$
where $p = \frac{\varepsilon(1-m)uv}{(1-m)u+\alpha}$""",
    "align": r"""\begin{align*}
\frac{\mathrm{d}u}{\mathrm{d}t} & = u(1-u) - F(u,v) + \nabla\cdot(d_1\nabla u) \\
\dot{v} & = F(u,v) - \gamma v - \delta vv
  + d_2\left(\frac{\partial^2 v}{\partial x^2} + \frac{\partial^{2} v}{\partial y^{2}}\right) \\
F(u,v) & = \epsilon\big(1-m\big)\frac{uv}{\alpha+u-mu}
\end{align*}""",
    "helpers": """(1) du(t)/dt = u(t)*(1 - u(t)) - p*v + lap(d1*u)
2. dv/dt = v*(p - gamma - delta*v) +
   ∇·(d2∇v)
p = epsilon*w/(w + alpha); w = (1 - m)*u  # exposed prey""",
    "named rates": r"""
$$\frac{\partial u}{\partial t} - d_1 \nabla^2 u = u \left( 1 - u \right)
- \frac{\epsilon(1-m)uv}{(1-m)u+\alpha} = f_1(u, v), \quad (2a)$$
$$\frac{\partial v}{\partial t} - d_2 \nabla^2 v = f_2(u, v) \equiv -\gamma v
+ \frac{\epsilon(1-m)uv}{(1-m)u+\alpha} - \delta v^2, \quad (2b)$$
$$u(0, x, y) > 0, \quad v(0) = v_0 > 0. \quad (2c)$$
where $\nabla^2 \equiv \partial^2/\partial x^2 + \partial^2/\partial y^2$.""",
    "lost superscripts": """∂u/∂t = u(1 − u) − p + d1∇2u
∂v/∂t = p − γv − δv^2 + d2(∂2v/∂x2 + ∂2v/∂y2)
p = ε(1 − m)u v/((1 − m)u + α)""",
    "function file": """function [dudt, dvdt] = rates(u, v)
p = epsilon*(1-m)*u.*v./((1-m)*u + alpha);
dudt = u.*(1-u) - p + 4*d1*del2(u);
dvdt = p + v*-gamma - delta*v.^2 + d2*(∂²/∂x² + ∂²/∂y²)v;
end""",
    "coordinates": """∂u(x,y,t)/∂t = u(1 - u(x,y,t)) - p + d1 (∂²u/∂x² + ∂²u/∂y²)
v_t(x,t) = p - gamma*v - delta*v^2 + div(d2*grad(v))
p = epsilon*(1 - m)*u*v/((1 - m)*u + alpha)""",
}


@pytest.mark.parametrize("style", BAZYKIN)
def test_a_paper_in_each_style(style):
    assert_same(parse_model(BAZYKIN[style]), load_model("bazykin-refuge"))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("2u", 2 * 0.3),
        ("2e-2u", 0.02 * 0.3),
        ("2e - 2u", 2 * 0.7 - 0.6),
        ("2×10⁻³u", 0.002 * 0.3),
        ("-u^2", -0.09),
        ("u^2v", 0.09 * 0.5),
        ("u^-2", 1 / 0.09),
        ("2.*u./v.^2", 0.6 / 0.25),
        ("u/v*a", 0.3 / 0.5 * 0.7),
        ("u/v/a", 0.3 / 0.5 / 0.7),
        ("u - v - a", 0.3 - 0.5 - 0.7),
        ("u - -v", 0.8),
        ("0,25*u", 0.075),
        ("u^(1/3)", 0.3 ** (1 / 3)),
        ("(2u)^a", 0.6**0.7),
        ("2^u", 2**0.3),
        ("e^2*u", 0.49 * 0.3),
        ("1 - e^(-a*u)", 1 - math.exp(-0.21)),
        (r"e\mathrm{e}^{-au}", 0.7 * math.exp(-0.21)),
        (r"\frac12uv", 0.075),
        (r"\frac{1}{3}u", 0.1),
        (r"\,u^av\nonumber", 0.3**0.7 * 0.5),
        (r"\sqrt{u}v + \ln u", math.sqrt(0.3) * 0.5 + math.log(0.3)),
        (r"\mathit{rate}\,u", 0.21),
        ("|u - v| + abs(u/v - 1)", 0.6),
        ("np.exp(u) + log10(v) + sech(u)", math.exp(0.3) + math.log10(0.5) + 1 / math.cosh(0.3)),
        ("max(0,u - v) + min(u, v, a) + step(v - u) + sign(u - v)", 0.3),
        ("sin(pi*u)", math.sin(math.pi * 0.3)),
        ("u*(2)", 0.6),
        ("u (2)", 0.3),
        ("exp (2)", math.exp(2)),
    ],
)
def test_terms_have_the_values_of_arithmetic(text, expected):
    model = parse_model(f"du/dt = {text}\ndv/dt = 0")
    value = values_of(model, lambda name: {"u": 0.3, "v": 0.5}.get(name, 0.7))[0]
    assert value == pytest.approx(expected, rel=1e-14)


@pytest.mark.parametrize(
    ("text", "row"),
    [
        ("del2(u)", [0.25, 0]),
        ("lap(u*(a + v))", [1.2, 0.3]),
        ("Δu^2", [0.6, 0]),
        ("lap(u/v)", [2, -1.2]),
        ("∇·(∇u − a u∇v)", [1, -0.21]),
        ("-a∇.(u∇v)", [0, -0.21]),
        ("∇(v∇u)", [0.5, 0]),
        ("div(u*grad(u*v))/a", [0.15 / 0.7, 0.09 / 0.7]),
        ("-div(J)\nJ = -D(v)*grad(u)\nD(w) = 1 + w^2", [1.25, 0]),
        ("a*u_xx + u_yy*a", [0.7, 0]),
    ],
)
def test_movement_gives_the_row_of_the_diffusion_matrix(text, row):
    model = parse_model(f"dv/dt = 0\ndu/dt = {text}")
    values = values_of(model, lambda name: {"u": 0.3, "v": 0.5}.get(name, 0.7))
    assert values[:2] == [0, 0]
    assert values[:3:-1] == pytest.approx(row)


def test_a_power_under_the_laplacian_has_a_value_where_the_species_is_absent():
    model = parse_model("u' = lap(u^m)")
    assert values_of(model, {"u": 0, "m": 2}.get) == [0, 0]


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        ("1 - 0.2", 0.8),
        ("1-0.2", 0.8),
        ("10 - 3", 7),
        ("2*103", 206),
        ("2 × 100", 200),
        ("2×10^-3", 0.002),
        ("(0.1 - 0.5)", -0.4),
        ("1/d", 2),
        ("1 / d", 2),
        ("2d", 1),
        ("2 k", 1),
        ("2d - 1", 0),
    ],
)
def test_plain_arithmetic_in_a_value_is_not_doubted(value, expected):
    model = parse_model(f"u' = a\na = {value}")
    given = {"u": 0, "d": 0.5, "k": 0.5} | {
        p.name: p.default for p in model.parameters if p.default
    }
    assert values_of(model, given.get)[0] == pytest.approx(expected)


@pytest.mark.parametrize(
    "qualifier",
    [
        r"\text{ in } \Omega \times (0,\infty)",
        r", & \text{for } x \in \Omega, t>0",
        r"& (x,t)\in\Omega\times(0,T),",
        r"& t>0",
        "in Ω × (0, ∞).",
    ],
)
def test_where_an_equation_holds_is_no_part_of_it(qualifier):
    model = parse_model(rf"u_t = \alpha uv {qualifier} \\ ∂tv = -v {qualifier}")
    assert_same(model, parse_model("u' = alpha*u*v\nv' = -v"))


def test_a_greek_letter_is_not_suspected_of_being_a_product():
    assert describe_model("u' = -μu").notes == []


def test_parameters_inside_a_gradient_are_known():
    model = parse_model("u' = a*lap(b*u) + div(c*u*grad(w))\nw = u - K")
    assert model.differentiated == {"b", "K"}


def test_a_factor_of_the_time_derivative_divides_the_equation():
    assert_same(parse_model("ε u_t = Δu - u"), parse_model("du/dt = (lap(u) - u)/epsilon"))


@pytest.mark.parametrize(
    "name",
    ["E", "I", "S", "N", "D", "e", "d", "x", "y", "T", "beta", "gamma", "lambda", "pi", "oo"],
)
def test_no_name_is_taken(name):
    for left in (f"d{name}/dt", f"{name}_t", f"{name}'", f"∂{name}/∂t"):
        model = parse_model(f"{left} = {name}(1 - {name}) + k*({name}_xx + {name}_yy)")
        assert (model.species, model.parameter_names) == ((name,), ("k",))
        assert values_of(model, lambda _: 0.25) == [0.1875, 0.25]
    model = parse_model(f"du/dt = {name}(1 - u) + {name}^2*lap(u)\n{name} = 2")
    assert model.resolve_parameters() == {name: 2}
    assert values_of(model, lambda _: 0.25) == [0.1875, 0.0625]


def test_species_called_x_and_y():
    model = parse_model("dx/dt = x(1 - y) + d_x Δx\ndy/dt = y(x - 1) + dy*lap(y)")
    assert model.parameter_names == ("d_x", "dy")
    assert values_of(model, lambda _: 0.25) == [0.1875, -0.1875, 0.25, 0, 0, 0.25]


def test_species_with_subscripts():
    model = parse_model("∂u₁/∂t = u_{2} + u1_xx + u_{1yy}\nu_{2t} = -u_1")
    assert_same(model, parse_model("du1/dt = u2 + lap(u1)\ndu2/dt = -u1"))


def test_values_among_the_equations():
    text = "a = 1/4, b = 0,5; d₁ = d_2 = 2e-2\nk_t = −1\nc = 2a\nu' = a + b + c + k_t + d1*d2*u"
    model = parse_model(text)
    assert model.resolve_parameters() == {"a": 0.25, "b": 0.5, "d1": 0.02, "d2": 0.02, "k_t": -1}
    # c follows a when a request changes a.
    assert values_of(model, lambda name: float(name == "a"))[0] == 3


def test_a_request_may_spell_a_name_in_any_way():
    model = load_model("bazykin-refuge")
    values = model.resolve_parameters({"α": 0.4, "d₁": 0.2, "d_{2}": 30, r"\gamma": 0.1})
    assert [values[name] for name in ("alpha", "d1", "d2", "gamma")] == [0.4, 0.2, 30, 0.1]
    with pytest.raises(InputError, match="one parameter"):
        model.resolve_parameters({"α": 0.4, "alpha": 0.5})


@pytest.mark.parametrize("reference", MODELS, ids=lambda reference: reference["id"])
def test_published_models_vanish_at_their_equilibria(reference):
    model = parse_model(reference["equations"])
    given = model.resolve_parameters(reference["parameters"])
    given |= dict(zip(model.species, reference["recomputed"]["equilibrium"], strict=True))
    rates = values_of(model, given.get)[: len(model.species)]
    assert rates == pytest.approx([0] * len(rates), abs=1e-8)


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("u' = del2(u)", "quarter"),
        ("u' = u (2)", "equation number"),
        ("u' = au\na = 1", "write a*u"),
        ("u' = u - u2", "write u^2"),
        ("u' = e^(-u)", "exponential"),
        ("u' = u\nK = 1", "No equation uses K"),
    ],
)
def test_a_doubtful_reading_is_noted(text, note):
    assert note in " ".join(describe_model(text).notes)
