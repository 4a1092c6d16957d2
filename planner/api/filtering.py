"""Filters for the lists."""

from typing import Any

from django.db.models import Q, QuerySet
from django_filters import rest_framework as filters
from rest_framework.exceptions import ValidationError
from rest_framework.request import Request

from planner.api.strict import unknown_keys
from planner.models import Contractor, Customer

TRUTHS = [("true", "true"), ("false", "false")]


class StrictFilters(filters.DjangoFilterBackend):  # type: ignore[misc]
    """A misspelt filter must not answer with everything."""

    def filter_queryset(self, request: Request, queryset: QuerySet, view: Any) -> Any:
        if view.action == "retrieve" and (unknown := unknown_keys(request.query_params, ())):
            raise ValidationError(unknown)
        if view.action != "list":
            return queryset
        known = [*self.get_filterset_class(view, queryset).base_filters, "page", "page_size"]
        known += ["search"] if getattr(view, "search_fields", None) else []
        if unknown := unknown_keys(request.query_params, known):
            raise ValidationError(unknown)
        return super().filter_queryset(request, queryset, view)


def filter_set(**declared: filters.Filter) -> type[filters.FilterSet]:
    return type("Filters", (filters.FilterSet,), declared)


def text(field: str) -> filters.Filter:
    return filters.CharFilter(field)


def number(field: str) -> filters.Filter:
    return filters.NumberFilter(field, min_value=0, max_value=2**62, decimal_places=0)


def flag(field: str) -> filters.Filter:
    """Django's own form field takes any other word for no filter."""
    return filters.TypedChoiceFilter(field, choices=TRUTHS, coerce="true".__eq__)


def is_set(field: str) -> filters.Filter:
    return filters.TypedChoiceFilter(field, "isnull", choices=TRUTHS, coerce="false".__eq__)


def choice(field: str, choices: Any) -> filters.Filter:
    return filters.ChoiceFilter(field, choices=choices.choices)


def days(field: str) -> dict[str, filters.Filter]:
    lookups = {"date": "exact", "from": "gte", "to": "lte"}
    return {name: filters.DateFilter(field, lookup) for name, lookup in lookups.items()}


def spans() -> dict[str, filters.Filter]:
    """For rows with a first and a last day: those that touch the day or the period."""

    def covering(rows: QuerySet, _: str, day: Any) -> QuerySet:
        return rows.filter(first_day__lte=day, last_day__gte=day)

    return {
        "date": filters.DateFilter("first_day", method=covering),
        "from": filters.DateFilter("last_day", "gte"),
        "to": filters.DateFilter("first_day", "lte"),
    }


def payee() -> filters.Filter:
    """By a contractor's code, as it is now or as it was then."""

    def narrowed(rows: QuerySet, _: str, code: str) -> QuerySet:
        present = Contractor.objects.filter(code=code).values_list("pk", flat=True).first()
        return rows.filter(payee=present) if present else rows.filter(contractor_code=code)

    return filters.CharFilter("contractor_code", method=narrowed)


def location() -> filters.Filter:
    doubtful = Q(lat__isnull=False) & ~Q(location_doubt="")
    states = {"missing": Q(lat=None), "doubtful": doubtful, "known": Q(lat__isnull=False)}

    def narrowed(customers: QuerySet[Customer], _: str, state: str) -> QuerySet[Customer]:
        return customers.filter(states[state])

    return filters.ChoiceFilter("lat", choices=[(each, each) for each in states], method=narrowed)
