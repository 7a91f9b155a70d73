"""The methods against exact solutions, reference fields, their declared orders and each other."""

import numpy as np
import pytest

from refugia.analysis import analyze
from refugia.kinds.request import model_of
from refugia.simulation.planning.setup import set_up
from refugia.simulation.stencil import ChebyshevIntegrator, EulerIntegrator
from refugia.simulation.stencil.system import LatticeSystem
from refugia.simulation.stencil.tableau import MOST_STAGES, chebyshev_tableau, longest_step
from tests.reference import FIELD_NAMES, field_error, load_field
from tests.simulation.support import (
    BAZYKIN,
    SINGLE,
    array,
    bazykin_rates,
    centres,
    fixed,
    formulas,
    grid,
    integrate,
    pattern_error,
    resolve,
    run,
)

SOLVERS = [{"method": "spectral"}, {"method": "stencil"}, {"method": "euler", "dt": 2e-4}]
SMOOTH_START = formulas(u="0.2 + 0.1*cos(pi*x/Lx)*cos(pi*y/Ly)", v="0.4 + 0.1*cos(2*pi*x/Lx)")


@pytest.mark.parametrize("name", FIELD_NAMES)
def test_the_stencil_method_meets_the_reference_fields_at_the_default_tolerance(name):
    options, initial, final = load_field(name)
    job = run(**options, initial=array(initial), snapshots=[], solver={"method": "stencil"})
    assert job.result["solver"]["method"] == "stencil"
    assert field_error(job.frames[-1], final) < 1e-3


@pytest.mark.parametrize("solver", SOLVERS, ids=lambda solver: solver["method"])
def test_a_cosine_decays_at_the_lattice_rate_in_every_frame(solver):
    job = run(
        SINGLE,
        grid=grid(24, 10, 0.5),
        initial=formulas(u="2 + cos(3*pi*x/Lx)*cos(pi*y/Ly)"),
        snapshots=[0, 0.3, 1],
        solver=solver,
    )
    kx, ky = 3 * np.pi / 12, np.pi / 5
    shape = np.cos(ky * centres(10, 0.5))[:, None] * np.cos(kx * centres(24, 0.5))
    rate = 16 * (np.sin(kx / 4) ** 2 + np.sin(ky / 4) ** 2)
    assert job.times == job.result["times"] == [0, 0.3, 1]
    for time, frame in zip(job.times, job.frames, strict=True):
        assert frame.shape == (1, 10, 24)
        assert pattern_error(frame[0], 2 + shape * np.exp(-rate * time)) < 1e-3


def test_a_manufactured_solution_with_nonlinear_diffusion_converges_at_second_order():
    # u = 2 + exp(-t) cos(x) cos(y) solves du/dt = div(u grad u) + source.
    wave = "exp(-t)*cos(x)*cos(y)"
    slope_squared = "exp(-2*t)*((sin(x)*cos(y))^2 + (cos(x)*sin(y))^2)"
    errors = []
    for n in (8, 16, 32):
        job = run(
            {"equations": "du/dt = source + div(u*grad(u))"},
            parameters={"source": f"-{wave} - {slope_squared} + 2*(2 + {wave})*{wave}"},
            grid=grid(2 * n, n, np.pi / n),
            initial=formulas(u="2 + cos(x)*cos(y)"),
            snapshots=[0.5],
            solver={"tolerance": 1e-5},
        )
        shape = np.cos(centres(n, np.pi / n))[:, None] * np.cos(centres(2 * n, np.pi / n))
        errors.append(pattern_error(job.frames[-1][0], 2 + np.exp(-0.5) * shape))
    assert job.result["solver"]["method"] == "stencil"
    assert np.log2(np.divide(errors[:-1], errors[1:])) == pytest.approx(2, abs=0.1)
    assert errors[-1] < 2e-3


def test_a_fixed_value_edge_converges_at_second_order():
    errors = []
    for n in (20, 40, 80):
        job = run(
            SINGLE,
            parameters={"r": -4},
            grid=grid(n, 1, 1 / n),
            boundary=fixed(1, far_value=0),
            initial=formulas(u=0),
            snapshots=[5],
        )
        exact = np.sinh(2 * (1 - centres(n, 1 / n))) / np.sinh(2)
        errors.append(np.abs(job.frames[-1][0, 0] - exact).max())
    assert np.log2(np.divide(errors[:-1], errors[1:])) == pytest.approx(2, abs=0.1)


def _forced_problem():
    resolved = resolve(
        BAZYKIN,
        parameters={"m": "0.3 + 0.2*sin(3*t)"},
        grid=grid(8, 6, 4),
        initial=SMOOTH_START,
        t_end=1,
    )
    problem = set_up(model_of(resolved.model), resolved).problem
    exact = integrate(
        lambda t, u: bazykin_rates(u, 4, 0.3 + 0.2 * np.sin(3 * t)), problem.initial, 1
    )
    return problem, exact


def _measured_order(finals, exact):
    coarse, fine = (np.linalg.norm(final - exact) for final in finals)
    return np.log2(coarse / fine)


