"""`refugia user` and `refugia token`, against the application that reads their work."""

from urllib.parse import parse_qs, urlsplit

import pytest
from typer.testing import CliRunner

from refugia.cli.accounts import token_app, user_app
from refugia.errors import InputError
from tests.web.sites import PASSWORD, Site, ok, refused


@pytest.fixture
def sqlite_group(sqlite_url):
    with Site(accounts=True).on(sqlite_url) as site:
        yield site


@pytest.fixture
def run(sqlite_url):
    runner = CliRunner(env={"REFUGIA_DATABASE_URL": sqlite_url})

    def lines(app, *arguments, **options):
        result = runner.invoke(app, arguments, catch_exceptions=False, **options)
        assert result.exit_code == 0, result.output
        return result.stdout.splitlines()

    return lines


def test_the_first_admin_chooses_a_password_at_the_printed_link(run, sqlite_group):
    link = parse_qs(urlsplit(run(user_app, "add", "Ana María", "--admin")[-1]).fragment)
    assert link["name"] == ["Ana María"]
    browser = sqlite_group.client()
    ok(browser.post("/join", json={"token": link["token"][0], "password": PASSWORD}))
    ok(browser.get("/admin/users"))
    run(user_app, "reset", "ana maria")
    refused(browser.get("/admin/users"), 401)
    assert run(user_app, "list") == ["Ana María\tadmin\tno password"]


def test_a_token_is_printed_last_and_can_be_revoked(run, sqlite_group):
    run(user_app, "add", "ana")
    token = run(token_app, "create", "ana")[-1]
    script = sqlite_group.client(headers={"Authorization": f"Bearer {token}"})
    assert ok(script.get("/account"))["admin"] is False
    run(token_app, "revoke", "ana", run(token_app, "list", "ana")[0].split()[0])
    refused(script.get("/account"), 401)


def test_a_member_is_disabled_and_enabled(run, sqlite_group):
    run(user_app, "add", "ana", "--password-stdin", input=f"{PASSWORD}\r\n")
    browser = sqlite_group.browser("ana")
    run(user_app, "disable", "ana")
    refused(browser.get("/jobs"), 401)
    run(user_app, "enable", "ana")
    ok(sqlite_group.browser("ana").get("/jobs"))


def test_mistakes_are_named(run):
    run(user_app, "add", "ana")
    with pytest.raises(InputError, match="taken"):
        run(user_app, "add", "Ana")
    with pytest.raises(InputError, match="Did you mean 'ana'"):
        run(token_app, "create", "anna")
