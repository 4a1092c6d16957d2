"""Lists and edits of the master data."""

from typing import Any

from django.db import transaction
from rest_framework import serializers, viewsets
from rest_framework.permissions import DjangoModelPermissions

from planner.api.strict import RecordSerializer
from planner.models import (
    Absence,
    ContractedVehicle,
    Contractor,
    Customer,
    Depot,
    InternalVehicle,
    Order,
)
from planner.services import customers

VISIT = ["window_start", "window_end", "service_minutes", "needs"]
VEHICLE = [
    *("depot", "max_weight", "max_volume", "max_distance", "max_duration"),
    *("shift_start", "shift_end", "features", "is_active"),
    *("fixed_cost", "cost_per_distance", "cost_per_hour"),
]


class DepotSerializer(RecordSerializer):
    class Meta:
        model = Depot
        fields = ["id", "code", "name", "address", "lat", "lon", "opens", "closes"]


class CustomerSerializer(RecordSerializer):
    class Meta:
        model = Customer
        fields = ["id", "code", "name", "address", "lat", "lon", "phone", "notes", *VISIT]
        fields += ["location_doubt"]

    def save(self, **kwargs: Any) -> Customer:
        given = self.validated_data.items()
        changed = {name for name, value in given if getattr(self.instance, name, None) != value}
        customer: Customer = super().save(**kwargs)
        customers.after_edit(customer=customer, changed=changed)
        return customer


class OrderSerializer(RecordSerializer):
    class Meta:
        model = Order
        fields = [
            "id",
            "reference",
            "customer",
            "date",
            "weight",
            "volume",
            "notes",
            "depot",
            "is_cancelled",
            *VISIT,
        ]


class AbsenceSerializer(RecordSerializer):
    class Meta:
        model = Absence
        fields = ["first_day", "last_day", "reason"]

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        # A PATCH makes every field optional, but it replaces absences whole.
        if missing := {"first_day", "last_day"} - set(attrs):
            raise serializers.ValidationError(dict.fromkeys(missing, "This field is required."))
        return super().validate(attrs)


class VehicleSerializer(RecordSerializer):
    absences = AbsenceSerializer(many=True, required=False)

    class Meta:
        model = InternalVehicle
        fields = ["id", "code", "driver", *VEHICLE, "absences"]

    @transaction.atomic
    def save(self, **kwargs: Any) -> InternalVehicle:
        absences = self.validated_data.pop("absences", None)
        vehicle: InternalVehicle = super().save(**kwargs)
        if absences is not None:
            vehicle.absences.all().delete()
            Absence.objects.bulk_create(Absence(vehicle=vehicle, **each) for each in absences)
        return vehicle


class ContractorSerializer(RecordSerializer):
    class Meta:
        model = Contractor
        fields = ["id", "code", "name", "phone", "email", "notes", "is_active"]


class ContractedVehicleSerializer(RecordSerializer):
    class Meta:
        model = ContractedVehicle
        fields = [
            *("id", "contractor", "code", "count", *VEHICLE),
            *("included_distance", "cost_per_stop", "minimum_charge", "valid_from", "valid_until"),
        ]


class RecordViewSet(viewsets.ModelViewSet):
    permission_classes = [DjangoModelPermissions]
    filterset_fields = ["code"]
    search_fields = ["code", "name"]


class DepotViewSet(RecordViewSet):
    queryset = Depot.objects.all()
    serializer_class = DepotSerializer


class CustomerViewSet(RecordViewSet):
    queryset = Customer.objects.all()
    serializer_class = CustomerSerializer
    search_fields = ["code", "name", "address"]


class OrderViewSet(RecordViewSet):
    queryset = Order.objects.select_related("customer", "depot")
    serializer_class = OrderSerializer
    filterset_fields = ["reference", "date"]
    search_fields = ["reference", "customer__code", "customer__name"]


class VehicleViewSet(RecordViewSet):
    queryset = InternalVehicle.objects.select_related("depot").prefetch_related("absences")
    serializer_class = VehicleSerializer
    search_fields = ["code", "driver"]


class ContractorViewSet(RecordViewSet):
    queryset = Contractor.objects.all()
    serializer_class = ContractorSerializer


class ContractedVehicleViewSet(RecordViewSet):
    queryset = ContractedVehicle.objects.select_related("contractor", "depot")
    serializer_class = ContractedVehicleSerializer
    search_fields = ["code", "contractor__code", "contractor__name"]