def test_euler_has_its_declared_order():
    problem, exact = _forced_problem()
    finals = []
    for dt in (0.01, 0.005):
        integrator = EulerIntegrator(problem, dt, 1.0, None)
        while integrator.time < 1:
            integrator.advance(1.0)
        finals.append(integrator.field())
    assert _measured_order(finals, exact) == pytest.approx(EulerIntegrator.order, abs=0.05)


@pytest.mark.parametrize("stages", [2, 3, 10])
def test_chebyshev_has_its_declared_order(stages):
    problem, exact = _forced_problem()
    system, finals = LatticeSystem(problem), []
    for steps in (100, 200):
        state, slope = system.layout.start.copy(), np.zeros_like(system.layout.start)
        system.rates(slope, state, 0.0)
        for step in range(steps):
            ends = [state.copy(), state.copy(), slope.copy()]
            tableau = chebyshev_tableau(stages)
            system.chebyshev_step(ends, (state, slope), tableau, step / steps, 1 / steps)
            state, _, slope = ends
        finals.append(system.layout.fields(state))
    assert _measured_order(finals, exact) == pytest.approx(ChebyshevIntegrator.order, abs=0.1)


@pytest.mark.parametrize("stages", [2, 3, 4, 7, 20, MOST_STAGES])
def test_chebyshev_steps_are_stable_over_their_whole_reach(stages):
    z = -np.linspace(0, longest_step(stages, 1.0), 5000)
    older = old = np.zeros_like(z)
    for mu, nu, gain, lag, _ in chebyshev_tableau(stages)[1:]:
        older, old = old, mu * old + nu * older + z * (gain * (1 + old) + lag)
    assert np.abs(1 + old).max() <= 1 + 1e-9


@pytest.mark.parametrize("solver", SOLVERS, ids=lambda solver: solver["method"])
def test_early_growth_follows_the_dispersion_relation(solver):
    job = run(
        BAZYKIN,
        grid=grid(64, 1, 0.5),
        initial=formulas(u="u_eq*(1 + 1e-6*cos(4*pi*x/Lx))"),
        snapshots=[20, 40],
        solver=solver,
    )
    analysis = analyze(model_of(BAZYKIN), {})
    jacobian = np.array(analysis.equilibria[analysis.selected].jacobian)
    k_squared = 16 * np.sin(np.pi / 32) ** 2
    growth = np.linalg.eigvals(jacobian - k_squared * np.diag([0.1, 40])).real.max()
    before, after = (frame[0].std() for frame in job.frames)
    assert np.log(after / before) / 20 == pytest.approx(growth, rel=1e-3)


@pytest.mark.parametrize(("boundary", "mode"), [("zero-flux", "clip"), ("periodic", "wrap")])
def test_the_three_methods_agree_with_an_independent_solution(boundary, mode):
    options = {"grid": grid(30, 18, 2), "boundary": boundary, "snapshots": [0, 100]}
    jobs = [
        run(BAZYKIN, **options, initial={"seed": 5}, solver=solver)
        for solver in (*SOLVERS[:2], {"method": "euler", "dt": 1e-3})
    ]
    start = jobs[1].frames[0]
    exact = integrate(lambda _, u: bazykin_rates(u, 2, mode=mode), start, 100)
    assert exact[0].std() > 10 * start[0].std()
    assert [job.result["solver"]["method"] for job in jobs] == ["spectral", "stencil", "euler"]
    assert max(pattern_error(job.frames[-1][0], exact[0]) for job in jobs) < 1e-3


@pytest.mark.parametrize("tolerance", [1e-2, 1e-3, 1e-5])
def test_the_stencil_error_follows_the_tolerance(tolerance):
    job = run(
        BAZYKIN,
        grid=grid(40, 1, 1.5),
        initial={"seed": 2},
        snapshots=[0, 150],
        solver={"method": "stencil", "tolerance": tolerance},
    )
    exact = integrate(lambda _, u: bazykin_rates(u, 1.5), job.frames[0], 150)
    assert tolerance / 50 < pattern_error(job.frames[-1][0], exact[0]) < tolerance


@pytest.mark.parametrize("shape", [(12, 20), (230, 260)], ids=["small", "swept-in-bands"])
def test_euler_is_the_papers_scheme_to_rounding(shape):
    job = run(
        BAZYKIN,
        grid=grid(shape[1], shape[0], 0.5),
        initial={"seed": 1},
        t_end=6,
        snapshots=[0, 0.06],
        solver={"method": "euler", "dt": 0.001},
    )
    fields = job.frames[0].copy()
    for _ in range(60):
        fields += 0.001 * bazykin_rates(fields, 0.5)
    assert job.frames[1] == pytest.approx(fields, rel=1e-12)
    assert job.result["solver"]["steps"] == 6000


def test_an_invasion_front_is_where_an_independent_solution_has_it():
    job = run(
        SINGLE,
        parameters={"r": 1, "crowding": 1},
        grid=grid(300, 1, 0.5),
        initial=formulas(u="step(5 - x)"),
        snapshots=[0, 50],
    )
    exact = integrate(
        lambda _, u: u * (1 - u) + np.diff(u, 2, prepend=u[..., :1], append=u[..., -1:]) / 0.25,
        job.frames[0],
        50,
    )
    assert job.result["solver"]["method"] == "stencil"
    assert pattern_error(job.frames[-1], exact) < 1e-3
