"""`/docs` under the content security policy, with nothing fetched from elsewhere."""

from playwright.sync_api import expect


def test_a_route_can_be_tried_from_the_docs(page, server):
    addresses = []
    page.on("request", lambda request: addresses.append(request.url))
    page.goto("/docs")
    page.locator("#operations-Analysis-analyze_point .opblock-summary-control").click()
    page.get_by_role("button", name="Try it out").click()
    page.get_by_role("button", name="Execute").click()
    expect(page.locator(".live-responses-table")).to_contain_text('"regime": "turing"')
    assert [url for url in addresses if not url.startswith((server.url, "data:"))] == []
