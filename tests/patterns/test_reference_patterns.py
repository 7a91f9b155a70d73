import pytest

from refugia.jobs.local import run_locally
from tests.reference import PAPERS


@pytest.mark.parametrize("seed", [2, 3, 4, 7])
@pytest.mark.parametrize("case", PAPERS["patterns"][3:5], ids=lambda case: case["figure"])
def test_the_closest_two_figures_stay_apart_on_a_smaller_grid(case, seed):
    request = {name: case[name] for name in ("model", "parameters", "t_end")}
    grid = {"nx": 128, "ny": 128, "dx": case["dx"]}
    options = {"grid": grid, "snapshots": [], "initial": {"seed": seed}}
    job = run_locally({"kind": "simulation", **request, **options}, cores=1)
    assert job.result["pattern"]["kind"] in case["kinds"]
