import csv
import datetime
import io

import openpyxl
import pytest

from planner.models import Order
from planner.services.publishing import publish
from tests.planner.conftest import DATE


def day(number):
    """DATE is a Thursday, and day 0."""
    return DATE + datetime.timedelta(number)


def csv_rows(response):
    return list(csv.DictReader(io.StringIO(response.getvalue().decode("utf-8-sig"))))


def xlsx_rows(response):
    headers, *rows = openpyxl.load_workbook(io.BytesIO(response.getvalue())).active.values
    return [dict(zip(headers, row, strict=True)) for row in rows]


@pytest.fixture
def deliver(firm, planned):
    """Publishes the firm's two orders on another day."""

    def publish_day(date):
        for customer in (firm.near, firm.far) if date != DATE else ():
            reference = f"{date}{customer.code}"
            Order.objects.create(reference=reference, customer=customer, date=date, weight=700)
        return publish(plan=planned(date=date, seconds=0.05))

    return publish_day
