"""Conserved totals and signed species in sweeps and refinement checks."""

import numpy as np
import pytest

from refugia.jobs.local import run_locally
from tests.simulation.support import NERVE, PINNING, codes, formulas, grid

NEAR = {"a": 0.4, "b": 2}
TURING_POINTS = [0.927922, 1.162744]
LINE = {"grid": grid(100, 1, 0.2), "initial": {"seed": 1}, "solver": {"verify": False}}


def run(kind, model, **options):
    return run_locally({"kind": kind, "model": model, **LINE, "snapshots": [], **options}, cores=1)


def thresholds(job, kind):
    return [each["value"] for each in job.result["thresholds"] if each["kind"] == kind]


def total(job):
    return job.frames[-1].sum(axis=0).mean()


def test_a_sweep_at_a_fixed_total_patterns_between_its_thresholds_only():
    along = {"name": "g", "values": [0.85, 0.97, 1.1, 1.25]}
    job = run("sweep", PINNING, near=NEAR, x=along, t_end=500)
    assert thresholds(job, "turing") == pytest.approx(TURING_POINTS, abs=1e-6)
    for point, inside in zip(job.result["points"], [False, True, True, False], strict=True):
        assert total(job.children[point["key"]]) == pytest.approx(2.4, rel=2e-3)
        assert point["regime"] == ("turing" if inside else "stable")
        assert (point["pattern_kind"] != "uniform") == inside


def test_the_thresholds_of_a_sweep_hold_the_total_of_a_start_that_is_given():
    start = formulas(a="0.4 + 0.01*cos(pi*x/Lx)", b=2)
    job = run("sweep", PINNING, initial=start, x={"name": "g", "values": [0.85, 1.25]}, t_end=1)
    assert thresholds(job, "turing") == pytest.approx(TURING_POINTS, abs=1e-6)


def test_the_map_of_a_sweep_holds_the_total():
    axes = {"x": {"name": "g", "values": [0.85, 1.25]}, "y": {"name": "D", "values": [0.1, 0.2]}}
    behind = run("sweep", PINNING, near=NEAR, **axes, t_end=1).result["map"]
    row = np.abs(np.array(behind["y"]) - 0.1).argmin()
    unstable = np.array(behind["x"])[np.array(behind["regimes"][row]) == "turing"]
    assert [unstable.min(), unstable.max()] == pytest.approx(TURING_POINTS, abs=0.01)


def test_both_runs_of_a_refinement_check_have_the_total_asked_for():
    job = run("refinement", PINNING, near=NEAR, grid=grid(50, 1, 0.1), t_end=500)
    assert job.result["holds"]
    for child in job.children.values():
        assert total(child) == pytest.approx(2.4, rel=2e-3)
        assert sum(child.result["equilibrium"].values()) == pytest.approx(2.4, rel=2e-3)
        assert child.result["regime"] == "turing"


def test_a_refinement_check_says_which_totals_it_chose():
    job = run("refinement", PINNING, t_end=1)
    assert any("a + b = 2." in warning["message"] for warning in job.result["warnings"])


@pytest.mark.parametrize(("signed", "hopf"), [(None, [1.418719]), (True, [0.331281, 1.418719])])
def test_a_sweep_finds_the_threshold_below_zero_or_says_that_it_left_it_out(signed, hopf):
    along = {"name": "I0", "values": [0.5, 1.5]}
    job = run("sweep", NERVE, signed=signed, initial=formulas(v=1, w=1), x=along, t_end=0.1)
    assert thresholds(job, "hopf") == pytest.approx(hopf, abs=1e-6)
    assert ("signed-states" in codes(job)) == (not signed)


def test_a_refinement_check_keeps_the_signs():
    job = run("refinement", NERVE, signed=True, parameters={"I0": 0}, t_end=100)
    assert job.result["holds"]
    assert job.result["warnings"] == []
    assert job.children["refined"].frames[-1][0] == pytest.approx(-1.199408, rel=1e-5)
