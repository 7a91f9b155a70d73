"""The `curves` job."""

import numpy as np
import pytest

from refugia.errors import InputError
from refugia.jobs.local import run_locally
from refugia.kinds.registry import resolve_request
from tests.reference import PAPERS

WAVES = {"name": "k", "min": 0, "max": 1.2, "n": 25}


def request(x, *curves, model="bazykin-refuge"):
    return {"kind": "curves", "model": model, "x": x, "curves": list(curves)}


def test_the_dispersion_relation_and_its_zeros_match_the_reference():
    point = next(it for it in PAPERS["points"] if it["parameters"] == {"m": 0, "d2": 10})
    job = run_locally(request(WAVES, {"parameters": point["parameters"]}))
    (curve,) = job.result["curves"]
    matrices = [np.array(point["jacobian"]) - k**2 * np.diag([0.1, 10]) for k in job.result["x"]]
    assert curve["y"] == pytest.approx(np.linalg.eigvals(matrices).real.max(axis=1))
    assert curve["zeros"] == pytest.approx(point["bands"][0], rel=1e-9)
    assert curve["label"] == "m = 0, d2 = 10"
    assert resolve_request(job.request).model_dump(mode="json") == job.request


def test_a_zero_along_a_parameter_is_the_hopf_point_and_a_pole_is_none():
    x = {"name": "α", "min": 0.1, "max": 0.2, "n": 4}
    result = run_locally(request(x, {"formula": "trace"}, {"formula": "1/(alpha - 0.155)"})).result
    assert [curve["zeros"] for curve in result["curves"]] == [[pytest.approx(0.1237035)], []]


def test_a_curve_has_a_gap_where_the_species_cannot_coexist():
    x = {"name": "gamma", "min": 0.5, "max": 1, "n": 3}
    result = run_locally(request(x, {"formula": "v"})).result
    assert [value is None for value in result["curves"][0]["y"]] == [False, True, True]
    assert "no-equilibrium" in [caution["code"] for caution in result["warnings"]]


@pytest.mark.parametrize(
    ("x", "curve", "field"),
    [
        (WAVES | {"name": "q"}, {}, "x.name"),
        (WAVES | {"min": -1}, {}, "x.min"),
        (WAVES | {"max": 0}, {}, "x.max"),
        (WAVES | {"name": "m"}, {"formula": "u"}, "x.max"),
        (WAVES | {"name": "d2", "min": 1}, {}, "curves.0.formula"),
        (WAVES, {"parameters": {"k": 1}}, "curves.0.parameters"),
        (WAVES, {"parameters": {"m": 3}}, "curves.0.parameters.m"),
    ],
)
def test_a_bad_request_names_its_field(x, curve, field):
    with pytest.raises(InputError) as caught:
        resolve_request(request(x, curve))
    assert caught.value.field == field
