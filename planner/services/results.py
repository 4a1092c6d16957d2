"""Stores the evaluator's plan as rows, and gives it back from them."""

from collections.abc import Sequence
from decimal import Decimal

from django.db import transaction
from django.db.models import Model, QuerySet

import optimizer
from optimizer.plan import Cause, Charge, PricedRoute, Unassigned, Visit
from planner import bulk
from planner.models import Contractor, InternalVehicle, Plan, Route, Stop

VISIT_FIELDS = ("leg_distance", "arrival", "start", "departure")
CAUSES: dict[str, Cause] = {
    Stop.Cause.IMPOSSIBLE: "impossible",
    Stop.Cause.FLEET_FULL: "fleet_full",
    Stop.Cause.NO_ROUTE_FOUND: "no_route_found",
}


@transaction.atomic
def store_result(
    *,
    held: QuerySet[Plan],
    result: optimizer.Plan,
    history: Sequence[tuple[float, float]],
    shapes: Sequence[list[str]] = (),
) -> None:
    """All or nothing, and nothing if the claim has passed to another worker."""
    plan = held.select_for_update().first()
    if plan is None:
        return
    stops = {stop.key: stop for stop in plan.stops.select_for_update()}
    routes = [
        _route(plan, number, priced, [stops[key] for key in priced.orders])
        for number, priced in enumerate(result.routes, 1)
    ]
    for route, shape in zip(routes, shapes, strict=False):
        route.shape = shape
    _drop_dead_links(routes, "contractor_id", Contractor)
    _drop_dead_links(routes, "internal_vehicle_id", InternalVehicle)
    Route.objects.bulk_create(routes)
    for route, priced in zip(routes, result.routes, strict=True):
        for position, visit in enumerate(priced.visits, 1):
            stop = stops[visit.order]
            stop.route, stop.position = route, position
            for name in VISIT_FIELDS:
                setattr(stop, name, getattr(visit, name))
    for item in result.unassigned:
        stops[item.order].cause, stops[item.order].reason = item.cause, item.reason
    bulk.update(list(stops.values()), ["route", "position", "cause", "reason", *VISIT_FIELDS])
    held.update(
        status=Plan.Status.DRAFT,
        cost=result.cost,
        internal_cost=result.internal_cost,
        contracted_cost=result.contracted_cost,
        lower_bound=result.lower_bound,
        note=result.note,
        solve_seconds=result.seconds,
        history=history,
        progress=1,
        stage="",
    )


def stored_result(plan: Plan) -> optimizer.Plan:
    """The plan as it was stored, never priced anew. It covers the stops of the plan's problem."""
    demands = {order["id"]: order["demand"] for order in plan.problem["orders"]}
    kinds = 2 if any(isinstance(demand, list) for demand in demands.values()) else 1
    return optimizer.Plan(
        method=plan.method,
        seconds=plan.solve_seconds or 0,
        lower_bound=plan.lower_bound,
        note=plan.note,
        routes=tuple(_priced(route, kinds) for route in plan.routes.prefetch_related("stops")),
        unassigned=tuple(
            Unassigned(stop.key, CAUSES[stop.cause], stop.reason)
            for stop in plan.stops.filter(route=None)
            if stop.key in demands
        ),
    )


def _route(plan: Plan, number: int, priced: PricedRoute, stops: Sequence[Stop]) -> Route:
    return Route(
        plan=plan,
        number=number,
        vehicle_key=priced.vehicle,
        **plan.fleet[priced.vehicle],
        depot_code=priced.depot,
        depot_name=plan.depots[priced.depot]["name"],
        start=priced.start,
        end=priced.end,
        distance=priced.distance,
        weight=sum((stop.weight for stop in stops), Decimal(0)),
        volume=sum((stop.volume for stop in stops), Decimal(0)),
        fixed_charge=priced.charge.fixed,
        distance_charge=priced.charge.distance,
        hours_charge=priced.charge.hours,
        stops_charge=priced.charge.stops,
        top_up_charge=priced.charge.top_up,
        cost=priced.cost,
    )


def _priced(route: Route, kinds: int) -> PricedRoute:
    stops = route.stops.all()
    return PricedRoute(
        vehicle=route.vehicle_key,
        depot=route.depot_code,
        orders=tuple(stop.key for stop in stops),
        is_closed=route.is_own,
        start=route.start,
        end=route.end,
        distance=route.distance,
        load=(float(route.weight), float(route.volume))[:kinds],
        visits=tuple(
            Visit(stop.key, **{name: getattr(stop, name) for name in VISIT_FIELDS})
            for stop in stops
        ),
        charge=Charge(
            fixed=route.fixed_charge,
            distance=route.distance_charge,
            hours=route.hours_charge,
            stops=route.stops_charge,
            top_up=route.top_up_charge,
        ),
    )


def _drop_dead_links(routes: Sequence[Route], link: str, target: type[Model]) -> None:
    """A vehicle or contractor may have been deleted while the search ran."""
    alive = set(target._default_manager.values_list("pk", flat=True))
    for route in routes:
        if getattr(route, link) not in alive:
            setattr(route, link, None)
