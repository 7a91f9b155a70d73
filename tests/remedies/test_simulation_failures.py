"""The advice about a run that blows up, stalls, goes below zero or is stepped badly."""

import numpy as np
import pytest

from tests.remedies.advice import follows, follows_each
from tests.simulation.support import (
    SINGLE,
    TAXIS,
    centres,
    codes,
    formulas,
    grid,
    integrate,
    laplacian,
    messages,
)
from tests.simulation.support import run as run_verified

LINE = grid(8, 1, 1)
GROWTH = {"r": 1, "crowding": 1}


def run(model, method="auto", dt=None, tolerance=1e-3, **options):
    solver = {"method": method, "dt": dt, "tolerance": tolerance, "verify": False}
    return run_verified(model, **{"grid": LINE, **options}, solver=solver)


def taxis_rates(dx, r=1, crowd=0.3, chi=0.8):
    """`TAXIS` on a line, as the differences of the fluxes between cells."""

    def rates(t, fields):
        (u, v), (du, dv) = fields[:, 0], np.diff(fields[:, 0]) / dx
        mid_u, mid_v = (fields[:, 0, 1:] + fields[:, 0, :-1]) / 2
        fluxes = np.array([(0.2 + crowd * mid_u) * du, 0.5 * dv - chi * mid_v * du])
        kinetics = r * np.array([u * (1 - u) - u * v, u * v - 0.5 * v])
        return (kinetics + np.diff(np.pad(fluxes, ((0, 0), (1, 1)))) / dx)[:, None]

    return rates


@follows("Weaken the cross-diffusion or the taxis, or add self-diffusion.")
def test_diffusion_that_stays_well_posed_gives_the_solution(advice):
    model = {
        "equations": "du/dt = 1 + D*lap(u) + div(c*u*grad(v))\n"
        "dv/dt = D*lap(v) + lap(u)\nc = 0.5\nD = 1"
    }
    options = {"initial": formulas(u="0.1 + 0.01*cos(pi*x/Lx)", v=1), "t_end": 3}
    advice.said(*messages(run(model, **options)))
    for c, d in [(0.2, 1), (0.5, 2)]:
        job = run(model, **options, parameters={"c": c, "D": d})

        def rates(t, fields, c=c, d=d):
            (u, v), (lap_u, lap_v) = fields[:, 0], laplacian(fields, 1)[:, 0]
            pushed = np.diff(np.pad(c * (u[1:] + u[:-1]) / 2 * np.diff(v), 1))
            return np.array([1 + d * lap_u + pushed, d * lap_v + lap_u])

        assert "ill-posed" not in codes(job)
        assert job.frames[-1] == pytest.approx(integrate(rates, job.frames[0], 3), abs=1e-3)


@follows_each(
    "rough, term, exact",
    [
        # From 1, u^2 falls at the rate 2 until it is zero.
        ("Smooth the term, as in {} for 1/z,", "-{}", ("u", "1/z"), [np.sqrt(0.2), 0]),
        # It falls at the rate 2 until the switch at 0.1 holds it.
        ("for 1/z, or {} for step(z).", "1 - 3*{}", ("(u - 0.1)", "step(z)"), [0.2, 0.1]),
    ],
)
def test_a_smoothed_term_runs_to_the_end(advice, rough, term, exact, monkeypatch):
    def solve(written):
        model = {"equations": f"du/dt = {rough.format(f'({written})')} + lap(u)"}
        start = formulas(u=1) | {"amplitude": 1e-4, "seed": 3}
        return run(model, "stencil", initial=start, snapshots=[0.4, 2]).frames

    z, original = term
    with monkeypatch.context() as patch:
        patch.setattr("refugia.simulation.run._STEPS_PER_PACE_CHECK", 500)
        (smooth,) = advice.refused(solve, original.replace("z", z))
    assert [it.mean() for it in solve(smooth.replace("z", z))] == pytest.approx(exact, abs=2e-3)


