"""Pages in a real browser, loaded from a file, with the network blocked."""

import re
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

TABLET = {"width": 768, "height": 1024}
MARKUP = "=1+1</script><img src=x>\"'{{7*7}}<!--&amp;#%"

expect.set_options(timeout=60_000)  # a busy machine must not fail a test


@pytest.fixture(scope="module")
def browser():
    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("chromium is not on the PATH")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=["--disable-background-networking"])
        yield browser
        browser.close()


@pytest.fixture
def show(browser, tmp_path):
    """Open a page, and fail if it logs an error or asks for anything but itself."""
    page, path, faults = browser.new_page(offline=True), tmp_path / "page.html", []

    def answer(route):
        if route.request.url == path.as_uri():
            route.continue_()
        else:
            faults.append(route.request.url)
            route.abort()

    def show(html, view=""):
        path.write_text(html, encoding="utf-8")
        page.goto(path.as_uri() + view)
        return page

    page.route("**/*", answer)
    page.on("pageerror", lambda error: faults.append(error))
    page.on("console", lambda message: faults.append(message.text))
    yield show
    page.close()
    assert faults == []


def printed_pages(page, **options):
    return len(re.findall(rb"/Type /Page\b", page.pdf(**options)))


def fits_the_window(page):
    return page.evaluate("document.documentElement.scrollWidth <= innerWidth")
