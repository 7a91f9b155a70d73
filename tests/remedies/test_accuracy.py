"""`coarse-grid` and `sensitive` come when due, give the error, and their remedies remove it."""

import re

import numpy as np
import pytest

from refugia.analysis import analyze
from refugia.jobs.local import run_locally
from refugia.kinds.simulation import step_error
from refugia.limits import Limits
from refugia.models import load_model
from tests.remedies.advice import follows, follows_each
from tests.simulation.support import (
    ALLEE,
    BAZYKIN,
    CYCLES,
    EPIDEMIC,
    LOGISTIC,
    codes,
    fixed,
    formulas,
    grid,
    late_rate,
    message_of,
    pattern_error,
    run,
)

FINER = "Set grid.dx to {}, with nx = {} and ny = {} for the same domain."


def speed(job):
    return job.result["pattern"]["front_speed"] or 0.0


def final_mean(job):
    return job.frames[-1][0].mean()


def rerun(job, **changes):
    return run_locally({**job.request, **changes}, cores=1)


def on_advised_grid(advice, job):
    dx, nx, ny = advice.said(message_of(job, "coarse-grid"))
    return rerun(job, grid=grid(int(nx), int(ny), float(dx)))


OUTBREAK = {"t_end": 50, "initial": formulas(S=1, I="0.01*(x < 10)")}
STEP = {"t_end": 100, "initial": formulas(u="x < 30")}
RARE = {"initial": formulas(u=1e-9), "t_end": 20}
ISLAND = {"mask": "(x - Lx/2)^2 + (y - Ly/2)^2 < 2.3^2", "boundary": fixed(), **RARE}
# With growth 1 inside and -3 outside, the rate s of a reserve of half-width a has
# sqrt(1 - s) tan(a sqrt(1 - s)) = sqrt(3 + s).
RESERVE = {"parameters": {"h": f"4*(x > {np.arctan(np.sqrt(3.1 / 0.9)) / np.sqrt(0.9)})"}, **RARE}
SEED = {"initial": formulas(u="abs(x - 10) < 0.2"), "parameters": {"r": 0}, "t_end": 50}


@follows_each(
    "model, asked, cells, measure, exact",
    [
        (FINER, EPIDEMIC, OUTBREAK, grid(128, 1, 2), speed, pytest.approx(2.821, rel=0.02)),
        (FINER, ALLEE, STEP, grid(40, 1, 3), speed, pytest.approx(0.5 / np.sqrt(2), rel=0.01)),
        (FINER, ALLEE, STEP, grid(20, 1, 6), speed, pytest.approx(0.5 / np.sqrt(2), rel=0.01)),
        (FINER, LOGISTIC, ISLAND, grid(10, 10, 0.6), late_rate, pytest.approx(-0.0932, abs=0.01)),
        (FINER, LOGISTIC, RESERVE, grid(20, 1, 0.5), late_rate, pytest.approx(0.1, abs=0.02)),
        (FINER, LOGISTIC, SEED, grid(20, 1, 1), final_mean, pytest.approx(0.02, rel=0.1)),
    ],
)
def test_the_advised_cell_gives_the_exact_answer(advice, model, asked, cells, measure, exact):
    coarse = run(model, grid=cells, **asked)
    assert measure(coarse) != exact
    assert measure(on_advised_grid(advice, coarse)) == exact


@pytest.mark.parametrize("cells", [grid(128, 1, 2), grid(128, 40, 2), grid(300, 1, 0.7)])
def test_the_error_in_a_fronts_speed_is_estimated(cells):
    job = run(EPIDEMIC, grid=cells, **OUTBREAK)
    (percent,) = re.findall(r"speed is about ([\d.]+)% too high", message_of(job, "coarse-grid"))
    assert speed(job) / (1 + float(percent) / 100) == pytest.approx(2.8, rel=0.015)


def test_a_coarse_island_in_a_large_grid_is_noticed():
    assert "coarse-grid" in codes(run(LOGISTIC, grid=grid(128, 128, 0.6), **ISLAND))


@pytest.mark.parametrize(
    ("model", "asked", "cells"),
    [
        (EPIDEMIC, OUTBREAK, grid(640, 1, 0.25)),
        (ALLEE, STEP, grid(120, 1, 1)),
        (LOGISTIC, RESERVE, grid(500, 1, 0.01)),
    ],
)
def test_a_cell_that_does_no_harm_gets_no_warning(model, asked, cells):
    assert "coarse-grid" not in codes(run(model, grid=cells, **asked))


@follows(FINER)
def test_the_advised_cell_gives_a_young_pattern_its_predicted_wavelength(advice):
    analysis = analyze(load_model(BAZYKIN), {"d2": 7.2})
    predicted = analysis.equilibria[analysis.selected].wavelength
    coarse = run(BAZYKIN, parameters={"d2": 7.2}, grid=grid(100, 1, 2), initial={"seed": 1})
    assert {"coarse-grid", "coarse-wavelength"} <= codes(coarse)
    assert coarse.result["pattern"]["wavelength"] != pytest.approx(predicted, rel=0.04)
    fine = on_advised_grid(advice, coarse)
    assert fine.result["pattern"]["wavelength"] == pytest.approx(predicted, rel=0.04)