@follows("Start that species above zero, or add a small constant to the denominator.")
def test_predators_that_divide_by_their_prey_run_once_that_is_not_zero(advice):
    model = {"equations": "du/dt = 1 + lap(u)\ndv/dt = -v/sqrt(u + c) + lap(v)\nc = 0"}
    advice.refused(run, model, initial=formulas(u=0, v=1), t_end=1)
    for start, constant in [(1e-8, 0), (0, 1e-8)]:
        job = run(model, parameters={"c": constant}, initial=formulas(u=start, v=1), t_end=1)
        assert job.frames[-1][1] == pytest.approx(np.exp(-2), rel=2e-3)


OUTGROWN = {
    "parameters": {"crowd": 2},
    "grid": grid(16, 1, 0.5),
    "initial": formulas(u=0.05, v=0) | {"amplitude": 0.01, "seed": 1},
}


@follows("as the densities changed. Use a shorter solver.dt{}.")
def test_a_run_that_outgrew_its_step_reaches_the_carrying_capacity(advice):
    (other,) = advice.refused(run, TAXIS, "euler", 0.1, **OUTGROWN, t_end=50)
    assert other == ", or the method 'auto' with no dt"
    for solver in [("euler", 0.05), ("auto", None)]:
        assert run(TAXIS, *solver, **OUTGROWN, t_end=50).frames[-1][0] == pytest.approx(1)


@follows("The finest detail may be an artefact: use a shorter solver.dt.")
def test_a_shorter_step_removes_the_finest_detail(advice):
    advice.said(*messages(run(TAXIS, "euler", 0.1, **OUTGROWN, t_end=3.6)))
    job = run(TAXIS, "euler", 0.005, **OUTGROWN, t_end=3.6)
    assert "unstable-step" not in codes(job)
    exact = integrate(taxis_rates(0.5, crowd=2), job.frames[0], 3.6)
    assert job.frames[-1] == pytest.approx(exact, abs=1e-3)


@follows("If they do, use a shorter solver.dt.")
def test_growth_that_the_equations_limit_is_bounded_with_a_shorter_step(advice):
    inflow = {"source": 100, "crowding": 1}
    options = {"parameters": inflow, "initial": formulas(u=0), "t_end": 20, "snapshots": []}
    advice.refused(run, SINGLE, "euler", 0.4, **options, signed=True)
    assert run(SINGLE, "euler", 0.04, **options, signed=True).frames[-1] == pytest.approx(10)


@follows("Check that the equations and the parameters limit its growth.")
def test_growth_is_bounded_once_the_parameters_limit_it(advice):
    options = {"initial": formulas(u=0.5), "t_end": 5}
    advice.refused(run, SINGLE, parameters={"crowding": -1}, **options)
    limited = run(SINGLE, parameters={"crowding": 1}, **options)
    assert limited.frames[-1] == pytest.approx(1 / 7, rel=2e-3)


@follows("cannot follow. Use a shorter solver.dt, or leave it out.")
def test_a_brief_pulse_is_followed_by_a_shorter_step(advice):
    pulse = {"source": "exp(-((t - 1.1)/0.05)^2)"}
    options = {"parameters": pulse, "initial": formulas(u=0), "t_end": 2, "snapshots": []}
    advice.said(*messages(run(SINGLE, "euler", 0.25, **options)))
    for dt in (0.002, None):
        job = run(SINGLE, "euler", dt, **options)
        assert "unresolved-forcing" not in codes(job)
        assert job.frames[-1] == pytest.approx(0.05 * np.sqrt(np.pi), rel=1e-3)


@follows("Additive noise can do this: weaken it, or make it multiplicative.")
def test_other_noise_keeps_a_density_positive_about_its_mean(advice):
    def noisy(**noise):
        options = {"parameters": {"source": 0.1, "r": -1}, "grid": grid(2000, 1, 1), "t_end": 3}
        return run(SINGLE, **options, noise={"strength": 0.2, "seed": 1} | noise)

    advice.said(*messages(noisy()))
    for job in (noisy(strength=0.02), noisy(type="multiplicative")):
        assert "negative-density" not in codes(job)
        assert job.frames[-1].mean() == pytest.approx(0.1, rel=0.02)


