"""Trajectories against exact solutions and published values."""

import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from refugia.analysis import compute_trajectories, find_thresholds
from refugia.errors import InputError
from refugia.models import load_model
from tests.analysis.bifurcation.systems import hopf_normal_form, model, rosenzweig


def one_species(rate, start, t_end):
    return compute_trajectories(model(f"du/dt = {rate} + lap(u)"), starts=[[start]], t_end=t_end)


def test_guins_limit_cycle():
    portrait = compute_trajectories(load_model("bazykin-refuge"), {"alpha": 0.12}, t_end=100)
    (cycle,) = portrait.cycles
    assert cycle.period == pytest.approx(22.97, abs=0.005)
    assert cycle.ranges["u"] == pytest.approx((0.004355, 0.04628), rel=2e-4)
    assert {run.fate for run in portrait.trajectories} == {"cycle"}


def test_a_slowly_decaying_spiral_is_no_cycle():
    bazykin = load_model("bazykin-refuge")
    portrait = compute_trajectories(bazykin, {"alpha": 0.126}, starts=[[0.03, 0.2]])
    assert portrait.cycles == []
    rest = portrait.equilibria[portrait.trajectories[0].equilibrium]
    assert (rest.positive, rest.stability, rest.spiral) == (True, "stable", True)


def test_the_lyapunov_coefficient_predicts_the_size_of_a_small_cycle():
    hopf = find_thresholds(rosenzweig(), "K", (2, 4)).thresholds[0]
    (cycle,) = compute_trajectories(rosenzweig(), {"K": 3.003}, starts=[[1.2, 1.3]]).cycles
    assert (hopf.cycle.stable, hopf.cycle.side) == (True, "above")
    for name, half in hopf.cycle.half_ranges.items():
        assert np.ptp(cycle.ranges[name]) / 2 == pytest.approx(half * 0.003**0.5, rel=2e-3)


def test_a_stable_cycle_round_a_stable_equilibrium():
    # The radius is still at 0.3, which repels, and at 0.5, which attracts.
    q = 0.05
    parameters = {"p": -q * 0.09 * 0.25, "c": q * 0.34, "q": q}
    starts = [[2.28, 2], [2.32, 2], [2.9, 2]]
    portrait = compute_trajectories(hopf_normal_form(), parameters, starts=starts, t_end=20)
    assert [run.fate for run in portrait.trajectories] == ["equilibrium", "cycle", "cycle"]
    (cycle,) = portrait.cycles
    assert cycle.period == pytest.approx(math.pi, rel=1e-7)
    assert cycle.ranges["v"] == pytest.approx((1.5, 2.5), rel=1e-6)
    assert cycle.multiplier == pytest.approx(math.exp(-2 * q * 0.25 * 0.16 * math.pi), rel=1e-5)


def test_logistic_growth_from_a_tiny_start():
    (run,) = one_species("u*(1 - u)", 1e-20, 60).trajectories
    assert run.states["u"] == pytest.approx(1 / (1 + 1e20 * np.exp(-np.array(run.times))), 1e-6, 0)


def test_robertsons_stiff_reactions():
    robertson = model(
        "da/dt = -0.04*a + 1e4*b*c + lap(a)",
        "db/dt = 0.04*a - 1e4*b*c - 3e7*b^2",
        "dc/dt = 3e7*b^2",
    )
    (run,) = compute_trajectories(robertson, starts=[[1, 0, 0]], t_end=40).trajectories
    final = [series[-1] for series in run.states.values()]
    assert final == pytest.approx([0.7158270687, 9.185534765e-6, 0.2841637457], rel=1e-6)


def test_a_stiff_relaxation_cycle_has_its_asymptotic_period():
    van_der_pol = model(
        "du/dt = 1000*(u - 3 - (u - 3)^3/3 - (v - 3)) + lap(u)", "dv/dt = (u - 3)/1000 + lap(v)"
    )
    (cycle,) = compute_trajectories(van_der_pol, starts=[[5, 3]]).cycles
    # Dorodnitsyn's series; its next term is about 0.006.
    assert cycle.period == pytest.approx((3 - 2 * math.log(2)) * 1000 + 0.701432, abs=0.01)


def test_closed_orbits_of_lotka_and_volterra_are_no_limit_cycles():
    classic = model("du/dt = u*(1 - v) + lap(u)", "dv/dt = v*(u - 1) + lap(v)")
    portrait = compute_trajectories(classic, starts=[[2, 1]], t_end=30)
    u, v = map(np.array, portrait.trajectories[0].states.values())
    assert np.ptp(u + v - np.log(u * v)) < 1e-7
    assert portrait.cycles == []
    assert "no limit cycle" in portrait.summary


