"""Finds the best gap for an order in one route. Most of the search's time is spent here."""

from typing import NamedTuple

import numpy as np

from optimizer.hga.kernels import costs
from optimizer.hga.kernels.chance import uniform
from optimizer.hga.kernels.jit import inline
from optimizer.hga.kernels.records import NONE, Record, State, Tables
from optimizer.hga.kernels.routes import home_stop
from optimizer.hga.kernels.segments import join, recall, visit


class Host(NamedTuple):
    """A route as it would be with a given vehicle, which may add or drop the leg home."""

    vehicle: int
    distance: float
    extra_minutes: float


@inline
def value_floor(tables: Tables, state: State, order: Record, route: Record, host: Host) -> float:
    """The least drive value that the route can have with the order in it."""
    duration, warp = _time_floor(order, route)
    return costs.drive_value(
        tables.facts,
        state.prices,
        tables.vehicles[host.vehicle],
        host.distance + order.least_detour,
        duration + host.extra_minutes,
        warp,
        route.size + 1,
    )


@inline
def shortest_gap(
    tables: Tables, state: State, order: int, number: int, host: Host, blink_rate: float
) -> tuple[float, int]:
    """Without a clock, the least detour is the cheapest. Gives the drive value and the gap."""
    least, best = np.inf, NONE
    home = here = home_stop(state, number)
    while True:
        stop = state.stops[here]
        detour = _detour(tables, stop, order)
        if detour < least:
            least, best = detour, here
        here = stop.next
        if here == home:
            break
    if uniform(state.run) < blink_rate:
        least, best = _shortest_other_gap(tables, state, order, number, best)
    vehicle, size = tables.vehicles[host.vehicle], state.routes[number].size + 1
    distance = host.distance + least
    return costs.drive_value(tables.facts, state.prices, vehicle, distance, 0.0, 0.0, size), best


@inline
def timely_gap(
    tables: Tables, state: State, order: int, number: int, host: Host, blink_rate: float, bar: float
) -> tuple[float, int]:
    """The gap with the least drive value under `bar`, with that value."""
    facts, prices = tables.facts, state.prices
    route, cargo, vehicle = (
        state.routes[number],
        tables.orders[order],
        tables.vehicles[host.vehicle],
    )
    # The charge is convex in the detour, so a line under it rules most gaps out unpriced.
    busy = route.busy + host.extra_minutes + cargo.service
    base = costs.charge(vehicle, host.distance, busy if facts.pace_floor else 0.0, route.size + 1)
    slope = _slope(facts, vehicle, host.distance, base)
    if host.distance > facts.no_road / 2:
        base = slope = 0.0
    best = NONE
    home = here = home_stop(state, number)
    while True:
        stop = state.stops[here]
        detour = _detour(tables, stop, order)
        if base + slope * min(detour, 2 * facts.longest_leg) < bar:
            there = join(recall(stop.head), _inbound(tables, stop.place, order), visit(cargo))
            trip = join(there, costs.minutes(tables, order, stop.next_place), recall(stop.tail))
            distance, duration = host.distance + detour, trip.duration + host.extra_minutes
            value = costs.drive_value(
                facts, prices, vehicle, distance, duration, trip.warp, route.size + 1
            )
            if value < bar and uniform(state.run) >= blink_rate:
                bar, best = value, here
        here = stop.next
        if here == home:
            return bar, best


@inline
def _shortest_other_gap(
    tables: Tables, state: State, order: int, number: int, skipped: int
) -> tuple[float, int]:
    least, best = np.inf, NONE
    here = state.stops[skipped].next
    while here != skipped:
        detour = _detour(tables, state.stops[here], order)
        if detour < least:
            least, best = detour, here
        here = state.stops[here].next
    return least, best


@inline
def _detour(tables: Tables, stop: Record, order: int) -> float:
    # The order's own row is already in the cache, and its column is not.
    legs = tables.distances
    inbound = legs[order, stop.place] if tables.facts.is_symmetric else legs[stop.place, order]
    return inbound + legs[order, stop.next_place] - stop.leg


@inline
def _inbound(tables: Tables, place: int, order: int) -> float:
    if tables.facts.is_symmetric:
        return costs.minutes(tables, order, place)
    return costs.minutes(tables, place, order)


@inline
def _time_floor(order: Record, route: Record) -> tuple[float, float]:
    if order.least_delay < 0:
        return route.duration + order.least_delay, max(route.warp + order.least_delay, 0.0)
    return max(route.duration, route.busy + order.least_delay), route.warp


@inline
def _slope(facts: Record, vehicle: Record, distance: float, charge: float) -> float:
    """What one more unit of distance is sure to cost."""
    if charge <= vehicle.minimum_charge:
        return 0.0
    per_distance = vehicle.cost_per_distance if distance >= vehicle.included_distance else 0.0
    return per_distance + vehicle.cost_per_minute * facts.pace_floor
