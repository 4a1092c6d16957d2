import os
import shutil
import socket
from contextlib import closing

import psycopg
import pytest
from playwright.sync_api import sync_playwright

from planner.runtime.postgres import DATA, DATABASE, LOG, USER, EmbeddedPostgres
from tests.end_to_end.browsing import FAULTS, watched
from tests.end_to_end.installation import PASSWORD, Installation


@pytest.fixture
def site(tmp_path):
    with closing(Installation(tmp_path)) as installation:
        yield installation


@pytest.fixture(scope="session")
def demo_data(tmp_path_factory):
    """The demo without its history, made once."""
    installation = Installation(tmp_path_factory.mktemp("demo"), FLEETPLAN_ADMIN_PASSWORD=PASSWORD)
    script = (
        "from planner.demo import load_demo; from planner.runtime import database as d;"
        "from django.core.management import call_command;"
        "d.migrate(); d.create_first_admin(); load_demo(); call_command('token', 'admin')"
    )
    return installation.home, installation.run("shell", "-v0", "-c", script).stdout.strip()


@pytest.fixture
def demo(site, demo_data):
    home, site.token = demo_data
    shutil.copytree(home, site.home)
    return site


@pytest.fixture
def database_url(tmp_path):
    """Another PostgreSQL, on loopback, with a password and a user that only owns its database."""
    server = EmbeddedPostgres(tmp_path / "other server")
    server.join()
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    with psycopg.connect(
        host=server.socket_folder, user=USER, dbname=DATABASE, autocommit=True
    ) as root:
        root.execute("CREATE ROLE planner LOGIN PASSWORD 'a/b'")
        root.execute("CREATE DATABASE plans OWNER planner")
    server.leave()
    hba = tmp_path / "other server/postgres/data/pg_hba.conf"
    hba.write_text("host plans planner 127.0.0.1/32 scram-sha-256")
    programs = server.programs()
    options = f"--options=-h 127.0.0.1 -k '' -p {port}"
    assert programs.run("pg_ctl", "start", DATA, LOG, options).returncode == 0
    yield f"postgresql://planner:a%2Fb@127.0.0.1:{port}/plans"
    server.stop()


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
