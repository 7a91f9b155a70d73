"""A simulation's pictures, checked against runs whose every value is known."""

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.frontend.checks import PHONE, assert_accessible, assert_fits_width
from tests.frontend.exploring import address_state, enter, without_plots
from tests.frontend.viewing import (
    ENDLESS,
    SMALL,
    colour_bar,
    drawn,
    growing,
    open_job,
    press,
    shares_drawn,
)

X, Y = np.meshgrid(np.arange(12) + 0.5, np.arange(6) + 0.5)
COLOUR_STEP = 0.02


@pytest.fixture(scope="module")
def ramp(server):
    return server.run(growing("x + 10*y", 12, 6))


def values_drawn(page, colormap="viridis"):
    """The field as a reader gets it from the picture and its colour bar, and how exactly."""
    low, high = colour_bar(page.locator(".field-panel"))
    shares = shares_drawn(page.locator(".field-panel canvas"), colormap)
    return low + shares * (high - low), COLOUR_STEP * (high - low)


def assert_shows(page, expected, colormap="viridis"):
    values, slack = values_drawn(page, colormap)
    np.testing.assert_allclose(values, expected, atol=slack)


def point_at(page, across, up):
    stage = page.locator(".panel-stage")
    box = stage.bounding_box()
    return stage, {"x": across * box["width"], "y": (1 - up) * box["height"]}


def test_x_runs_across_and_y_up_in_the_picture_the_values_and_the_profile(page, ramp):
    open_job(page, ramp)
    assert_shows(page, X + 10 * Y + 4)
    box = page.locator(".field-panel canvas").bounding_box()
    assert box["width"] / box["height"] == pytest.approx(2, rel=0.01)
    expect(page.locator(".panel-axis")).to_have_text(["0y6", "0x12"])

    stage, place = point_at(page, 9.5 / 12, 1.5 / 6)
    stage.hover(position=place)
    expect(page.locator(".reading")).to_have_text("At x = 9.5, y = 1.5: u = 28.5")
    stage.click(position=place)
    page.keyboard.press("ArrowUp")
    page.keyboard.press("ArrowLeft")
    expect(page.locator(".reading")).to_have_text("At x = 8.5, y = 2.5: u = 37.5")
    profile = drawn(page, "Each species along x").evaluate("(plot) => plot.data[0].y")
    np.testing.assert_allclose(profile, X[2] + 25 + 4, rtol=1e-4)
    enter(page, {"along": "y"})
    profile = drawn(page, "Each species along y").evaluate("(plot) => plot.data[0].y")
    np.testing.assert_allclose(profile, 8.5 + 10 * Y[:, 8] + 4, rtol=1e-4)


def test_time_colours_and_range_are_chosen_and_survive_a_reload(page, ramp):
    without_plots(page)
    open_job(page, ramp)
    page.get_by_role("slider", name="Time").fill("1")
    enter(page, {"colormap": "magma", "range": "own", "low.u": 0, "high.u": "50,5"})
    page.wait_for_url("**high.u=50*")
    page.reload()
    expect(page.locator(".clock")).to_have_text("t = 1")
    assert_shows(page, np.minimum(X + 10 * Y + 1, 50.5), "magma")
    expect(page.locator(".panel-note")).to_contain_text("from 6.5 to 67.5, beyond this scale")

    enter(page, {"low.u": 60})
    expect(page.locator(".panel-note")).to_contain_text("must be below the high end")
    press(page, "Play")
    expect(page.locator(".clock")).to_have_text("t = 4")
    expect(page.get_by_role("button", name="Play")).to_be_visible()
    assert_shows(page, X + 10 * Y + 4, "magma")


def test_a_line_is_drawn_with_time_going_up_evenly(page, server):
    without_plots(page)
    open_job(page, server.run(growing("x", 12, 1, t_end=40, snapshots=[0, 4, 8, 40])))
    values, slack = values_drawn(page)
    rows = np.linspace(0, 40, len(values))
    for time, nearest_frame in [(0, 0), (5, 4), (20, 8), (30, 40)]:
        row = np.abs(rows - time).argmin()
        np.testing.assert_allclose(values[row], X[0] + nearest_frame, atol=slack)
    stage, place = point_at(page, 2.5 / 12, 8 / 40)
    stage.click(position=place)
    expect(page.locator(".reading")).to_have_text("At x = 2.5, t = 8: u = 10.5")
    expect(page.locator(".clock")).to_have_text("t = 8")


def test_a_uniform_field_is_flat_on_every_scale_and_a_mask_is_left_out(page, server):
    without_plots(page)
    job = server.run(growing("1 + 1e-5*x", 12, 6, mask="x > 3"))
    for query in ("", "?range=frame", "?range=frame&frame=1", "?range=run"):
        open_job(page, job, query)
        assert np.ptp(shares_drawn(page.locator(".field-panel canvas"))[:, 3:]) < COLOUR_STEP
    expect(page.get_by_text("A uniform field has no spectrum.")).to_be_visible()
    stage, place = point_at(page, 0.1, 0.4)
    stage.hover(position=place)
    expect(page.locator(".reading")).to_contain_text("outside the habitat")


def test_warnings_stand_above_the_picture_on_a_dark_phone(open_page, server):
    job = server.run(SMALL)
    warnings = server.client.get(f"/jobs/{job['id']}/result").json()["warnings"]
    page = open_page(color_scheme="dark", **PHONE)
    open_job(page, job)
    assert warnings
    expect(page.locator("#warnings li")).to_contain_text([each["message"] for each in warnings])
    expect(page.locator("#warnings h2")).to_be_in_viewport()
    drawn(page, "Mean and range")
    assert_fits_width(page)
    assert_accessible(page)


def test_a_running_job_shows_its_latest_frame_and_can_be_cancelled(page, server):
    job = server.submit(ENDLESS)
    try:
        open_job(page, job)
        expect(page.locator("#view")).to_contain_text("t = 1 of 200000")
        assert shares_drawn(page.locator(".field-panel canvas").first).shape == (8, 12)
        expect(page.locator("#progress")).to_contain_text("left")
        assert_accessible(page)
        press(page, "Cancel")
        expect(page.locator("#progress")).to_contain_text("This job was cancelled.")
        assert server.wait(job["id"])["status"] == "cancelled"
    finally:
        server.client.post(f"/jobs/{job['id']}/cancel")


def test_a_failed_job_says_why_and_offers_another_try(page, server):
    blows_up = growing("1", 4, 4, model={"equations": "du/dt = c*u^2 + d*lap(u)"})
    job = server.wait(server.submit(blows_up)["id"])
    open_job(page, job)
    expect(page.get_by_role("alert")).to_have_text(f"This job failed. {job['error']}")
    expect(page.get_by_role("link", name="Run again with changes")).to_be_visible()


def test_the_refinement_button_checks_the_run_and_links_back(page, server, ramp):
    without_plots(page)
    open_job(page, ramp)
    press(page, "Check with a finer grid")
    expect(page.locator("#view > .notice")).to_contain_text("The result")
    expect(page.get_by_role("row", name="Mean u")).to_contain_text("Holds")
    expect(page.locator(".comparison")).to_be_visible()
    shapes = [shares_drawn(canvas).shape for canvas in page.locator(".compared canvas").all()]
    assert shapes == [(6, 12), (12, 24)]
    assert_accessible(page)

    page.locator("#origins").get_by_role("link").click()
    expect(page.locator("#descendants")).to_contain_text("Refinement check")
    page.get_by_role("link", name="Continue from the end").click()
    expect(page.locator("#verdict h2")).to_be_visible()
    assert address_state(page)["simulation.initial.job"] == ramp["id"]
