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
FLAGS = ["--disable-gpu", "--disable-quic"]
# Without a graphics card, a turning spinner takes a core from the server.
DESKTOP = {"viewport": {"width": 1440, "height": 900}, "reduced_motion": "reduce"}


# Playwright's event loop must not outlive these tests: others in the process start their own.
@pytest.fixture(scope="module")
def chromium(outside):
    expect.set_options(timeout=PATIENCE_MILLISECONDS)
    path = next(filter(None, map(shutil.which, BROWSERS)), None)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=FLAGS)
        yield browser
        browser.close()


def _is_refusal(message):
    """Chromium logs each 4xx answer, and each request lost while a test plays at being offline."""
    refused = "status of 4" in message.text and "/api/v1/" in message.location.get("url", "")
    return refused or "ERR_INTERNET_DISCONNECTED" in message.text


def _new_context(chromium, base_url, **options):
    context = chromium.new_context(base_url=base_url, **DESKTOP | options)
    context.set_default_timeout(PATIENCE_MILLISECONDS)
    return context


def _watched_page(context, errors):
    def note(message):
        if message.type == "error" and not _is_refusal(message):
            errors.append(f"{message.text} ({message.location.get('url')})")

    page = context.new_page()
    page.on("console", note)
    page.on("pageerror", lambda error: errors.append(error.stack or error.message))
    return page


@pytest.fixture
def open_page(chromium, request):
    """Opens a page in a fresh profile. The options are those of Playwright's `new_context`."""
    contexts, errors = [], []

    def open_(base_url=None, **options):
        base_url = base_url or request.getfixturevalue("server").url
        contexts.append(_new_context(chromium, base_url, **options))
        return _watched_page(contexts[-1], errors)

    yield open_
    for context in contexts:
        context.close()
    assert errors == []


@pytest.fixture(scope="module")
def window(chromium, server):
    """A window that a blank tab keeps open. A new one costs more than most tests do."""
    context = _new_context(chromium, server.url)
    return context, context.new_cdp_session(context.new_page())


@pytest.fixture
def page(window, server):
    """A new tab on the shared server, with nothing stored from an earlier test."""
    context, devtools = window
    errors = []
    yield _watched_page(context, errors)
    for tab in context.pages[1:]:
        tab.close()
    context.set_offline(False)
    stored = {"origin": server.url, "storageTypes": "cookies,local_storage,indexeddb"}
    devtools.send("Storage.clearDataForOrigin", stored)
    assert errors == []
