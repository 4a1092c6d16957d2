"""Runs a plan's search, and reports on it through the plan's row."""

import logging
from dataclasses import replace

from django.db.models import QuerySet

import optimizer
from optimizer.phrases import figure
from optimizer.plan import Unassigned
from planner.models import Plan
from planner.services.claims import claim
from planner.services.frozen import frozen_problem
from planner.services.reporter import Reporter, Stopped
from planner.services.results import store_result
from planner.travel import roads
from planner.travel.osrm import RoadError

logger = logging.getLogger(__name__)


def run_plan(plan_id: int) -> None:
    held = claim(plan_id)
    if held is None:
        return
    try:
        with Reporter(held) as reporter:
            result, shapes = _search(held, reporter)
        store_result(held=held, result=result, history=reporter.history, shapes=shapes)
    except (Stopped, Plan.DoesNotExist):
        held.update(status=Plan.Status.CANCELLED)
    except RoadError as error:
        held.update(status=Plan.Status.FAILED, error=str(error))
    except Exception as error:
        logger.exception("Plan %s failed.", plan_id)
        message = f"The search failed ({type(error).__name__}). The server's log has the details."
        held.update(status=Plan.Status.FAILED, error=message)


def _search(held: QuerySet[Plan], reporter: Reporter) -> tuple[optimizer.Plan, list[list[str]]]:
    plan, off_road = held.get(), dict[int, float]()
    is_on_roads = plan.travel == Plan.Travel.ROADS
    if is_on_roads:
        reporter.fetching(0)
        places = optimizer.problem_from_json(plan.problem)
        off_road = roads.fetch_legs(held, places, reporter.fetching, reporter.check)
        plan = held.get()
    problem = frozen_problem(plan)
    result = optimizer.solve(
        problem,
        method=plan.method,
        seconds=plan.seconds,
        seed=plan.seed,
        progress=reporter,
        weights=optimizer.Weights(*plan.ahp_weights),
    )
    if not is_on_roads:
        return result, []
    return _explained(result, problem, off_road), roads.shapes(problem, result.routes)


def _explained(
    result: optimizer.Plan, problem: optimizer.Problem, off_road: dict[int, float]
) -> optimizer.Plan:
    """The solver knows only that no road leads to a place. We know why."""

    def explained(item: Unassigned) -> Unassigned:
        km = off_road.get(problem.order_place[item.order])
        if km is None:
            return item
        reason = f"Its place is {figure(km, 'km')} from the nearest road on the map. Check its pin."
        return replace(item, reason=reason)

    notes = [
        f"Depot {depot.id} is {figure(off_road[place], 'km')} from the nearest road on the map, "
        "so no route leaves it."
        for place, depot in enumerate(problem.depots)
        if place in off_road
    ]
    note = " ".join(filter(None, [*notes, result.note]))
    return replace(result, unassigned=tuple(map(explained, result.unassigned)), note=note)
