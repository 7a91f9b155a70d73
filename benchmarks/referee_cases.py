"""Seeded ecological problems for the referee. None gives a cell, a method or a tolerance."""

from collections.abc import Callable
from typing import Any, get_args

import numpy as np

from refugia.analysis import Equilibrium, analyze
from refugia.analysis.formula_variables import selected
from refugia.errors import InputError
from refugia.models.builder import Recipe, compose_model

Request = dict[str, Any]
Random = np.random.Generator

LETHAL = {"type": "fixed", "value": 0}
LOGISTIC = "du/dt = r*u*(1 - u^th) - h*u + D*lap(u)\nth = 1\nh = 0"
ALLEE = "du/dt = r*u*(1 - u)*(u - A) + D*lap(u)"
EPIDEMIC = "dS/dt = mu*(1 - S) - be*S*I + Ds*lap(S)\ndI/dt = be*S*I - (g + mu)*I + D*lap(I)"
RIVALS = "du/dt = u*(1 - u - a*v) + lap(u)\ndv/dt = r*v*(1 - v - b*u) + D*lap(v)"
CROWDED = "du/dt = r*u*(1 - u) + div((D + c*u)*grad(u))"
CHAIN = (
    "du/dt = u*(1 - u) - a1*u*v/(1 + b1*u) + d1*lap(u)\n"
    "dv/dt = a1*u*v/(1 + b1*u) - a2*v*w/(1 + b2*v) - m1*v + d2*lap(v)\n"
    "dw/dt = a2*v*w/(1 + b2*v) - m2*w + d3*lap(w)\na1 = 5\na2 = 0.1\nb2 = 2\nm1 = 0.4"
)
CYCLIC_RIVALS = (
    "du/dt = u*(1 - u - a*v - b*w) + d1*lap(u)\n"
    "dv/dt = v*(1 - v - a*w - b*u) + d2*lap(v)\n"
    "dw/dt = w*(1 - w - a*u - b*v) + d3*lap(w)"
)
TWO_PREDATORS = (
    "du/dt = u*(1 - u) - u*(v + c*w)/(u + b) + d1*lap(u)\n"
    "dv/dt = u*v/(u + b) - 0.02*v - q*v^2 + d2*lap(v)\n"
    "dw/dt = c*u*w/(u + b) - 0.02*w - q*w^2 + d3*lap(w)"
)


def _between(random: Random, low: float, high: float) -> float:
    """Even in the logarithm, to three digits."""
    return float(f"{np.exp(random.uniform(np.log(low), np.log(high))):.3g}")


def _values(random: Random, **spans: tuple[float, float]) -> dict[str, float]:
    return {name: _between(random, *span) for name, span in spans.items()}


def _request(equations: str, parameters: dict[str, Any], plane: bool, **more: Any) -> Request:
    line = {} if plane else {"grid": {"ny": 1}}
    return {"model": {"equations": equations}, "parameters": parameters, **line, **more}


def _start(**values: float | str) -> Request:
    return {"type": "formula", "values": values}


def _noise(random: Random) -> Request:
    return {"type": "perturbed-equilibrium", "seed": int(random.integers(10**6))}


def _disc(radius: float, plane: bool, stretch: float = 1.0) -> str:
    across = f" + ({stretch:g}*(y - Ly/2))^2" if plane else ""
    return f"((x - Lx/2)^2{across} < {radius:.4g}^2)"


def _built(random: Random, *regimes: str) -> tuple[str, dict[str, float], Equilibrium]:
    """A model from the builder, at values that put it in one of these regimes."""
    while True:
        parts = {
            name: str(random.choice(get_args(field.annotation)))
            for name, field in Recipe.model_fields.items()
            if name != "fear"
        }
        model = compose_model(Recipe.model_validate({**parts, "fear": random.random() < 0.3})).model
        for _ in range(40):
            values = {
                name: float(f"{value * _between(random, 0.4, 2.5):.3g}")
                for name, value in model.resolve_parameters().items()
            }
            if "turing" not in regimes:
                values["d2"] = values["d1"] * _between(random, 0.5, 4)
            try:
                analysis = analyze(model, values)
            except InputError:
                continue
            rest = selected(analysis)
            # A collapse is easy to get right, so few models that may collapse are kept.
            doomed = analysis.may_die_out and random.random() < 0.95
            if rest and rest.positive and rest.regime in regimes and not doomed:
                return model.equations, values, rest


def pattern(random: Random, plane: bool) -> Request:
    """A Turing pattern that grows from noise."""
    equations, values, _ = _built(random, "turing", "turing-hopf")
    return _request(equations, values, plane, initial=_noise(random))


def cycle(random: Random, plane: bool) -> Request:
    """A cycling prey and predator, from noise or from a gradient that winds them into waves."""
    equations, values, rest = _built(random, "hopf")
    if not plane and random.random() < 0.5:
        return _request(equations, values, plane, initial=_noise(random))
    tilted = _start(u="u_eq*(0.6 + 0.8*x/Lx)", v="v_eq*(0.6 + 0.8*y/Ly)" if plane else "v_eq")
    period = 2 * np.pi / max(abs(rest.eigenvalues[0][1]), 0.05)
    t_end = round(period * _between(random, 3, 10 if plane else 40))
    return _request(equations, values, plane, initial=tilted, t_end=t_end)


