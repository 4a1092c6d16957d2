"""Which published routes a report is about."""

import datetime
from dataclasses import dataclass, replace
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import Case, F, FloatField, QuerySet, When

from planner.models import Plan, Route
from planner.models.company import KM_PER_MILE

ONE_DAY = datetime.timedelta(days=1)
USUAL_DAYS = 28
EARLIEST, LATEST = datetime.date(2000, 1, 1), datetime.date(2199, 12, 31)


def check_year(date: datetime.date) -> None:
    if not EARLIEST <= date <= LATEST:
        raise ValidationError(f"The year must be from {EARLIEST.year} to {LATEST.year}.")


def period(
    first: datetime.date | None, last: datetime.date | None, today: datetime.date
) -> tuple[datetime.date, datetime.date]:
    """The four weeks to today, unless it says otherwise."""
    last = last or max(today, first or today)
    if first and first > last:
        raise ValidationError("The period ends before it starts.")
    return first or last - (USUAL_DAYS - 1) * ONE_DAY, last


@dataclass(frozen=True)
class Selection:
    """A depot and an own vehicle go by their codes of the time, and a contractor by its id."""

    first: datetime.date
    last: datetime.date
    depot: str = ""
    contractor: int | None = None
    vehicle: str = ""

    @property
    def name(self) -> str:
        return f"{self.first}-{self.last}"

    @property
    def is_whole(self) -> bool:
        return not (self.depot or self.contractor or self.vehicle)

    def before(self) -> "Selection":
        """As many whole months if this is whole months, and else as many days."""
        last = self.first - ONE_DAY
        if self.first.day == 1 and (self.last + ONE_DAY).day == 1:
            start, end = (12 * day.year + day.month - 1 for day in (self.first, self.last))
            year, month = divmod(2 * start - end - 1, 12)
            return replace(self, first=datetime.date(year, month + 1, 1), last=last)
        return replace(self, first=last - (self.last - self.first), last=last)

    def plans(self) -> QuerySet[Plan]:
        return Plan.objects.filter(
            status=Plan.Status.PUBLISHED, date__range=(self.first, self.last)
        )

    def routes(self) -> QuerySet[Route]:
        return Route.objects.filter(**self.of("")).order_by()

    def of(self, route: str) -> dict[str, Any]:
        """The filter, for a model that reaches a route by this path."""
        wanted = {"depot_code": self.depot, "payee": self.contractor, "vehicle_code": self.vehicle}
        lookups = {name: value for name, value in wanted.items() if value}
        lookups |= {"fleet": Route.Fleet.INTERNAL} if self.vehicle else {}
        days: Any = {
            "plan__status": Plan.Status.PUBLISHED,
            "plan__date__range": (self.first, self.last),
        }
        return {route + name: value for name, value in (lookups | days).items()}

    def query(self, **changes: Any) -> dict[str, Any]:
        """As the parameters of a page."""
        values = {"from": self.first, "to": self.last, "depot": self.depot}
        values |= {"contractor": self.contractor, "vehicle": self.vehicle} | changes
        return {name: value for name, value in values.items() if value}


def distance_in(unit: str) -> Case:
    """A route's distance, whichever unit its plan had."""
    factor = KM_PER_MILE if unit == "km" else 1 / KM_PER_MILE
    same = When(plan__distance_unit=unit, then=F("distance"))
    return Case(same, default=F("distance") * factor, output_field=FloatField())
