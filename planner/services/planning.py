"""Makes a plan: freezes the day's inputs, and hands the search to a worker."""

import datetime
import secrets
from typing import Any

from django.conf import settings
from django.db import transaction

from optimizer import METHODS, ProblemError, problem_to_json
from planner.models import ContractedVehicle, Delivery, Plan, Route, Stop
from planner.services import Conflict, Refused
from planner.services.claims import enqueue
from planner.services.day import AnyVehicle, Day, build_problem, load_day, rate_card
from planner.services.grouping import Group
from planner.services.locks import lock_day


@transaction.atomic
def queue_plan(*, date: datetime.date, **options: Any) -> Plan:
    """It takes the options of `create_plan`."""
    plan = create_plan(date=date, **options)
    enqueue(plan.pk)
    return plan


@transaction.atomic
def queue_plan_once(*, date: datetime.date, **options: Any) -> Plan:
    """Join the date's search if one is under way, so that a double click starts only one."""
    lock_day(date)
    active = Plan.objects.light().filter(date=date, status__in=Plan.ACTIVE).first()
    return active or queue_plan(date=date, **options)


@transaction.atomic
def create_plan(
    *,
    date: datetime.date,
    method: str = METHODS[0],
    seconds: float | None = None,
    travel: str | None = None,
    by: str = "",
) -> Plan:
    travel = travel or usual_travel()
    if travel not in Plan.Travel.values:
        raise Refused(f"travel must be {' or '.join(Plan.Travel.values)}.")
    if travel == Plan.Travel.ROADS and not settings.OSRM_URL:
        raise Refused("There is no road server: OSRM_URL is not set.")
    if seconds is not None and not 0 < seconds <= settings.MAX_PLAN_SECONDS:
        raise Refused(f"seconds must be above 0 and at most {settings.MAX_PLAN_SECONDS}.")
    if method not in METHODS:
        raise Refused(f"method must be one of {', '.join(METHODS)}.")
    day = load_day(date)
    if not day.depots:
        raise Refused("There is no depot yet. Add one before planning.")
    try:
        problem = build_problem(day)
    except ProblemError as error:
        raise Refused(f"{date} cannot be planned: {error}.") from None
    plan = Plan.objects.create(
        date=date,
        method=method,
        seconds=seconds or day.company.plan_seconds,
        seed=secrets.randbelow(2**31),
        created_by=by,
        problem=problem_to_json(problem),
        depots={
            depot.code: {"name": depot.name, "lat": depot.lat, "lon": depot.lon}
            for depot in day.depots
        },
        fleet={key: _route_fields(vehicle) for key, vehicle in day.vehicles.items()},
        currency=day.company.currency,
        distance_unit=day.company.distance_unit,
        detour=day.company.detour,
        speed=day.company.speed,
        travel=travel,
        ahp_weights=day.company.ahp_weights,
    )
    _freeze_stops(plan, day)
    return plan


def usual_travel() -> str:
    return Plan.Travel.ROADS if settings.OSRM_URL else Plan.Travel.STRAIGHT


def stop_plan(*, plan: Plan) -> None:
    """Cancel a plan that is waiting, or end a running one early with its best routes."""
    row = Plan.objects.filter(pk=plan.pk)
    if row.filter(status=Plan.Status.QUEUED).update(status=Plan.Status.CANCELLED):
        return
    if not row.filter(status=Plan.Status.RUNNING).update(stop_requested=True):
        raise Conflict(f"Plan {plan.pk} has already ended.")


def _route_fields(vehicle: AnyVehicle) -> dict[str, Any]:
    """What a route with this vehicle will say about it."""
    common = {
        "vehicle_code": vehicle.code,
        "max_weight": str(vehicle.max_weight),
        "max_volume": None if vehicle.max_volume is None else str(vehicle.max_volume),
        "rates": {name: str(rate) for name, rate in rate_card(vehicle).items()},
    }
    if isinstance(vehicle, ContractedVehicle):
        return common | {
            "fleet": Route.Fleet.CONTRACTED,
            "contractor_id": vehicle.contractor.pk,
            "contractor_code": vehicle.contractor.code,
            "contractor_name": vehicle.contractor.name,
        }
    return common | {
        "fleet": Route.Fleet.INTERNAL,
        "internal_vehicle_id": vehicle.pk,
        "driver": vehicle.driver,
    }


def _freeze_stops(plan: Plan, day: Day) -> None:
    stops = Stop.objects.bulk_create(_stop(plan, group) for group in day.groups)
    Delivery.objects.bulk_create(
        Delivery(
            plan=plan,
            stop=stop,
            order=order,
            reference=order.reference,
            weight=order.weight,
            volume=order.volume,
            notes=order.notes,
        )
        for stop, group in zip(stops, day.groups, strict=True)
        for order in group.orders
    )


def _stop(plan: Plan, group: Group) -> Stop:
    customer, window = group.orders[0].customer, group.orders[0].window
    stop = Stop(
        plan=plan,
        key=group.key,
        customer=customer,
        customer_code=customer.code,
        name=customer.name,
        address=customer.address,
        phone=customer.phone,
        notes=customer.notes,
        lat=customer.lat,
        lon=customer.lon,
        window_start=window[0],
        window_end=window[1],
        service_minutes=group.service,
        needs=sorted(group.needs),
        weight=group.weight,
        volume=group.volume,
    )
    if not customer.has_place:
        stop.cause = Stop.Cause.NO_LOCATION
        stop.reason = (
            f"Customer {customer.code} needs a location: it has no latitude and longitude."
        )
    return stop
