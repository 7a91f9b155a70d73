"""Steps that the tests of the Explore page share."""

import re
from urllib.parse import parse_qsl, urlencode, urlsplit

from playwright.sync_api import expect

SMALL_RUN = {"simulation.grid.nx": 12, "simulation.grid.ny": 8, "simulation.t_end": 5}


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
    """Presses a button, and returns the job that the browser goes on to."""
    page.route("**/jobs/*", _skip_job_page)
    page.get_by_role("button", name=action, exact=True).click()
    refusal = page.locator(".form-errors:visible, .field-error:visible")
    expect(page.get_by_text("The job's page").or_(refusal).first).to_be_visible()
    assert refusal.all_inner_texts() == []
    page.unroute("**/jobs/*", _skip_job_page)
    return server.job(re.fullmatch(r".*/jobs/(\w+)", page.url)[1])


def _skip_job_page(route):
    if route.request.is_navigation_request():
        route.fulfill(content_type="text/html", body="<link rel=icon href=data:,>The job's page")
    else:
        route.fallback()
