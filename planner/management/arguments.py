import datetime

from django.core.management.base import CommandError

from planner.models import Company

DAYS_AHEAD = {"today": 0, "tomorrow": 1}


def day(text: str) -> datetime.date:
    if text in DAYS_AHEAD:
        return Company.load().today() + datetime.timedelta(days=DAYS_AHEAD[text])
    try:
        return datetime.date.fromisoformat(text)
    except ValueError:
        message = f"the date must be YYYY-MM-DD, today or tomorrow, not {text!r}"
        raise CommandError(message, returncode=2) from None
