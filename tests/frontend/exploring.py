"""Steps that the tests of the Explore page share."""

from urllib.parse import parse_qsl, urlencode, urlsplit

from playwright.sync_api import expect

SMALL_RUN = {"simulation.grid.nx": 12, "simulation.grid.ny": 8, "simulation.t_end": 5}
NOTE_DESTINATION = """() => navigation.addEventListener("navigate", (event) => {
    if (event.destination.sameDocument) return;
    event.preventDefault();
    document.body.dataset.destination = event.destination.url;
})"""


def explore(page, state=()):
    """Opens Explore with the preview paused, since most tests do not look at it."""
    page.goto("/?" + urlencode({"preview.paused": 1, **dict(state)}))
    expect(page.locator("#verdict h2")).to_be_visible()


def address_state(page):
    return dict(parse_qsl(urlsplit(page.url).query))


def control(page, key):
    """The visible input for a key of the address."""
    return page.locator(f'[name="{key}"]:visible').last


def error_at(page, key):
    return page.locator(f'[data-field="{key}"] > .field-error')


def unfold(page, *titles):
    for title in titles:
        page.locator("summary:visible", has_text=title).first.click()


def enter(page, values):
    """Types, chooses or ticks each value, in order."""
    for key, value in values.items():
        element = control(page, key)
        if value is True:
            element.check()
        elif element.evaluate("element => element.localName") == "select":
            element.select_option(value)
        else:
            element.fill(str(value))


def submit(page, server, action):
    """Presses a button, and returns the job that the browser would go on to."""
    page.evaluate(NOTE_DESTINATION)
    page.get_by_role("button", name=action, exact=True).click()
    refusal = page.locator(".form-errors:visible, .field-error:visible")
    expect(page.locator("body[data-destination]").or_(refusal).first).to_be_visible()
    assert refusal.all_inner_texts() == []
    destination = page.locator("body").get_attribute("data-destination")
    return server.job(destination.removeprefix(f"{server.url}/jobs/"))


def without_plots(page):
    """Keeps Plotly's script out of the page: loading it takes most of a form test's time."""
    page.add_init_script("HTMLHeadElement.prototype.append = () => {}")
