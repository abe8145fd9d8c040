"""Headless Chromium, for tests of pages. Import the fixtures ``chromium`` and ``open_page``."""

import os
import shutil
from pathlib import Path

import pytest

DESKTOP = {"viewport": {"width": 1280, "height": 800}}
PHONE = {"viewport": {"width": 390, "height": 780}, "is_mobile": True, "has_touch": True}


def _missing(reason):
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


@pytest.fixture(scope="module")
def chromium():
    """One per module, since Playwright allows only one of itself to run at a time."""
    path = shutil.which("chromium")
    if path is None:
        _missing("needs chromium on the PATH")
    try:
        from playwright.sync_api import sync_playwright
    except ImportError:
        _missing("needs playwright, from the dev extra")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=["--disable-gpu"])
        yield browser
        browser.close()


@pytest.fixture
def open_page(chromium):
    """``open_page(path, device)`` gives a Playwright page that has no network.

    The test fails if the page logs an error, opens a dialog or asks for anything but itself.
    """
    contexts, problems = [], []

    def open_file(path, device=DESKTOP):
        address = Path(path).resolve().as_uri()
        contexts.append(chromium.new_context(offline=True, **device))
        page = contexts[-1].new_page()
        page.set_default_timeout(30_000)

        def refuse(route):
            problems.append(f"request for {route.request.url}")
            route.abort()

        page.route(lambda url: url != address, refuse)
        page.on("pageerror", lambda error: problems.append(error.stack or error.message))
        page.on("console", lambda line: line.type == "error" and problems.append(line.text))
        page.on("dialog", lambda dialog: (problems.append(dialog.message), dialog.dismiss()))
        page.goto(address)
        return page

    yield open_file
    for context in contexts:
        context.close()
    assert not problems, "\n".join(problems)
