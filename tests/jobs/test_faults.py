"""A short, seeded run of the fault benchmark, with each sort of fault once."""

import pytest

from benchmarks.faults import run_trial


@pytest.mark.usefixtures("outside")
def test_no_job_is_lost_doubled_or_wrong():
    counts, passed = run_trial(jobs=30, seed=1, between=5)
    assert passed, counts
    assert counts["databases killed"] == counts["workers paused past their lease"] == 1
    assert counts["tracebacks in the logs"] == 0
