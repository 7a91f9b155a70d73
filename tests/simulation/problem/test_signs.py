"""Simulations of variables that may be negative, and of species that start at zero."""

import json
import re

import numpy as np
import pytest

import refugia
from refugia.errors import InputError
from tests.simulation.support import (
    BAZYKIN,
    NERVE,
    bazykin_rates,
    codes,
    formulas,
    grid,
    integrate,
    laplacian,
    messages,
    resolve,
    run,
)

SPIKE = {"grid": grid(8, 1, 1), "t_end": 30, "solver": {"verify": False}}
ABOUT_ZERO = {
    "equations": "u_t = 6*D*lap(u) + A*u + v - 2*u*v - 3.5*A*u*v^2\n"
    "v_t = 6*lap(v) - A*u - 0.91*v + 2*u*v + 3.5*A*u*v^2\nD = 0.45\nA = 0.899"
}


def nerve_rates(t, fields):
    (v, w), spread = fields, laplacian(fields, 1)[0]
    return np.array([v - v**3 / 3 - w + 0.5 + spread, 0.08 * (v + 0.7 - 0.8 * w)])


def advised_signs(*texts):
    return json.loads(re.search(r"set signed to (\[.*?\])", " ".join(texts))[1])


def test_a_voltage_that_goes_negative_is_warned_of_until_it_is_signed():
    start = formulas(v="1 + x/Lx", w=0.5)
    unsigned = run(NERVE, **SPIKE, initial=start)
    assert {"signed-states", "negative-density"} <= codes(unsigned)
    job = run(NERVE, **SPIKE, initial=start, signed=advised_signs(*messages(unsigned)))
    assert not {"signed-states", "negative-density"} & codes(job)
    assert job.frames[-1] == pytest.approx(integrate(nerve_rates, job.frames[0], 30), abs=2e-3)
    assert job.result["pattern"]["extinct"] == []


def test_a_species_that_is_not_signed_is_still_watched():
    job = run(NERVE, **SPIKE, initial=formulas(v=-1, w=-0.3), signed=["v"])
    (message,) = (text for text in messages(job) if "was negative" in text)
    assert "w was negative" in message and "v was negative" not in message


@pytest.mark.parametrize("start", [{"seed": 1}, formulas(v="v_eq + 0.1")])
def test_a_start_from_an_equilibrium_below_zero_is_refused_until_it_is_signed(start):
    with pytest.raises(InputError) as refusal:
        resolve(NERVE, **SPIKE, initial=start)
    job = run(NERVE, **SPIKE, initial=start, signed=advised_signs(str(refusal.value)))
    assert job.result["equilibrium"] == pytest.approx({"v": -0.80485, "w": -0.13106}, abs=1e-5)
    assert job.result["regime"] == "hopf"


@pytest.mark.parametrize(
    "options", [{"equilibrium": 0}, {"equilibrium": 0, "signed": True}, {"signed": True}]
)
def test_an_unstable_origin_grows_into_spots(options):
    start = {"initial": {"seed": 1}, "solver": {"verify": False}}
    job = run(ABOUT_ZERO, grid={"nx": 50, "dx": 1}, t_end=1000, **start, **options)
    assert job.result["equilibrium"] == {"u": 0, "v": 0}
    pattern = job.result["pattern"]
    assert pattern["kind"] == "spots"
    assert pattern["wavelength"] == pytest.approx(24, rel=0.1)
    assert pattern["extinct"] == []
    for code in ("negative-density", "signed-states"):
        assert (code in codes(job)) == ("signed" not in options)


def test_a_predator_that_is_absent_is_perturbed_upwards_and_invades():
    options = {"parameters": {"d2": 0.1}, "grid": grid(16, 1, 1), "t_end": 300}
    (prey_alone,) = (
        index
        for index, found in enumerate(refugia.analyze(BAZYKIN).equilibria)
        if found.state == {"u": 1, "v": 0}
    )
    job = run(BAZYKIN, **options, equilibrium=prey_alone, initial={"seed": 1})
    assert 0 < job.frames[0][1].min() < job.frames[0][1].max() < 0.01
    assert min(job.result["history"]["min"]["v"]) > 0
    exact = integrate(lambda t, it: bazykin_rates(it, np.inf), np.array([[[1]], [[0.01]]]), 300)
    assert exact[1] > 0.1
    assert job.frames[-1] / exact == pytest.approx(1, rel=1e-3)
    assert "negative-density" not in codes(job)


def test_a_density_that_a_formula_sets_to_zero_stays_absent():
    start = formulas(u=1, v=0) | {"amplitude": 0.01, "seed": 1}
    assert not run(BAZYKIN, grid=grid(16, 1, 1), initial=start, t_end=50).frames[-1][1].any()
