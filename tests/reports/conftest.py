import os
import shutil

import pytest

from tests.reports.firefox import firefox

QUIET = (
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--no-first-run",
)


@pytest.fixture(scope="module")
def browser():
    without = pytest.fail if os.environ.get("SHUNTPLAN_REQUIRE_BROWSER") == "1" else pytest.skip
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if chromium is None:
        without("The page tests need chromium on PATH.")
    try:
        from playwright.sync_api import sync_playwright
    except ImportError:
        without("The page tests need the Python package playwright.")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=QUIET)
        yield browser
        browser.close()


@pytest.fixture
def visit(browser):
    """Opens a file. The test fails on any console error, and on a request for anything else."""
    context, faults = browser.new_context(offline=True), []
    context.set_default_timeout(15_000)

    def visit(path, width=1280):
        page = context.new_page()
        page.set_viewport_size({"width": width, "height": 900})
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(error.stack))
        page.on("request", lambda r: r.is_navigation_request() or faults.append(r.url))
        page.goto(path.as_uri())
        return page

    yield visit
    context.close()
    assert faults == []


@pytest.fixture(scope="module")
def gecko(tmp_path_factory):
    if not (executable := shutil.which("firefox-esr") or shutil.which("firefox")):
        pytest.skip("These tests need Firefox on PATH.")
    with firefox(executable, tmp_path_factory.mktemp("profile")) as page:
        yield page


@pytest.fixture(params=["chromium", "firefox"])
def show(request):
    """As `visit`, once in each browser."""
    if request.param == "chromium":
        return request.getfixturevalue("visit")
    page = request.getfixturevalue("gecko")

    def show(path, width=1280):
        page.set_viewport_size({"width": width, "height": 900})
        page.goto(path.as_uri())
        return page

    return show
