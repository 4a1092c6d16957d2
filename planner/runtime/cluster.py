"""The django-q2 cluster as a child process that never outlives its parent."""

import os
import signal
import subprocess
import sys
import threading
from contextlib import suppress
from pathlib import Path

PACKAGE_PARENT = Path(__file__).resolve().parents[2]
DRAIN_SECONDS = 6


class Cluster:
    def __init__(self) -> None:
        # Its own group: a signal to all of its processes at once would hang it.
        self._process = subprocess.Popen(
            [sys.executable, "-m", __name__],
            stdin=subprocess.PIPE,
            cwd=PACKAGE_PARENT,
            start_new_session=True,
        )

    @property
    def group(self) -> int:
        return self._process.pid

    @property
    def is_alive(self) -> bool:
        return self._process.poll() is None

    def stop(self) -> None:
        """Let it finish what it is doing, for a while."""
        self._process.terminate()
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(DRAIN_SECONDS)
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self.group, signal.SIGKILL)
        self._process.communicate()


def _die_with_parent() -> None:
    """The parent holds the other end of standard input and never writes."""
    os.read(sys.stdin.fileno(), 1)
    os.killpg(0, signal.SIGKILL)


if __name__ == "__main__":
    import django
    from django.core.management import call_command

    threading.Thread(target=_die_with_parent, daemon=True).start()
    django.setup()
    call_command("qcluster")
