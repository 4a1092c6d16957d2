"""The change log."""

from rest_framework import mixins, serializers, viewsets

from planner.api.filtering import choice, days, filter_set, text
from planner.models import AuditEntry


class ChangeSerializer(serializers.ModelSerializer):
    class Meta:
        model = AuditEntry
        fields = ["id", "at", "user", "kind", "subject", "text"]


class ChangeViewSet(mixins.ListModelMixin, viewsets.GenericViewSet):
    queryset = AuditEntry.objects.all()
    serializer_class = ChangeSerializer
    filterset_class = filter_set(
        user=text("user"), kind=choice("kind", AuditEntry.Kind), **days("at__date")
    )
    search_fields = ["subject", "text"]
