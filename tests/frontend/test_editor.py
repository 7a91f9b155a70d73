"""The model editor: reading as one types, the builder, and saved models."""

from typing import get_args

from playwright.sync_api import expect

from refugia.models import Recipe, read_model_file
from tests.frontend.checks import PHONE, assert_accessible, assert_fits_width
from tests.frontend.exploring import address_state, control, enter, error_at, unfold, without_plots

BRUSSELATOR = """∂u/∂t = α − (β + 1)u + u²v + ∇²u,
∂v/∂t = βu − u²v + d₂∇²v.
α = 2
d₂ = 10"""


def box(page):
    return page.get_by_role("textbox", name="Equations")


def test_pasted_equations_are_typeset_and_lead_on_to_the_analysis(page):
    page.goto("/editor")
    expect(page.locator("#reading")).to_contain_text("Your equations appear here")
    box(page).fill(BRUSSELATOR)
    expect(page.locator("#reading math")).to_have_count(2)
    expect(page.get_by_role("list", name="Species").get_by_role("listitem")).to_have_text(
        ["u", "v"]
    )
    expect(page.get_by_role("row", name="β")).to_contain_text("no value")
    page.get_by_role("button", name="Add lines to fill in").click()
    page.keyboard.type("4")
    expect(page.get_by_role("row", name="β")).to_contain_text("4")
    assert_accessible(page)
    page.reload()
    page.get_by_role("button", name="Analyse and simulate").click()
    expect(page.locator("#verdict")).to_contain_text("u = 2, v = 2")
    expect(page.locator("#verdict h2")).to_contain_text("Turing instability")


def test_a_mistake_is_marked_where_it_is(page):
    page.goto("/editor")
    box(page).fill("du/dt = u*v + lap(u)\ndv/dt = 𝛼*v + 1/3u + lap(v)")
    expect(error_at(page, "equations")).to_contain_text("Line 2")
    marked = page.locator(".backdrop mark").inner_text()
    assert marked.strip() and marked in "1/3u"
    expect(page.locator("#reading math")).to_have_count(0)
    assert_accessible(page)
    page.get_by_role("button", name="Go there").click()
    assert box(page).evaluate("b => b.value.slice(b.selectionStart, b.selectionEnd)") == marked
    box(page).fill("du/dt = u/3 + lap(u)")
    expect(page.locator("#reading math")).to_have_count(1)
    expect(error_at(page, "equations")).to_be_hidden()
    expect(page.get_by_text("an earlier version")).to_be_hidden()
    box(page).fill("du/dt = u/(3 + lap(u)")
    expect(page.get_by_text("an earlier version")).to_be_visible()


def test_the_builder_offers_every_part_and_writes_equations_to_edit(page, server):
    page.goto("/editor")
    page.get_by_role("button", name="Build from parts").click()
    for part, field in Recipe.model_fields.items():
        if field.annotation is not bool:
            offered = control(page, f"builder.{part}").locator("option")
            expect(offered).to_have_count(len(get_args(field.annotation)))
    recipe = {"growth": "allee", "response": "ivlev", "refuge": "proportion", "fear": True}
    enter(page, {f"builder.{part}": choice for part, choice in (recipe | {"fear": "1"}).items()})
    built = server.client.post("/models/build", json=recipe).json()["equations"]
    expect(box(page)).to_have_value(built)
    box(page).fill(built + "\n")
    expect(control(page, "builder.growth")).to_be_disabled()
    page.get_by_role("button", name="Discard my edits").click()
    expect(box(page)).to_have_value(built)
    without_plots(page)
    page.get_by_role("button", name="Analyse and simulate").click()
    expect(page.locator("#parameters")).to_contain_text("refuge")


def test_a_model_is_copied_changed_downloaded_deleted_and_uploaded(page, server):
    page.goto("/editor?model=bazykin-refuge")
    expect(page.get_by_role("row", name="0.02")).to_contain_text("death rate")
    box(page).fill(box(page).input_value().replace("d2 = 40", "d2 = 25"))
    unfold(page, "Meanings and ranges")
    enter(page, {"name": "", "parameter.m.meaning": "share <i>hidden</i>", "parameter.m.to": "0,5"})
    page.get_by_role("button", name="Save as my own model").click()
    expect(error_at(page, "name")).to_have_text("Give the model a name.")
    enter(page, {"name": "Slower predators"})
    page.get_by_role("button", name="Save as my own model").click()
    expect(page.get_by_role("button", name="Save changes")).to_be_visible()
    expect(page.get_by_role("row", name="share <i>hidden</i>")).to_be_visible()
    model_id = address_state(page)["model"]
    job = server.submit({"kind": "trajectory", "model": model_id, "t_end": 1})

    box(page).fill(box(page).input_value().replace("d2 = 25", "d2 = 30"))
    page.get_by_role("button", name="Save changes").click()
    with page.expect_download() as download:
        page.get_by_role("link", name="Download as TOML").click()
    file = read_model_file(download.value.path().read_bytes())
    parameters = {each.name: each for each in file.model.parameters}
    assert (file.name, file.citation.year) == ("Slower predators", 2015)
    assert (parameters["d2"].default, parameters["m"].typical) == (30, (0, 0.5))
    assert parameters["m"].exclusive_maximum

    page.get_by_role("button", name="Delete", exact=True).click()
    page.get_by_role("button", name="Delete the model").click()
    expect(page.get_by_role("button", name="Save", exact=True)).to_be_visible()
    assert server.client.get(f"/models/{model_id}").status_code == 404
    page.locator("#model-file").set_input_files(download.value.path())
    expect(control(page, "name")).to_have_value("Slower predators")

    page.goto(f"/?from={job['id']}&preview.paused=1")
    expect(control(page, "p.d2")).to_have_value("25")


def test_a_file_that_is_no_model_is_refused_and_the_text_is_kept(page):
    page.goto("/editor?equations=du/dt=-u")
    file = {"name": "notes.toml", "mimeType": "text/plain", "buffer": b"name = \n"}
    page.locator("#model-file").set_input_files(file)
    expect(page.get_by_role("alert")).to_contain_text("notes.toml was not read")
    expect(box(page)).to_have_value("du/dt=-u")


def test_it_fits_a_phone_in_dark_mode(open_page):
    page = open_page(**PHONE, color_scheme="dark")
    page.goto("/editor?builder=1&builder.response=beddington-deangelis&builder.fear=1")
    expect(page.locator("#reading math").first).to_be_visible()
    page.evaluate("document.querySelectorAll('details').forEach((fold) => { fold.open = true })")
    assert_fits_width(page)
    assert_accessible(page)
