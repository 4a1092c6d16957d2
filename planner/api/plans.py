from typing import Any

from rest_framework import status, viewsets
from rest_framework.decorators import action
from rest_framework.permissions import DjangoModelPermissions
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.reverse import reverse
from rest_framework.serializers import BaseSerializer

from optimizer import plan_to_json, problem_to_json
from planner.api.plan_serializers import (
    PlanRequestSerializer,
    PlanSerializer,
    PlanSummarySerializer,
)
from planner.models import Plan
from planner.services import Conflict, planning, publishing
from planner.services.frozen import frozen_problem
from planner.services.results import stored_result


class MayPublish(DjangoModelPermissions):
    perms_map = {**DjangoModelPermissions.perms_map, "POST": ["planner.publish_plan"]}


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

    @action(detail=True, methods=["post"], permission_classes=[MayPublish])
    def publish(self, request: Request, **_: Any) -> Response:
        plan = publishing.publish(plan=self.get_object(), by=request.user.get_username())
        return Response(PlanSerializer(plan).data)

    @action(detail=True)
    def problem(self, request: Request, **_: Any) -> Response:
        plan = self.get_object()
        return Response(problem_to_json(frozen_problem(plan)) if plan.roads_id else plan.problem)

    @action(detail=True)
    def solution(self, request: Request, **_: Any) -> Response:
        plan = self.get_object()
        if not plan.has_routes:
            raise Conflict(f"Plan {plan.pk} is {plan.status}, so it has no solution.")
        return Response(plan_to_json(stored_result(plan)))
