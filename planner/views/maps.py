"""The data that map.js draws."""

import datetime
from typing import Any

from planner.models import Company, Customer, Depot, Stop
from planner.templatetags.figures import clock
from planner.views.board import Board, RouteView

Json = dict[str, Any]


def orders_map(company: Company, date: datetime.date) -> Json:
    customers = Customer.objects.filter(orders__date=date).exclude(lat=None).distinct()
    return _map(
        company,
        depots=list(Depot.objects.values("name", "lat", "lon")),
        waiting=list(customers.values("name", "lat", "lon")),
    )


def pin_map(company: Company) -> Json:
    return _map(company, depots=list(Depot.objects.values("name", "lat", "lon")))


def plan_map(company: Company, board: Board) -> Json:
    depots = board.plan.depots
    return _map(
        company,
        unit=board.plan.distance_unit,
        depots=list(depots.values()),
        routes=[_route(view, depots[view.route.depot_code]) for view in board.routes],
        unassigned=[_stop(stop) for stop in board.unassigned if stop.lat is not None],
    )


def _map(company: Company, **layers: Any) -> Json:
    return {
        "tiles": company.tile_url,
        "credit": company.tile_credit,
        "unit": company.distance_unit,
        "routes": [],
        "waiting": [],
        "unassigned": [],
        **layers,
    }


def _route(view: RouteView, depot: Json) -> Json:
    home = [depot["lat"], depot["lon"]]
    path = [home, *([stop.lat, stop.lon] for stop in view.stops)]
    return {
        "number": view.route.number,
        "title": view.title,
        "colour": view.colour,
        "own": view.route.is_own,
        "path": [*path, home] if view.route.is_own else path,
        "shape": view.route.shape,
        "stops": [_stop(stop) for stop in view.stops],
    }


def _stop(stop: Stop) -> Json:
    return {"name": stop.name, "lat": stop.lat, "lon": stop.lon, "time": clock(stop.start)}
