"""Requests that are refused, and runs that go wrong."""

import re

import numpy as np
import pytest

from refugia.errors import ComputationError, InputError, LimitError
from tests.simulation.support import (
    BAZYKIN,
    SINGLE,
    TAXIS,
    array,
    codes,
    fixed,
    formulas,
    grid,
    resolve,
    run,
)

METHODS = ["spectral", "stencil", "euler"]
SMALL = grid(6, 4, 1)
REFUSALS = [
    ({"parameters": {"m": 1.2}}, "parameters.m", "below 1"),
    ({"parameters": {"mm": 0.1}}, "parameters.mm", "alpha"),
    ({"parameters": {"m": float("nan")}}, "parameters.m", "finite"),
    ({"parameters": {"m": "x/4"}}, "parameters.m", "x = 5.5"),
    ({"parameters": {"m": "t/10"}, "t_end": 20}, "parameters.m", "t = 20"),
    ({"parameters": {"m": "0.1*sqrt(x - 3)"}}, "parameters.m", "x = 0.5"),
    ({"parameters": {"m": "2*(7 < t < 7.001)"}, "t_end": 100}, "parameters.m", "t = 7.00"),
    ({"parameters": {"m": "0.1*z"}}, "parameters.m", "Lx"),
    ({"parameters": {"m": np.zeros((6, 4)).tolist()}}, "parameters.m", "transposed"),
    ({"parameters": {"m": [[0.1, 0.1], [0.1]]}}, "parameters.m", "same length"),
    ({"grid": {"dx": -1}}, "grid.dx", "greater"),
    ({"grid": {"nx": 0}}, "grid.nx", "greater"),
    ({"t_end": 0}, "t_end", "greater"),
    ({"t_end": 5, "snapshots": [6]}, "snapshots", "after the end"),
    ({"boundary": "open"}, "boundary", "zero-flux"),
    ({"boundary": {"species": {"w": "periodic"}}}, "boundary.species.w", "u, v"),
    ({"boundary": {"mask": "periodic"}}, "boundary.mask", "cannot be periodic"),
    ({"mask": "x - 1", "boundary": {"mask": fixed(far_value=1)}}, "boundary.mask", "far_value"),
    ({"boundary": fixed(1e200)}, "boundary.value", "less than"),
    ({"mask": "x - 100"}, "mask", "no cell inside"),
    ({"mask": []}, "mask", "empty"),
    ({"initial": array(np.ones((2, 6, 4)))}, "initial.values", "transposed"),
    ({"initial": array(np.ones((3, 4, 6)))}, "initial.values", "[2][4][6]"),
    ({"initial": array([])}, "initial.values", "empty"),
    ({"initial": formulas(w=1)}, "initial.values.w", "u, v"),
    ({"initial": formulas(u="log(x - 3)")}, "initial.values.u", "x = 0.5"),
    ({"initial": formulas(u=1e40)}, "initial", "larger units"),
    ({"initial": {"type": "spiral"}}, "initial", "formula"),
    ({"equilibrium": 9}, "equilibrium", "9"),
    ({"noise": {"strength": {"w": 1}}}, "noise.strength.w", "u, v"),
    ({"noise": {"strength": 1}, "solver": {"method": "stencil"}}, "solver.method", "euler"),
    ({"noise": {"strength": 1}, "stop_at_steady_state": True}, "stop_at_steady_state", "noise"),
    (
        {"noise": {"strength": 1, "correlation_time": 0.002}, "solver": {"dt": 0.001}},
        "solver.dt",
        "0.0004",
    ),
    ({"mask": "x - 1", "solver": {"method": "spectral"}}, "solver.method", "a mask"),
    ({"solver": {"method": "euler", "dt": -1}}, "solver.dt", "greater"),
    ({"solver": {"dt": 0.001}}, "solver.dt", "euler"),
]


@pytest.mark.parametrize(("options", "field", "words"), REFUSALS)
def test_bad_input_is_refused_with_the_field_and_the_cause(options, field, words):
    with pytest.raises(InputError) as refusal:
        resolve(BAZYKIN, **{"grid": SMALL, **options})
    assert refusal.value.field == field
    assert words in refusal.value.message


@pytest.mark.parametrize(
    ("options", "setting"),
    [
        ({"grid": {"nx": 10**6}}, "MAX_CELLS"),
        ({"snapshots": list(range(3000))}, "MAX_FRAMES"),
        ({"grid": grid(1024, 1024, 1), "snapshots": list(range(1000))}, "MAX_MEMORY_BYTES"),
        ({"solver": {"method": "euler", "dt": 1e-12}}, "MAX_RUN_SECONDS"),
        ({"solver": {"method": "euler", "dt": 1e-320}}, "MAX_RUN_SECONDS"),
    ],
)
def test_a_request_past_a_limit_names_the_setting(options, setting):
    with pytest.raises(LimitError, match=f"REFUGIA_{setting}"):
        resolve(BAZYKIN, **options)


def test_sambaths_printed_step_is_refused_with_the_stability_limit():
    options = {"grid": grid(200, 200, 0.1), "t_end": 1}
    with pytest.raises(InputError, match=r"limit is 2\.77e-4, and this step is 36\.1 times"):
        resolve("ratio-dependent-refuge", **options, solver={"method": "euler", "dt": 0.01})
    accepted = resolve(
        "ratio-dependent-refuge", **options, solver={"method": "euler", "dt": 2.77e-4}
    )
    assert accepted.solver.dt == 2.77e-4


