"""Edges and masks, against exact solutions and a face-by-face sum of the fluxes."""

import numpy as np
import pytest
from scipy import special

from refugia.simulation.stencil import system
from tests.simulation.support import (
    SINGLE,
    TAXIS,
    array,
    centres,
    fixed,
    formulas,
    grid,
    pattern_error,
    run,
)

RING = "min(16 - (x - Lx/2)^2 - (y - Ly/2)^2, (x - Lx/2)^2 + (y - Ly/2)^2 - 1)"


def _beyond(field, mask, cell, step, sides):
    """The value past one face of a cell and its distance in cells, or None at a wall."""
    y, x = cell[0] + step[0], cell[1] + step[1]
    condition = sides["y" if step[0] else "x"]
    if (0 <= y < mask.shape[0] and 0 <= x < mask.shape[1]) or condition == "periodic":
        y, x = y % mask.shape[0], x % mask.shape[1]
        if mask[y, x]:
            return field[y, x], 1.0
        condition = sides["mask"]
    if condition == "zero-flux":
        return None
    far = sum(step) > 0 and "far_value" in condition
    return condition["far_value" if far else "value"], 0.5


def _taxis_rates(fields, dx, mask, conditions, chi):
    rates = np.zeros_like(fields)
    for cell in zip(*np.nonzero(mask), strict=True):
        u, v = here = fields[:, cell[0], cell[1]]
        total = np.array([u * (1 - u) - u * v, u * v - 0.5 * v])
        for step in ((0, 1), (0, -1), (1, 0), (-1, 0)):
            past = [_beyond(fields[j], mask, cell, step, conditions[j]) for j in range(2)]
            values, distances = np.array([past[j] or (here[j], 1.0) for j in range(2)]).T
            (u, v), (du, dv) = (here + values) / 2, (values - here) / distances / dx
            flux = [(0.2 + 0.3 * u) * du, 0.5 * dv - chi * v * du]
            total += [flux[j] / dx if past[j] else 0.0 for j in range(2)]
        rates[:, cell[0], cell[1]] = total
    return rates


def _sides(x="zero-flux", y="zero-flux", mask="zero-flux"):
    return {"x": x, "y": y, "mask": mask}


CASES = {
    "walls": (_sides(), _sides()),
    "torus": (_sides("periodic", "periodic"),) * 2,
    "cylinder": (_sides(x="periodic"),) * 2,
    "held-and-periodic": (_sides(fixed(0.9, far_value=0.1), "periodic"), _sides(y="periodic")),
    "by-species": (_sides(y=fixed(0.3)), _sides(x=fixed(), y=fixed(0.2, far_value=0.7))),
    "held-outline": (_sides("periodic", mask=fixed(0.4)), _sides("periodic", fixed(0.1))),
}


@pytest.mark.parametrize("masked", [False, True], ids=["rectangle", "mask"])
@pytest.mark.parametrize("case", CASES)
def test_each_face_carries_the_right_flux(case, masked):
    generator = np.random.default_rng(3)
    start = generator.uniform(0.3, 0.8, (2, 5, 7))
    mask = generator.random((5, 7)) < (0.75 if masked else 2)
    job = run(
        TAXIS,
        grid={"dx": 0.7},
        mask=mask.astype(int).tolist() if masked else None,
        boundary={"species": dict(zip("uv", CASES[case], strict=True))},
        initial=array(start),
        snapshots=[0.06],
        solver={"method": "euler", "dt": 0.02},
    )
    fields = start * mask
    for _ in range(3):
        fields += 0.02 * _taxis_rates(fields, 0.7, mask, CASES[case], 0.8)
    assert job.frames[-1] == pytest.approx(fields, rel=1e-12)


@pytest.mark.parametrize("method", ["stencil", "euler"])
@pytest.mark.parametrize("case", ["walls", "cylinder", "by-species", "held-outline"])
def test_sweeping_in_bands_changes_no_bit(case, method, monkeypatch):
    options = {
        "grid": grid(20, 30, 0.4),
        "mask": RING if case == "held-outline" else None,
        "boundary": {"species": dict(zip("uv", CASES[case], strict=True))},
        "initial": {"seed": 1},
        "t_end": 40 if method == "euler" else 3,
        "snapshots": [],
        "solver": {"method": method},
    }
    whole = run(TAXIS, **options)
    monkeypatch.setattr(system, "_CACHED_VALUES", 0)
    monkeypatch.setattr(system, "_BAND_VALUES", 0)
    assert np.array_equal(run(TAXIS, **options).frames[-1], whole.frames[-1])


