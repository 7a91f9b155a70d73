"""The advice about unknown names, fields and limits."""

import numpy as np
import pytest

import refugia
from tests.remedies.advice import follows, follows_each

LOGISTIC = "du/dt = growth*u*(1 - u/capacity) + lap(u)\ngrowth = 1\ncapacity = 1"


@follows("Did you mean '{}'?", "Choose from: {}.")
def test_the_name_that_is_suggested_is_the_one_meant(advice):
    name, choices = advice.refused(refugia.analyze, LOGISTIC, {"capacty": 3})
    assert name in choices.split(", ")
    assert refugia.analyze(LOGISTIC, {name: 3}).equilibria[-1].state["u"] == pytest.approx(3)


@follows_each(
    "wrong, mended",
    [
        ("There is no such field. Remove it or check", {"tend": 2}, {"t_end": 2}),
        ("Give a finite number, not NaN or infinity.", {"t_end": np.inf}, {"t_end": 2}),
    ],
)
def test_a_mended_field_gives_the_logistic_curve(advice, wrong, mended):
    request = {"grid": {"nx": 8, "ny": 1}, "initial": {"type": "formula", "values": {"u": 0.1}}}
    advice.refused(refugia.simulate, LOGISTIC, **request, **wrong)
    run = refugia.simulate(LOGISTIC, **request, **mended)
    assert run.fields[-1] == pytest.approx(1 / (1 + 9 * np.exp(-2)), rel=1e-3)
