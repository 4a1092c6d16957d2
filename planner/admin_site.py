"""The admin site. It lives outside `admin/` because Django loads it before the models."""

from typing import Any

from django.contrib import admin
from django.contrib.admin.apps import AdminConfig
from django.http import HttpRequest


class Site(admin.AdminSite):
    site_header = site_title = "Fleetplan"
    index_title = "Data and settings"

    def get_app_list(self, request: HttpRequest, app_label: str | None = None) -> list[Any]:
        apps = super().get_app_list(request, app_label)
        return sorted(apps, key=lambda app: app["app_label"] != "planner")


class SiteConfig(AdminConfig):
    default_site = "planner.admin_site.Site"

    def ready(self) -> None:
        from django_q.models import Schedule

        super().ready()
        # The scheduler is off, so a schedule would never run.
        admin.site.unregister(Schedule)
