"""A sweep's page names extinctions and fronts."""

from playwright.sync_api import expect

from tests.frontend.checks import assert_accessible
from tests.frontend.viewing import drawn, open_job
from tests.simulation.support import SINGLE, formulas, grid

INVASIONS = {
    "kind": "sweep",
    "model": SINGLE,
    "parameters": {"crowding": 1},
    "x": {"name": "r", "values": [-1, 1]},
    "y": {"name": "D", "values": [0.25, 1]},
    "grid": grid(400, 1, 0.2),
    "initial": formulas(u="x < 3"),
    "t_end": 30,
    "solver": {"verify": False},
}


def test_the_atlas_the_summary_and_the_tiles_say_what_became_of_an_invader(page, server):
    open_job(page, server.run(INVASIONS))
    atlas = drawn(page, "Map over r and D")
    expect(atlas.locator(".annotation", has_text="Extinction")).to_have_count(2)
    expect(page.locator("#view")).to_contain_text("u dies out in 2 of the runs.")
    tiles = page.locator("#view .tile")
    expect(tiles).to_contain_text(["Extinction of u", "speed 0.9", "Extinction of u", "speed 1.9"])
    assert_accessible(page)
