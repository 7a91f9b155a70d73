"""Logging in, joining, sharing, and the account and admin pages, with accounts on."""

import httpx
import pytest
from playwright.sync_api import expect

from tests.frontend.checks import PHONE, assert_accessible, assert_fits_width
from tests.frontend.exploring import enter, without_plots
from tests.frontend.viewing import SMALL, open_job, press
from tests.support.server import Server

PASSWORD = "correct horse battery"


@pytest.fixture(scope="module")
def group(outside, tmp_path_factory):
    with Server(tmp_path_factory.mktemp("group"), REFUGIA_ACCOUNTS="on") as server:
        added = server.cli("user", "add", "chief", "--admin", "--password-stdin", input=PASSWORD)
        assert added.returncode == 0, added.stderr
        session = server.client.post("/session", json={"name": "chief", "password": PASSWORD})
        server.client.headers["X-CSRF-Token"] = session.json()["csrf_token"]
        yield server


def log_in(page, name, password=PASSWORD):
    enter(page, {"name": name, "password": password})
    page.keyboard.press("Enter")


def admin_at(open_page, group, path):
    page = open_page(group.url)
    without_plots(page)
    page.goto(path)
    log_in(page, "chief")
    page.wait_for_url(group.url + path)
    return page


def test_logging_in_never_leads_off_the_site(open_page, group):
    page = open_page(group.url, **PHONE)
    without_plots(page)
    page.goto(f"/login?next=//localhost:{group.port}/gallery")
    log_in(page, "chief", "not the password")
    expect(page.locator(".form-errors:visible, .field-error:visible")).to_have_count(1)
    assert_accessible(page)
    assert_fits_width(page)
    log_in(page, "chief")
    page.wait_for_url(f"{group.url}/")


def test_a_member_is_invited_makes_a_token_and_is_disabled(open_page, group):
    admin = admin_at(open_page, group, "/admin")
    expect(admin.get_by_role("group", name="Workers")).to_contain_text("Any job")
    press(admin, "Invite a member")
    link = admin.get_by_role("group", name="Link", exact=True).inner_text()
    press(admin, "Done")
    assert_accessible(admin)

    member = open_page(group.url, **PHONE)
    without_plots(member)
    member.goto(link)
    enter(member, {"name": "newcomer", "password": PASSWORD, "again": "something else"})
    press(member, "Join")
    expect(member.locator(".field-error:visible")).to_contain_text("differ")
    assert_accessible(member)
    enter(member, {"again": PASSWORD})
    press(member, "Join")
    member.get_by_role("link", name="newcomer").click()
    enter(member, {"current": PASSWORD, "password": PASSWORD[::-1], "again": PASSWORD[::-1]})
    press(member, "Change it")
    expect(member.get_by_text("Your password is changed.")).to_be_visible()
    enter(member, {"name": "laptop"})
    press(member, "Make a token")
    token = member.get_by_role("group", name="New token").inner_text()
    expect(member.get_by_role("group", name="Tokens", exact=True)).to_contain_text("laptop")
    assert_accessible(member)
    assert_fits_width(member)
    press(member, "Log out")
    member.wait_for_url("**/login")
    log_in(member, "newcomer", PASSWORD[::-1])
    expect(member.get_by_role("link", name="newcomer")).to_be_visible()
    member.close()

    def account():
        headers = {"Authorization": f"Bearer {token}"}
        return httpx.get(f"{group.url}/api/v1/account", headers=headers, trust_env=False)

    assert account().json()["name"] == "newcomer"
    admin.reload()
    # The table of the queue has a row too, while the member's previews wait.
    row = admin.get_by_role("group", name="Members").get_by_role("row", name="newcomer")
    press(row, "Disable")
    press(admin.get_by_role("dialog"), "Disable")
    expect(row).to_contain_text("Disabled")
    assert account().status_code == 401


def test_a_share_link_shows_a_private_sweep_read_only_until_it_is_revoked(open_page, group):
    job = group.run(SMALL | {"kind": "sweep", "seeds": [1, 2]})
    owner = admin_at(open_page, group, job["url"])
    press(owner, "Share")
    owner.get_by_role("checkbox", name="Private").check()
    expect(owner.locator("#header")).to_contain_text("Private")
    press(owner, "Make a link")
    link = owner.get_by_role("group", name="Share link").inner_text()
    assert_accessible(owner)

    guest = open_page(group.url)
    without_plots(guest)
    refused = []
    guest.on("response", lambda answer: answer.status >= 400 and refused.append(answer.url))
    open_job(guest, {"url": link})
    guest.get_by_role("link", name="seed 2").click()
    expect(guest.locator(".clock")).to_have_text("t = 2")
    expect(guest.locator('a[href*="fields.npz?share="]')).to_be_visible()
    expect(guest.locator("#header button, #comments form, .next-steps")).to_have_count(0)
    assert refused == []

    press(owner, "Revoke")
    expect(owner.get_by_role("group", name="Share link")).to_have_count(0)
    assert guest.request.get(link, max_redirects=0).status != 200
