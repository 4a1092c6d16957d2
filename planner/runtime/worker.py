"""A worker, as a child process that never outlives its parent."""

import os
import signal
import subprocess
import sys
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from planner.services.presence import process_name

PACKAGE_PARENT = Path(__file__).resolve().parents[2]
PROGRAM = (
    "import django, sys; django.setup(); "
    "from planner.runtime.cluster import main; main(sys.argv[1:])"
)
DRAIN_SECONDS = 6


class Worker:
    def __init__(self, queues: Sequence[str]) -> None:
        self.queues = queues
        # Its own group: a signal to all of its processes at once would hang it.
        self._process = subprocess.Popen(
            [sys.executable, "-c", PROGRAM, *queues],
            stdin=subprocess.PIPE,
            cwd=PACKAGE_PARENT,
            start_new_session=True,
        )
        self.name = process_name(self._process.pid)

    @property
    def is_alive(self) -> bool:
        return self._process.poll() is None

    def ask_to_stop(self) -> None:
        self._process.terminate()

    def kill(self) -> None:
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self._process.pid, signal.SIGKILL)
        self._process.communicate()
        # Until its last process has ended, that one counts as a user of the embedded database.
        deadline = time.monotonic() + 2
        with suppress(ProcessLookupError, PermissionError):
            while time.monotonic() < deadline:
                os.killpg(self._process.pid, 0)
                time.sleep(0.02)


def stop_all(workers: Sequence[Worker]) -> None:
    """Let them finish what they are doing, for a while."""
    for worker in workers:
        worker.ask_to_stop()
    deadline = time.monotonic() + DRAIN_SECONDS
    while any(worker.is_alive for worker in workers) and time.monotonic() < deadline:
        time.sleep(0.05)
    for worker in workers:
        worker.kill()
