import datetime

from django.db import connection

DAY_LOCKS = 1


def lock_day(date: datetime.date) -> None:
    """Make others who want this date wait until the transaction ends."""
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_advisory_xact_lock(%s, %s)", [DAY_LOCKS, date.toordinal()])
