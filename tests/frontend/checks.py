"""What every page must pass."""

from axe_playwright_python.sync_playwright import Axe

PHONE = {"viewport": {"width": 375, "height": 740}, "is_mobile": True, "has_touch": True}


def assert_accessible(page):
    """axe finds nothing serious or critical."""
    # Colours are judged at rest, not halfway through a fade.
    page.wait_for_function(
        "() => !document.getAnimations().some((each) => each instanceof CSSTransition)"
    )
    findings = [
        f"{violation['id']}: {node['target']} {node['failureSummary']}"
        for violation in Axe().run(page).response["violations"]
        if violation["impact"] in ("serious", "critical")
        for node in violation["nodes"]
    ]
    assert findings == [], "\n".join(findings)


def assert_fits_width(page):
    """The page needs no sideways scrolling."""
    width = page.evaluate("document.documentElement.scrollWidth")
    assert width <= page.viewport_size["width"], f"The page is {width} pixels wide."
