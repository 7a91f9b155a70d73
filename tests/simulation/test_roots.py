"""Roots of densities: extinction in a finite time, and growth from zero, by every method."""

import numpy as np
import pytest

from refugia.errors import Cancelled, ComputationError
from refugia.kinds.simulation import KIND
from tests.simulation.support import (
    array,
    centres,
    codes,
    fixed,
    formulas,
    grid,
    laplacian,
    resolve,
    run,
)
from tests.simulation.test_runs import _Host

HARVEST = {
    "equations": "du/dt = source + r*u*(1 - u) - h*u^p + D*lap(u)\n"
    "source = 0\nr = 0\nh = 1\np = 0.5\nD = 1"
}
HERD = {
    "equations": "du/dt = u*(1 - u) - sqrt(u)*v/(1 + h*sqrt(u)) + 0.2*lap(u)\n"
    "dv/dt = sqrt(u)*v/(1 + h*sqrt(u)) - m*v + lap(v)\nh = 0.1\nm = 0.4"
}
SOLVERS = [{"method": "spectral"}, {"method": "stencil"}, {"method": "euler", "dt": 2e-4}]
every_method = pytest.mark.parametrize("solver", SOLVERS, ids=lambda solver: solver["method"])


def frames(model, times, **options):
    """The fields at these times, from a run that took few steps and left no negative density."""
    job = run(model, snapshots=times, **options)
    assert not codes(job) & {"negative-density", "unstable-step"}
    assert job.result["solver"]["method"] == "euler" or job.result["solver"]["steps"] < 10_000
    fields = np.array(list(job.frames), dtype=float)
    assert fields.min() >= 0
    return fields


def fine_steps(rates, start, t_end, dt):
    """Heun's method with densities cut off at zero, which needs nothing but a short step."""
    fields = start
    for _ in range(round(t_end / dt)):
        slope = rates(fields)
        fields = np.maximum(
            fields + dt / 2 * (slope + rates(np.maximum(fields + dt * slope, 0))), 0
        )
    return fields


def herd_rates(fields, dx):
    (u, v), (lap_u, lap_v) = fields, laplacian(fields, dx)
    eaten = np.sqrt(u) * v / (1 + 0.1 * np.sqrt(u))
    return np.array([u * (1 - u) - eaten + 0.2 * lap_u, eaten - 0.4 * v + lap_v])


@every_method
@pytest.mark.parametrize("p", [0.2, 0.5, 0.8])
@pytest.mark.parametrize("unit", [1, 1e6])
def test_each_cell_dies_out_at_its_exact_time(solver, p, unit):
    start = np.linspace(0.2, 1, 16)
    times = np.array([0.3, 0.8, 1.1, 3]) / (1 - p)
    fields = frames(
        HARVEST,
        times.tolist(),
        parameters={"p": p, "h": unit ** (1 - p), "D": 0},
        grid=grid(16, 1, 1),
        initial=array([[unit * start]]),
        solver=solver,
    )
    exact = np.maximum(start ** (1 - p) - (1 - p) * times[:, None], 0) ** (1 / (1 - p))
    assert fields[:, 0, 0] / unit == pytest.approx(exact, abs=2e-4)
    assert not fields[-1].any()


@pytest.mark.parametrize("solver", SOLVERS[1:], ids=["stencil", "euler"])
def test_a_supply_from_the_edges_leaves_the_exact_dead_core(solver):
    # u'' = sqrt(u) has the solution (a - x)^4 / 144, which is 1 at the edge if a = sqrt(12).
    options = {"grid": grid(200, 1, 0.05), "initial": formulas(u=1), "boundary": fixed(1)}
    u = frames(HARVEST, [15], **options, solver=solver)[-1, 0, 0]
    x = np.minimum(centres(200, 0.05), 10 - centres(200, 0.05))
    assert u == pytest.approx(np.maximum(12**0.5 - x, 0) ** 4 / 144, abs=5e-4)
    assert u[x > 4.5].max() < 1e-30


