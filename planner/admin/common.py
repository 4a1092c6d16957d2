"""What the admin's pages share."""

import datetime
from typing import Any

from django import forms
from django.contrib import admin
from django.db import models
from django.db.models import QuerySet
from django.http import HttpRequest

from planner.models import Company
from planner.templatetags.figures import window
from planner.views import maps

# The browser's own time field, in place of a clock with "noon" and "midnight" short cuts.
WIDGETS: dict[type[models.Field], dict[str, Any]] = {
    models.TimeField: {"widget": forms.TimeInput(attrs={"type": "time"}, format="%H:%M")},
    models.TextField: {"widget": forms.Textarea(attrs={"rows": 2, "class": "vLargeTextField"})},
}


class RecordAdmin(admin.ModelAdmin):
    formfield_overrides = WIDGETS


class PlaceAdmin(RecordAdmin):
    """With a map on which to drop the pin."""

    change_form_template = "admin/planner/place_form.html"

    def render_change_form(
        self, request: HttpRequest, context: Any, *args: Any, **options: Any
    ) -> Any:
        context["map"] = maps.pin_map(Company.load())
        return super().render_change_form(request, context, *args, **options)


class ReadOnly:
    """For records that only the services write."""

    def has_add_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False


def hours(start: datetime.time | None, end: datetime.time | None) -> str:
    return window(start, end) or "any time"


def array_filter(field: str) -> type[admin.SimpleListFilter]:
    """A filter by one of the names in an array field."""

    class ArrayFilter(admin.SimpleListFilter):
        title = parameter_name = field

        def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
            lists = model_admin.model.objects.order_by().values_list(field, flat=True).distinct()
            return [(name, name) for name in sorted({name for each in lists for name in each})]

        def queryset(self, request: HttpRequest, queryset: QuerySet) -> QuerySet:
            name = self.value()
            return queryset.filter(**{f"{field}__contains": [name]}) if name else queryset

    return ArrayFilter
