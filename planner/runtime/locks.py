"""File locks, which the system releases however a process ends."""

import fcntl
from pathlib import Path
from typing import IO


def hold(path: Path, mode: int = fcntl.LOCK_EX) -> IO[bytes]:
    """Lock a file until the result is closed. With LOCK_NB this may raise BlockingIOError."""
    path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    file = path.open("ab")
    try:
        fcntl.flock(file, mode)
    except BaseException:
        file.close()
        raise
    return file
