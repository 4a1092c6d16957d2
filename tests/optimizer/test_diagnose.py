from dataclasses import replace

import pytest

from optimizer import Route, Units, evaluate, problem_from_json, solve
from tests.optimizer.problems import line, line_data

ONLY_THROUGH_B = [[0, None, 1, 1], [1, 0, 1, 1], [1, 1, 0, 1], [1, None, 1, 0]]
NO_WAY_IN = [[0, None, 1, 1], [1, 0, 1, 1], [1, None, 0, 1], [1, None, 1, 0]]


def why_a(problem, routes=()):
    item = evaluate(problem, routes).unassigned[0]
    assert item.order == "A"
    return item.cause, item.reason


def test_too_heavy_an_order_is_told_with_both_weights():
    problem = replace(line(a={"demand": 1300}, own={"capacity": 1100}), units=Units(load=("kg",)))
    assert why_a(problem) == (
        "impossible",
        "No vehicle can ever serve it: 1,300 kg; the largest vehicle takes 1,100.",
    )


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"a": {"needs": ["lift"]}}, "it needs lift, offered by 0 of 2 kinds of vehicle"),
        (
            {"a": {"needs": ["lift"]}, "own": {"features": ["lift"], "capacity": 3}},
            "load 4; the largest vehicle with lift takes 3",
        ),
        ({"a": {"window": [0, 5]}}, "reaches A at 00:10, after its window closes at 00:05"),
        (
            {"own": {"max_distance": 5}, "hired": {"max_distance": 9}},
            "drives 10, over its limit of 9",
        ),
        ({"own": {"count": 0}, "hired": {"count": 0}}, "there are 0 vehicles"),
        ({"distances": NO_WAY_IN}, "no road leads to it"),
    ],
)
def test_an_order_that_can_never_go_is_told_why(changes, words):
    cause, reason = why_a(line(**changes))
    assert cause == "impossible"
    assert words in reason


def test_weight_may_fit_one_vehicle_and_volume_only_another():
    data = line_data(orders=[{"id": "A", "x": 1, "y": 0, "demand": [8, 8]}])
    data["vehicles"][0]["capacity"], data["vehicles"][1]["capacity"] = [10, 5], [5, 10]
    problem = replace(problem_from_json(data), units=Units(load=("kg", "m³")))
    assert "8 m³; the largest vehicle that holds its 8 kg takes 5" in why_a(problem)[1]


def test_a_full_fleet_is_told_apart():
    cause, reason = why_a(line(hired={"count": 0}), [Route("own", "D", ("B", "C"))])
    assert cause == "fleet_full"
    assert reason.startswith("The fleet is full: the 1 vehicle that could serve it is in use")


def test_the_cap_is_named_when_it_holds_a_vehicle_back():
    problem = line(own={"count": 3}, hired={"count": 0}, max_internal_vehicles=1)
    assert "the cap of 1 own vehicle" in why_a(problem, [Route("own", "D", ("B", "C"))])[1]


def test_an_order_that_is_reached_through_another_is_not_called_impossible():
    problem = line(distances=ONLY_THROUGH_B)
    assert why_a(problem)[0] == "no_route_found"
    assert not solve(problem, iterations=2000, threads=1).unassigned
