"""A finished plan, arranged for the page."""

from collections import defaultdict
from dataclasses import dataclass
from decimal import Decimal

from planner.models import Plan, Route, Stop

# Dark enough for white numbers, and apart from each other and from the red of the unassigned.
COLOURS = (
    *("#1d63c9", "#0b8043", "#8e35b5", "#c75b00", "#008697", "#c2257e"),
    *("#6f7a00", "#2e2a8f", "#7a4b2b", "#4d5f6b", "#7557e0", "#9c7200"),
)


@dataclass(frozen=True)
class RouteView:
    route: Route
    stops: list[Stop]

    @property
    def colour(self) -> str:
        return COLOURS[(self.route.number - 1) % len(COLOURS)]

    @property
    def title(self) -> str:
        return self.route.contractor_name or self.route.vehicle_code

    @property
    def subtitle(self) -> str:
        return self.route.driver if self.route.is_own else self.route.vehicle_code

    @property
    def minutes(self) -> float:
        return self.route.end - self.route.start

    @property
    def percent_full(self) -> int:
        """By weight or by volume, whichever is nearer its limit."""
        route = self.route
        loads = ((route.weight, route.max_weight), (route.volume, route.max_volume))
        return round(100 * max((load / room for load, room in loads if room), default=0))

    @property
    def charges(self) -> list[tuple[str, Decimal]]:
        route = self.route
        parts = [
            ("Fixed" if route.is_own else "Hire", route.fixed_charge),
            ("Distance", route.distance_charge),
            ("Hours", route.hours_charge),
            ("Stops", route.stops_charge),
            ("Top-up to the minimum", route.top_up_charge),
        ]
        return [(label, amount) for label, amount in parts if amount]


@dataclass(frozen=True)
class Owed:
    name: str
    routes: int
    stops: int
    cost: Decimal


class Board:
    def __init__(self, plan: Plan) -> None:
        stops: defaultdict[int | None, list[Stop]] = defaultdict(list)
        for stop in plan.stops.prefetch_related("deliveries"):
            stops[stop.route_id].append(stop)
        self.plan = plan
        self.routes = [RouteView(route, stops[route.pk]) for route in plan.routes.all()]
        self.own = [view for view in self.routes if view.route.is_own]
        self.hired = [view for view in self.routes if not view.route.is_own]
        self.unassigned = stops[None]
        self.unassigned_orders = _order_count(self.unassigned)
        self.served_orders = sum(_order_count(view.stops) for view in self.routes)
        self.distance = sum(view.route.distance for view in self.routes)

    @property
    def lacks_shapes(self) -> bool:
        return any(not view.route.shape for view in self.routes)

    @property
    def owed(self) -> list[Owed]:
        by_contractor: defaultdict[str, list[RouteView]] = defaultdict(list)
        for view in self.hired:
            by_contractor[view.route.contractor_code].append(view)
        return [
            Owed(
                name=views[0].route.contractor_name,
                routes=len(views),
                stops=sum(len(view.stops) for view in views),
                cost=sum((view.route.cost for view in views), Decimal(0)),
            )
            for views in by_contractor.values()
        ]


def _order_count(stops: list[Stop]) -> int:
    return sum(len(stop.deliveries.all()) for stop in stops)
