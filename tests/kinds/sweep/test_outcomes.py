"""A sweep names extinctions and fronts wherever it shows its points."""

import csv
import io

import pytest

import refugia
from tests.simulation.support import SINGLE, formulas, grid

pytestmark = pytest.mark.filterwarnings("ignore::refugia.RefugiaWarning")
SPEEDS = [None, pytest.approx(2, rel=0.04), pytest.approx(2 * 2**0.5, rel=0.04)]
"""Fisher's speed is 2 sqrt(r D), which a front approaches from below."""


@pytest.fixture(scope="module")
def invasions():
    return refugia.sweep(
        SINGLE["equations"],
        {"crowding": 1},
        x=("r", [-1, 1, 2]),
        grid=grid(600, 1, 0.2),
        initial=formulas(u="x < 3"),
        t_end=30,
        solver={"verify": False},
    )


def test_the_points_name_an_extinction_and_the_speed_of_a_front(invasions):
    assert [point.extinct for point in invasions.points] == [["u"], [], []]
    assert [point.front_speed for point in invasions.points] == SPEEDS


def test_the_summary_leads_with_the_extinction(invasions):
    slow, fast = (point.front_speed for point in invasions.points[1:])
    assert invasions.summary.startswith("u dies out in 1 of the runs.")
    assert f"travels in 2 of them, at speed {slow:.4g} to {fast:.4g}." in invasions.summary


def test_the_table_and_the_dataset_have_both(invasions):
    rows = list(csv.DictReader(io.StringIO(invasions.read("points.csv").decode("utf-8-sig"))))
    assert [row["extinct"] for row in rows] == ["u", "", ""]
    assert [float(row["front_speed"]) for row in rows[1:]] == SPEEDS[1:]
    assert invasions.to_xarray()["front_speed"].values.ravel()[1:].tolist() == SPEEDS[1:]
