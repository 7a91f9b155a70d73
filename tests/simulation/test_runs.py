"""Starts, automatic choices, the steady stop, repeats, checkpoints and orientation."""

import io
import json
import os
import subprocess
import sys

import numpy as np
import pytest
from PIL import Image

from refugia.errors import Cancelled, InputError
from refugia.jobs.local import run_locally
from refugia.kinds.frames import cell_centres
from refugia.kinds.registry import resolve_request
from refugia.kinds.request import Sources
from refugia.kinds.simulation import KIND
from refugia.kinds.simulation.job import refined_request
from tests.simulation.support import (
    BAZYKIN,
    SINGLE,
    TAXIS,
    array,
    centres,
    codes,
    formulas,
    grid,
    request,
    resolve,
    run,
)

SMALL = {"grid": grid(24, 16, 2), "t_end": 60}
VARIANTS = {
    "spectral": {},
    "stencil": {"solver": {"method": "stencil"}},
    "euler": {"solver": {"method": "euler"}},
    "seasons": {"parameters": {"m": "0.3 + 0.2*sin(3*t)"}},
    "white": {"noise": {"strength": 0.001}},
    "coloured": {"noise": {"type": "multiplicative", "strength": 0.1, "correlation_time": 1}},
    "steady": {"parameters": {"d2": 2}, "stop_at_steady_state": True, "t_end": 2000},
}


def _without_seconds(result):
    return {**result, "solver": {**result["solver"], "seconds": None}}


@pytest.mark.parametrize("variant", VARIANTS)
def test_a_resolved_request_repeats_bit_for_bit(variant):
    first = run(BAZYKIN, **{**SMALL, **VARIANTS[variant]})
    again = run_locally(json.loads(json.dumps(first.request)), cores=2)
    assert again.request == first.request
    assert np.array_equal(again.frames, first.frames)
    assert _without_seconds(again.result) == _without_seconds(first.result)


class _Host:
    """Saves a checkpoint after every stretch, and can be stopped at one."""

    def __init__(self, stop_at=None):
        self.stop_at, self.saved, self.frames, self.fractions = stop_at, None, {}, []

    def progress(self, fraction):
        self.fractions.append(fraction)
        if len(self.fractions) == self.stop_at:
            raise Cancelled("Stopped.")

    def spare_threads(self):
        return 0

    def add_frame(self, index, time, values):
        self.frames[index] = (time, values.tolist())

    def checkpoint_due(self):
        return len(self.fractions) + 1 == self.stop_at

    def save_checkpoint(self, arrays):
        self.saved = {name: np.array(values) for name, values in arrays.items()}

    def load_checkpoint(self):
        return self.saved


