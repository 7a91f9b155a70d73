"""The views of maps, thresholds, trajectories and sweeps."""

import pytest
from playwright.sync_api import expect

from tests.frontend.checks import assert_accessible, assert_fits_width
from tests.frontend.exploring import address_state, control, enter
from tests.frontend.viewing import ENDLESS, SMALL, click_plot, drawn, open_job, press

# With a = 2 and Dv / Du = 8, the Turing point is at b = (1 + a / sqrt(8))^2, and Hopf at 1 + a^2.
BRUSSELATOR = {
    "model": {
        "equations": "du/dt = a - (b + 1)*u + u^2*v + Du*lap(u)\ndv/dt = b*u - u^2*v + Dv*lap(v)"
    },
    "parameters": {"a": 2, "b": 3, "Du": 1, "Dv": 8},
}
AXES = {"x": {"name": "m", "values": [0, 0.2, 0.4]}, "y": {"name": "d2", "values": [2, 20]}}


def assert_usable(page):
    assert_accessible(page)
    page.set_viewport_size({"width": 375, "height": 740})
    assert_fits_width(page)


def simulate_here(page):
    press(page, "Simulate here")
    expect(page.locator("#verdict h2")).to_be_visible()
    return address_state(page)


def test_a_point_of_a_map_goes_to_a_simulation(page, server):
    x = {"name": "b", "min": 1, "max": 6, "n": 11}
    y = {"name": "Dv", "min": 2, "max": 20, "n": 10}
    open_job(page, server.run({"kind": "map", **BRUSSELATOR, "x": x, "y": y}))
    click_plot(drawn(page, "Map over b and Dv"), 3.5, 16)
    expect(control(page, "Dv")).to_have_value("16")
    enter(page, {"layer": "growth"})
    expect(page.locator(".colorbar")).to_be_visible()
    assert_usable(page)
    assert simulate_here(page).items() >= {"p.b": "3.5", "p.Dv": "16"}.items()


def test_a_bifurcation_diagram_shows_stability_and_what_is_born(page, server):
    job = server.run({"kind": "thresholds", **BRUSSELATOR, "vary": "b", "range": [1, 6]})
    open_job(page, job, "?species=v")
    diagram = drawn(page, "Equilibria of v")
    lines = diagram.evaluate("(plot) => plot.data.filter(({mode}) => mode === 'lines')")
    (stable,) = [line for line in lines if line["line"]["dash"] == "solid"]
    assert sorted([stable["x"][0], stable["x"][-1]]) == pytest.approx([1, (1 + 2 / 8**0.5) ** 2])
    assert stable["y"] == pytest.approx([b / 2 for b in stable["x"]])
    expect(page.locator("#view .legend")).to_contain_text("Turing pointHopf point")
    turing = page.get_by_role("region", name="Turing point at b = 2.9142136")
    expect(turing.get_by_role("group", name="Stable patterns")).to_contain_text("Spots")
    expect(page.get_by_role("region", name="Hopf point at b = 5")).to_contain_text("Supercritical")

    click_plot(diagram, 5, 2.5)
    expect(control(page, "b")).to_have_value("5")
    assert_usable(page)
    enter(page, {"b": "three"})
    press(page, "Simulate here")
    expect(page.locator(".field-error:visible")).to_contain_text("is not a number")
    enter(page, {"b": "3,25"})
    assert simulate_here(page)["p.b"] == "3.25"


def test_a_phase_plane_has_nullclines_and_the_cycle(page, server):
    request = {"kind": "trajectory", "model": "bazykin-refuge", "parameters": {"alpha": 0.12}}
    open_job(page, server.run(request | {"starts": [[0.04, 0.2]]}))
    plane = drawn(page, "Phase plane of u and v")
    expect(page.locator(".legend li")).to_contain_text(["u nullcline", "v nullcline", "cycle"])
    start = plane.evaluate("(plot) => plot.data.find(({text}) => text?.[0] === 'Start 1')")
    assert (start["x"], start["y"]) == ([0.04], [0.2])
    drawn(page, "Each species over time")
    expect(page.get_by_role("group", name="Cycles")).to_contain_text("22.97")
    assert_usable(page)


def test_any_two_of_three_species_make_the_plane(page, server):
    model = {"equations": "\n".join(f"d{name}/dt = 1 - {name} + lap({name})" for name in "uvw")}
    request = {"kind": "trajectory", "model": model, "starts": [[2, 3, 4]], "t_end": 5}
    open_job(page, server.run(request))
    enter(page, {"across": "w", "up": "u"})
    orbit = drawn(page, "Phase plane of w and u").evaluate("(plot) => plot.data[0]")
    assert (orbit["x"][0], orbit["y"][0]) == pytest.approx((4, 2))


def test_a_sweep_lays_each_thumbnail_at_its_own_point(page, server):
    job = server.run(SMALL | AXES | {"kind": "sweep"})
    points = server.client.get(f"/jobs/{job['id']}/result").json()["points"]
    open_job(page, job)
    atlas = drawn(page, "Map over m and d2")
    expect(atlas.locator(".imagelayer image")).to_have_count(6)
    expect(atlas.locator(".annotation")).to_have_count(6)
    images = atlas.evaluate("(plot) => plot.layout.images")
    assert [(each["x"], each["y"], each["source"].split("/")[-2]) for each in images] == [
        (each["parameters"]["m"], each["parameters"]["d2"], each["job_id"]) for each in points
    ]
    expect(page.locator("#view .tile")).to_have_count(6)
    assert_accessible(page)

    click_plot(atlas, 0.42, 4)
    expect(page.locator("h1")).to_have_text("m = 0.4, d2 = 2")
    expect(page.locator("#origins")).to_contain_text("Part of")


def test_a_sweep_along_a_line_marks_the_threshold(page, server):
    open_job(page, server.run(SMALL | {"kind": "sweep", "x": AXES["y"]}))
    rules = drawn(page, "Final densities along d2").evaluate("(plot) => plot.layout.shapes")
    assert [rule["x0"] for rule in rules] == pytest.approx([6.92789] * 2)
    expect(page.locator("#view .legend")).to_contain_text("Turing point")
    assert_usable(page)


def test_cancelling_a_sweep_shows_its_points_cancelled(page, server):
    job = server.submit(ENDLESS | {"kind": "sweep", "seeds": [1, 2]})
    try:
        page.goto(job["url"])
        expect(page.locator("#view .tile")).to_have_count(2)
        press(page, "Cancel")
        expect(page.locator("#view .tile .badge")).to_have_text(["Cancelled"] * 2)
    finally:
        server.client.post(f"/jobs/{job['id']}/cancel")
