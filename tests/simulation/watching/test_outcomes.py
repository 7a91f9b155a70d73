"""Fronts, extinctions and lone bumps get their own names, and no wavelength."""

import numpy as np
import pytest

from refugia.kinds.simulation.text import summary
from tests.simulation.support import (
    ALLEE,
    CYCLES,
    EPIDEMIC,
    LOGISTIC,
    codes,
    fixed,
    formulas,
    grid,
    run,
)

QUICK = {"solver": {"verify": False}}


def outcome(job):
    pattern = job.result["pattern"]
    return pattern["kind"], pattern["wavelength"], pattern["front_speed"]


@pytest.mark.parametrize("A", [0.2, 0.45, 0.49, 0.7])
@pytest.mark.parametrize("ahead", [0, 0.05])
def test_a_front_has_the_exact_speed_however_slow_and_whichever_way(A, ahead):
    speed = abs(1 - 2 * A) / np.sqrt(2)
    start = formulas(u=f"{ahead} + {1 - ahead}*(x < 80)")
    job = run(ALLEE, parameters={"A": A}, grid=grid(400, 1, 0.4), t_end=20 / speed, initial=start)
    assert outcome(job) == ("waves", None, pytest.approx(speed, rel=0.01))
    assert codes(job) == {"still-changing"}


def test_a_slow_outbreak_of_budworm_is_a_front():
    model = {"equations": "du/dt = 0.5*u*(1 - u/10) - u^2/(1 + u^2) + lap(u)"}
    start = formulas(u="0.68 + 6.6*(x < Lx/5)")
    job = run(model, grid={"nx": 150, "ny": 1}, t_end=100, initial=start)
    assert outcome(job) == ("waves", None, pytest.approx(0.27, abs=0.005))


@pytest.mark.parametrize("seed", ["x + y < 30", "x^2 + y^2 < 20^2"])
def test_a_slanting_or_a_curved_front_has_its_normal_speed(seed):
    asked = {"parameters": {"A": 0.1}, "grid": grid(100, 100, 0.6), "t_end": 40, **QUICK}
    job = run(ALLEE, initial=formulas(u=seed), **asked)
    if "^" in seed:
        # Curvature takes 1/R off the speed.
        radii = [np.sqrt(4 / np.pi * frame.sum() * 0.36) for frame in job.frames]
        expected = 0.8 / np.sqrt(2) - 1 / np.interp(36, job.times, radii)
        assert outcome(job) == ("waves", None, pytest.approx(expected, rel=0.01))
    else:
        assert outcome(job) == ("waves", None, pytest.approx(0.8 / np.sqrt(2), rel=0.05))


def test_a_front_with_cycles_in_its_wake_has_the_speed_of_its_pioneers():
    job = run(CYCLES, grid={"ny": 1}, t_end=150, initial=formulas(u=1, v="0.1*(x < 5)"), **QUICK)
    pattern = job.result["pattern"]
    assert pattern["kind"] == "waves"
    assert pattern["front_speed"] == pytest.approx(2 * np.sqrt(2 / 1.4 - 0.6), rel=0.01)


def test_a_front_that_has_crossed_leaves_its_speed_and_is_no_wave():
    job = run(ALLEE, grid=grid(200, 1, 0.4), t_end=1000, initial=formulas(u="x < 10"))
    assert outcome(job) == ("uniform", None, None)
    assert job.result["pattern"]["spread_speed"] == pytest.approx(0.5 / np.sqrt(2), rel=0.02)
    assert "behind a front that travelled at speed 0.35" in summary(job)


@pytest.mark.parametrize(
    ("model", "parameters", "start"),
    [
        (LOGISTIC, {"r": 0}, formulas(u="x < 50")),
        (LOGISTIC, {"r": 0}, formulas(u="abs(x - 50) < 1")),
        (LOGISTIC, {"r": 0.05}, formulas(u="1e-6*(1 + x)")),
        (ALLEE, {"A": 0.5}, formulas(u="x < 50")),
        (CYCLES, {}, formulas(u="u_eq*(0.6 + 0.8*x/Lx)")),
    ],
)
def test_diffusion_growth_and_cycles_out_of_step_are_no_fronts(model, parameters, start):
    job = run(
        model, parameters=parameters, grid=grid(200, 1, 0.5), t_end=100, initial=start, **QUICK
    )
    assert job.result["pattern"]["spread_speed"] is None


def test_the_flat_wake_of_an_epidemic_with_one_dip_is_localized():
    values = {"mu": 0, "be": 1, "g": 0.5, "Ds": 0}
    start = formulas(S=1, I="0.1*(x < 2)")
    job = run(EPIDEMIC, parameters=values, grid=grid(400, 1, 0.25), t_end=300, initial=start)
    assert outcome(job) == ("localized", None, None)
    assert np.median(job.frames[-1][0]) == pytest.approx(0.203188, abs=1e-5)
    assert summary(job).startswith("Extinction: I has died out. At t = 300: localized")


SQUARE = {"grid": grid(32, 32, 0.3125), "boundary": fixed(), "initial": {"seed": 1}}


def test_a_dying_population_is_neither_steady_nor_spots():
    job = run(LOGISTIC, parameters={"D": 5.2}, t_end=20000, stop_at_steady_state=True, **SQUARE)
    assert outcome(job) == ("uniform", None, None)
    assert (job.result["pattern"]["extinct"], job.result["steady"]) == (["u"], False)
    assert summary(job).startswith("Extinction: u is dying out.")
    assert not codes(job) & {"still-changing", "imposed-structure"}