@pytest.mark.parametrize("variant", VARIANTS)
def test_a_run_resumed_from_a_checkpoint_ends_bit_for_bit_the_same(variant):
    resolved = resolve(BAZYKIN, **{**SMALL, **VARIANTS[variant]}, initial={"seed": 4})
    whole = _Host()
    expected = KIND.run(resolved, whole).result.model_dump()
    broken = _Host(stop_at=len(whole.fractions) * 2 // 3)
    with pytest.raises(Cancelled):
        KIND.run(resolved, broken)
    result = KIND.run(resolved, broken).result.model_dump()
    assert whole.fractions == sorted(whole.fractions)
    assert len(broken.fractions) <= len(whole.fractions) + 1
    assert broken.frames == whole.frames
    assert _without_seconds(result) == _without_seconds(expected)


def test_a_perturbed_equilibrium_is_uniform_noise_of_the_amplitude_asked():
    first, other = (
        run(BAZYKIN, grid=grid(64, 64, 1), initial={"amplitude": 0.05, "seed": seed}, t_end=0.01)
        for seed in (1, 2)
    )
    rest = np.array(list(first.result["equilibrium"].values()))[:, None, None]
    offsets = first.frames[0] / rest - 1
    assert rest.ravel() == pytest.approx([0.1166, 0.4343], abs=1e-4)
    assert np.abs(offsets).max() == pytest.approx(0.05, rel=0.01)
    assert offsets.std() == pytest.approx(0.05 / np.sqrt(3), rel=0.02)
    assert not np.array_equal(first.frames[0], other.frames[0])


@pytest.mark.parametrize("method", ["spectral", "stencil", "euler"])
def test_a_model_with_no_positive_equilibrium_runs_from_a_given_state(method):
    options = {"parameters": {"r": -1}, "grid": grid(5, 3, 1), "solver": {"method": method}}
    with pytest.raises(InputError, match="formulas or as an array"):
        resolve(SINGLE, **options)
    job = run(SINGLE, **options, initial=formulas(u=2), t_end=1)
    assert job.frames[-1] == pytest.approx(2 / np.e, rel=1e-3)


@pytest.mark.parametrize("method", ["spectral", "stencil", "euler"])
def test_a_single_cell_follows_the_kinetics(method):
    job = run(
        SINGLE,
        parameters={"r": 1, "crowding": 1},
        grid=grid(1, 1, 1),
        initial=formulas(u=0.1),
        t_end=3,
        solver={"method": method},
    )
    exact = 1 / (1 + 9 * np.exp(-np.array(job.result["history"]["times"])))
    assert job.result["history"]["mean"]["u"] == pytest.approx(exact, rel=2e-3)


class _Finished(Sources):
    def __init__(self, job):
        super().__init__()
        self._job = job

    def final_field(self, job_id):
        return self._job.request, self._job.frames[-1]


def test_the_end_of_a_job_carries_on_as_one_longer_run():
    options = {"solver": {"method": "euler", "dt": 0.01}}
    habitat = {"grid": grid(12, 8, 1), "mask": "x - y", "boundary": "periodic"}
    whole, half = (
        run(TAXIS, **options, **habitat, initial={"seed": 1}, snapshots=[t_end]) for t_end in (4, 2)
    )
    follow_on = request(TAXIS, **options, initial={"type": "job", "job": "a1"}, snapshots=[2])
    rest = run_locally(follow_on, sources=_Finished(half))
    assert np.array_equal(rest.frames[-1], whole.frames[-1])
    assert rest.request["initial"]["source_job"] == "a1"
    assert np.array_equal(run_locally(rest.request).frames[-1], whole.frames[-1])
    for change, words in (({"model": SINGLE}, "same species"), ({"grid": {"nx": 5}}, "12 by 8")):
        with pytest.raises(InputError, match=words):
            resolve_request({**follow_on, **change}, _Finished(half))


@pytest.mark.parametrize("model", [BAZYKIN, "ratio-dependent-refuge", "group-defense-refuge"])
def test_a_bare_request_gives_a_developed_pattern(model):
    job = run(model, initial={"seed": 1})
    cells, pattern = job.request["grid"], job.result["pattern"]
    assert pattern["kind"] not in ("uniform", "oscillating", "waves")
    assert pattern["contrast"] > 0.2
    assert codes(job) == set()
    assert 16 * cells["dx"] <= pattern["predicted_wavelength"] <= cells["nx"] * cells["dx"] / 5


def test_choices_scale_with_the_units_of_length():
    usual, wide = resolve(BAZYKIN), resolve(BAZYKIN, parameters={"d1": 1e3, "d2": 4e5})
    assert wide.grid.dx == pytest.approx(100 * usual.grid.dx)
    assert (wide.grid.nx, wide.t_end) == (usual.grid.nx, usual.t_end)
    assert usual.initial.seed is not None


def test_a_conserved_total_decides_the_equilibrium_that_a_run_is_compared_with():
    job = run(SINGLE, grid=grid(4, 1, 1), initial=formulas(u="1e-9*x"), t_end=1)
    assert job.result["equilibrium"] == pytest.approx({"u": 2e-9}, rel=1e-9, abs=0)
    assert job.result["pattern"]["kind"] != "uniform"


def test_species_may_be_spelled_as_in_the_equations():
    model = {"equations": "dN_1/dt = -N_1 + lap(N_1)"}
    options = {"noise": {"strength": {"N₁": 1}}, "boundary": {"species": {"N_1": "periodic"}}}
    resolved = resolve(model, **options, initial=formulas(N_1=1))
    assert resolved.noise.strength == resolved.initial.values == {"N1": 1}
    assert resolved.boundary.species == {"N1": "periodic"}


def test_a_line_gets_enough_frames_for_a_space_time_plot():
    job = run(BAZYKIN, grid={"ny": 1}, initial={"seed": 1})
    pattern = job.result["pattern"]
    assert np.shape(job.frames) == (201, 2, 1, job.request["grid"]["nx"])
    assert pattern["wavelength"] == pytest.approx(pattern["predicted_wavelength"], rel=0.3)


@pytest.mark.parametrize("method", ["spectral", "stencil", "euler"])
def test_the_steady_stop_waits_for_the_pattern_and_then_ends_early(method):
    options = {
        "grid": grid(16, 1, 1),
        "initial": {"amplitude": 1e-8, "seed": 1},
        "t_end": 3000,
        "solver": {"method": method},
    }
    stopped, whole = run(BAZYKIN, **options, stop_at_steady_state=True), run(BAZYKIN, **options)
    assert stopped.result["steady"] and not whole.result["steady"]
    assert stopped.times == stopped.result["times"] and stopped.times[-1] < 1500
    assert np.ptp(whole.frames[-1][0]) > 0.2
    assert stopped.frames[-1] == pytest.approx(whole.frames[-1], abs=1e-3)


def test_the_steady_stop_does_not_end_a_cycle():
    job = run(
        BAZYKIN,
        parameters={"alpha": 0.12, "d1": 1, "d2": 1},
        grid=grid(4, 1, 1),
        t_end=500,
        initial=formulas(u=0.04628),
        solver={"method": "stencil", "tolerance": 0.01},
        stop_at_steady_state=True,
    )
    assert not job.result["steady"]
    assert job.result["pattern"]["period"] == pytest.approx(22.97, rel=0.01)


def test_the_steady_stop_ends_an_unstable_run_in_a_domain_too_small_for_a_pattern():
    job = run(BAZYKIN, grid=grid(4, 4, 0.5), t_end=5000, stop_at_steady_state=True)
    assert job.result["steady"]
    assert job.result["pattern"]["kind"] == "uniform"


@pytest.mark.parametrize("method", ["spectral", "stencil", "euler"])
def test_x_and_y_keep_their_places_from_request_to_picture(method):
    job = run(
        SINGLE,
        grid=grid(40, 20, 0.5),
        initial=formulas(u="1 + exp(-((x - 16.25)^2 + (y - 2.25)^2))"),
        t_end=0.05,
        solver={"method": method},
    )
    x, y = (cell_centres(job.result, axis) for axis in "xy")
    row, column = np.unravel_index(job.frames[-1][0].argmax(), (20, 40))
    assert (x[column], y[row]) == (16.25, 2.25)
    picture = np.array(Image.open(io.BytesIO(job.thumbnail)).convert("L"), dtype=float)
    height, width = picture.shape
    row, column = np.unravel_index(np.abs(picture - picture[0, 0]).argmax(), picture.shape)
    assert width == 2 * height
    assert (20 * column / width, 10 - 10 * row / height) == pytest.approx((16.25, 2.25), abs=0.6)


def test_a_refined_request_poses_the_same_problem_on_half_the_cell():
    coarse = resolve(
        SINGLE,
        parameters={"r": [[-1.0, -2.0]]},
        grid={"dx": 1},
        initial=array([[[1, 3]]]),
        t_end=1,
        solver={"method": "euler", "dt": 0.1},
    )
    fine = resolve_request(refined_request(coarse).model_dump(mode="json"))
    assert cell_centres(fine.model_dump(), "x") == pytest.approx(centres(4, 0.5))
    assert fine.parameters["r"] == [[-1, -1, -2, -2]]
    assert fine.initial.values == [[[1, 1, 3, 3]]]
    assert (fine.grid.ny, fine.solver.dt, fine.t_end) == (1, 0.025, 1)


def test_a_second_process_loads_the_kernels_from_disk():
    data = request(BAZYKIN, **SMALL, initial={"seed": 1}, solver={"method": "stencil"})
    expected = run_locally(data).frames[-1].sum()
    script = f"import refugia.jobs.local as it; print(it.run_locally({data}).frames[-1].sum())"
    output = subprocess.run(
        [sys.executable, "-c", script],
        env={**os.environ, "NUMBA_DEBUG_CACHE": "1"},
        capture_output=True,
        text=True,
        check=True,
    ).stdout
    assert "data loaded from" in output and "data saved to" not in output
    assert float(output.split()[-1]) == expected
