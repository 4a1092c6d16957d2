"""PostgreSQL's advisory locks, for work that no single row stands for."""

import datetime
from collections.abc import Iterator
from contextlib import contextmanager

from django.db import connection

DAYS, IMPORTS, GEOCODING, STATEMENTS, STUDIES = 1, 2, 3, 4, 5


def lock_day(date: datetime.date) -> None:
    """Make others who want this date wait until the transaction ends."""
    _call("pg_advisory_xact_lock", DAYS, date.toordinal())


def lock_imports() -> None:
    _call("pg_advisory_xact_lock", IMPORTS)


def lock_statements() -> None:
    _call("pg_advisory_xact_lock", STATEMENTS)


def lock_studies() -> None:
    _call("pg_advisory_xact_lock", STUDIES)


@contextmanager
def geocoding_turn() -> Iterator[bool]:
    """Whether this process has the turn. The lock ends with the connection if it dies."""
    has_turn = _call("pg_try_advisory_lock", GEOCODING)
    try:
        yield has_turn
    finally:
        if has_turn:
            _call("pg_advisory_unlock", GEOCODING)


def _call(function: str, family: int, key: int = 0) -> bool:
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT {function}(%s, %s)", [family, key])
        return bool(cursor.fetchone()[0])