@every_method
def test_a_harvested_front_invades_and_stays_bounded(solver):
    def rates(u):
        return u * (1 - u) - 0.3 * np.sqrt(u) + laplacian(u, 1)

    options = {"grid": grid(32, 1, 1), "initial": formulas(u="0.6*(x < Lx/2)"), "solver": solver}
    fields = frames(HARVEST, [10, 100], parameters={"r": 1, "h": 0.3}, **options)
    start = 0.6 * (centres(32, 1) < 16)[None, None]
    assert fields[0] == pytest.approx(fine_steps(rates, start, 10, 2e-3), abs=1e-3)
    assert 0.6 < fields[1].max() <= 1


def test_the_square_root_harvest_runs_with_the_defaults():
    model = {"equations": "du/dt = u*(1-u) - h*sqrt(u) + lap(u)\nh=0.3"}
    start = formulas(u="0.6*(x<Lx/2)")
    fields = frames(model, [20, 100], grid={"ny": 1, "nx": 128}, initial=start)
    # The larger root of sqrt(u) (1 - u) = 0.3.
    assert fields.max() == pytest.approx(np.roots([-1, 0, 1, -0.3]).max() ** 2, rel=1e-3)


@every_method
@pytest.mark.parametrize("shape", [(1, 40), (12, 12)], ids=["line", "plane"])
def test_a_herd_dies_out_behind_its_predators(solver, shape):
    rows, columns = np.indices(shape)
    start = np.array([np.ones(shape), 0.01 + 0.8 * np.exp(-(rows**2 + columns**2) / 20)])
    options = {"grid": grid(shape[1], shape[0], 1), "initial": array(start), "solver": solver}
    fields = frames(HERD, [14, 60], **options)
    expected = fine_steps(lambda fields: herd_rates(fields, 1), start, 14, 2e-3)
    assert expected[0].min() < 1e-6
    assert fields[0] == pytest.approx(expected, abs=2e-3)
    # The predators starve, and no remnant of the prey grows back in their absence.
    assert not fields[1, 0].any() and fields[1, 1].max() < 1e-4


@pytest.mark.parametrize(("predators", "prey"), [(0.3, 0), (1e-7, 1)])
def test_a_trace_of_prey_lives_only_if_the_predators_are_rarer_than_its_root(predators, prey):
    start = formulas(u="1e-9*(x < 9)", v=predators)
    fields = frames(HERD, [28], grid=grid(16, 1, 1), initial=start)
    assert fields[-1, 0].max() == pytest.approx(prey, abs=0.01 * prey)


@every_method
def test_a_rate_per_head_is_the_same_model(solver):
    model = {"equations": "du/dt = u*(r - h*u^(p - 1)) + lap(u)\nr = 1\nh = 2\np = 0.5"}
    fields = frames(model, [1, 40], grid=grid(8, 1, 1), initial=formulas(u=1), solver=solver)
    assert fields[0] == pytest.approx((2 - np.exp(0.5)) ** 2, abs=3e-4)
    assert not fields[1].any()


@every_method
def test_the_root_of_a_product_takes_both_species_alike(solver):
    model = {"equations": "du/dt = -sqrt(u*v) + lap(u)\ndv/dt = -sqrt(u*v) + lap(v)"}
    options = {"grid": grid(8, 1, 1), "initial": formulas(u=1, v=0.36), "solver": solver}
    u, v = frames(model, [0.5, 5], **options)[:, :, 0, 0].T
    # u - v stays 0.64, and sqrt(u) + sqrt(v) falls as exp(-t/2) until v is gone.
    total = 1.6 * np.exp(-0.25)
    assert v == pytest.approx([((total - 0.64 / total) / 2) ** 2, 0], abs=2e-4)
    assert u - v == pytest.approx(0.64, abs=1e-6)


@every_method
def test_a_mixed_herd_dies_out_as_one(solver):
    share = "*(u + v)^p/(u + v)"
    model = {"equations": f"du/dt = -u{share} + lap(u)\ndv/dt = -v{share} + lap(v)\np = 0.5"}
    options = {"grid": grid(8, 1, 1), "initial": formulas(u=0.25, v=0.75), "solver": solver}
    fields = frames(model, [1, 3], **options)
    assert fields[0, :, 0, 0] == pytest.approx(np.array([0.25, 0.75]) * (1 - 1 / 2) ** 2, rel=1e-3)
    assert not fields[1].any()


