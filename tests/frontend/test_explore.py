"""The live part of the Explore page: analysis, map, preview and the address."""

import re

import pytest
from playwright.sync_api import expect

from tests.frontend.checks import PHONE, assert_accessible, assert_fits_width
from tests.frontend.exploring import (
    address_state,
    control,
    enter,
    error_at,
    explore,
    unfold,
    without_plots,
)

BISTABLE = "du/dt = u*(1 - u)*(u - a) + d*lap(u)\na = 0.25\nd = 1"


def headline(page):
    return page.locator("#verdict h2")


def wait_for_map(page):
    expect(page.locator('#map[aria-busy="false"] .hm image')).to_be_visible()


def test_the_first_visit_shows_a_model_its_analysis_its_map_and_its_pattern(page):
    page.goto("/")
    expect(page.locator("#model math mfrac").first).to_be_visible()
    expect(headline(page)).to_contain_text("Turing instability")
    expect(page.locator("#verdict")).to_contain_text("u = 0.1166, v = 0.4343")
    expect(page.locator("#conditions .badge")).to_have_text(["holds"] * 4)
    expect(page.locator("#dispersion .js-line").first).to_be_attached()
    wait_for_map(page)
    expect(page.locator("#preview strong")).to_contain_text(re.compile("spots|stripes", re.I))
    assert_accessible(page)
    contents = {"map": "Turing curve", "preview": "<image", "dispersion": "Stationary"}
    for card, words in contents.items():
        with page.expect_download() as saved:
            page.locator(f"#{card}").get_by_role("button", name="SVG").click()
        assert words in saved.value.path().read_text()

    picture = "document.querySelector('#preview canvas').toDataURL()"
    first = page.evaluate(picture)
    page.locator("#preview").get_by_role("button", name="New seed").click()
    page.wait_for_function(f"first => {picture} !== first", arg=first)
    control(page, "p.d2").fill("2")
    expect(page.locator("#preview strong")).to_have_text("Uniform")
    control(page, "p.d2").fill("40")
    expect(page.locator("#preview strong")).not_to_have_text("Uniform")
    control(page, "simulation.initial.seed").fill("1")
    page.wait_for_function(f"first => {picture} === first", arg=first)


def test_a_slider_moves_by_keyboard_and_link_reload_and_back_restore_it(page):
    without_plots(page)
    explore(page)
    page.get_by_role("slider", name="d₂").press("Home")
    expect(control(page, "p.d2")).to_have_value("1")
    expect(headline(page)).to_contain_text("Stable")
    control(page, "p.m").fill("1/4")
    page.reload()
    expect(control(page, "p.m")).to_have_value("1/4")
    expect(page.get_by_role("slider", name="m")).to_have_attribute("aria-valuetext", "0.25")
    page.go_back()
    expect(control(page, "p.m")).to_have_value("0.2")
    expect(headline(page)).to_contain_text("Stable")
    page.go_back()
    expect(control(page, "p.d2")).to_have_value("40")
    expect(headline(page)).to_contain_text("Turing instability")


def test_a_slow_old_answer_never_replaces_a_newer_one(page):
    without_plots(page)
    explore(page)
    held = []

    def hold_the_turing_answer(route):
        if route.request.post_data_json["parameters"]["d2"] == 50:
            held.append(route)
        else:
            route.continue_()

    page.route("**/analysis?*", hold_the_turing_answer)
    control(page, "p.d2").fill("50")
    control(page, "p.d2").fill("2")
    expect(headline(page)).to_contain_text("Stable")
    with page.expect_request_finished(lambda request: request == held[0].request):
        held[0].continue_()
    page.evaluate("() => new Promise((done) => requestIdleCallback(done, {timeout: 1000}))")
    assert "Stable" in headline(page).inner_text()


def test_a_click_on_the_map_sets_the_parameters_under_the_pointer(page):
    explore(page, {"map.x.min": 0, "map.x.max": 0.4, "map.y.min": 1, "map.y.max": 41})
    wait_for_map(page)
    box = page.locator("#map .nsewdrag").bounding_box()
    page.mouse.click(box["x"] + 0.75 * box["width"], box["y"] + 0.95 * box["height"], delay=100)
    expect(headline(page)).to_contain_text("Stable")
    assert float(control(page, "p.m").input_value()) == pytest.approx(0.3, abs=0.006)
    assert float(control(page, "p.d2").input_value()) == pytest.approx(3, abs=0.6)
    point = page.locator(".map-point").bounding_box()
    box = page.locator("#map .nsewdrag").bounding_box()
    across = (point["x"] + point["width"] / 2 - box["x"]) / box["width"]
    down = (point["y"] + point["height"] / 2 - box["y"]) / box["height"]
    assert (across, down) == pytest.approx((0.75, 0.95), abs=0.015)


