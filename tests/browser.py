"""Headless Chromium, for the pages' tests. PLANTE_SCREENSHOTS names a folder for what it sees."""

import os
import shutil
from contextlib import contextmanager
from pathlib import Path

import pytest

WIDTHS = {"desktop": 1280, "phone": 375}
_OFFLINE = (
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-quic",
    "--disable-sync",
)


@contextmanager
def chromium():
    path = os.environ.get("PLANTE_CHROMIUM") or shutil.which("chromium")
    if not path and not os.environ.get("CI"):
        pytest.skip("needs Chromium on the PATH, or in PLANTE_CHROMIUM")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path or "chromium", args=_OFFLINE)
        yield browser
        browser.close()


@contextmanager
def visiting(browser, url, size="desktop"):
    """The page must raise no error, and ask for nothing from elsewhere."""
    page = browser.new_page(viewport={"width": WIDTHS[size], "height": 800})
    problems = []
    page.on("pageerror", lambda error: problems.append(error))
    page.on("console", lambda said: "Security Policy" in said.text and problems.append(said.text))
    page.on("request", lambda asked: asked.url.startswith(url) or problems.append(asked.url))
    page.set_default_timeout(60_000)
    page.goto(url)
    yield page
    page.close()
    assert not problems


def fits_its_window(page):
    return page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def keep_screenshot(page, name):
    if folder := os.environ.get("PLANTE_SCREENSHOTS"):
        page.screenshot(path=Path(folder, f"{name}.png"), full_page=True)
