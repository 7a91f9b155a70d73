"""Finding, binning and comparing results."""

from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.frontend.checks import PHONE, assert_accessible, assert_fits_width
from tests.frontend.exploring import control, enter, unfold
from tests.frontend.viewing import MARKUP, colour_bar, growing, press, shares_drawn
from tests.web.sites import Site, submit


@pytest.fixture(scope="module")
def runs(server):
    def run(title, c):
        labels = {"title": title, "tags": ["shelf"], "parameters": {"c": c, "d": 1e-9}}
        return server.run(growing("x", 12, 6, **labels))

    return [run("Heron slow", 1), run("Heron fast", 5), run(f"Otter {MARKUP}", 9)]


def titles(page):
    return page.locator("#tiles .tile-link")


def test_filters_live_in_the_address_and_plotly_is_not_loaded(page, runs):
    fetched = []
    page.on("request", lambda request: fetched.append(request.url))
    page.goto("/gallery?tag=shelf")
    expect(titles(page)).to_have_text([run["title"] for run in runs[::-1]])
    assert_accessible(page)
    enter(page, {"q": "heron", "sort": "oldest"})
    expect(titles(page)).to_have_text(["Heron slow", "Heron fast"])
    enter(page, {"parameter": "c", "min": "1,5"})
    expect(titles(page)).to_have_text(["Heron fast"])
    page.wait_for_url("**min=1*")
    page.reload()
    expect(titles(page)).to_have_text(["Heron fast"])
    page.go_back()
    expect(titles(page)).to_have_text(["Heron slow", "Heron fast"])

    today = datetime.now(UTC).date()
    enter(page, {"max": "lots"})
    expect(page.get_by_role("alert")).to_contain_text("The range of c: “lots” is not a number.")
    enter(page, {"max": "", "until": today + timedelta(days=2)})
    expect(titles(page)).to_have_count(2)
    enter(page, {"until": today - timedelta(days=2)})
    expect(page.get_by_text("No result matches")).to_be_visible()
    press(page, "Clear the filters")
    expect(control(page, "q")).to_have_value("")
    assert [url for url in fetched if "plotly" in url] == []


def test_an_empty_gallery_then_pages_then_the_bin(open_page, sqlite_url):
    with Site(accounts=False).on(sqlite_url) as site, site.listening() as url:
        client, page = site.client(), open_page(url, color_scheme="dark", **PHONE)
        page.goto("/gallery")
        expect(page.get_by_text("No results yet")).to_be_visible()
        expect(page.get_by_role("button", name="Run the study")).to_have_count(3)
        request = {"kind": "trajectory", "model": "brusselator"}
        for number in range(50):
            submit(client, request, title=f"Run {number}")
        page.reload()
        expect(titles(page)).to_have_count(48)
        press(page, "Next page")
        expect(titles(page)).to_have_text(["Run 1", "Run 0"])
        page.reload()
        unfold(page, "More filters")
        expect(titles(page)).to_have_text(["Run 1", "Run 0"])
        assert_fits_width(page)
        assert_accessible(page)

        press(page, "Delete Run 1")
        expect(titles(page)).to_have_text(["Run 0"])
        press(page, "Undo")
        expect(titles(page)).to_have_text(["Run 1", "Run 0"])
        press(page, "Delete Run 0")
        expect(titles(page)).to_have_text(["Run 1"])
        enter(page, {"sort": "title"})
        expect(titles(page)).to_have_count(48)
        page.get_by_role("link", name="Bin").click()
        expect(titles(page)).to_have_text(["Run 0"])
        press(page, "Empty the bin")
        press(page, "Erase for ever")
        expect(page.get_by_text("The bin is empty")).to_be_visible()
        assert client.get("/jobs", params={"bin": True}).json()["items"] == []
        page.close()


def test_picked_results_share_one_colour_scale_and_their_differences_are_marked(page, runs):
    page.goto("/gallery?tag=shelf")
    page.get_by_role("checkbox", name="Compare Heron slow").check()
    page.get_by_role("checkbox", name="Compare Heron fast").check()
    page.get_by_role("link", name="Compare these").click()
    expect(page.locator(".clock")).to_have_text("t = 4")
    for panel, c in zip(page.locator(".field-panel").all(), (1, 5), strict=True):
        assert colour_bar(panel) == [4.5, 31.5]
        row = 4.5 + 27 * shares_drawn(panel.locator("canvas"))[0]
        np.testing.assert_allclose(row, np.arange(12) + 0.5 + 4 * c, atol=0.5)
    differing = page.get_by_role("group", name="Input").get_by_role("rowheader")
    expect(differing).to_have_text(["c"])
    expect(page.locator("mark")).to_have_text("5")

    page.get_by_role("searchbox").fill("otter")
    press(page, runs[2]["title"])
    expect(page.locator(".compared h3").last).to_have_text(f"C. {runs[2]['title']}")
    expect(page.locator(".comparison")).to_be_visible()
    assert colour_bar(page.locator(".field-panel").first) == [4.5, 47.5]
    assert_accessible(page)
    page.set_viewport_size(PHONE["viewport"])
    assert_fits_width(page)


def test_a_comparison_goes_on_without_a_result_that_is_gone(page, runs):
    page.goto(f"/compare?jobs={runs[0]['id']},gone")
    expect(page.locator("main .notice.warning")).to_contain_text("private or has been erased")
    expect(page.locator(".compared")).to_have_count(1)
