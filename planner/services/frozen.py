"""The problem that a plan answers, from the plan's own copy."""

from dataclasses import replace

import optimizer
from planner.models import Plan
from planner.travel.roads import with_roads


def frozen_problem(plan: Plan) -> optimizer.Problem:
    units = optimizer.Units(load=("kg", "m³"), distance=plan.distance_unit)
    return with_roads(replace(optimizer.problem_from_json(plan.problem), units=units), plan)
