"""The day page."""

import datetime
from typing import Any

from django.db.models import Count, Q, Sum
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_safe

from planner.importing.kinds import CUSTOMERS
from planner.models import Company, Depot, InternalVehicle, Order, Plan
from planner.models.plans import METHOD_NAMES
from planner.services.day import available_vehicles
from planner.services.planning import usual_travel
from planner.views import maps
from planner.views.board import Board
from planner.views.chart import cost_chart
from planner.views.dates import asked_date
from planner.views.setup import steps

ONE_DAY = datetime.timedelta(days=1)
TIME_LIMITS = (5, 10, 30, 60, 300)


@require_safe
def home(request: HttpRequest) -> HttpResponse:
    """Today's page, or that of the date picked."""
    return redirect(reverse("day", args=[asked_date(request.GET) or Company.load().today()]))


@require_safe
def day(request: HttpRequest, date: datetime.date) -> HttpResponse:
    company = Company.load()
    plans = list(Plan.objects.light().filter(date=date))
    plan = _chosen(plans, request.GET.get("plan"))
    context: dict[str, Any] = {
        "company": company,
        "date": date,
        "days_ahead": (date - company.today()).days,
        "day_before": date - ONE_DAY,
        "day_after": date + ONE_DAY,
        "plans": plans,
        "plan": plan,
        "published": next((each for each in plans if each.status == Plan.Status.PUBLISHED), None),
        "time_limits": [
            (seconds, f"{seconds} s" if seconds < 120 or seconds % 60 else f"{seconds // 60} min")
            for seconds in sorted({*TIME_LIMITS, company.plan_seconds})
        ],
        "methods": METHOD_NAMES.items(),
        "travel": plan or company,
        "has_road_server": usual_travel() == Plan.Travel.ROADS,
        "is_on_roads": (plan.travel if plan else usual_travel()) == Plan.Travel.ROADS,
        **_inputs(date, company),
    }
    if not plan and not (context["depot_count"] and Order.objects.exists()):
        context["steps"] = [step for step in steps(request) if step.kind is not CUSTOMERS]
    if plan and plan.has_routes:
        context["board"] = Board(plan)
        context["map"] = maps.plan_map(company, context["board"])
    else:
        context["map"] = maps.orders_map(company, date)
    if plan and plan.is_active:
        context["chart"] = cost_chart(plan)
    return render(request, "planner/day.html", context)


def _chosen(plans: list[Plan], wanted: str | None) -> Plan | None:
    """The plan asked for, else one under way, the published one, or the latest."""
    if wanted is not None:
        for plan in plans:
            if str(plan.pk) == wanted:
                return plan
        raise Http404
    if (
        plans
        and plans[0].lacks_roads
        and not any(plan.status == Plan.Status.PUBLISHED for plan in plans)
    ):
        return plans[0]
    for statuses in (Plan.ACTIVE, [Plan.Status.PUBLISHED], Plan.WITH_ROUTES, [Plan.Status.FAILED]):
        for plan in plans:
            if plan.status in statuses:
                return plan
    return None


def _inputs(date: datetime.date, company: Company) -> dict[str, Any]:
    vehicles = list(available_vehicles(date, company).values())
    own = [vehicle for vehicle in vehicles if isinstance(vehicle, InternalVehicle)]
    return {
        "orders": Order.objects.filter(date=date).aggregate(
            count=Count("pk"),
            customers=Count("customer", distinct=True),
            unlocated=Count("pk", filter=Q(customer__lat=None)),
            doubtful=Count(
                "pk", filter=Q(customer__lat__isnull=False) & ~Q(customer__location_doubt="")
            ),
            weight=Sum("weight", default=0),
        ),
        "depot_count": Depot.objects.count(),
        "own_count": len(own),
        "own_capacity": sum(vehicle.max_weight for vehicle in own),
        "offer_count": len(vehicles) - len(own),
    }
