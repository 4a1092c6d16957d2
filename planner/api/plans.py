from dataclasses import asdict
from typing import Any

from rest_framework import serializers, status, viewsets
from rest_framework.decorators import action
from rest_framework.permissions import DjangoModelPermissions
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.reverse import reverse
from rest_framework.serializers import BaseSerializer

from optimizer import plan_to_json, problem_to_json
from planner.api import edits
from planner.api.permissions import needs
from planner.api.plan_serializers import (
    PlanRequestSerializer,
    PlanSerializer,
    PlanSummarySerializer,
)
from planner.models import Plan
from planner.services import Conflict, advice, editing, planning, publishing
from planner.services.bench import find_stop
from planner.services.frozen import frozen_problem
from planner.services.results import stored_result
from planner.services.staleness import staleness


class PublishSerializer(edits.RevisionSerializer):
    confirm = serializers.BooleanField(default=False)


class PlanViewSet(viewsets.ReadOnlyModelViewSet):
    queryset = Plan.objects.light()
    permission_classes = [DjangoModelPermissions]
    filterset_fields = ["date", "status"]

    def get_serializer_class(self) -> type[BaseSerializer]:
        return PlanSummarySerializer if self.action == "list" else PlanSerializer

    def create(self, request: Request) -> Response:
        wanted = PlanRequestSerializer(data=request.data)
        wanted.is_valid(raise_exception=True)
        plan = planning.queue_plan(**wanted.validated_data, by=request.user.get_username())
        return Response(
            PlanSerializer(plan).data,
            status=status.HTTP_202_ACCEPTED,
            headers={"Location": reverse("api:plan-detail", [plan.pk], request=request)},
        )

    @action(detail=True, methods=["post"])
    def stop(self, request: Request, **_: Any) -> Response:
        planning.stop_plan(plan=self.get_object())
        return Response(PlanSerializer(self.get_object()).data, status=status.HTTP_202_ACCEPTED)

    @action(detail=True, methods=["post"], permission_classes=[needs("planner.publish_plan")])
    def publish(self, request: Request, **_: Any) -> Response:
        plan = publishing.publish(
            plan=self.get_object(), **edits.arguments(request, PublishSerializer)
        )
        return Response(PlanSerializer(plan).data)

    @action(detail=True, methods=["post"], permission_classes=edits.MAY_EDIT)
    def move(self, request: Request, **_: Any) -> Response:
        asked = edits.arguments(request, edits.MoveSerializer)
        return edits.answer(editing.move(plan=self.get_object(), **asked))

    @action(detail=True, methods=["post"], permission_classes=edits.MAY_EDIT)
    def undo(self, request: Request, **_: Any) -> Response:
        asked = edits.arguments(request, edits.RevisionSerializer)
        return edits.answer(editing.undo(plan=self.get_object(), **asked))

    @action(detail=True)
    def places(self, request: Request, **_: Any) -> Response:
        plan = self._finished()
        stop = find_stop(
            plan, serializers.CharField().run_validation(request.query_params.get("order", ""))
        )
        return Response([asdict(offer) for offer in advice.cheapest_places(plan, stop)])

    @action(detail=True)
    def warnings(self, request: Request, **_: Any) -> Response:
        plan = self._finished()
        return Response(
            {"broken_rules": publishing.broken_rules(plan), "changes": staleness(plan).changes}
        )

    @action(detail=True)
    def problem(self, request: Request, **_: Any) -> Response:
        plan = self.get_object()
        return Response(problem_to_json(frozen_problem(plan)) if plan.roads_id else plan.problem)

    @action(detail=True)
    def solution(self, request: Request, **_: Any) -> Response:
        plan = self._finished()
        if faults := publishing.broken_rules(plan):
            raise Conflict(f"Plan {plan.pk} breaks rules, so it is no solution. {faults[0]}")
        return Response(plan_to_json(stored_result(plan)))

    def _finished(self) -> Plan:
        plan: Plan = self.get_object()
        if not plan.has_routes:
            raise Conflict(f"Plan {plan.pk} is {plan.status}, so it has no routes.")
        return plan
