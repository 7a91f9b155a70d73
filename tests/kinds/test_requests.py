"""The two job kinds, from a request to a result."""

import pytest

from refugia.errors import InputError
from refugia.jobs.local import run_locally

HARVEST = {"equations": "du/dt = u*(1 - u) - h + lap(u)\nh = 0.1"}


@pytest.mark.parametrize("extra", [{"kind": "thresholds", "vary": "h"}, {"kind": "trajectory"}])
def test_a_resolved_request_repeats_the_job(extra):
    first = run_locally({"model": HARVEST, **extra})
    again = run_locally(first.request)
    assert again.result == first.result
    assert first.thumbnail


def test_the_varied_parameter_needs_no_value():
    model = {"equations": "du/dt = u*(1 - u) - h + lap(u)"}
    job = run_locally({"kind": "thresholds", "model": model, "vary": "h", "range": [0.1, 1]})
    assert [t["value"] for t in job.result["thresholds"]] == pytest.approx([0.25])


def test_a_range_with_no_equilibrium_is_an_answer():
    job = run_locally({"kind": "thresholds", "model": HARVEST, "vary": "h", "range": [1, 2]})
    assert "No non-negative equilibrium" in job.result["summary"]


def test_a_range_outside_the_valid_values_is_refused():
    request = {"kind": "thresholds", "model": "bazykin-refuge", "vary": "m", "range": [0, 2]}
    with pytest.raises(InputError, match="m = 2 is not valid"):
        run_locally(request)
