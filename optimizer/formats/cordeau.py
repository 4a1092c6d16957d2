"""Cordeau's multi-depot files: type 2, and type 6 with time windows."""

from typing import Any

from optimizer.checks import ProblemError
from optimizer.formats.text import Line
from optimizer.problem import (
    BENCHMARK_DECIMALS,
    Depot,
    Order,
    Problem,
    RateCard,
    Vehicle,
    check_order_count,
)

MULTI_DEPOT, MULTI_DEPOT_WITH_WINDOWS = 2, 6
# A place's line: number, x, y, service, demand, visits, then a counted list of visit patterns.
PATTERN_COUNT_POSITION = 6


def parse_cordeau(lines: list[Line]) -> Problem:
    header = lines[0]
    kind = header.whole(0, "the problem type")
    if kind not in (MULTI_DEPOT, MULTI_DEPOT_WITH_WINDOWS):
        raise header.error(f"Cordeau type {kind} is not supported, only 2 and 6")
    per_depot = header.whole(1, "the number of vehicles")
    customers = header.whole(2, "the number of customers")
    depot_count = header.whole(3, "the number of depots", least=1)
    check_order_count(customers)
    expected = 1 + depot_count + customers + depot_count
    if len(lines) != expected:
        raise ProblemError(
            f"line {header.number}: {customers} customers and {depot_count} depots "
            f"take {expected} lines, and the file has {len(lines)}"
        )

    has_windows = kind == MULTI_DEPOT_WITH_WINDOWS
    limit_lines, place_lines = lines[1 : 1 + depot_count], lines[1 + depot_count :]
    orders = [_order(line, has_windows) for line in place_lines[:customers]]
    depots = [_depot(line, has_windows) for line in place_lines[customers:]]
    vehicles = [
        _vehicle(line, depot, per_depot) for line, depot in zip(limit_lines, depots, strict=True)
    ]
    return Problem(
        depots=tuple(depots),
        orders=tuple(orders),
        vehicles=tuple(vehicles),
        cost_decimals=BENCHMARK_DECIMALS,
    )


def _place(line: Line, has_windows: bool) -> dict[str, Any]:
    place: dict[str, Any] = {
        "id": str(line.whole(0, "the place's number")),
        "x": line.real(1, "x"),
        "y": line.real(2, "y"),
    }
    if has_windows:
        patterns = line.whole(PATTERN_COUNT_POSITION, "the number of visit patterns")
        position = PATTERN_COUNT_POSITION + patterns + 1
        place["window"] = (
            line.real(position, "the window's start"),
            line.real(position + 1, "the window's end"),
        )
    return place


def _order(line: Line, has_windows: bool) -> Order:
    place = _place(line, has_windows)
    service, demand = line.real(3, "service"), line.real(4, "demand")
    with line.blamed():
        return Order(**place, service=service, demand=(demand,))


def _depot(line: Line, has_windows: bool) -> Depot:
    place = _place(line, has_windows)
    with line.blamed():
        return Depot(**place)


def _vehicle(line: Line, depot: Depot, count: int) -> Vehicle:
    duration, capacity = line.real(0, "the duration limit"), line.real(1, "capacity")
    with line.blamed():
        return Vehicle(
            id=f"vehicle-{depot.id}",
            fleet="internal",
            depot=depot.id,
            count=count,
            capacity=(capacity,),
            max_duration=duration or None,
            rates=RateCard(cost_per_distance=1),
        )
