"""The advice that comes with a pattern which may be an artefact, or not yet the last word."""

import re

import numpy as np
import pytest

from refugia.jobs.local import run_locally
from tests.remedies.advice import follows
from tests.simulation.support import (
    BAZYKIN,
    PINNING,
    SINGLE,
    array,
    bazykin_rates,
    codes,
    fixed,
    formulas,
    grid,
    integrate,
    messages,
    request,
)
from tests.simulation.support import run as run_verified

GROWTH = {"r": 1, "crowding": 1}
SHORTEST, LONGEST = 8, 16
"""Patterns of the Bazykin model at its defaults lie between these wavelengths."""


def run(model, **options):
    return run_verified(model, **{"initial": {"seed": 1}, "solver": {"verify": False}, **options})


def kind(job):
    return job.result["pattern"]["kind"]


def assert_is_the_turing_pattern(job):
    """It has the model's own wavelength, and an independent computation finds it at rest."""
    assert kind(job) == "stripes"
    assert SHORTEST < job.result["pattern"]["wavelength"] < LONGEST
    rates = bazykin_rates(job.frames[-1].astype(float), job.request["grid"]["dx"])
    assert np.abs(rates[0]).max() < 1e-3
    assert not codes(job) & {"small-domain", "contradicts-analysis", "lattice-scale"}


@follows("Give the habitat {} or more cells across, with grid.dx still {}.")
def test_a_domain_of_the_size_named_holds_the_pattern(advice):
    cramped = run(BAZYKIN, grid=grid(4, 1, 0.4), t_end=2000)
    cells, dx = advice.said(*messages(cramped))
    assert kind(cramped) == "uniform"
    assert_is_the_turing_pattern(run(BAZYKIN, grid=grid(int(cells), 1, float(dx)), t_end=2000))


@follows("To see whether it is, use several times as many cells of the same size.")
def test_a_longer_domain_shows_the_models_own_wavelength(advice):
    advice.said(*messages(run(BAZYKIN, grid=grid(36, 1, 0.4), t_end=2000)))
    assert_is_the_turing_pattern(run(BAZYKIN, grid=grid(150, 1, 0.4), t_end=2000))


@follows("If the pattern shrinks with the cell, the model has no length scale of its own here.")
def test_smaller_cells_tell_a_length_of_the_model_from_one_of_the_lattice(advice):
    def halved(job):
        advice.said(*messages(job))
        dx, nx, ny = re.search(
            r"dx to (\S+), with nx = (\d+) and ny = (\d+)", advice.message
        ).groups()
        options = {"parameters": job.request["parameters"], "t_end": 2000}
        return run(BAZYKIN, grid=grid(int(nx), int(ny), float(dx)), **options)

    assert "lattice-scale" not in codes(halved(run(BAZYKIN, grid=grid(32, 1, 4), t_end=2000)))
    # Prey that do not move grow fastest in the shortest wave that there is.
    still = run(BAZYKIN, parameters={"d1": 0}, grid=grid(64, 1, 1), t_end=2000)
    assert "lattice-scale" in codes(halved(still))


@follows("To see what it leaves behind, keep this grid and set t_end to {}.")
def test_a_front_has_crossed_the_domain_by_the_time_named(advice):
    options = {"parameters": GROWTH, "grid": grid(200, 1, 0.5), "initial": formulas(u="x < 3")}
    (t_end,) = advice.said(*messages(run(SINGLE, **options, t_end=15)))
    job = run(SINGLE, **options, t_end=float(t_end))
    assert job.frames[-1] == pytest.approx(1, abs=1e-4)
    assert not codes(job)


@follows("Continue it, or set t_end to {}.")
def test_a_longer_run_and_a_continued_one_settle(advice):
    options = {"parameters": GROWTH, "grid": grid(8, 1, 1)}
    early = run(SINGLE, **options, initial=formulas(u=0.01), t_end=5)
    (t_end,) = map(float, advice.said(*messages(early)))
    longer = run(SINGLE, **options, initial=formulas(u=0.01), t_end=t_end)
    continued = run(SINGLE, **options, initial=array(early.frames[-1]), t_end=t_end)
    for job in (longer, continued):
        assert job.frames[-1] == pytest.approx(1, abs=1e-4)
        assert not codes(job)


