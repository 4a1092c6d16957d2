"""Vehicles that differ only in name and count are one kind to every method."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain, repeat

from optimizer.plan import Route
from optimizer.problem import Order, Problem, Vehicle

# A kind's number, a depot's number, and the orders.
Drive = tuple[int, int, Sequence[Order]]


def vehicle_kinds(problem: Problem) -> list[list[Vehicle]]:
    kinds: dict[Vehicle, list[Vehicle]] = {}
    for vehicle in problem.usable_vehicles:
        kinds.setdefault(replace(vehicle, id="kind", count=None), []).append(vehicle)
    return list(kinds.values())


def named_routes(
    problem: Problem, kinds: Sequence[Sequence[Vehicle]], drives: Iterable[Drive]
) -> list[Route]:
    """Own routes first, each fleet in the order of the problem's vehicles."""
    names = [_names(kind, most=len(problem.orders)) for kind in kinds]
    routes = [
        Route(next(names[kind]), problem.depots[depot].id, tuple(order.id for order in orders))
        for kind, depot, orders in drives
    ]
    position = {
        vehicle.id: (not vehicle.is_internal, index)
        for index, vehicle in enumerate(problem.vehicles)
    }
    return sorted(routes, key=lambda route: position[route.vehicle])


def _names(kind: Sequence[Vehicle], most: int) -> Iterator[str]:
    return chain.from_iterable(repeat(each.id, int(min(each.available, most))) for each in kind)
