import pytest

from refugia.errors import LimitError
from refugia.jobs.local import run_locally
from refugia.kinds.registry import resolve_request


def refine(nx, dx, **options):
    request = {"kind": "refinement", "model": "bazykin-refuge", "grid": {"nx": nx, "dx": dx}}
    return run_locally({**request, "t_end": 600, "initial": {"seed": 1}, **options})


def test_a_resolved_pattern_holds():
    job = refine(96, 0.5)
    quantities = [check["quantity"] for check in job.result["checks"]]
    assert quantities == ["class", "wavelength", "mean u", "mean v"]
    assert job.result["holds"]
    refined = job.children["refined"].request
    assert refined["grid"] == {"nx": 192, "ny": 192, "dx": 0.25}
    assert refined["solver"]["tolerance"] < job.request["solver"]["tolerance"]
    assert resolve_request(job.request).model_dump(mode="json") == job.request


def test_a_pattern_set_by_the_lattice_does_not_hold():
    result = refine(24, 4).result
    assert not result["holds"]
    assert "wavelength" in result["summary"]


def test_a_species_that_dies_out_in_both_runs_holds():
    model = {"equations": "du/dt = -u + lap(u)"}
    start = {"type": "formula", "values": {"u": "1 + cos(pi*x/Lx)"}}
    assert refine(16, 1, model=model, initial=start, t_end=60).result["holds"]


def test_a_lattice_too_large_to_refine_is_refused_at_once(monkeypatch):
    monkeypatch.setenv("REFUGIA_MAX_CELLS", "2000")
    with pytest.raises(LimitError, match="4,096 cells"):
        refine(32, 0.5)