@pytest.mark.parametrize(("ny", "limit"), [(1, 0.125), (8, 0.0625)])
def test_the_euler_limit_of_plain_diffusion_is_the_textbook_one(ny, limit):
    options = {"grid": grid(8, ny, 0.5), "initial": formulas(u="x"), "t_end": 1}
    resolve(SINGLE, **options, solver={"method": "euler", "dt": limit})
    with pytest.raises(InputError, match=f"limit is {limit}"):
        resolve(SINGLE, **options, solver={"method": "euler", "dt": 1.01 * limit})


def test_an_ill_posed_diffusion_matrix_is_refused():
    with pytest.raises(InputError, match="ill-posed"):
        resolve("ratio-dependent-refuge", parameters={"d12": 20})


def test_diffusion_that_is_backward_in_a_part_of_the_start_is_refused():
    with pytest.raises(InputError, match="ill-posed"):
        resolve(TAXIS, parameters={"crowd": -0.3}, grid=SMALL, initial=formulas(u="x/5"))


def test_an_axis_cannot_wrap_for_only_one_of_two_coupled_species():
    with pytest.raises(InputError, match="periodic for some species only"):
        resolve(TAXIS, grid=SMALL, boundary={"species": {"u": "periodic"}})


@pytest.mark.parametrize("method", METHODS)
def test_a_blow_up_fails_with_its_time_and_cause(method):
    # du/dt = u^2 from 0.5 reaches infinity at t = 2.
    with pytest.raises(ComputationError, match="let u grow without bound") as failure:
        run(
            SINGLE,
            parameters={"crowding": -1},
            grid=SMALL,
            initial=formulas(u=0.5),
            t_end=5,
            solver={"method": method},
        )
    time = float(re.search(r"at t = ([\d.]*\d)", str(failure.value))[1])
    assert time == pytest.approx(2, rel=0.05)


@pytest.mark.parametrize("method", METHODS)
def test_overharvesting_goes_negative_and_says_so(method):
    job = run(
        SINGLE,
        parameters={"source": -1},
        grid=SMALL,
        initial=formulas(u=1),
        t_end=3,
        solver={"method": method},
    )
    (message,) = (
        it["message"] for it in job.result["warnings"] if it["code"] == "negative-density"
    )
    assert job.frames[-1] == pytest.approx(-2)
    assert "as low as -2" in message


@pytest.mark.parametrize("method", METHODS)
def test_a_blow_up_below_zero_blames_the_negative_density(method):
    with pytest.raises(ComputationError, match="u was negative"):
        run(
            SINGLE,
            parameters={"source": -1, "r": 1, "crowding": 1},
            grid=SMALL,
            initial=formulas(u=1),
            t_end=20,
            solver={"method": method},
        )


def test_a_run_that_chatters_about_a_singular_point_fails_and_does_not_hang(monkeypatch):
    # du/dt = -1/u from 1 reaches zero at t = 1/2, and is thrown back from either side.
    monkeypatch.setattr("refugia.simulation.run._STEPS_PER_PACE_CHECK", 500)
    start = {**formulas(u=1), "amplitude": 0.1, "seed": 3}
    with pytest.raises(ComputationError, match=r"stalled at t = 0\.4"):
        run({"equations": "du/dt = -1/u + lap(u)"}, grid=grid(16, 16, 1), initial=start, t_end=5)


def test_diffusion_that_turns_backward_during_the_run_is_named():
    # The prey grow towards 1, and their diffusion 0.2 - 0.3 u changes sign on the way.
    options = {
        "parameters": {"crowd": -0.3},
        "grid": grid(16, 1, 1),
        "initial": formulas(u="0.1 + 0.01*cos(pi*x/Lx)", v=0),
    }
    assert "ill-posed" not in codes(run(TAXIS, **options, t_end=1))
    assert "ill-posed" in codes(run(TAXIS, **options, t_end=5))


def test_an_euler_step_that_the_run_outgrows_is_named():
    options = {
        "parameters": {"crowd": 2},
        "grid": grid(16, 1, 0.5),
        "initial": {**formulas(u=0.05, v=0), "amplitude": 0.01, "seed": 1},
        "solver": {"method": "euler", "dt": 0.1},
    }
    assert "unstable-step" in codes(run(TAXIS, **options, t_end=3.6))
    with pytest.raises(ComputationError, match="stability limit"):
        run(TAXIS, **options, t_end=50)


@pytest.mark.parametrize("method", METHODS)
def test_an_empty_region_is_no_fault_in_the_ratio_dependent_model(method):
    job = run(
        "ratio-dependent-refuge",
        parameters={"d12": 0, "d21": 0},
        grid=grid(32, 1, 2),
        initial=formulas(U="0.3*step(10 - x)", V="0.1*step(10 - x)"),
        t_end=2,
        solver={"method": method},
    )
    assert job.frames[-1].max() < 1
    assert ("spectral-invasion" in codes(job)) == (method == "spectral")


def test_tiny_steps_after_a_sharp_start_are_no_stall():
    asked = {"grid": grid(32, 1, 1 / 32), "boundary": fixed(), "initial": formulas(u=0), "t_end": 3}
    job = run(
        SINGLE, parameters={"source": 1}, solver={"tolerance": 1e-6, "verify": False}, **asked
    )
    assert job.frames[-1].max() == pytest.approx(1 / 8, rel=1e-3)