INVASION = {"parameters": GROWTH, "grid": grid(128, 1, 1), "initial": formulas(u="x < 5")}


def invaded(job):
    """The area that the invader holds in the end, by an independent integration."""
    start, end = job.frames[0].astype(float), job.times[-1]
    return integrate(lambda t, u: u * (1 - u) + laplacian(u, 1), start, end).sum()


@follows("can grow too early. Use the method 'stencil' or 'auto'.")
def test_another_method_lets_an_invader_arrive_in_its_own_time(advice):
    advice.said(*messages(run(SINGLE, "spectral", **INVASION, t_end=10)))
    for method in ("stencil", "auto"):
        job = run(SINGLE, method, **INVASION, t_end=45)
        assert job.frames[-1].sum() == pytest.approx(invaded(job), rel=1e-3)


@follows("Try the method 'stencil', which keeps low densities accurate.")
def test_the_stencil_keeps_positive_what_the_spectral_method_did_not(advice):
    advice.refused(run, SINGLE, "spectral", **INVASION, t_end=45)
    job = run(SINGLE, "stencil", **INVASION, t_end=45)
    assert "negative-density" not in codes(job)
    assert job.frames[-1].sum() == pytest.approx(invaded(job), rel=1e-3)


@follows("Try {}, and a smaller grid.dx with more cells for the same domain.")
def test_steep_taxis_stays_positive_on_smaller_cells(advice):
    parameters = {"r": 0, "crowd": 0, "chi": 6}
    options = {"parameters": parameters, "initial": formulas(u="1 + cos(pi*x/Lx)", v=1), "t_end": 2}
    (finer,) = advice.said(*messages(run(TAXIS, **options, grid=grid(4, 1, 1))))
    assert finer == "a smaller solver.tolerance"
    job = run(TAXIS, tolerance=1e-4, **options, grid=grid(32, 1, 0.125))
    assert "negative-density" not in codes(job)
    start = np.array([[1 + np.cos(np.pi * centres(96, 1 / 24) / 4)], [np.ones(96)]])
    exact = integrate(taxis_rates(1 / 24, **parameters), start, 2)[1].reshape(32, 3).mean(axis=1)
    assert job.frames[-1][1, 0] == pytest.approx(exact, abs=0.01 * exact.max())


@follows("If negative values have a meaning, list the species in signed.")
def test_a_deviation_that_starts_below_zero_is_no_fault_once_it_is_signed(advice):
    options = {"initial": formulas(u="cos(pi*x/Lx)"), "t_end": 2}
    advice.said(*messages(run(SINGLE, **options)))
    job = run(SINGLE, **options, signed=["u"])
    assert "negative-density" not in codes(job)
    decay = np.exp(-8 * np.sin(np.pi / 16) ** 2)
    assert job.frames[-1] == pytest.approx(decay * job.frames[0], rel=1e-3)


@follows("Compare with a smaller solver.tolerance, or add immigration or an Allee effect.")
def test_each_way_past_a_deep_trough_gives_its_own_solution(advice):
    model = {
        "equations": "du/dt = inflow + u*(b*u/(u + A) - 1 - u) + lap(u)\n"
        "inflow = 0\nA = 1e-30\nb = 0"
    }

    def after_bad_years(tolerance=1e-3, **changes):
        parameters = {"b": "2*(t > 25)", **changes}
        start = formulas(u=1)
        return run(model, tolerance=tolerance, parameters=parameters, initial=start, t_end=50)

    advice.said(*messages(after_bad_years()))
    # The reciprocal obeys a linear equation: it grows from 1 to 2 e^25 - 1, and decays towards 1.
    assert after_bad_years(1e-4).frames[-1] == pytest.approx(1 / 3, rel=1e-3)
    rescued, lost = after_bad_years(inflow=1e-4), after_bad_years(A=0.01)
    assert rescued.frames[-1] == pytest.approx(1.0001, rel=1e-4)
    assert lost.result["pattern"]["extinct"] == ["u"]
    assert "deep-trough" not in codes(rescued) | codes(lost)