IRREGULAR = {"grid": {"nx": 256, "ny": 1}, "initial": {"seed": 1}}
EXACT = {"tolerance": 5e-6, "verify": False}


@follows("For a better final field, set solver.tolerance to {}.")
def test_an_irregular_run_gives_its_error_and_a_tolerance_that_removes_it(advice):
    job = run(CYCLES, **IRREGULAR)
    exact = rerun(job, solver=EXACT).frames[-1][0]
    message = message_of(job, "sensitive")
    (said,) = re.findall(r"moves by ([\d.]+) of its contrast", message)
    assert float(said) == pytest.approx(pattern_error(job.frames[-1][0], exact), rel=0.2)
    assert "can be trusted: class, period, mean u and mean v." in message
    (tolerance,) = advice.said(message)
    better = rerun(job, solver={"tolerance": float(tolerance), "verify": False})
    assert pattern_error(better.frames[-1][0], exact) < 1e-3


@follows("For a field that holds, set t_end to {} or less.")
def test_a_chaotic_run_says_until_when_its_field_holds(advice):
    asked = {"parameters": {"al": 0.3, "ga": 0.8}, "grid": grid(200, 1, 1)}
    job = run(CYCLES, initial=formulas(u="u_eq*(0.6 + 0.8*x/Lx)"), t_end=1100, **asked)
    (until,) = advice.said(message_of(job, "sensitive"))
    assert not re.search(r"can be trusted: [^.]*wavelength", advice.message)
    shorter = {"t_end": float(until), "snapshots": []}
    early = rerun(job, solver={"verify": False}, **shorter)
    exact = rerun(job, solver=EXACT, **shorter)
    assert float(until) > 100
    assert pattern_error(early.frames[-1][0], exact.frames[-1][0]) < 1e-2


def test_a_short_run_of_cycles_is_checked_and_found_sound():
    assert "sensitive" not in codes(run(CYCLES, t_end=150, **IRREGULAR))


def test_a_settling_pattern_is_not_repeated():
    fractions = []
    request = {"kind": "simulation", "model": BAZYKIN, "grid": {"nx": 64}, "initial": {"seed": 1}}
    job = run_locally(request, fractions.append, cores=1)
    assert len(fractions) == job.result["solver"]["steps"]


def test_a_run_too_long_to_repeat_says_that_it_was_not_checked(monkeypatch):
    monkeypatch.setattr(step_error, "Limits", lambda: Limits(max_run_seconds=1e-9))
    job = run(CYCLES, t_end=400, **IRREGULAR)
    assert "would pass the limit on a job's time" in message_of(job, "sensitive")


def test_a_start_that_lingers_at_a_threshold_is_checked_although_nothing_swings():
    def ending(width, t_end, **solver):
        start = formulas(u=f"0.6*exp(-(x/{width!r})^2)")
        return run(ALLEE, grid=grid(40, 1, 0.5), initial=start, t_end=t_end, solver=solver)

    low, high = 0.1, 10.0
    for _ in range(18):
        middle = (low + high) / 2
        invades = final_mean(ending(middle, 100, tolerance=1e-2, verify=False)) > 0.05
        low, high = (low, middle) if invades else (middle, high)
    job = ending(high, 100, tolerance=1e-2)
    assert pattern_error(job.frames[-1][0], ending(high, 100, **EXACT).frames[-1][0]) > 0.1
    assert "sensitive" in codes(job)


@follows("of its contrast.{} Use the method 'auto', with no dt.")
def test_a_long_euler_step_that_slows_a_front_is_measured(advice):
    asked = {"grid": grid(300, 1, 0.5), "t_end": 60, "initial": formulas(u="x < 5")}
    job = run(LOGISTIC, solver={"method": "euler", "dt": 0.1}, **asked)
    assert "do not rely on them: front speed" in advice.said(message_of(job, "sensitive"))[0]
    assert speed(run(LOGISTIC, solver={"method": "auto"}, **asked)) == pytest.approx(
        1.972, rel=0.015
    )


@follows("so use that cell with nx = {} at most.")
def test_advice_past_the_limit_on_cells_keeps_the_cell(advice, monkeypatch):
    monkeypatch.setenv("REFUGIA_MAX_CELLS", "1000")
    job = run(EPIDEMIC, grid=grid(400, 1, 2), **OUTBREAK)
    (nx,) = advice.said(message := message_of(job, "coarse-grid"))
    (dx,) = re.findall(r"grid.dx to ([\d.]+)", message)
    assert speed(rerun(job, grid=grid(int(nx), 1, float(dx)))) == pytest.approx(2.821, rel=0.02)
