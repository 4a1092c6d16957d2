"""What every part of the board is rendered with."""

from typing import Any

from django.http import HttpRequest

from planner.board import Board
from planner.models import Plan
from planner.services.planning import usual_travel


def board_context(request: HttpRequest, board: Board) -> dict[str, Any]:
    plan = board.plan
    others = Plan.objects.light().filter(date=plan.date, scenario="").exclude(pk=plan.pk)
    return {
        "board": board,
        "plan": plan,
        "date": plan.date,
        "may_edit": request.user.has_perm("planner.change_plan") and not plan.scenario,
        "published": others.filter(status=Plan.Status.PUBLISHED).first(),
        "newer": others.filter(status=Plan.Status.DRAFT, pk__gt=plan.pk).first(),
        "is_on_roads": plan.travel == Plan.Travel.ROADS,
        "has_road_server": usual_travel() == Plan.Travel.ROADS,
    }
