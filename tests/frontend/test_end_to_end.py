"""The main path, through the real server, broker and worker."""

import re

from playwright.sync_api import expect

from tests.frontend.checks import assert_accessible
from tests.frontend.exploring import enter, explore, unfold
from tests.frontend.viewing import drawn, shares_drawn


def test_from_the_form_to_the_pattern_to_the_gallery(page):
    explore(page, {"model": "bazykin-refuge", "simulation.initial.seed": 1})
    unfold(page, "Title, tags and notes")
    grid = {"simulation.grid.nx": 96, "simulation.grid.ny": 64, "simulation.grid.dx": 0.5}
    enter(page, {"p.m": 0, "p.d2": 10, **grid, "simulation.t_end": 500, "title": "First spots"})
    page.locator("#simulate").click()

    page.wait_for_url(re.compile(r"/jobs/\w+$"))
    address = page.url
    expect(page.locator("#view h2").first).to_have_text("Spots")
    for name in ("Each species along x", "Radial power spectrum", "Mean and range"):
        drawn(page, name)
    expect(page.locator("#progress")).to_be_hidden()
    expect(page.locator(".field-panel figcaption")).to_have_text(["uprey", "vpredator"])
    prey = shares_drawn(page.locator(".field-panel canvas").first)
    assert prey.shape == (64, 96)
    assert prey.min() < 0.02 and prey.max() > 0.98 and 0.1 < (prey > 0.5).mean() < 0.4
    assert_accessible(page)

    page.get_by_role("link", name="Gallery").click()
    tile = page.locator(".tile", has_text="First spots")
    expect(tile.locator(".badge")).to_have_text("Spots")
    expect(tile.locator("img")).to_have_js_property("naturalWidth", 240)
    tile.click()
    expect(page).to_have_url(address)