@pytest.mark.parametrize("t_end", [1, 10, 100, 1000])
def test_a_population_that_falls_to_a_low_level_is_not_dying(t_end):
    # The critical D is 50 / pi^2 = 5.07.
    job = run(LOGISTIC, parameters={"D": 4.9}, t_end=t_end, **SQUARE, **QUICK)
    assert (job.result["pattern"]["extinct"], job.result["pattern"]["kind"]) == ([], "localized")


ONE_CELL = {"grid": grid(1, 1, 1), **QUICK}


@pytest.mark.parametrize("t_end", range(4, 120, 9))
def test_the_trough_of_a_deep_cycle_is_no_extinction(t_end):
    asked = {"parameters": {"al": 0.1}, "initial": formulas(u=0.5, v=0.5), "t_end": t_end}
    assert run(CYCLES, **asked, **ONE_CELL).result["pattern"]["extinct"] == []


@pytest.mark.parametrize(
    ("model", "parameters", "start", "extinct"),
    [
        (CYCLES, {"ga": 1.5}, {"u": 0.5, "v": 0.5}, ["v"]),
        (CYCLES, {}, {"u": 0.5, "v": 0}, []),
        (ALLEE, {}, {"u": 0.2}, ["u"]),
        (ALLEE, {}, {"u": 5}, []),
        (LOGISTIC, {"h": "1.1 + sin(t)"}, {"u": 1}, ["u"]),
        (LOGISTIC, {"h": "0.9 + sin(t)"}, {"u": 1}, []),
    ],
)
def test_only_a_species_that_was_there_and_cannot_recover_is_extinct(
    model, parameters, start, extinct
):
    job = run(model, parameters=parameters, initial=formulas(**start), t_end=200, **ONE_CELL)
    assert job.result["pattern"]["extinct"] == extinct


def test_a_turing_instability_that_ends_in_extinction_says_so():
    equations = "u_t = lap(u) - 3*div(u*grad(v)) + u*(1-u)*(u-0.8)\nv_t = lap(v) + u - v"
    job = run({"equations": equations}, grid={"nx": 128, "ny": 1}, initial={"seed": 1}, **QUICK)
    assert job.result["regime"] == "turing"
    assert summary(job).startswith("Extinction: u and v have died out.")


@pytest.mark.parametrize(
    "asked",
    [
        {"boundary": {"y": fixed()}, "grid": grid(350, 20, np.pi / 10)},
        {"parameters": {"h": "2*(abs(y - 8) > 4)"}, "grid": grid(300, 40, 0.4)},
        {"parameters": {"h": "0.9*sin(2*pi*t/10)"}},
        {"parameters": {"h": "0.9*sin(2*pi*t)"}},
        {"parameters": {"h": "0.8*sin(x)"}},
        {"noise": {"type": "multiplicative", "strength": 0.1, "seed": 1}},
    ],
)
def test_a_front_keeps_its_speed_in_corridors_seasons_patches_and_noise(asked):
    asked = {"grid": grid(500, 1, 0.25), "snapshots": [20, 50], **asked, **QUICK}
    job = run(LOGISTIC, initial=formulas(u="x < 5"), **asked)
    earlier, later = (np.flatnonzero(frame[0].max(axis=0) > 0.01).max() for frame in job.frames)
    speed = (later - earlier) * asked["grid"]["dx"] / 30
    pattern = job.result["pattern"]
    assert (pattern["kind"], pattern["front_speed"]) == ("waves", pytest.approx(speed, rel=0.02))


def test_a_pulse_on_a_ring_goes_on_travelling():
    model = {"equations": "du/dt = u - u^3 - v + lap(u)\ndv/dt = 0.02*(u - 0.5*v + 0.5)"}
    start = formulas(u="u_eq + 2*(10 < x < 15)", v="v_eq + (x < 10)")
    asked = {"signed": True, "boundary": "periodic", "grid": grid(300, 1, 0.5), "t_end": 700}
    job = run(model, initial=start, **asked, **QUICK)
    crests = np.unwrap([frame[0, 0].argmax() * 0.5 for frame in job.frames], period=150)
    speed = np.polyfit(job.times[100:], crests[100:], 1)[0]
    assert outcome(job) == ("waves", None, pytest.approx(speed, rel=0.005))


@pytest.mark.parametrize("t_end", [55, 70, 80])
def test_hosts_that_an_epidemic_thins_are_not_dying_out(t_end):
    values = {"mu": 0, "be": 2, "Ds": 0}
    asked = {"grid": grid(300, 1, 0.5), "initial": formulas(S=1, I="0.1*(x < 5)"), **QUICK}
    job = run(EPIDEMIC, parameters=values, t_end=t_end, **asked)
    assert "S" not in job.result["pattern"]["extinct"]


def test_a_settled_hump_on_a_round_island_is_no_front():
    asked = {"mask": "(x - Lx/2)^2 + (y - Ly/2)^2 < 7.5^2", "boundary": fixed(), "t_end": 40}
    job = run(LOGISTIC, grid=grid(64, 64, 0.25), initial=formulas(u=0.03), **asked, **QUICK)
    assert outcome(job) == ("localized", None, None)
    assert job.result["pattern"]["spread_speed"] is None


def test_three_rivals_that_drift_out_of_step_have_no_front():
    equations = "\n".join(
        f"d{u}/dt = {u}*(1 - {u} - 0.8*{v} - 1.4*{w}) + lap({u})"
        for u, v, w in ("uvw", "vwu", "wuv")
    )
    start = formulas(u="u_eq*(0.7 + 0.4*x/Lx)")
    job = run({"equations": equations}, grid=grid(400, 1, 0.5), t_end=150, initial=start, **QUICK)
    assert job.result["pattern"]["spread_speed"] is None
