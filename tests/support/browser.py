"""Headless Chromium, driven by Playwright."""

import shutil
from contextlib import contextmanager

import pytest

PATIENCE_MS = 60_000
PHONE = {"width": 390, "height": 844}
TABLET = {"width": 1180, "height": 820}
OFFLINE = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


@contextmanager
def chromium():
    """Yield a browser, or skip the test."""
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    if not path:
        pytest.skip("needs chromium on PATH; on Debian: apt-get install chromium")
    from playwright.sync_api import expect, sync_playwright

    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=OFFLINE)
        yield browser
        browser.close()


@contextmanager
def open_page(browser, url, viewport=PHONE):
    """Yield a page, which must raise no error and load nothing from elsewhere."""
    page = browser.new_page(viewport=viewport, has_touch=True)
    page.set_default_timeout(PATIENCE_MS)
    errors, requests = [], []
    page.on("pageerror", lambda error: errors.append(error))
    page.on("request", lambda request: requests.append(request.url))
    try:
        page.goto(url)
        yield page
    finally:
        page.close()
    assert not errors
    assert [each for each in requests if not each.startswith((url, "data:"))] == []
