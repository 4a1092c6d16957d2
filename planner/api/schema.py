"""What the OpenAPI schema cannot find out by itself."""

from typing import Any

from drf_spectacular.openapi import AutoSchema
from drf_spectacular.types import OpenApiTypes

from planner.api.errors import ErrorSerializer

XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
SPREADSHEETS = {(200, kind): OpenApiTypes.BINARY for kind in ("text/csv", XLSX)}


class Schema(AutoSchema):
    def get_operation(self, *args: Any, **options: Any) -> Any:
        if operation := super().get_operation(*args, **options):
            error = self.resolve_serializer(ErrorSerializer, "response")
            content = {"application/json": {"schema": error.ref}}
            operation["responses"]["4XX"] = {"description": "A refusal.", "content": content}
        return operation