def invasion(random: Random, plane: bool) -> Request:
    """A front: pulled, pushed or bistable, of a population, a disease, a rival or a predator."""
    values = _values(random, r=(0.2, 5), D=(0.05, 20))
    rate, length = values["r"], (values["D"] / values["r"]) ** 0.5
    choice = random.integers(6)
    if choice == 0:
        equations, values["th"], start = LOGISTIC, _between(random, 0.3, 3), {"u": "{}"}
    elif choice == 1:
        equations, values["A"], start = ALLEE, round(random.uniform(-0.3, 0.42), 2), {"u": "{}"}
        rate, length = rate / 3, length * 3
    elif choice == 2:
        equations, values["c"], start = CROWDED, values["D"] * _between(random, 1, 8), {"u": "{}"}
    elif choice == 3:
        values = _values(random, be=(1.5, 6), g=(0.3, 1), mu=(0.005, 0.1), D=(0.1, 5), Ds=(0.1, 5))
        rate = values["be"] - values["g"]
        equations, length, start = EPIDEMIC, (values["D"] / rate) ** 0.5, {"S": "1", "I": "0.01*{}"}
    elif choice == 4:
        values = _values(random, a=(0.3, 1.2), b=(1.3, 4), r=(0.5, 2), D=(0.3, 3))
        equations, rate, length, start = RIVALS, 0.4, 2, {"u": "{}", "v": "1 - {}"}
    else:
        equations, values, _ = _built(random, "stable", "hopf")
        rate, length = 0.15, (values["d2"] / 0.15) ** 0.5
        start = {"u": f"{values['K']}", "v": "v_eq*{}"}
    size = length * _between(random, 2, 6)
    seed = _disc(size, plane) if random.random() < 0.5 else f"(x < {size:.3g})"
    initial = _start(**{name: formula.format(seed) for name, formula in start.items()})
    t_end = float(f"{_between(random, 8, 12 if plane else 80) / rate:.2g}")
    return _request(equations, values, plane, initial=initial, t_end=t_end)


def island(random: Random, plane: bool) -> Request:
    """A habitat with a lethal shore, or a reserve in a harvested sea, near the critical size."""
    choice = random.integers(3)
    if choice == 0:
        equations, values, _ = _built(random, "stable", "hopf")
        radius = (values["d2"] / 0.1) ** 0.5 * _between(random, 2, 8)
        shore = {"mask": _disc(radius, plane), "boundary": LETHAL}
        return _request(equations, values, plane, initial=_start(), t_end=150, **shore)
    values = _values(random, r=(0.2, 5), D=(0.05, 20))
    length = (values["D"] / values["r"]) ** 0.5
    radius = (2.405 if plane else np.pi / 2) * length * _between(random, 0.7, 3)
    shape = _disc(radius, plane, _between(random, 0.7, 1.4))
    common = {"initial": _start(u=_between(random, 0.01, 1)), "t_end": round(40 / values["r"])}
    if choice == 1:
        return _request(LOGISTIC, values, plane, mask=shape, boundary=LETHAL, **common)
    harvest = f"{values['r'] * _between(random, 1.5, 10):.3g}*(1 - {shape})"
    return _request(LOGISTIC, {**values, "h": harvest}, plane, **common)


def three_species(random: Random, plane: bool) -> Request:
    """A food chain, three rivals that beat each other in turn, or a prey with two predators."""
    choice = 2 if plane else random.integers(3)
    if choice == 2:
        spans = {"c": (0.7, 1), "b": (0.25, 0.35), "q": (0.7, 1.0), "d1": (0.05, 0.2)}
        values = _values(random, **spans, d2=(10, 40), d3=(10, 40))
        return _request(TWO_PREDATORS, values, plane, initial=_noise(random))
    values = _values(random, d1=(0.3, 3), d2=(0.3, 3), d3=(0.3, 3))
    if choice == 0:
        equations, values = CHAIN, values | _values(random, b1=(2.3, 3.2), m2=(0.008, 0.014))
    else:
        equations, values = CYCLIC_RIVALS, values | _values(random, a=(0.7, 0.9), b=(1.15, 1.5))
    tilted = _start(u="u_eq*(0.7 + 0.4*x/Lx)")
    return _request(
        equations, values, plane, initial=tilted, t_end=round(_between(random, 200, 900))
    )


FAMILIES: list[Callable[[Random, bool], Request]] = [
    pattern,
    cycle,
    invasion,
    island,
    three_species,
]


def draw(seed: int) -> tuple[str, Request]:
    """A family's name and a request. Families take turns, and one turn in ten is in the plane."""
    turn, index = divmod(seed, len(FAMILIES))
    family = FAMILIES[index]
    request = family(np.random.default_rng(seed), turn % 10 == 0)
    return family.__name__, {"kind": "simulation", **request}
