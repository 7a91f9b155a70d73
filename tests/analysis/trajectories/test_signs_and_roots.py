"""Trajectories of species that may be negative, and of densities under a root."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from refugia.analysis import compute_trajectories
from refugia.models import parse_model


def signed(text, **options):
    return compute_trajectories(parse_model(text).with_signed(True), **options)


def test_van_der_pols_cycle_surrounds_an_origin_that_is_no_absence():
    portrait = signed("x' = y\ny' = (1 - x^2)*y - x", starts=[[-0.5, 0]])
    (cycle,), (origin,) = portrait.cycles, portrait.equilibria
    assert cycle.period == pytest.approx(6.66328686, rel=1e-7)
    assert cycle.ranges["x"] == pytest.approx((-2.00861986, 2.00861986), rel=1e-6)
    assert (origin.positive, origin.stability, portrait.warnings) == (True, "unstable", [])


def test_an_excitable_cell_rests_below_zero_between_exact_nullclines():
    text = "v' = v - v^3/3 - w\nw' = 0.08*(v + 0.7 - 0.8*w)"
    portrait = signed(text)
    assert {run.equilibrium for run in portrait.trajectories} == {0}
    assert portrait.equilibria[0].state == pytest.approx({"v": -1.199408, "w": -0.624260})
    assert not portrait.warnings
    for line in portrait.nullclines:
        v, w = np.array([line.x, line.y])
        assert w == pytest.approx(v - v**3 / 3 if line.species == "v" else (v + 0.7) / 0.8)
    assert min(min(line.x) for line in portrait.nullclines) < -1.5
    unsigned = compute_trajectories(parse_model(text))
    assert {it.code for it in unsigned.warnings} == {"negative-density", "signed-states"}


def test_default_starts_find_the_states_on_both_sides_of_zero():
    portrait = signed("u' = u - u^3\nv' = -v")
    ends = {portrait.equilibria[run.equilibrium].state["u"] for run in portrait.trajectories}
    assert ends == {-1, 1}
    assert "dies out" not in portrait.summary
    crossings = sorted(line.x[0] for line in portrait.nullclines if line.species == "u")
    assert crossings == pytest.approx([-1, 0, 1])


@pytest.mark.parametrize("power", [0.3, 0.5, 0.9])
def test_a_herd_dies_out_at_the_time_that_a_smooth_form_gives(power):
    model = parse_model(f"u' = u*(1 - u) - u^{power}*v\nv' = v*(u^{power} - 0.05)")
    (run,) = compute_trajectories(model, starts=[[0.5, 1]], t_end=100).trajectories

    def rates(_, y):
        # In terms of u^(1 - power), the prey reaches zero at a finite speed.
        u = max(y[0], 0) ** (1 / (1 - power))
        return (1 - power) * (y[0] * (1 - u) - y[1]), y[1] * (u**power - 0.05)

    def gone(_, y):
        return y[0]

    gone.terminal = True
    exact = solve_ivp(rates, (0, 100), [0.5 ** (1 - power), 1], events=gone, rtol=1e-10, atol=1e-12)
    assert float(run.message.rpartition("= ")[2][:-1]) == pytest.approx(exact.t[-1], rel=1e-4)
    assert run.states["v"][-1] == pytest.approx(
        exact.y[1, -1] * np.exp(0.05 * (exact.t[-1] - 100)), rel=1e-4
    )
    assert (run.fate, run.states["u"][-1]) == ("equilibrium", 0)


def test_a_root_with_a_fading_inflow_runs_down_to_zero():
    model = parse_model("u' = v - sqrt(u)\nv' = -v")
    (run,) = compute_trajectories(model, starts=[[1, 1]], t_end=100).trajectories
    times, u = np.array(run.times), np.array(run.states["u"])
    # Once it is scarce, the root balances the inflow.
    late = (times > 6) & (times < 9)
    assert late.any()
    assert u[late] == pytest.approx(np.exp(-2 * times[late]), rel=0.02)
    assert (run.fate, times[-1]) == ("equilibrium", 100)
    assert len(times) < 3000


def test_a_conserved_total_leaves_a_rest_point_stable():
    portrait = compute_trajectories(parse_model("X' = Y - 2*X\nY' = 2*X - Y"), starts=[[1, 1]])
    assert [point.stability for point in portrait.equilibria] == ["stable"]
    assert portrait.trajectories[0].equilibrium == 0
