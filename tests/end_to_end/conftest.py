import os
import shutil
from contextlib import closing

import pytest
from playwright.sync_api import sync_playwright

from tests.end_to_end.installation import Installation


@pytest.fixture
def site(tmp_path, compiled):
    with closing(Installation(tmp_path)) as installation:
        yield installation


@pytest.fixture
def page():
    names = ("chromium", "chromium-browser", "google-chrome")
    chromium = next(filter(None, map(shutil.which, names)), None)
    if chromium is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("There is no Chromium on PATH.")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium)
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        faults = []
        page.on("pageerror", faults.append)
        page.on("dialog", faults.append)
        page.on("console", lambda line: is_fault(line) and faults.append(line.text))
        # No tile is fetched, as on a machine that cannot reach them.
        page.route(lambda url: "//127.0.0.1:" not in url, lambda route: route.abort())
        yield page
        browser.close()
    assert not faults


def is_fault(line):
    return line.type == "error" and "tile.openstreetmap.org" not in line.location["url"]