@follows("the instability is slow. Set t_end to {} or more.")
def test_a_slow_instability_has_grown_by_the_time_named(advice):
    options = {"grid": grid(48, 1, 0.8), "initial": {"seed": 1, "amplitude": 1e-5}}
    (t_end,) = advice.said(*messages(run(BAZYKIN, **options, t_end=10)))
    job = run(BAZYKIN, **options, t_end=float(t_end))
    assert kind(job) == "stripes"
    exact = integrate(lambda t, fields: bazykin_rates(fields, 0.8), job.frames[0], float(t_end))
    assert job.frames[-1] == pytest.approx(exact, abs=5e-3)


@follows("Check that the start is perturbed, that a growing mode fits the domain,")
def test_a_perturbed_start_in_a_domain_with_room_forms_the_pattern(advice):
    roomy = {"grid": grid(150, 1, 0.4), "t_end": 2000}
    advice.said(*messages(run(BAZYKIN, **roomy, initial={"amplitude": 0})))
    advice.said(*messages(run(BAZYKIN, **roomy | {"grid": grid(4, 1, 0.4)})))
    assert_is_the_turing_pattern(run(BAZYKIN, **roomy))


@follows("run longer, and from a smaller perturbation, to tell.")
def test_a_transient_about_a_stable_state_fades_in_a_longer_run(advice):
    options = {"parameters": GROWTH | {"D": 0.01}, "grid": grid(64, 1, 1)}
    advice.said(*messages(run(SINGLE, **options, initial={"seed": 1, "amplitude": 0.2}, t_end=0.5)))
    job = run(SINGLE, **options, t_end=20)
    assert job.frames[-1] == pytest.approx(1)
    assert (kind(job), codes(job)) == ("uniform", set())


@follows("run longer, and run the refinement check.")
def test_an_oscillation_that_had_not_begun_shows_in_a_longer_run(advice):
    options = {"parameters": {"alpha": 0.1, "d1": 1, "d2": 1}, "grid": grid(16, 1, 1)}
    options["initial"] = {"seed": 1, "amplitude": 0.2}
    options["solver"] = {"method": "spectral", "verify": False}
    advice.said(*messages(run(BAZYKIN, **options, t_end=1)))
    check = run_locally(request(BAZYKIN, **options, t_end=500) | {"kind": "refinement"}, cores=1)
    assert check.result["holds"]
    assert kind(check.children["original"]) == "oscillating"


@follows("unless it also forms with uniform parameters and zero-flux edges.")
def test_a_hump_between_lethal_edges_does_not_form_without_them(advice):
    options = {"parameters": GROWTH, "grid": grid(32, 1, 0.5), "t_end": 50}
    advice.said(*messages(run(SINGLE, **options, boundary=fixed())))
    assert run(SINGLE, **options).frames[-1] == pytest.approx(1)


@follows("with {}. The outcome may differ at other totals. Set near to a state")
def test_near_gives_the_total_at_which_a_pattern_forms(advice):
    options = {"grid": grid(100, 1, 0.2), "t_end": 500}
    unasked = run(PINNING, **options)
    assert advice.said(*messages(unasked))[0].endswith("a + b = 2")
    assert unasked.frames[-1].sum(axis=0) == pytest.approx(2, rel=2e-3)
    job = run(PINNING, **options, near={"a": 0.4, "b": 2})
    assert job.frames[-1].sum(axis=0).mean() == pytest.approx(2.4, rel=2e-3)
    assert np.ptp(job.frames[-1][0]) > 0.5
    assert "conserved-total" not in codes(job)


@follows("use the refined one, and check it in turn.")
def test_refining_until_the_check_holds_gives_the_exact_mean(advice):
    # With inflow 1 between lethal edges 1 apart, u = x (1 - x)/2, whose mean is 1/12.
    options = {"parameters": {"source": 1}, "boundary": fixed(), "solver": {"verify": False}}
    coarse = request(SINGLE, **options, grid=grid(6, 1, 1 / 6), initial=formulas(u=0), t_end=3)
    check = run_locally(coarse | {"kind": "refinement"}, cores=1)
    advice.said(check.result["summary"])
    check = run_locally(check.children["refined"].request | {"kind": "refinement"}, cores=1)
    assert check.result["holds"]
    assert check.children["original"].frames[-1].mean() == pytest.approx(1 / 12, rel=0.02)
