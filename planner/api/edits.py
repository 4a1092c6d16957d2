"""Routes, and edits by hand."""

from dataclasses import asdict
from typing import Any

from rest_framework import serializers, status, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from planner.api.permissions import needs
from planner.api.plan_serializers import PlanSerializer, RouteSerializer
from planner.api.strict import StrictSerializer
from planner.models import Plan, Route
from planner.services import advice, drivers, editing

MAY_EDIT = [needs("planner.change_plan")]


class RevisionSerializer(StrictSerializer):
    revision = serializers.IntegerField(min_value=0, default=None, allow_null=True)


class MoveSerializer(RevisionSerializer):
    order = serializers.CharField()
    route = serializers.IntegerField(
        min_value=1, max_value=2**31 - 1, default=None, allow_null=True
    )
    position = serializers.IntegerField(min_value=1, default=None, allow_null=True)
    vehicle = serializers.CharField(default=None, allow_null=True)

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        route = attrs.pop("route")
        if route and attrs["vehicle"]:
            raise serializers.ValidationError("Give a route, or a vehicle for a new one, not both.")
        return attrs | {"to": editing.NEW if attrs["vehicle"] else route}


class VehicleChoiceSerializer(RevisionSerializer):
    vehicle = serializers.CharField()
    depot = serializers.CharField(default=None, allow_null=True)


def arguments(request: Request, serializer: type[StrictSerializer]) -> dict[str, Any]:
    asked = serializer(data=request.data)
    asked.is_valid(raise_exception=True)
    return {**asked.validated_data, "by": request.user.get_username()}


def answer(done: editing.Done) -> Response:
    return Response({**PlanSerializer(done.plan).data, "change": done.change})


class RouteViewSet(viewsets.ReadOnlyModelViewSet):
    queryset = Route.objects.filter(plan__status__in=Plan.WITH_ROUTES).prefetch_related(
        "stops__deliveries"
    )
    serializer_class = RouteSerializer
    filterset_fields = ["plan", "fleet"]

    @action(detail=True, methods=["post"], permission_classes=MAY_EDIT)
    def lock(self, request: Request, **_: Any) -> Response:
        return self._set_lock(request, is_locked=True)

    @action(detail=True, methods=["post"], permission_classes=MAY_EDIT)
    def unlock(self, request: Request, **_: Any) -> Response:
        return self._set_lock(request, is_locked=False)

    @action(detail=True, methods=["post"], permission_classes=MAY_EDIT)
    def vehicle(self, request: Request, **_: Any) -> Response:
        route, asked = self.get_object(), arguments(request, VehicleChoiceSerializer)
        return answer(editing.give_vehicle(plan=route.plan, number=route.number, **asked))

    @action(detail=True)
    def quotes(self, request: Request, **_: Any) -> Response:
        route = self.get_object()
        return Response([asdict(quote) for quote in advice.quotes(route.plan, route)])

    @action(
        detail=True,
        methods=["post", "delete"],
        permission_classes=[needs("planner.add_driverlink")],
    )
    def link(self, request: Request, **_: Any) -> Response:
        if request.method == "DELETE":
            drivers.revoke(route=self.get_object())
            return Response(status=status.HTTP_204_NO_CONTENT)
        link = drivers.link_for(route=self.get_object(), by=request.user.get_username())
        return Response(
            {
                "url": request.build_absolute_uri(link.get_absolute_url()),
                "expires_at": link.expires_at,
            }
        )

    def _set_lock(self, request: Request, *, is_locked: bool) -> Response:
        route, asked = self.get_object(), arguments(request, RevisionSerializer)
        editing.set_lock(plan=route.plan, number=route.number, is_locked=is_locked, **asked)
        return Response(RouteSerializer(self.get_object()).data)
