"""The classes and warnings of whole runs, where a confident wrong answer would be easy."""

import numpy as np
import pytest

from tests.simulation.support import BAZYKIN, SINGLE, codes, fixed, formulas, grid, resolve, run

LOGISTIC = {"r": 1, "crowding": 1}
BOOM_AND_BUST = {"alpha": 0.03, "gamma": 0.1, "delta": 0.05, "d1": 1, "d2": 1}


def _verdict(job):
    return job.result["pattern"]["kind"], codes(job)


@pytest.mark.parametrize("t_end", [5, 20, 40])
def test_the_remains_of_the_starting_noise_are_never_a_settled_pattern(t_end):
    job = run(BAZYKIN, grid=grid(64, 64, 0.8), initial={"seed": 7}, t_end=t_end)
    assert "still-changing" in codes(job)


@pytest.mark.parametrize("ny", [1, 48])
def test_an_invasion_under_way_is_a_wave(ny):
    start = formulas(u="hypot(x, y) < 3")
    job = run(SINGLE, parameters=LOGISTIC, grid=grid(48, ny, 1), initial=start, t_end=15)
    assert job.result["pattern"]["kind"] == "waves"
    assert "still-changing" in codes(job)


def test_a_small_colony_is_seen_to_spread_in_a_large_habitat():
    start = formulas(u="abs(x - 1000) < 3")
    job = run(SINGLE, parameters=LOGISTIC, grid=grid(8000, 1, 1), initial=start, t_end=5)
    assert "still-changing" in codes(job)


def test_a_rare_predator_that_is_increasing_keeps_a_run_unsettled():
    job = run(BAZYKIN, grid=grid(4, 1, 1), initial=formulas(u=1, v=1e-15), t_end=15)
    assert _verdict(job) == ("uniform", {"still-changing", "small-domain"})


@pytest.mark.parametrize("method", ["spectral", "stencil"])
def test_a_predator_that_has_died_out_leaves_a_settled_run(method):
    job = run(
        BAZYKIN,
        parameters={"gamma": 1.5},
        grid=grid(16, 1, 1),
        initial={**formulas(u=0.5, v=0.5), "amplitude": 0.5, "seed": 1},
        t_end=300,
        solver={"method": method},
    )
    assert _verdict(job) == ("uniform", set())


def test_the_hump_between_lethal_edges_is_no_self_organised_pattern():
    job = run(SINGLE, parameters=LOGISTIC, grid=grid(32, 32, 0.5), boundary=fixed(), t_end=50)
    assert codes(job) == {"imposed-structure"}


@pytest.mark.parametrize(("d2", "imposed"), [(2, True), (40, False)])
def test_a_habitat_is_blamed_only_where_no_pattern_grows(d2, imposed):
    parameters = {"d2": d2, "m": "0.1 + 0.2*x/Lx"}
    job = run(BAZYKIN, parameters=parameters, grid=grid(64, 1, 0.8), initial={"seed": 1}, t_end=300)
    assert ("imposed-structure" in codes(job)) == imposed


@pytest.mark.parametrize(
    ("start", "t_end", "expected"), [(1, 40, set()), (1e-3, 6, {"still-changing"})]
)
def test_a_noisy_run_settles_when_its_statistics_do(start, t_end, expected):
    job = run(
        SINGLE,
        parameters=LOGISTIC,
        grid=grid(24, 24, 1),
        initial=formulas(u=start),
        noise={"type": "multiplicative", "strength": 0.1, "seed": 1},
        t_end=t_end,
    )
    assert _verdict(job) == ("uniform", expected)


def test_a_cycle_through_a_deep_trough_survives_it_and_says_so():
    start = formulas(u="0.3 + 0.2*cos(pi*x/Lx)", v=0.3)
    job = run(BAZYKIN, parameters=BOOM_AND_BUST, grid=grid(8, 1, 3), initial=start, t_end=125)
    prey = np.array(job.result["history"]["mean"]["u"])
    assert job.result["solver"]["method"] == "stencil"
    assert 0 < prey.min() < 1e-30 and prey[-1] > 0.9
    assert "deep-trough" in codes(job)


def test_a_shallow_cycle_keeps_the_spectral_method():
    assert resolve(BAZYKIN, parameters={"alpha": 0.1}).solver.method == "spectral"


@pytest.mark.parametrize(
    ("refuge", "least", "most"),
    [
        ("0.2 + 0.1*sin(2*pi*t/365)", 9 * 365, 12 * 365),
        ("0.2 + 0.1*(5000 < t < 5100)", 5200, 8000),
        ("0.2 + 1e-9*t", 100, 2000),
    ],
)
def test_the_chosen_end_outlasts_the_forcing(refuge, least, most):
    assert least <= resolve(BAZYKIN, parameters={"m": refuge}, grid=grid(8, 8, 1)).t_end <= most
