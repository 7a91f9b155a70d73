"""Totals are held at those of one state while parameters vary."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from refugia.analysis.equilibria import find_positive_equilibria
from refugia.analysis.equilibria.conservation import checked_near, follow_totals
from refugia.analysis.kinetics import kinetics_of
from refugia.errors import InputError
from refugia.models import parse_model

RECYCLING = "N' = -a*N*P/(1 + N) + m*P/e\nP' = e*a*N*P/(1 + N) - m*P\na = 3\ne = 0.5\nm = 0.2"
# The same flux is written in two ways, so no term of one rate matches a term of the other.
DISGUISED = "u' = v - u/(1 + u)\nv' = e*(1 - 1/(1 + u)) - e*v\ne = 0.5"
BINDING = "A' = -n*(k*A^2*B - C)\nB' = -(k*A^2*B - C)\nC' = k*A^2*B - C\nk = 1\nn = 2"
CHAIN = (
    "N' = -N*P + 0.1*P/e + 0.2*Z/(e*g)\nP' = e*N*P - 0.1*P - P*Z\nZ' = g*P*Z - 0.2*Z\n"
    "e = 0.5\ng = 0.6"
)


def followed(text, spans, near=None):
    model = parse_model(text)
    by_index = {model.parameter_index(name): span for name, span in spans.items()}
    state = None if near is None else np.array(near, dtype=float)
    return model, follow_totals(model, model.parameter_vector(), by_index, state)


@pytest.mark.parametrize(
    ("text", "vary", "near"),
    [
        (RECYCLING, "e", [2, 0.3]),
        (RECYCLING, "a", [2, 0.3]),
        (DISGUISED, "e", [0.2, 3]),
        (BINDING, "n", [1, 2, 0]),
        (BINDING, "k", [1, 2, 0.5]),
        (CHAIN, "e", [2, 1, 1]),
    ],
)
def test_the_held_equilibrium_is_where_the_kinetics_lead(text, vary, near):
    model, totals = followed(text, {vary: (0.3, 2)}, near)
    for value in (0.7, 1.0, 1.9):
        p = model.parameter_vector({vary: value})
        run = solve_ivp(
            lambda _, u, p=p: kinetics_of(model).rates(u, p),
            (0, 3000),
            near,
            "LSODA",
            rtol=1e-10,
            atol=1e-12,
        )
        states = find_positive_equilibria(totals.model, np.array(totals.extend(p))).states
        assert len(states) == 1
        assert states[0] == pytest.approx(run.y[:, -1], rel=1e-6)


def test_weights_follow_a_batch_of_two_parameters():
    model, totals = followed(CHAIN, {"e": (0, 1), "g": (0, 1)})
    e, g = np.array([0.1, 0.5, 0.9]), np.array([0.7, 0.2, 0.3])
    batch = [{"e": e, "g": g}[name] for name in model.parameter_names]
    (weights,) = totals.weights(batch)
    assert weights / weights[2] == pytest.approx(np.array([e * g, g, np.ones(3)]))


def test_the_totals_are_written_out():
    assert followed(RECYCLING, {"a": (1, 2)}, [2, 0.3])[1].description == "N + 2 P = 2.6"
    assert followed(RECYCLING, {"e": (0, 1)}, [2, 0.3])[1].description == "e N + P = 2 e + 0.3"


def test_a_total_that_is_conserved_at_one_value_only_is_not_followed():
    leaky = "u' = v - k*u\nv' = k*u - v - loss*v\nk = 1\nloss = 0"
    assert followed(leaky, {"loss": (0, 1)})[1] is None
    assert followed(leaky, {"k": (0, 1)})[1].description == "u + v = 2"


def test_near_may_be_negative_only_for_a_signed_species():
    model = parse_model(RECYCLING)
    assert checked_near(model, {"P": 0}).tolist() == [1, 0]
    assert checked_near(model.with_signed(["P"]), {"P": -2}).tolist() == [1, -2]
    with pytest.raises(InputError, match="density"):
        checked_near(model, {"P": -2})
