"""The list of studies, a study's run, and the curves that one of its panels opens."""

import re

from playwright.sync_api import expect

from tests.frontend.checks import PHONE, assert_accessible, assert_fits_width
from tests.kinds.study.support import MANUSCRIPT, one_claim


def upload(page, text):
    file = {"name": "mine.toml", "mimeType": "application/toml", "buffer": text.encode()}
    page.locator("#study-file").set_input_files(file)


def test_a_mistake_in_an_upload_is_marked_in_its_line(page):
    page.goto("/studies")
    expect(page.locator("#papers article")).to_have_count(3)
    upload(page, one_claim('printed = 1\nformula = "u + wrong"'))
    expect(page.get_by_role("alert")).to_contain_text("Line 9, column 16")
    expect(page.locator("mark")).to_have_text("wrong")
    assert_accessible(page)


def test_a_study_from_its_upload_to_a_changed_panel(page, open_page):
    page.goto("/studies")
    upload(page, MANUSCRIPT)
    page.get_by_role("button", name="Run the study: Spots <b>in</b> a manuscript").click()
    expect(page.locator(".panel[data-status=succeeded]")).to_have_count(7)
    expect(page.locator(".panel[data-status=failed]")).to_contain_text("stability limit")
    expect(page.locator(".panel .notice.error")).to_have_count(0)
    expect(page.locator(".panel[data-field] .hm image")).to_have_count(2)
    expect(page.locator(".panel .js-plotly-plot")).to_have_count(7)
    expect(page.locator("[data-verdict=confirmed]")).to_contain_text("6.92789")
    page.get_by_label("Hide the confirmed ones").check()
    expect(page.locator(".claims tbody tr:visible")).to_contain_text(["Three digits would agree."])
    expect(page.locator("[data-verdict=confirmed]")).to_be_hidden()
    assert_accessible(page)

    phone = open_page(**PHONE)
    phone.goto(page.url)
    expect(phone.locator(".panel[data-status]")).to_have_count(8)
    assert_fits_width(phone)

    page.locator(".panel[data-job=waves]").get_by_role("link", name="waves").click()
    expect(page.get_by_role("row", name="d2 = 5")).to_contain_text("nowhere")
    page.get_by_label("Its own values").first.fill("d2 = -1")
    page.get_by_role("button", name="Run", exact=True).click()
    expect(page.locator(".field-error").filter(has_text="not valid")).to_be_visible()
    page.get_by_label("Its own values").first.fill("d2 = 10; m = 0")
    page.get_by_role("button", name="Run", exact=True).click()
    expect(page.get_by_role("row", name="d2 = 10, m = 0")).to_contain_text("0.37028, 0.957961")


def test_figures_fill_in_while_the_study_runs_and_stay_when_it_is_cancelled(page, server):
    endless = {"grid": {"nx": 64, "dx": 1}, "solver": {"method": "euler", "dt": 1e-5}, "t_end": 500}
    quick = {"x": {"name": "k", "min": 0, "max": 1}, "curves": [{}]}
    study = {
        "title": "Unfinished",
        "model": "bazykin-refuge",
        "jobs": {"quick": {"kind": "curves", **quick}, "slow": {"kind": "simulation", **endless}},
        "figures": [{"label": "1", "caption": "", "panels": [{"job": "quick"}, {"job": "slow"}]}],
    }
    job = server.submit({"kind": "study", "study": study})
    try:
        page.goto(job["url"])
        expect(page.locator("[data-job=quick] .js-plotly-plot")).to_be_visible()
        expect(page.locator("[data-job=slow]")).to_contain_text("Running")
    finally:
        server.client.post(f"/jobs/{job['id']}/cancel")
    expect(page.locator("[data-job=slow]")).to_contain_text(re.compile("cancelled|did not finish"))
    expect(page.locator("[data-job=quick] .js-plotly-plot")).to_be_visible()
    address = page.locator("[data-job=quick]").get_by_role("link", name="SVG").get_attribute("href")
    assert "<svg" in server.client.get(server.url + address).text
    assert server.client.get(f"/jobs/{job['id']}/figure.svg").status_code == 409
