"""Serializer bases that let no mistake through in silence."""

import copy
import difflib
from collections.abc import Mapping
from typing import Any

from django.core.exceptions import ValidationError as ModelValidationError
from django.db.models import Model
from rest_framework import serializers


class StrictSerializer(serializers.Serializer):
    """Refuses an unknown key: a misspelt cost must not pass as zero."""

    def to_internal_value(self, data: Any) -> Any:
        if isinstance(data, Mapping):
            unknown = {str(key): self._hint(str(key)) for key in data if key not in self.fields}
            if unknown:
                raise serializers.ValidationError(unknown)
        return super().to_internal_value(data)

    def _hint(self, key: str) -> list[str]:
        nearest = difflib.get_close_matches(key[:60], list(self.fields), n=1, cutoff=0)[0]
        return [f"Unknown field. The nearest is “{nearest}”."]


class CodeField(serializers.SlugRelatedField):
    def to_internal_value(self, data: Any) -> Any:
        return super().to_internal_value(serializers.CharField().run_validation(data))


class RecordSerializer(StrictSerializer, serializers.ModelSerializer):
    """Applies the model's own rules, as the admin does. Related records go by their codes."""

    def build_relational_field(self, field_name: str, relation_info: Any) -> Any:
        _, options = super().build_relational_field(field_name, relation_info)
        return CodeField, {**options, "slug_field": "code"}

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        model: type[Model] = self.Meta.model
        record = copy.copy(self.instance) if isinstance(self.instance, Model) else model()
        for name, value in attrs.items():
            if model._meta.get_field(name).concrete:
                setattr(record, name, value)
        try:
            record.clean()
            record.validate_constraints()
        except ModelValidationError as error:
            details = serializers.as_serializer_error(error)
            if "__all__" in details:
                details["non_field_errors"] = details.pop("__all__")
            raise serializers.ValidationError(details) from None
        return attrs
