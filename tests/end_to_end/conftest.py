import os
import shutil
from contextlib import closing

import pytest
from playwright.sync_api import sync_playwright

from tests.end_to_end.browsing import FAULTS, watched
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
        FAULTS.clear()
        yield watched(browser.new_context(viewport={"width": 1366, "height": 768})).new_page()
        browser.close()
    assert not FAULTS
