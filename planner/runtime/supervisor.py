"""`fleetplan up`: the database, the workers and the web server, until it is told to stop."""

import fcntl
import logging
import os
import signal
import time
from collections.abc import Callable
from contextlib import ExitStack, suppress

from django.conf import settings
from django.db import DatabaseError, connection
from django_q.tasks import async_task

from planner.demo import history, load_demo
from planner.runtime import SetupError, database, locks
from planner.runtime.cluster import Cluster
from planner.runtime.postgres import server
from planner.runtime.web import WebServer
from planner.services import claims, studies
from planner.travel import geocoding

ROUND_SECONDS = 5
STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)

logger = logging.getLogger(__name__)


class Supervisor:
    def __init__(self, say: Callable[[str], None]) -> None:
        self._say = say
        self._is_stopping = False

    def run(self, *, host: str, port: int, demo: bool) -> None:
        # A flag, not an exception, so that a second Ctrl-C cannot cut the shutdown short.
        for number in STOP_SIGNALS:
            if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:
                signal.signal(number, self._ask_to_stop)
        with ExitStack() as cleanup:
            self._claim_data_folder(cleanup)
            web = WebServer(host, port)
            self._prepare_data(demo)
            if self._is_stopping:
                return
            self._cluster = Cluster()
            cleanup.callback(self._stop_cluster)
            web.start()
            self._say(f"Fleetplan is running at {web.address}\nPress Ctrl-C to stop.")
            while self._wait():
                self._look_after()
            with suppress(OSError):  # The terminal may be gone.
                self._say("Stopping ...")

    def _ask_to_stop(self, *_: object) -> None:
        self._is_stopping = True

    def _claim_data_folder(self, cleanup: ExitStack) -> None:
        home = settings.FLEETPLAN_HOME
        try:
            cleanup.enter_context(locks.hold(home / "up.lock", fcntl.LOCK_EX | fcntl.LOCK_NB))
        except BlockingIOError:
            raise SetupError(f"Fleetplan is already running on the data in {home}.") from None

    def _prepare_data(self, demo: bool) -> None:
        place = "the database at DATABASE_URL" if _is_external() else settings.FLEETPLAN_HOME
        self._say(f"Starting, with the data in {place} ...")
        database.migrate()
        if login := database.create_first_admin():
            self._say(login)
        if demo:
            self._say(load_demo())
            history.start()
        claims.enqueue_waiting()
        async_task("planner.tasks.warm_up", save=False)
        geocoding.start()

    def _wait(self) -> bool:
        deadline = time.monotonic() + ROUND_SECONDS
        while not self._is_stopping and time.monotonic() < deadline:
            time.sleep(0.1)
        return not self._is_stopping

    def _look_after(self) -> None:
        try:
            if not self._cluster.is_alive:
                logger.error("The workers have stopped. Starting them again.")
                self._cluster.stop()
                self._cluster = Cluster()
                claims.enqueue_waiting()
            claims.recover_abandoned()
            studies.resume()
        except DatabaseError as error:
            logger.error("The database does not answer: %s", error)
            connection.close()
            if not _is_external():
                server(settings.FLEETPLAN_HOME).start()

    def _stop_cluster(self) -> None:
        """A plan that is running ends early and keeps its best routes."""
        with suppress(DatabaseError):
            claims.stop_plans_of(self._cluster.group)
        self._cluster.stop()


def _is_external() -> bool:
    return bool(os.environ.get("DATABASE_URL"))
