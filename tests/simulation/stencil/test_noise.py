"""The statistics of noise, against those of linear stochastic equations."""

import numpy as np
import pytest
from scipy import fft, stats

from tests.simulation.support import SINGLE, TAXIS, codes, formulas, grid, run


def _noisy(parameters, cells, start, times, dt=None, **noise):
    job = run(
        SINGLE,
        parameters=parameters,
        grid=cells,
        initial=formulas(u=start),
        snapshots=list(times),
        noise={"seed": 1, **noise},
        solver={"dt": dt},
    )
    return job, np.array(job.frames)[:, 0]


@pytest.mark.parametrize("dx", [0.5, 0.25])
def test_the_stationary_variance_on_a_line_does_not_depend_on_the_cell(dx):
    # du = (D u'' - a u) dt + s dW has the variance s^2 / (4 sqrt(a D)).
    job, frames = _noisy({"r": -1}, grid(2048, 1, dx), 0, range(4, 44, 2), 0.002, strength=0.3)
    assert job.result["solver"]["method"] == "euler"
    assert job.result["solver"]["noise_reading"] == "ito"
    assert frames.var() == pytest.approx(0.3**2 / 4, rel=0.05)


@pytest.mark.parametrize(("n", "dx"), [(48, 1.0), (96, 0.5)])
def test_long_waves_in_a_plane_have_the_same_variance_on_any_lattice(n, dx):
    _, frames = _noisy({"r": -1}, grid(n, n, dx), 0, range(4, 104, 2), strength=0.3)
    amplitudes = fft.dctn(frames, axes=(1, 2), norm="ortho")[:, :12, :12] * dx
    k_squared = (np.arange(12) * np.pi / 48) ** 2
    expected = 0.3**2 / (2 * (1 + k_squared + k_squared[:, None]))
    assert np.mean(amplitudes**2 / expected) == pytest.approx(1, abs=0.05)


@pytest.mark.parametrize("dt", [0.1, 0.01, 0.3])
def test_white_noise_builds_up_a_normal_spread_whatever_the_step(dt):
    _, (frame,) = _noisy({"D": 0}, grid(128, 128, 0.5), 0, [2], dt, strength=0.3)
    deviates = frame / (0.3 * np.sqrt(2) / 0.5)
    assert stats.kstest(deviates.ravel(), "norm").pvalue > 0.01
    assert deviates.var() == pytest.approx(1, abs=0.04)
    assert abs(np.mean(deviates[1:] * deviates[:-1])) < 0.03
    assert abs(np.mean(deviates[:, 1:] * deviates[:, :-1])) < 0.03


@pytest.mark.parametrize("tau", [0.2, 2.0])
def test_coloured_noise_has_the_ornstein_uhlenbeck_variance_and_memory(tau):
    job, (first, second) = _noisy(
        {"r": -1, "D": 0}, grid(160, 160, 1), 0, [8, 9], strength=0.3, correlation_time=tau
    )
    correlation = (np.exp(-1) - tau * np.exp(-1 / tau)) / (1 - tau)
    assert job.result["solver"]["noise_reading"] == "stratonovich"
    assert first.var() == pytest.approx(0.3**2 / (2 * (1 + tau)), rel=0.03)
    assert np.mean(first * second) / first.var() == pytest.approx(correlation, abs=0.02)


def test_white_multiplicative_noise_is_read_as_ito():
    _, (frame,) = _noisy({"D": 0}, grid(160, 160, 2), 3, [2], type="multiplicative", strength=1)
    assert frame.mean() == pytest.approx(3, rel=0.015)
    assert np.log(frame / 3).mean() == pytest.approx(-0.25, abs=0.015)
    assert np.log(frame).var() == pytest.approx(0.5, rel=0.03)


def test_coloured_multiplicative_noise_is_read_as_stratonovich():
    noise = {"type": "multiplicative", "strength": 1, "correlation_time": 0.1}
    _, (frame,) = _noisy({"D": 0}, grid(160, 160, 2), 3, [2], **noise)
    assert np.log(frame / 3).mean() == pytest.approx(0, abs=0.015)
    assert np.log(frame).var() == pytest.approx((2 - 0.1) / 4, rel=0.03)


def _two_species(strength, seed=1, **options):
    return run(
        TAXIS,
        parameters={"r": 0, "chi": 0},
        grid=grid(64, 64, 1),
        initial=formulas(u=1, v=1),
        snapshots=[0.2],
        noise={"strength": strength, "seed": seed},
        solver={"dt": 0.01},
        **options,
    ).frames[-1]


def test_species_and_seeds_have_independent_noise():
    (u, v), (other, _) = _two_species(0.1), _two_species(0.1, seed=2)
    correlations = np.corrcoef([u.ravel(), v.ravel(), other.ravel()])
    assert np.abs(correlations - np.eye(3)).max() < 0.05


def test_noise_reaches_only_the_species_named_and_the_cells_inside():
    u, v = _two_species({"v": 0.1}, mask="32 - x")
    assert (u[:, :32] == 1).all()
    assert v[:, :32].std() > 0.02
    assert not v[:, 32:].any()


def test_additive_noise_that_makes_a_density_negative_is_reported_and_not_clipped():
    job, (frame,) = _noisy({}, grid(32, 1, 1), 0.01, [1], strength=0.5)
    assert frame.min() < 0
    assert "negative-density" in codes(job)