def test_an_invalid_value_withdraws_the_answers_until_it_is_mended(page):
    explore(page)
    wait_for_map(page)
    control(page, "p.alpha").fill("−1")
    expect(error_at(page, "p.alpha")).to_have_text("Give a value above 0.")
    expect(headline(page)).to_have_text("Check the values")
    for card in ("#map .plot", "#dispersion .plot", "#equilibria table"):
        expect(page.locator(card)).to_be_hidden()
    control(page, "p.alpha").fill("0,3")
    expect(page.locator("#verdict")).to_contain_text("u = 0.1166")
    wait_for_map(page)


def test_another_equilibrium_can_be_chosen(page):
    without_plots(page)
    explore(page, {"equations": BISTABLE})
    expect(headline(page)).to_contain_text("Stable")
    page.get_by_role("row", name="0.25").get_by_role("radio").check()
    expect(page.locator("#verdict")).to_contain_text("u = 0.25 is unstable")
    page.get_by_role("button", name="Choose automatically").click()
    expect(page.locator("#verdict")).to_contain_text("u = 1 is stable")


def test_dispersion_curves_are_compared_and_a_domain_marks_its_modes(page):
    explore(page)
    unfold(page, "Compare values", "Modes that fit")
    enter(page, {"compare.values": "10; 20; 40"})
    expect(page.locator("#dispersion .legend li")).to_have_text(["d₂ = 10", "d₂ = 20", "d₂ = 40"])
    enter(page, {"compare.values": "", "domain.width": 10})
    # Of k = n pi / 10, the first two lie in the band from 0.199 to 0.940.
    page.wait_for_function(
        """() => document.querySelector('#dispersion .plot').data
            ?.find((trace) => trace.text?.length)?.y.filter((growth) => growth > 0).length === 2"""
    )


def test_choosing_a_model_or_an_example_replaces_the_values(page):
    without_plots(page)
    explore(page, {"p.d1": 0.5})
    page.get_by_label("Example").select_option(label="Spots, with no refuge")
    expect(control(page, "p.m")).to_have_value("0")
    expect(control(page, "p.d1")).to_have_value("0.1")
    page.get_by_label("Model", exact=True).select_option("ratio-dependent-refuge")
    expect(control(page, "p.d22")).to_have_value("9")
    expect(page.locator("#equilibria")).to_contain_text("singular")
    assert address_state(page) == {"model": "ratio-dependent-refuge", "preview.paused": "1"}


@pytest.mark.parametrize(
    ("query", "words"),
    [
        ("model=nowhere", "This model cannot be opened"),
        ("equations=du/dt=1/3u", "Mend them in the editor"),
        ("from=nothing", "That result cannot be run again"),
    ],
)
def test_a_bad_link_says_so(page, query, words):
    page.goto(f"/?{query}")
    expect(page.locator("#status")).to_contain_text(words)


def test_the_page_catches_up_after_being_offline(page):
    explore(page)
    wait_for_map(page)
    page.context.set_offline(True)
    control(page, "p.d2").fill("2")
    expect(page.locator("#offline")).to_be_visible()
    page.context.set_offline(False)
    expect(headline(page)).to_contain_text("Stable")
    expect(page.locator("#offline")).to_be_hidden()


def test_it_fits_a_phone_in_dark_mode_with_every_fold_open(open_page):
    page = open_page(**PHONE, color_scheme="dark")
    explore(page, {"job": "sweep", "sweep.over": "grid", "simulation.noise.type": "additive"})
    wait_for_map(page)
    expect(page.locator("html")).to_have_attribute("data-theme", "dark")
    expect(page.get_by_role("button", name="Simulate")).to_be_in_viewport()
    page.evaluate("document.querySelectorAll('details').forEach((fold) => { fold.open = true })")
    assert_fits_width(page)
    assert_accessible(page)
