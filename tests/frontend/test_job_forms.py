"""Each form asks for what was typed, and "run again" asks for the same once more."""

import json

import pytest
from playwright.sync_api import expect

from refugia.models import catalog
from tests.frontend.exploring import (
    SMALL_RUN,
    control,
    enter,
    error_at,
    explore,
    submit,
    unfold,
    without_plots,
)

FOLDS = ("Starting state", "Edges", "Habitat", "Noise", "Solver and frames", "Title, tags")


@pytest.fixture
def page(page):
    without_plots(page)
    return page


def assert_runs_again_unchanged(page, server, job, action):
    explore(page, {"from": job["id"]})
    again = submit(page, server, action)
    assert again["request"] == job["request"]
    assert again["derived_from"] == job["id"]


def attach(page, key, name, text):
    content = text if isinstance(text, bytes) else text.encode()
    control(page, key).set_input_files({"name": name, "mimeType": "text/csv", "buffer": content})


def test_every_option_of_a_simulation_reaches_the_request(page, server):
    explore(page)
    unfold(page, *FOLDS, "Exceptions by axis")
    typed = {
        "grid.nx": 12,
        "grid.ny": 8,
        "grid.dx": "1/2",
        "t_end": "0,5",
        "initial.seed": 7,
        "initial.type": "formula",
        "initial.values.u": "u_eq*(1 + 0.1*cos(pi*x/Lx))",
        "initial.values.v": "0,4",
        "initial.amplitude": "1e-3",
        "boundary.x": "periodic",
        "boundary.species.v.y": "fixed",
        "boundary.species.v.y.value": 0.1,
        "boundary.species.v.y.far_value": 0.2,
        "mask.given": "formula",
        "mask.given.formula": "x + y > 1",
        "vary.m": "formula",
        "vary.m.formula": "0.2*(x < Lx/2)",
        "noise.type": "multiplicative",
        "noise.strength.u": 0.01,
        "noise.correlation_time": 0.5,
        "solver.method": "euler",
        "solver.dt": "1e-3",
        "snapshots": "0.1; 0.25",
    }
    enter(page, {f"simulation.{key}": value for key, value in typed.items()})
    enter(page, {"p.d2": 20, "title": "<b>All</b>", "tags": "one, two words", "notes": "Why."})
    job = submit(page, server, "Simulate")

    request = job["request"]
    assert request["grid"] == {"nx": 12, "ny": 8, "dx": 0.5}
    assert (request["parameters"]["d2"], request["parameters"]["m"]) == (20, "0.2*(x < Lx/2)")
    assert request["initial"] == {
        "type": "formula",
        "values": {"u": "u_eq*(1 + 0.1*cos(pi*x/Lx))", "v": 0.4},
        "amplitude": 0.001,
        "seed": 7,
    }
    assert (request["boundary"]["x"], request["boundary"]["y"]) == ("periodic", "zero-flux")
    held = {"type": "fixed", "value": 0.1, "far_value": 0.2}
    assert request["boundary"]["species"]["v"]["y"] == held
    assert request["mask"] == "x + y > 1"
    assert request["noise"] == {
        "type": "multiplicative",
        "strength": {"u": 0.01},
        "correlation_time": 0.5,
        "seed": 7,
    }
    assert (request["solver"]["method"], request["solver"]["dt"]) == ("euler", 0.001)
    assert request["snapshots"] == [0.1, 0.25, 0.5]
    assert (job["title"], job["notes"]) == ("<b>All</b>", "Why.")
    assert job["tags"] == ["one", "two words"]
    assert_runs_again_unchanged(page, server, job, "Simulate")


