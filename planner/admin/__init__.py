from django.contrib import admin

from planner.admin import company, fleet, orders, plans

__all__ = ["company", "fleet", "orders", "plans"]

admin.site.site_header = admin.site.site_title = "Fleetplan"
admin.site.index_title = "Data"
