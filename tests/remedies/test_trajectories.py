"""The advice about a trajectory's starts, its end time and how it went."""

import numpy as np
import pytest

import refugia
from refugia.analysis.trajectories import portrait
from tests.remedies.advice import follows, follows_each

NOT_ADVICE = {"Start {}": "a legend's label"}

DECAY = "u' = -u/c\nc = 1"
ROTATION = "x' = -y\ny' = x"


def assert_decays(result):
    for run in result.trajectories:
        expected = run.start["u"] * np.exp(-np.array(run.times))
        assert run.states["u"] == pytest.approx(expected, rel=1e-6, abs=1e-9)


@follows_each(
    "wrong, mended",
    [
        ("Give one density for each of: {}.", {"starts": [[1, 2]]}, {"starts": [[1]]}),
        ("is not valid. Give a size up to {}.", {"starts": [[1e31]]}, {"starts": [[1e30]]}),
        ("for a density. Give 0 or more", {"starts": [[-1]]}, {"starts": [[0]]}),
        ("to 'signed' if it may be", {"starts": [[-1]]}, {"starts": [[-1]], "signed": ["u"]}),
        ("Give an end time between 1e-30 and 1e30", {"t_end": 0}, {"t_end": 1e-30}),
        ("and 1e30, or leave it out.", {"t_end": 1e31}, {}),
        ("Give 1 to {} starts", {"starts": [[1]] * 21}, {"starts": [[1]] * 20, "t_end": 1}),
        ("starts, or leave them out.", {"starts": []}, {}),
        (
            "Change the parameters, or give a start at which they have one.",
            {"parameters": {"c": 0}},
            {"parameters": {"c": 1}},
        ),
    ],
)
def test_a_mended_request_gives_the_exponential(advice, wrong, mended):
    advice.refused(refugia.trajectories, DECAY, **wrong)
    assert_decays(refugia.trajectories(DECAY, **mended))


@follows("Move it a little, or check the parameters.")
def test_a_start_beside_a_pole_is_followed(advice):
    advice.refused(refugia.trajectories, "u' = 1/u", starts=[[0]], t_end=2)
    (run,) = refugia.trajectories("u' = 1/u", starts=[[1e-3]], t_end=2).trajectories
    assert run.states["u"][-1] == pytest.approx(2, rel=1e-6)


@follows("Check the terms that do not vanish with it. If it may be negative, add {} to 'signed'.")
def test_a_negative_density_is_mended_either_way(advice):
    request = {"starts": [[1]], "t_end": 3}
    (name,) = advice.warned(refugia.trajectories("u' = -1 - u", **request))
    result = refugia.trajectories("u' = -1 - u", signed=[name], **request)
    assert result.trajectories[0].states["u"][-1] == pytest.approx(2 * np.exp(-3) - 1)
    assert not result.warnings
    assert_decays(refugia.trajectories("u' = -u", **request))


@follows_each(
    "limit, value",
    [
        ("A run was stopped at t = {}, after {} steps. Give an earlier", "_MOST_STEPS", 1000),
        ("Give an earlier end time to see them.", "MOST_POINTS", 100),
    ],
)
def test_an_earlier_end_time_shows_the_whole_circle(advice, monkeypatch, limit, value):
    monkeypatch.setattr(portrait, limit, value)
    request = {"starts": [[1, 0]], "signed": True}
    advice.warned(refugia.trajectories(ROTATION, t_end=300, **request))
    result = refugia.trajectories(ROTATION, t_end=7, **request)
    (run,) = result.trajectories
    assert (run.times[-1], result.warnings) == (7, [])
    assert run.states["x"] == pytest.approx(np.cos(run.times), abs=1e-7)


@pytest.mark.filterwarnings("ignore::refugia.RefugiaWarning")
@pytest.mark.parametrize(
    ("wrong", "words", "mended"),
    [
        ("u' = u", "Check for a missing limit to growth", "u' = u*(1 - u)"),
        ("u' = u*(1 + u)", "or a wrong sign", "u' = u*(1 - u)"),
        ("u' = -1/(u - 0.25)", "Check the denominators", "u' = (1 - u)/(u + 0.25)"),
    ],
)
def test_a_run_that_fails_names_the_kind_of_fault(wrong, words, mended):
    assert words in refugia.trajectories(wrong, starts=[[0.5]]).summary
    assert refugia.trajectories(mended, starts=[[0.5]]).summary.endswith("equilibrium u = 1.")