@pytest.mark.parametrize("share", [0.005, 0.7], ids=["before", "after"])
def test_a_run_resumes_to_the_same_bits_on_either_side_of_the_handover(share):
    start = formulas(u=0.2, v="0.01 + 0.1*exp(-x^2/20)")
    resolved = resolve(HERD, grid=grid(16, 1, 1), initial=start, t_end=40, solver=SOLVERS[0])
    whole = _Host()
    KIND.run(resolved, whole)
    broken = _Host(stop_at=round(share * len(whole.fractions)))
    with pytest.raises(Cancelled):
        KIND.run(resolved, broken)
    KIND.run(resolved, broken)
    assert broken.frames == whole.frames


@every_method
def test_a_root_that_feeds_a_species_acts_wherever_it_can_reach(solver):
    options = {"parameters": {"h": -1}, "grid": grid(400, 1, 1), "solver": solver}
    reached = frames(HARVEST, [2], initial=formulas(u="x < 1"), **options)
    assert reached[-1, 0, 0, 30:] == pytest.approx((2 / 2) ** 2, rel=3e-3)
    assert not frames(HARVEST, [2], initial=formulas(u=0), **options).any()


@pytest.mark.parametrize("solver", SOLVERS[1:], ids=["stencil", "euler"])
def test_immigrants_bring_back_a_species_that_has_died_out(solver):
    options = {"grid": grid(8, 1, 1), "initial": formulas(u=1), "solver": solver}
    # After t = 3, w = sqrt(u) takes a time of -2 w - log(1 - 2 w) to reach its value.
    later = 3 - 2 * 0.4 - np.log(1 - 2 * 0.4)
    fields = frames(HARVEST, [2.9, later], parameters={"source": "0.5*(t > 3)"}, **options)
    assert fields[0].max() < 1e-30
    assert fields[1] == pytest.approx(0.4**2, rel=1e-3)


def test_noise_in_proportion_to_a_density_leaves_none_negative():
    noise = {"type": "multiplicative", "strength": 0.3, "seed": 1}
    options = {"grid": grid(64, 1, 1), "initial": formulas(u="0.6*(x < 32)"), "noise": noise}
    assert not frames(HARVEST, [5, 60], parameters={"r": 1, "h": 0.6}, **options)[-1].any()


@pytest.mark.parametrize("solver", SOLVERS[1:], ids=["stencil", "euler"])
def test_a_constant_harvest_is_not_hidden(solver):
    options = {"grid": grid(8, 1, 1), "initial": formulas(u=1), "solver": solver}
    assert "negative-density" in codes(run(HARVEST, parameters={"source": -1}, t_end=3, **options))


@every_method
def test_a_signed_species_is_never_clamped(solver):
    options = {"grid": grid(8, 1, 1), "signed": True, "solver": solver}
    # With p = 2, du/dt = -u^2 from -1 gives -1/(1 - t).
    job = run(HARVEST, parameters={"p": 2}, initial=formulas(u=-1), t_end=0.5, **options)
    assert job.frames[-1] == pytest.approx(-2, rel=2e-3)
    with pytest.raises(ComputationError):
        run(HARVEST, parameters={"source": -1}, initial=formulas(u=1), t_end=3, **options)


@every_method
@pytest.mark.parametrize(("offset", "zero"), [(0, 0), (1, 0), (0, 1e-17)])
def test_signed_species_swing_through_a_mean_of_zero(solver, offset, zero):
    model = {"equations": "du/dt = -v + lap(u)\ndv/dt = u + lap(v)"}
    start = formulas(u=f"{offset} + cos(pi*x/16)", v=zero)
    job = run(model, grid=grid(16, 1, 1), initial=start, t_end=20, signed=True, solver=solver)
    fading = np.exp(-20 * (2 - 2 * np.cos(np.pi / 16)))
    profile = offset + fading * np.cos(np.pi * centres(16, 1) / 16)
    exact = np.outer([np.cos(20), np.sin(20)], profile)
    assert job.frames[-1][:, 0] == pytest.approx(exact, abs=5e-3)
    assert solver["method"] == "euler" or job.result["solver"]["steps"] < 5000
