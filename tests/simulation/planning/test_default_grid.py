"""The cell and the domain that a request gets, against exact speeds and critical sizes."""

import numpy as np
import pytest
from scipy.special import jn_zeros

from refugia.simulation.problem.lattice import Lattice
from tests.simulation.support import (
    BAZYKIN,
    EPIDEMIC,
    LOGISTIC,
    codes,
    fixed,
    formulas,
    late_rate,
    resolve,
    run,
)

LINE = {"ny": 1}
CRITICAL_RADIUS = jn_zeros(0, 1)[0]


def disc(radius, centre=("Lx/2", "Ly/2")):
    return f"(x - {centre[0]})^2 + (y - {centre[1]})^2 < {radius}^2"


def side_of(request):
    return request.grid.nx * request.grid.dx


def test_an_epidemic_front_in_the_plane_has_its_speed_and_is_still_inside_at_the_end():
    asked = {"t_end": 50, "initial": formulas(S=1, I="0.01*(x < 10)")}
    grid = resolve(EPIDEMIC, **asked).grid
    assert grid.nx == grid.ny
    # Nothing depends on y, so one row of those cells has the same front.
    job = run(EPIDEMIC, grid={"nx": grid.nx, "ny": 1, "dx": grid.dx}, **asked)
    assert job.result["pattern"]["front_speed"] == pytest.approx(2.821, rel=0.02)
    assert "coarse-grid" not in codes(job)


@pytest.mark.parametrize(("r", "D"), [(1, 1), (40, 0.003), (0.002, 500)])
def test_a_pulled_front_has_its_speed_in_any_units(r, D):
    start = formulas(u=f"x < {5 * np.sqrt(D / r)}")
    job = run(LOGISTIC, parameters={"r": r, "D": D}, grid=LINE, t_end=80 / r, initial=start)
    # Bramson's delay, at the middle of the last fifth of the run.
    exact = np.sqrt(r * D) * (2 - 1.5 / 72)
    assert job.result["pattern"]["front_speed"] == pytest.approx(exact, rel=0.01)


def test_a_front_whose_crowding_is_weak_is_resolved_by_its_leading_edge():
    asked = {"parameters": {"th": 0.3}, "t_end": 60, "initial": formulas(u="x < 16")}
    dx = resolve(LOGISTIC, grid={"nx": 128, "ny": 4}, **asked).grid.dx
    speeds = [
        run(LOGISTIC, grid={"nx": round(200 / cell), "ny": 1, "dx": cell}, **asked).result[
            "pattern"
        ]["front_speed"]
        for cell in (dx, 0.2)
    ]
    assert speeds[0] == pytest.approx(speeds[1], rel=0.02)


@pytest.mark.parametrize("radius", [2.3, 2.5])
def test_a_lethal_disc_near_its_critical_radius_has_the_exact_rate(radius):
    asked = {"mask": disc(radius), "boundary": fixed(), "initial": formulas(u=1e-9), "t_end": 20}
    job = run(LOGISTIC, **asked)
    assert late_rate(job) == pytest.approx(1 - (CRITICAL_RADIUS / radius) ** 2, abs=0.007)
    assert job.result["pattern"]["extinct"] == (["u"] if radius < CRITICAL_RADIUS else [])
    assert "coarse-grid" not in codes(job)


@pytest.mark.parametrize("share", [0.96, 1.04])
def test_a_reserve_in_a_harvested_sea_persists_only_above_its_critical_size(share):
    # With growth 1 inside and -3 outside, the critical half-width has tan(a) = sqrt(3).
    harvest = f"4*(abs(x - Lx/2) > {share * np.pi / 3})"
    job = run(LOGISTIC, parameters={"h": harvest}, grid=LINE, initial=formulas(u=1e-9), t_end=40)
    assert np.sign(late_rate(job)) == np.sign(share - 1)


@pytest.mark.parametrize(
    ("mask", "area"),
    [
        (disc(0.05), np.pi * 0.05**2),
        (disc(2.3, (50, 50)), np.pi * 2.3**2),
        (disc(200, (300, 300)), np.pi * 200**2),
        (f"{disc(2, (10, 10))} or {disc(8, (30, 10))}", np.pi * 68),
        ("x < 3 and y < 4", 12),
    ],
)
def test_the_default_domain_holds_a_whole_island_of_any_size_in_any_place(mask, area):
    request = resolve(LOGISTIC, mask=mask, boundary=fixed(), initial=formulas(u=0.1))
    inside = Lattice.of(request.grid, mask).inside
    assert inside.sum() * request.grid.dx**2 == pytest.approx(area, rel=0.01)


@pytest.mark.parametrize(
    ("asked", "least_side"),
    [
        ({"initial": formulas(u="x < 200"), "t_end": 20}, 240),
        ({"initial": formulas(u="abs(x - Lx/2) < 1"), "t_end": 100}, 400),
        ({"initial": formulas(u="x > 0.9*Lx"), "t_end": 100}, 222),
        ({"initial": formulas(u=0), "boundary": fixed(1, far_value=0), "t_end": 100}, 200),
        ({"initial": formulas(u=1), "parameters": {"h": "3*(abs(x - 200) > 1)"}}, 201),
        ({"initial": formulas(u=1), "parameters": {"h": "3*(abs(x - t) > 2)"}, "t_end": 99}, 101),
    ],
)
def test_the_default_domain_has_room_for_patches_and_for_the_front(asked, least_side):
    assert side_of(resolve(LOGISTIC, grid=LINE, **asked)) > least_side


def test_a_narrow_start_is_not_lost_between_the_cells():
    job = run(LOGISTIC, grid=LINE, initial=formulas(u="exp(-((x - 1)/0.05)^2)"), t_end=0.01)
    total = job.frames[0].sum() * job.request["grid"]["dx"]
    assert total == pytest.approx(0.05 * np.sqrt(np.pi), rel=1e-3)


def test_a_pattern_from_noise_keeps_the_grid_of_its_wavelength():
    grid = resolve(BAZYKIN).grid
    assert (grid.nx, grid.ny, grid.dx) == (200, 200, 0.5)


def test_a_resident_that_hardly_moves_leaves_the_invader_its_room():
    equations = "du/dt = u*(1 - u - 0.5*v) + lap(u)\ndv/dt = v*(1 - v - 1.5*u) + 1e-4*lap(v)"
    asked = {"t_end": 100, "initial": formulas(u="x < 10", v=1), "solver": {"verify": False}}
    job = run({"equations": equations}, grid=LINE, **asked)
    assert job.result["pattern"]["front_speed"] == pytest.approx(np.sqrt(2), rel=0.02)


def test_cycles_that_crash_and_recover_slowly_get_the_method_that_keeps_low_densities():
    eaten = "2.04*(1 - exp(-u/0.247))*v"
    equations = (
        f"du/dt = 1.36*u^2*(1 - u/1.2)/(u + 0.071) - {eaten} + 0.118*lap(u)\n"
        f"dv/dt = 0.732*{eaten} - 0.46*v + 1.77*lap(v)"
    )
    assert resolve({"equations": equations}, grid=LINE).solver.method == "stencil"
