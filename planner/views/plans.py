"""What the day page's buttons do."""

import datetime
from contextlib import suppress

from django.contrib import messages
from django.contrib.auth.decorators import permission_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST, require_safe

from optimizer import METHODS
from planner.models import Plan
from planner.services import Conflict, Refused, planning, publishing
from planner.views.chart import cost_chart


@require_POST
@permission_required("planner.add_plan", raise_exception=True)
def start(request: HttpRequest, date: datetime.date) -> HttpResponse:
    try:
        plan = planning.queue_plan_once(
            date=date,
            method=request.POST.get("method", METHODS[0]),
            seconds=_seconds(request),
            travel=request.POST.get("travel"),
            by=request.user.get_username(),
        )
    except Refused as refusal:
        messages.error(request, str(refusal))
        return redirect("day", date)
    return redirect(plan)


@require_safe
def progress(request: HttpRequest, plan_id: int) -> HttpResponse:
    plan = get_object_or_404(Plan.objects.light(), pk=plan_id)
    if not plan.is_active:
        return redirect(plan)
    return render(request, "planner/progress.html", {"plan": plan, "chart": cost_chart(plan)})


@require_POST
@permission_required("planner.add_plan", raise_exception=True)
def stop(request: HttpRequest, plan_id: int) -> HttpResponse:
    plan = get_object_or_404(Plan.objects.light(), pk=plan_id)
    # A search that has just ended by itself is what the user wanted.
    with suppress(Conflict):
        planning.stop_plan(plan=plan)
    return redirect(plan)


@require_POST
@permission_required("planner.publish_plan", raise_exception=True)
def publish(request: HttpRequest, plan_id: int) -> HttpResponse:
    plan = get_object_or_404(Plan.objects.light(), pk=plan_id)
    try:
        publishing.publish(plan=plan, by=request.user.get_username())
    except Refused as refusal:
        messages.error(request, str(refusal))
    return redirect(plan)


def _seconds(request: HttpRequest) -> float | None:
    text = request.POST.get("seconds")
    try:
        return float(text) if text else None
    except ValueError:
        raise Refused("The planning time must be a number of seconds.") from None
