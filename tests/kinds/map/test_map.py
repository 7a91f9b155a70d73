"""The `map` job."""

import json

import pytest

from refugia.analysis import RegimeMap
from refugia.errors import InputError, LimitError
from refugia.jobs.local import run_locally
from refugia.kinds.registry import resolve_request


def axis(name, low, high, n=30, log=False):
    return {"name": name, "min": low, "max": high, "n": n, "log": log}


REQUEST = {"kind": "map", "model": "bazykin-refuge", "x": {"name": "m"}, "y": axis("d2", 1, 40)}


def test_the_job_repeats_from_its_resolved_request():
    job = run_locally(REQUEST)
    assert job.request["x"]["max"] > job.request["x"]["min"]
    assert job.thumbnail.startswith(b"\x89PNG")
    RegimeMap.model_validate_json(json.dumps(job.result, allow_nan=False))
    again = run_locally(job.request)
    assert (again.request, again.result) == (job.request, job.result)


@pytest.mark.parametrize(
    ("change", "field", "words"),
    [
        ({"x": {"name": "mm"}}, "x.name", "Choose from"),
        ({"x": {"name": "d2"}}, "y.name", "two different"),
        ({"x": axis("m", 0.5, 0.1)}, "x.max", "larger"),
        ({"x": axis("m", 0, 0.5, log=True)}, "x.min", "above 0"),
        ({"x": axis("m", 2, 3)}, "x.min", "below 1"),
        ({"x": axis("m", 0, 0.5, 1)}, "x.n", "2"),
        ({"y": axis("d2", -1e308, 1e308)}, "y.max", "within"),
        ({"parameters": {"alpha": -1}}, "parameters.alpha", "above 0"),
    ],
)
def test_bad_requests_name_the_field(change, field, words):
    with pytest.raises(InputError, match=words) as caught:
        resolve_request(REQUEST | change)
    assert caught.value.field == field


def test_too_many_cells_are_refused():
    with pytest.raises(LimitError, match="REFUGIA_MAX_CELLS"):
        resolve_request(REQUEST | {"x": axis("m", 0, 0.5, 9000), "y": axis("d2", 1, 9, 9000)})
