"""Changes to routes. A caller touches a route first, so that the step can be undone."""

from optimizer.hga.kernels import costs
from optimizer.hga.kernels.records import NONE, Array, Layout, Record, State, Tables
from optimizer.hga.kernels.segments import departure, finish, join, recall, store, visit
from optimizer.jit import inline, kernel


@inline
def home_stop(state: State, route: int) -> int:
    return len(state.routes) + route


@inline
def working_layout(state: State) -> Layout:
    return Layout(state.stops, state.timings, state.routes)


@inline
def touch(state: State, route: int) -> None:
    if not state.marks[route].is_touched:
        state.marks[route].is_touched = True
        state.touched[state.run.touched] = route
        state.run.touched += 1


@inline
def is_free(tables: Tables, state: State, vehicle: int) -> bool:
    if state.free[vehicle] <= 0:
        return False
    is_internal = tables.vehicles[vehicle].is_closed
    return not is_internal or state.run.internal_routes < tables.facts.internal_cap


@inline
def book(tables: Tables, state: State, vehicle: int, routes: int) -> None:
    """Take a vehicle (1) or hand it back (-1)."""
    if vehicle != NONE:
        state.free[vehicle] -= routes
        if tables.vehicles[vehicle].is_closed:
            state.run.internal_routes += routes


@inline
def link(stops: Array, before: int, after: int) -> None:
    stops[before].next = after
    stops[after].previous = before


@inline
def assign(tables: Tables, state: State, route: int, vehicle: int, depot: int) -> None:
    """Give a route its vehicle and depot. It then needs a refresh."""
    record = state.routes[route]
    book(tables, state, record.vehicle, -1)
    book(tables, state, vehicle, 1)
    record.vehicle, record.depot = vehicle, depot
    record.end_place = costs.end_place(tables, tables.vehicles[vehicle], tables.depots[depot])
    state.stops[home_stop(state, route)].place = tables.depots[depot].place


@inline
def open_route(tables: Tables, state: State, vehicle: int, depot: int) -> int:
    """Start a route with no stops. It needs one, and a refresh."""
    route = 0
    while state.routes[route].vehicle != NONE:
        route += 1
    state.run.slots = max(state.run.slots, route + 1)
    touch(state, route)
    assign(tables, state, route, vehicle, depot)
    return route


@inline
def splice_in(state: State, order: int, after: int) -> None:
    stops = state.stops
    link(stops, order, stops[after].next)
    link(stops, after, order)
    stops[order].route = stops[after].route


@inline
def take_out(state: State, order: int) -> None:
    """Move an order from its route to the removed list. The route then needs a refresh."""
    stop = state.stops[order]
    link(state.stops, stop.previous, stop.next)
    state.routes[stop.route].size -= 1
    stop.route = NONE
    state.removed[state.run.removed] = order
    state.run.removed += 1


@inline
def insert(tables: Tables, state: State, order: int, after: int) -> None:
    """Add an order to a fresh route and keep it fresh, in constant time where there is no clock."""
    before, stop = state.stops[after], state.stops[order]
    route, cargo = state.routes[before.route], tables.orders[order]
    splice_in(state, order, after)
    stop.next_place, stop.leg = before.next_place, tables.distances[order, before.next_place]
    route.distance += stop.leg - before.leg
    before.next_place, before.leg = order, tables.distances[before.place, order]
    route.distance += before.leg
    route.size += 1
    route.tied_depot = max(route.tied_depot, cargo.tied_depot)
    for kind in range(tables.facts.load_kinds):
        route.load[kind] += cargo.load[kind]
    if tables.facts.has_clock:
        route.busy += (
            cargo.service
            + costs.minutes(tables, before.place, order)
            + costs.minutes(tables, order, stop.next_place)
            - costs.minutes(tables, before.place, stop.next_place)
        )
        store(state.timings[order].tail, recall(state.timings[after].tail))
        _retime(tables, state, before.route, order, order)
    _reprice(tables, route)


@kernel
def refresh(tables: Tables, state: State, number: int) -> None:
    """Work out all that follows from a route's links, and close it if it is empty."""
    route, stops, home = state.routes[number], state.stops, home_stop(state, number)
    if stops[home].next == home:
        book(tables, state, route.vehicle, -1)
        clear(route)
        return
    resum(tables, state, number)
    if tables.facts.has_clock:
        vehicle, depot = tables.vehicles[route.vehicle], tables.depots[route.depot]
        store(state.timings[home].head, departure(vehicle, depot))
        store(state.timings[stops[home].previous].tail, finish(vehicle, depot))
        _retime(tables, state, number, stops[home].next, stops[home].previous)
    _reprice(tables, route)


@inline
def resum(tables: Tables, state: State, number: int) -> None:
    route, home = state.routes[number], home_stop(state, number)
    for kind in range(tables.facts.load_kinds):
        route.load[kind] = 0.0
    size, distance, busy, tied_depot = 0, 0.0, 0.0, NONE
    stop = state.stops[home]
    while True:
        order = stop.next
        stop.route = number
        stop.next_place = route.end_place if order == home else order
        stop.leg = tables.distances[stop.place, stop.next_place]
        distance += stop.leg
        if tables.facts.has_clock:
            busy += costs.minutes(tables, stop.place, stop.next_place)
        if order == home:
            break
        size += 1
        tied_depot = max(tied_depot, tables.orders[order].tied_depot)
        busy += tables.orders[order].service
        for kind in range(tables.facts.load_kinds):
            route.load[kind] += tables.orders[order].load[kind]
        stop = state.stops[order]
    route.size, route.distance, route.busy, route.tied_depot = size, distance, busy, tied_depot


@inline
def clear(route: Record) -> None:
    route.vehicle = NONE
    route.size = 0
    route.distance = route.duration = route.busy = route.warp = route.charge = 0.0
    route.overload = route.overlength = route.overtime = 0.0


@inline
def reverse(state: State, route: int) -> None:
    home = here = home_stop(state, route)
    while True:
        stop = state.stops[here]
        here = stop.next
        stop.next, stop.previous = stop.previous, stop.next
        if here == home:
            return


@inline
def _retime(tables: Tables, state: State, number: int, heads_from: int, tails_from: int) -> None:
    """Renew the heads from one order onward, and the tails before another."""
    stops, timings, home = state.stops, state.timings, home_stop(state, number)
    order = heads_from
    stop = stops[stops[order].previous]
    head = recall(timings[stops[order].previous].head)
    while order != home:
        head = join(head, costs.minutes(tables, stop.place, order), visit(tables.orders[order]))
        stop = stops[order]
        store(timings[order].head, head)
        order = stop.next
    tail = recall(timings[stops[home].previous].tail)
    trip = join(head, costs.minutes(tables, stop.place, stop.next_place), tail)
    state.routes[number].duration, state.routes[number].warp = trip.duration, trip.warp

    order = tails_from
    tail = recall(timings[order].tail)
    while order != home:
        onward = costs.minutes(tables, order, stops[order].next_place)
        tail = join(visit(tables.orders[order]), onward, tail)
        order = stops[order].previous
        store(timings[order].tail, tail)


@inline
def _reprice(tables: Tables, route: Record) -> None:
    vehicle = tables.vehicles[route.vehicle]
    driven, route.overlength = costs.driven_and_excess(tables.facts, vehicle, route.distance)
    route.charge = costs.charge(vehicle, driven, route.duration, route.size)
    route.overload = costs.overload(tables.facts, vehicle, route.load)
    route.overtime = costs.overtime(vehicle, route.duration, route.warp)
    route.is_measured = False