@pytest.mark.parametrize(
    ("tab", "typed", "action", "expected"),
    [
        (
            "Simulation",
            {**SMALL_RUN, "simulation.stop_at_steady_state": True, "simulation.refine": True},
            "Run the simulation",
            {"kind": "refinement", "t_end": 5, "stop_at_steady_state": True},
        ),
        (
            "Map",
            {"map.x.name": "d1", "map.x.log": True, "map.x.n": 4, "map.y.max": 9, "map.y.n": 3},
            "Compute the map",
            {
                "x": {"name": "d1", "min": 0.01, "max": 1, "n": 4, "log": True},
                "y": {"name": "d2", "min": 1, "max": 9, "n": 3, "log": False},
            },
        ),
        (
            "Thresholds",
            {"thresholds.name": "d2", "thresholds.min": 2, "thresholds.max": 30},
            "Find the thresholds",
            {"vary": "d2", "range": [2, 30]},
        ),
        (
            "Trajectory",
            {"trajectory.starts": "0,1; 0,4\n\n(0.2, 1/2)", "trajectory.t_end": 3},
            "Follow the trajectories",
            {"starts": [{"u": 0.1, "v": 0.4}, {"u": 0.2, "v": 0.5}], "t_end": 3},
        ),
        (
            "Sweep",
            {**SMALL_RUN, "sweep.over": "seeds", "sweep.seeds": "3; 4"},
            "Run the sweep",
            {"seeds": [3, 4], "x": None, "points": None},
        ),
    ],
    ids=["refinement", "map", "thresholds", "trajectory", "sweep"],
)
def test_each_kind_of_job_has_a_form(page, server, tab, typed, action, expected):
    explore(page, {"p.gamma": 0.03})
    unfold(page, "Solver and frames")
    page.get_by_role("tab", name=tab).click()
    enter(page, typed)
    job = submit(page, server, action)
    assert {key: job["request"][key] for key in expected} == expected
    assert job["request"]["parameters"]["gamma"] == 0.03
    assert_runs_again_unchanged(page, server, job, action)


def test_a_sweep_takes_a_range_a_list_or_a_table(page, server):
    explore(page, {**SMALL_RUN, "job": "sweep"})
    enter(page, {"sweep.over": "grid", "sweep.x.max": 0.2, "sweep.x.n": 2, "sweep.y.values": "20"})
    expect(page.get_by_text("2 simulations")).to_be_visible()
    grid = submit(page, server, "Run the sweep")
    assert [grid["request"][axis]["values"] for axis in "xy"] == [[0, 0.2], [20]]

    explore(page, {"from": grid["id"]})
    expect(control(page, "sweep.x.values")).to_have_value("0; 0.2")
    enter(page, {"sweep.over": "table"})
    attach(page, "sweep.points", "runs.csv", "My runs\n M ;D2\n0,1;20\n0,3;30\n".encode("utf-16"))
    expect(page.get_by_role("cell", name="0.3", exact=True)).to_be_visible()
    table = submit(page, server, "Run the sweep")
    assert table["request"]["points"] == [{"m": 0.1, "d2": 20}, {"m": 0.3, "d2": 30}]


def test_a_refused_form_keeps_what_was_typed_and_shows_the_error_at_its_field(page):
    explore(page, {"simulation.solver.method": "euler", "simulation.solver.dt": 5})
    enter(page, {"simulation.grid.dx": "0,5", "simulation.t_end": "1,000"})
    page.get_by_role("tab", name="Map").click()
    page.get_by_role("button", name="Simulate").click()
    expect(error_at(page, "simulation.t_end")).to_contain_text("two readings")
    enter(page, {"simulation.t_end": 1000})
    page.get_by_role("button", name="Simulate").click()
    expect(error_at(page, "simulation.solver.dt")).to_contain_text("limit")
    expect(control(page, "simulation.solver.dt")).to_be_focused()
    expect(control(page, "simulation.grid.dx")).to_have_value("0,5")