def test_ratio_dependent_predation_can_end_both_species():
    ratio = load_model("ratio-dependent-refuge")
    portrait = compute_trajectories(ratio, {"M": 0.16}, starts=[[0.1, 0.1]], t_end=5000)
    (run,) = portrait.trajectories
    assert portrait.equilibria[run.equilibrium].state == {"U": 0, "V": 0}
    assert max(run.states["U"][-1], run.states["V"][-1]) < 1e-100


def test_nullclines_lie_on_the_exact_curves():
    portrait = compute_trajectories(rosenzweig(), {"K": 2})
    curves = [(n.species, np.array(n.x), np.array(n.y)) for n in portrait.nullclines]
    ((_, x, y),) = [c for c in curves if c[0] == "u" and c[1].any()]
    assert y == pytest.approx((1 - x / 2) * (1 + x), abs=1e-8)
    ((_, x, y),) = [c for c in curves if c[0] == "v" and c[2].any()]
    assert x == pytest.approx(1, abs=1e-8)
    assert len(curves) == 4


@pytest.mark.parametrize(
    ("rate", "fate", "words"),
    [
        ("u^2", "blow-up", "at t = 1."),
        ("1/(2 - u)", "stopped", "past t = 0.5,"),
        ("-sqrt(u)", "equilibrium", "dies out at t = 2."),
    ],
)
def test_a_solution_that_ends_says_when(rate, fate, words):
    (run,) = one_species(rate, 1, 5).trajectories
    assert run.fate == fate
    assert words in run.message


@pytest.mark.parametrize(
    ("options", "field"),
    [
        ({"starts": []}, "starts"),
        ({"starts": [[1]]}, "starts.0"),
        ({"starts": [[1, 1], [1, -1]]}, "starts.1"),
        ({"starts": [[1, math.nan]]}, "starts.0"),
        ({"starts": [{"u": 1, "w": 1}]}, "starts.0.w"),
        ({"t_end": 0}, "t_end"),
    ],
)
def test_bad_input_names_its_field(options, field):
    with pytest.raises(InputError) as error:
        compute_trajectories(rosenzweig(), {"K": 2}, **options)
    assert error.value.field == field


def food_chain_by_runge_kutta(b1, start, **options):
    def rates(time, state):
        u, v, w = state
        first, second = 5 * u / (1 + b1 * u), 0.1 * v / (1 + 2 * v)
        return u * (1 - u) - first * v, (first - 0.4) * v - second * w, (second - 0.01) * w

    return solve_ivp(rates, y0=start, method="DOP853", rtol=1e-11, atol=1e-13, **options).y


def test_a_chaotic_food_chain_is_followed_accurately_and_is_no_cycle():
    start = [0.8, 0.2, 8]
    portrait = compute_trajectories(load_model("hastings-powell"), starts=[start], t_end=300)
    (run,) = portrait.trajectories
    assert (run.fate, portrait.cycles) == ("unsettled", [])
    assert "chaotic" in portrait.summary
    expected = food_chain_by_runge_kutta(3, start, t_span=(0, 300), t_eval=run.times)
    assert np.array([*run.states.values()]) == pytest.approx(expected, rel=1e-5)


def test_a_doubled_cycle_on_the_way_to_chaos_has_its_whole_period():
    chain = load_model("hastings-powell")
    (cycle,) = compute_trajectories(chain, {"b1": 2.35}, starts=[[0.8, 0.2, 8]]).cycles
    start, times = (
        [series[0] for series in cycle.states.values()],
        cycle.period * np.array([0.5, 1]),
    )
    half, whole = food_chain_by_runge_kutta(2.35, start, t_span=(0, times[1]), t_eval=times).T
    assert whole == pytest.approx(start, rel=1e-6)
    assert half != pytest.approx(start, rel=1e-2)


def test_the_oregonators_stiff_cycle_fits_in_the_default_time():
    oregonator = model(
        "x' = 77.27*(y + x*(1 - 8.375e-6*x - y))",
        "y' = (z - (1 + x)*y)/77.27",
        "z' = 0.161*(x - z)",
    )
    portrait = compute_trajectories(oregonator, starts=[[1, 2, 3]])
    (cycle,) = portrait.cycles
    # From successive crossings of x = z in a run of SciPy's Radau method.
    assert cycle.period == pytest.approx(302.858, abs=1e-3)
    assert portrait.t_end > cycle.period
