"""A kind that is one folder of Python, and is named nowhere else, works everywhere."""

import json
import subprocess
import sys
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.frontend.viewing import drawn
from tests.support.server import Server

FOLDERS = Path(__file__).parents[1] / "kinds" / "toy"
MODEL = {"equations": "du/dt = r*u*(1 - u)\nr = 2"}


@pytest.fixture(scope="module")
def site(outside, tmp_path_factory):
    """A server each of whose processes finds the toy's folder beside the built-in ones."""
    folder = tmp_path_factory.mktemp("toy")
    (folder / "sitecustomize.py").write_text(
        f"import refugia.kinds\nrefugia.kinds.__path__.append({str(FOLDERS)!r})\n"
    )
    with Server(folder, PYTHONPATH=folder) as running:
        yield running


@pytest.fixture(scope="module")
def job(site):
    return site.run({"kind": "harvest", "model": MODEL})


def test_it_has_its_rest_routes_and_files(site, job):
    def get(name):
        return site.client.get(f"/jobs/{job['id']}/{name}").raise_for_status()

    assert get("result").json()["catch"] == [0, 0.375, 0.5, 0.375, 0]
    assert get("yields.csv").text.split()[::3] == ["effort,catch", "1.0,0.5"]
    assert get("figure.pdf").content.startswith(b"%PDF")
    assert ">Catch<" in get("figure.svg").text
    assert "with r = 2. The catch was taken at equilibrium." in get("methods.txt").text
    described = site.client.get(f"{site.url}/openapi.json").json()
    assert {"HarvestSubmission", "HarvestResult"} <= described["components"]["schemas"].keys()


def test_it_has_its_dataset_and_summary_in_python(site, job):
    script = (
        f"import json, refugia; result = refugia.Client({site.url!r}).wait({job['id']!r})\n"
        "catch = result.to_xarray()['catch']\n"
        "print(json.dumps([result.summary, catch.dims, catch.values.tolist()]))"
    )
    output = subprocess.check_output([sys.executable, "-c", script], env=site.environment)
    assert json.loads(output) == ["At most 0.5.", ["step"], [0, 0.375, 0.5, 0.375, 0]]


def test_it_has_its_page_and_can_be_a_studys_panel(site, job, open_page):
    page = open_page(site.url)
    page.goto(job["url"])
    curve = drawn(page, "Catch against effort").evaluate("(plot) => plot.data[0].y")
    assert curve == [0, 0.375, 0.5, 0.375, 0]
    expect(page.locator("#view")).to_contain_text("At most 0.5.")
    expect(page.locator("#header")).to_contain_text("Harvest curve")
    expect(page.get_by_role("link", name="Yields")).to_be_visible()

    study = {
        "title": "Fishing",
        "model": MODEL,
        "jobs": {"fast": {"kind": "harvest", "parameters": {"r": 4}}},
        "figures": [{"label": "1", "caption": "", "panels": [{"job": "fast"}]}],
    }
    page.goto(site.run({"kind": "study", "study": study})["url"])
    assert drawn(page, "Catch against effort").evaluate("(plot) => plot.data[0].y[2]") == 1
