import os
import shutil

import pytest
from playwright.sync_api import sync_playwright
from tabs import Tab, serving

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]


@pytest.fixture(scope="package")
def browser():
    path = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if path is None:
        give_up = pytest.fail if os.environ.get("CI") else pytest.skip
        give_up("No Chromium or Chrome is on the PATH.")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=QUIET)


@pytest.fixture(scope="package")
def address(browser):
    with serving() as served:
        yield served


@pytest.fixture
def tab(browser, address):
    """Open the dashboard as a new visitor. Afterwards, close every window that the test has opened."""
    yield Tab(browser, address)
    for context in browser.contexts:
        context.close()
