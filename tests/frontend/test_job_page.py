"""What every job's page has: labels, stars, comments, collections, the bin and downloads."""

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.frontend.checks import assert_accessible
from tests.frontend.exploring import enter, unfold, without_plots
from tests.frontend.viewing import MARKUP, SMALL, open_job, press


@pytest.fixture
def job(page, server):
    job = server.run(SMALL)
    without_plots(page)
    open_job(page, job)
    return job


def test_labels_and_comments_are_kept_and_stay_text(page, server, job):
    press(page, "Edit")
    enter(page, {"title": "x" * 5000, "tags": f"one, {MARKUP}", "notes": MARKUP})
    press(page, "Save")
    expect(page.locator('[data-field="title"] .field-error')).to_be_visible()
    assert_accessible(page)
    enter(page, {"title": MARKUP})
    press(page, "Save")
    expect(page.locator("h1")).to_have_text(MARKUP)
    enter(page, {"text": MARKUP})
    press(page, "Comment")
    press(page, "Star")
    expect(page.locator(".star")).to_have_attribute("aria-pressed", "true")
    expect(page.locator(".comments li")).to_have_count(1)

    page.reload()
    expect(page.locator(".notes")).to_have_text([MARKUP, MARKUP])
    assert set(page.locator("#header .tag").all_inner_texts()) == {"one", MARKUP}
    expect(page).to_have_title(f"{MARKUP} · Refugia")
    expect(page.locator("main img, main b")).to_have_count(0)
    assert server.job(job["id"])["stars"] == 1
    press(page, "Delete comment")
    press(page.get_by_role("dialog"), "Delete")
    expect(page.locator(".comments li")).to_have_count(0)


def test_deleting_can_be_undone(page, server, job):
    press(page, "Delete")
    expect(page.get_by_text("This result is in the bin.")).to_be_visible()
    assert server.job(job["id"])["deleted_at"]
    page.reload()
    press(page, "Restore")
    expect(page.get_by_text("This result is in the bin.")).to_be_hidden()
    assert server.job(job["id"])["deleted_at"] is None


def test_a_collection_is_made_renamed_and_deleted(page, server, job):
    press(page, "Collect")
    enter(page, {"name": "Figure 2"})
    press(page, "Create and add")
    expect(page.get_by_role("checkbox", name="Figure 2")).to_be_checked()
    page.get_by_role("link", name="Open", exact=True).click()
    expect(page.locator(".tile")).to_have_attribute("data-job", job["id"])
    press(page, "Rename")
    enter(page, {"name": MARKUP})
    press(page, "Save")
    expect(page.locator("#shelves [aria-current]")).to_have_text(MARKUP)
    press(page, "Delete the collection")
    press(page.get_by_role("dialog"), "Delete")
    expect(page.locator("#shelves a", has_text=MARKUP)).to_have_count(0)
    assert server.job(job["id"])["deleted_at"] is None


def test_downloads_follow_the_picture_and_the_repeating_lines_are_shown(page, server, job):
    offered = server.client.get(f"/jobs/{job['id']}/downloads").json()["items"]
    expect(page.locator(".downloads a")).to_have_count(len(offered))
    with page.expect_download() as download:
        page.locator('a[href$="fields.npz"]').click()
    assert np.load(download.value.path())["fields"].shape == (3, 2, 8, 12)

    page.get_by_role("slider", name="Time").fill("1")
    enter(page, {"colormap": "grey", "figure.species": "v", "figure.width": "85"})
    address = page.get_by_role("link", name="Figure as SVG").get_attribute("href")
    assert address.endswith("?width=85&colormap=grey&species=v&frame=1")
    assert "<svg" in server.client.get(address.removeprefix("/api/v1")).text

    unfold(page, "Repeat it with curl", "Repeat it in Python")
    expect(page.get_by_role("group", name="Repeat it with curl")).to_contain_text("curl")
    expect(page.get_by_role("group", name="Repeat it in Python")).to_contain_text("import")
    assert_accessible(page)


def test_a_frame_asked_for_offline_arrives_with_the_connection(page, job):
    expect(page.locator(".clock")).to_have_text("t = 2")
    page.context.set_offline(True)
    page.get_by_role("slider", name="Time").fill("0")
    expect(page.locator("#offline")).to_be_visible()
    expect(page.locator(".clock")).to_have_text("t = 2")
    page.context.set_offline(False)
    expect(page.locator(".clock")).to_have_text("t = 0")
