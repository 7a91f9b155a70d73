"""Chromium, and pages that fail their test when the console shows an error."""

import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

# The headless shell draws no window of its own, and so takes less of the processor.
BROWSERS = (
    "chromium-headless-shell",
    "chromium",
    "chromium-browser",
    "google-chrome",
    "google-chrome-stable",
)
PATIENCE_MILLISECONDS = 90_000
FLAGS = ["--disable-gpu", "--disable-quic", "--process-per-site"]
# Without a graphics card, a turning spinner takes a core from the server.
DESKTOP = {"viewport": {"width": 1440, "height": 900}, "reduced_motion": "reduce"}


# Playwright's event loop must not outlive these tests: others in the process start their own.
@pytest.fixture(scope="package")
def window(outside, server, tmp_path_factory):
    """One window for all the tests. Only a profile on disk keeps Plotly's compiled code."""
    expect.set_options(timeout=PATIENCE_MILLISECONDS)
    path = next(filter(None, map(shutil.which, BROWSERS)), None)
    with sync_playwright() as playwright:
        context = playwright.chromium.launch_persistent_context(
            tmp_path_factory.mktemp("chromium"),
            executable_path=path,
            args=FLAGS,
            base_url=server.url,
            **DESKTOP,
        )
        context.set_default_timeout(PATIENCE_MILLISECONDS)
        # A first tab stays open on the site, so that the later ones find their process running.
        context.pages[0].goto("/static/icon.svg")
        yield context
        context.close()


def _is_refusal(message):
    """Chromium logs each 4xx answer, and each request lost while a test plays at being offline."""
    refused = "status of 4" in message.text and "/api/v1/" in message.location.get("url", "")
    return refused or "ERR_INTERNET_DISCONNECTED" in message.text


def _watched_page(context, errors):
    def note(message):
        if message.type == "error" and not _is_refusal(message):
            errors.append(f"{message.text} ({message.location.get('url')})")

    page = context.new_page()
    page.on("console", note)
    page.on("pageerror", lambda error: errors.append(error.stack or error.message))
    return page


@pytest.fixture
def open_page(window, server):
    """Opens a page in a fresh profile. The options are those of Playwright's `new_context`."""
    contexts, errors = [], []

    def open_(base_url=server.url, **options):
        contexts.append(window.browser.new_context(base_url=base_url, **DESKTOP | options))
        contexts[-1].set_default_timeout(PATIENCE_MILLISECONDS)
        return _watched_page(contexts[-1], errors)

    yield open_
    for context in contexts:
        context.close()
    assert errors == []


@pytest.fixture
def page(window, server):
    """A new tab on the shared server, with nothing stored from an earlier test."""
    errors = []
    yield _watched_page(window, errors)
    for tab in window.pages[1:]:
        tab.close()
    window.set_offline(False)
    stored = {"origin": server.url, "storageTypes": "cookies,local_storage,indexeddb"}
    devtools = window.new_cdp_session(window.pages[0])
    devtools.send("Storage.clearDataForOrigin", stored)
    devtools.detach()
    assert errors == []