@pytest.mark.parametrize("method", ["stencil", "euler"])
@pytest.mark.parametrize("boundary", ["zero-flux", "periodic"])
@pytest.mark.parametrize("mask", [None, RING], ids=["rectangle", "ring"])
def test_taxis_without_reactions_conserves_each_species(mask, boundary, method):
    job = run(
        TAXIS,
        parameters={"r": 0},
        grid=grid(24, 18, 0.4),
        mask=mask,
        boundary=boundary,
        initial={**formulas(u="1 + 0.5*sin(x)", v="1 + y/Ly"), "amplitude": 0.2, "seed": 1},
        snapshots=[0, 3],
        solver={"method": method},
    )
    first, last = job.frames
    assert np.abs(last - first).max() > 0.1
    assert last.sum(axis=(1, 2)) == pytest.approx(first.sum(axis=(1, 2)), rel=1e-12)
    for means in job.result["history"]["mean"].values():
        assert means == pytest.approx([means[0]] * len(means), rel=1e-12)


def test_taxis_settles_to_the_boltzmann_profile():
    # The held prey settle to a straight line, and no flux of predators means v ~ exp(chi u / 0.5).
    job = run(
        TAXIS,
        parameters={"r": 0, "crowd": 0},
        grid=grid(50, 1, 0.02),
        boundary={"species": {"u": fixed(0, far_value=1)}},
        initial=formulas(u=0.5, v=1),
        snapshots=[20],
    )
    (u,), (v,) = job.frames[-1]
    profile = np.exp(1.6 * centres(50, 0.02))
    assert u == pytest.approx(centres(50, 0.02), abs=1e-5)
    assert v == pytest.approx(profile / profile.mean(), rel=2e-4)


@pytest.mark.parametrize("method", ["spectral", "stencil"])
@pytest.mark.parametrize("axis", ["x", "y"])
def test_a_periodic_axis_keeps_a_sine_wave(axis, method):
    other = {"x": "y", "y": "x"}[axis]
    job = run(
        SINGLE,
        grid=grid(20, 12, 1),
        boundary={axis: "periodic"},
        initial=formulas(u=f"2 + sin(2*pi*{axis}/L{axis})*cos(pi*{other}/L{other})"),
        snapshots=[0, 4],
        solver={"method": method},
    )
    cells = {"x": 20, "y": 12}
    rate = 4 * (np.sin(np.pi / cells[axis]) ** 2 + np.sin(np.pi / 2 / cells[other]) ** 2)
    assert pattern_error(job.frames[1], 2 + (job.frames[0] - 2) * np.exp(-4 * rate)) < 1e-3


def test_one_species_can_wrap_round_while_another_cannot():
    job = run(
        {"equations": "du/dt = lap(u)\ndv/dt = lap(v)"},
        grid=grid(20, 1, 1),
        boundary={"species": {"v": "periodic"}},
        initial=formulas(u="2 + cos(pi*x/Lx)", v="2 + sin(2*pi*x/Lx)"),
        snapshots=[0, 5],
        solver={"method": "euler", "dt": 1e-3},
    )
    for first, last, waves in zip(*job.frames, (0.5, 1), strict=True):
        decay = np.exp(-20 * np.sin(np.pi * waves / 20) ** 2)
        assert pattern_error(last, 2 + (first - 2) * decay) < 1e-3


@pytest.mark.parametrize(("length", "survives"), [(3.0, False), (3.3, True)])
def test_a_patch_with_lethal_edges_has_the_critical_length_pi(length, survives):
    job = run(
        SINGLE,
        parameters={"r": 1, "crowding": 1},
        grid=grid(40, 1, length / 40),
        boundary=fixed(),
        initial=formulas(u=0.1),
        snapshots=[200],
    )
    assert (job.frames[-1].max() > 0.1) if survives else (job.frames[-1].max() < 1e-6)


def test_a_disc_with_a_lethal_outline_decays_at_the_bessel_rate():
    job = run(
        SINGLE,
        grid=grid(70, 64, 1 / 30),
        mask="1 - (x - Lx/2)^2 - (y - Ly/2)^2",
        boundary={"mask": fixed()},
        initial=formulas(u=1),
        snapshots=[0.5, 1],
    )
    rate = np.log(job.frames[0].sum() / job.frames[1].sum()) / 0.5
    assert rate == pytest.approx(special.jn_zeros(0, 1)[0] ** 2, rel=0.02)


def test_nothing_crosses_between_two_islands():
    job = run(
        SINGLE,
        grid=grid(9, 3, 1),
        mask="abs(x - 3.5) - 0.1",
        initial=formulas(u="x"),
        snapshots=[200],
    )
    assert job.result["mask"] == ["111011111"] * 3
    assert job.frames[-1][0] == pytest.approx(np.tile([1.5] * 3 + [0] + [6.5] * 5, (3, 1)))
    assert job.result["history"]["min"]["u"][-1] == pytest.approx(1.5)


@pytest.mark.parametrize("boundary", ["zero-flux", "periodic", fixed(1, far_value=0)])
def test_a_line_is_the_same_along_x_and_along_y(boundary):
    start = np.random.default_rng(0).uniform(0.4, 0.6, (2, 1, 16))
    along_x, along_y = (
        run(TAXIS, grid={"dx": 0.5}, boundary=boundary, initial=array(values), snapshots=[2])
        for values in (start, start.transpose(0, 2, 1))
    )
    assert along_y.frames[-1][:, :, 0] == pytest.approx(along_x.frames[-1][:, 0], abs=1e-5)