def test_an_uploaded_map_is_shown_the_right_way_up_and_survives_a_reload(page, server):
    key = "simulation.vary.m.file"
    explore(page, {"simulation.vary.m": "file", "simulation.t_end": 1})
    unfold(page, "Habitat")
    attach(page, key, "ragged.csv", "0,0,0\n0,0\n0,0,0\n")
    expect(error_at(page, key)).to_contain_text("2")
    control(page, key).set_input_files([])
    page.locator(f'[data-field="{key}"] details').evaluate("fold => { fold.open = true }")
    page.get_by_label("first row").locator("visible=true").select_option("top")
    attach(page, key, "refuge.csv", "0,5;0;0;0\n0;0;0;0\n0;0;0;0\n")
    expect(page.get_by_text("4 cells in x by 3 in y")).to_be_visible()

    page.reload()
    unfold(page, "Habitat")
    canvas = page.get_by_role("img", name="refuge.csv")
    top_left = canvas.evaluate("c => [...c.getContext('2d').getImageData(0, 0, 1, 1).data]")
    assert top_left == [0xFD, 0xE7, 0x25, 255]
    job = submit(page, server, "Simulate")
    assert job["request"]["parameters"]["m"] == [[0, 0, 0, 0], [0, 0, 0, 0], [0.5, 0, 0, 0]]
    assert_runs_again_unchanged(page, server, job, "Simulate")


def test_a_run_starts_from_files_or_from_the_end_of_another(page, server):
    explore(page, {"simulation.initial.type": "array", "simulation.t_end": 1})
    unfold(page, "Starting state")
    for species, density in (("u", "0.1"), ("v", "0.4")):
        rows = "\n".join([" ".join([density] * 4)] * 3)
        attach(page, f"simulation.initial.file.{species}", f"{species}.txt", rows)
        expect(page.get_by_role("img", name=f"{species}.txt")).to_be_visible()
    first = server.wait(submit(page, server, "Simulate")["id"])
    assert first["request"]["initial"]["values"] == [[[0.1] * 4] * 3, [[0.4] * 4] * 3]

    explore(page, {"simulation.t_end": 1})
    unfold(page, "Starting state")
    link = f"{server.url}/jobs/{first['id']}?frame=2"
    enter(page, {"simulation.initial.type": "job", "simulation.initial.job": link})
    assert submit(page, server, "Simulate")["request"]["initial"]["source_job"] == first["id"]


def test_a_point_of_a_diagram_opens_at_its_own_equilibrium(page, server):
    model = {"equations": "du/dt = u*(1 - u)*(u - a) + lap(u)\na = 0.25"}
    job = server.submit({"kind": "thresholds", "model": model, "vary": "a", "range": [0.1, 0.9]})
    explore(page, {"from": job["id"], "job": "simulation", "p.a": 0.4, "state.u": 0.401})
    expect(page.locator("#verdict")).to_contain_text("u = 0.4 is unstable")
    expect(page.get_by_role("tab", selected=True)).to_have_text("Simulation")


EXAMPLE_REQUESTS = """async (model) => {
    const { presetChanges } = await import("/static/js/explore/workbench.js");
    const { Reader } = await import("/static/js/forms/reader.js");
    const { readSimulation } = await import("/static/js/kinds/simulation/form.js");
    const empty = { get: () => "", under: () => ({}) };
    return JSON.stringify(await Promise.all(model.presets.map(async (preset) => {
        const state = await presetChanges(empty, model, preset);
        const reader = new Reader({ get: (key) => String(state[key] ?? "") });
        return reader.finish(await readSimulation(reader, model));
    })));
}"""


def holds(whole, part):
    if isinstance(part, dict) and isinstance(whole, dict):
        return all(holds(whole.get(key), value) for key, value in part.items())
    return whole == part


def test_the_form_asks_for_all_that_each_example_of_the_catalog_sets(page, server):
    explore(page)
    for model_id in catalog():
        model = server.client.get(f"/models/{model_id}").json()
        requests = json.loads(page.evaluate(EXAMPLE_REQUESTS, model))
        for preset, request in zip(model["presets"], requests, strict=True):
            assert holds(request["parameters"], preset["parameters"]), (model_id, request)
            assert holds(request, preset["simulation"]), (model_id, request)
