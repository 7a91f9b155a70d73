import numpy as np
import pytest

from refugia.jobs.local import run_locally
from refugia.simulation.spectral.resolution import Resolution
from tests.reference import FIELD_NAMES, field_error, load_field


def final_field(request):
    job = run_locally({"kind": "simulation", **request}, cores=1)
    assert job.result["solver"]["method"] == "spectral"
    return job.frames[-1]


@pytest.mark.parametrize("frames", [{}, {"snapshots": []}], ids=["playback", "last-frame"])
@pytest.mark.parametrize("name", FIELD_NAMES)
def test_reference_fields(name, frames):
    request, initial, final = load_field(name)
    start = {"type": "array", "values": initial.tolist()}
    assert field_error(final_field({**request, **frames, "initial": start}), final) < 1e-3


@pytest.mark.parametrize(
    ("model", "parameters", "nx", "ny", "dx", "t_end", "boundary"),
    [
        ("bazykin-refuge", {"m": 0.1}, 100, 72, 0.5, 500, "periodic"),
        ("bazykin-refuge", {"m": 0.3, "d2": 20}, 101, 67, 0.5, 800, "zero-flux"),
        ("bazykin-refuge", {"d2": 5}, 64, 64, 0.5, 200, "zero-flux"),
        ("ratio-dependent-refuge", {"d12": 1}, 128, 48, 1, 1000, {"x": "periodic"}),
        ("ratio-dependent-refuge", {"M": 0.15}, 45, 40, 1, 200, "zero-flux"),
        ("group-defense-refuge", {"m": 0.03}, 60, 50, 0.25, 1500, "periodic"),
        ("group-defense-refuge", {"m": 0.2}, 39, 64, 0.25, 2000, {"y": "periodic"}),
        ("group-defense-refuge", {}, 400, 1, 0.125, 1000, "zero-flux"),
    ],
)
def test_other_parameters_seeds_and_grids(
    model, parameters, nx, ny, dx, t_end, boundary, monkeypatch
):
    """Against double precision, every mode and a hundredth of the tolerance."""
    request = {
        "model": model,
        "parameters": parameters,
        "grid": {"nx": nx, "ny": ny, "dx": dx},
        "t_end": t_end,
        "boundary": boundary,
        "initial": {"seed": nx},
    }
    found = final_field(request)
    monkeypatch.setattr(Resolution, "can_pay", lambda shape: False)
    assert field_error(found, final_field({**request, "solver": {"tolerance": 1e-5}})) < 1e-3


def test_a_start_in_stripes_stays_in_stripes():
    """Stripes are unstable to spots here, which rounding errors must not be allowed to seed."""
    request = {
        "model": "bazykin-refuge",
        "grid": {"nx": 64, "ny": 64, "dx": 0.5},
        "t_end": 300,
        "initial": {"type": "formula", "values": {"u": "u_eq*(1 + 0.1*cos(4*pi*x/Lx))"}},
    }
    prey = final_field(request)[0]
    assert np.ptp(prey, axis=0).max() < 1e-4 * np.ptp(prey)
