"""Parameters that vary in space and time."""

import numpy as np
import pytest

from refugia.errors import InputError
from tests.simulation.support import (
    BAZYKIN,
    SINGLE,
    TAXIS,
    bazykin_rates,
    centres,
    codes,
    fixed,
    formulas,
    grid,
    integrate,
    pattern_error,
    resolve,
    run,
)

X, Y = centres(16, 3), centres(10, 3)[:, None]
PATCH = 0.1 + 0.4 * np.exp(-((X - 12) ** 2 + (Y - 20) ** 2) / 50)
REFUGES = {
    "formula": ("0.1 + 0.4*exp(-((x - 12)^2 + (y - 20)^2)/50)", lambda t: PATCH),
    "array": (PATCH.tolist(), lambda t: PATCH),
    "seasons": ("0.3 + 0.2*sin(2*pi*t/7)", lambda t: 0.3 + 0.2 * np.sin(2 * np.pi * t / 7)),
    "moving": ("0.3 + 0.2*cos(x/5 - t)*y/Ly", lambda t: 0.3 + 0.2 * np.cos(X / 5 - t) * Y / 30),
}


@pytest.mark.parametrize("refuge", REFUGES)
def test_a_varying_refuge_matches_an_independent_solution(refuge):
    given, m = REFUGES[refuge]
    jobs = [
        run(
            BAZYKIN,
            parameters={"m": given},
            grid=grid(16, 10, 3),
            initial={"amplitude": 0.9, "seed": 1},
            snapshots=[0, 20],
            solver=solver,
        )
        for solver in ({}, {"method": "euler", "dt": 5e-4})
    ]
    exact = integrate(lambda t, u: bazykin_rates(u, 3, m(t)), jobs[0].frames[0], 20)
    for job, method in zip(jobs, ("stencil", "euler"), strict=True):
        assert job.result["solver"]["method"] == method
        assert job.result["regime"] is None
        assert pattern_error(job.frames[-1][0], exact[0]) < 1e-3, method


def test_a_formula_without_variables_is_a_number():
    job = run(BAZYKIN, parameters={"m": "1/4"}, grid=grid(8, 8, 1), t_end=1)
    assert job.request["parameters"]["m"] == 0.25
    assert job.result["solver"]["method"] == "spectral"


def test_uneven_diffusion_carries_one_flux_through_the_whole_line():
    job = run(
        SINGLE,
        parameters={"D": "1 + x"},
        grid=grid(100, 1, 0.01),
        boundary=fixed(0, far_value=1),
        initial=formulas(u=0),
        snapshots=[3],
    )
    assert job.frames[-1][0, 0] == pytest.approx(np.log2(1 + centres(100, 0.01)), abs=1e-4)
    assert "conservative-form" in codes(job)


def test_uneven_diffusion_and_taxis_conserve_each_species():
    generator = np.random.default_rng(0)
    job = run(
        TAXIS,
        parameters={
            "r": 0,
            **{name: generator.random((6, 9)).tolist() for name in ("crowd", "chi")},
        },
        grid={"dx": 1},
        boundary={"x": "periodic"},
        initial={**formulas(u=1, v=2), "amplitude": 0.5, "seed": 1},
        snapshots=[0, 3],
        solver={"method": "euler"},
    )
    first, last = job.frames
    assert last[0].std() < first[0].std() / 2
    assert last.sum(axis=(1, 2)) == pytest.approx(first.sum(axis=(1, 2)), rel=1e-12)


@pytest.mark.parametrize("movement", ["lap(K*u)", "div(u*grad(u - K))"])
def test_the_gradient_of_a_parameter_is_refused_and_never_dropped(movement):
    model = {"equations": f"du/dt = u*(K - u) + {movement}"}
    options = {"grid": grid(8, 1, 1), "t_end": 1}
    assert resolve(model, parameters={"K": "1 + t"}, **options).solver.method == "stencil"
    with pytest.raises(InputError, match="dK/dt = 0") as refusal:
        resolve(model, parameters={"K": "1 + x"}, **options)
    assert refusal.value.field == "parameters.K"


def test_nothing_crosses_a_strip_without_diffusion():
    job = run(
        SINGLE,
        parameters={"D": [[1, 1, 1, 0, 1, 1, 1]]},
        grid={"dx": 1},
        boundary=fixed(1, far_value=0),
        initial=formulas(u=0),
        snapshots=[200],
    )
    assert job.frames[-1][0, 0] == pytest.approx([1, 1, 1, 0, 0, 0, 0], abs=1e-6)


def test_layers_of_diffusion_add_up_like_resistances():
    job = run(
        SINGLE,
        parameters={"D": "0.1 + 0.9*step(x - 5)"},
        grid=grid(10, 1, 1),
        boundary=fixed(0, far_value=1),
        initial=formulas(u=0),
        snapshots=[2000],
    )
    exact = np.interp(centres(10, 1), [0, 5, 10], [0, 50 / 55, 1])
    assert job.frames[-1][0, 0] == pytest.approx(exact, abs=1e-5)


@pytest.mark.parametrize("method", ["stencil", "euler"])
def test_a_short_harvest_in_a_long_quiet_run_is_not_stepped_over(method):
    job = run(
        SINGLE,
        parameters={"r": "-step(t - 703.3)*step(703.4 - t)", "D": 1e-4},
        grid=grid(4, 1, 1),
        initial=formulas(u=1),
        snapshots=[1000],
        solver={"method": method},
    )
    assert job.frames[-1] == pytest.approx(np.exp(-0.1), rel=2e-3)


def test_a_release_into_an_empty_habitat_is_no_blow_up():
    job = run(
        SINGLE,
        parameters={"source": "0.5*(700 < t < 700.5)"},
        grid=grid(4, 1, 1),
        initial=formulas(u=0),
        snapshots=[1000],
    )
    assert job.frames[-1] == pytest.approx(0.25, rel=1e-3)


@pytest.mark.parametrize(
    ("solver", "followed"),
    [({}, True), ({"method": "euler"}, True), ({"method": "euler", "dt": 1}, False)],
)
def test_seasons_that_fit_a_round_step_are_followed_or_warned_of(solver, followed):
    job = run(
        SINGLE,
        parameters={"source": "1 - cos(2*pi*t)", "D": 1e-4},
        grid=grid(4, 1, 1),
        initial=formulas(u=1000),
        snapshots=[1000],
        solver=solver,
    )
    assert (job.frames[-1] == pytest.approx(2000, rel=1e-3)) == followed
    assert ("unresolved-forcing" in codes(job)) != followed


def test_a_parameter_need_only_be_valid_inside_the_mask():
    job = run(
        SINGLE,
        parameters={"D": "sqrt(5 - x)"},
        grid=grid(10, 1, 1),
        mask="5 - x",
        initial=formulas(u="x"),
        snapshots=[100],
    )
    assert job.frames[-1][0, 0] == pytest.approx([2.5] * 5 + [0] * 5)
