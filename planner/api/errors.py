"""Turns the services' and the database's refusals into answers."""

from typing import Any

from django.db import IntegrityError
from django.db.models import ProtectedError
from rest_framework import status
from rest_framework.response import Response
from rest_framework.views import exception_handler

from planner.services import Conflict, Refused


def handle(error: Exception, context: dict[str, Any]) -> Response | None:
    if isinstance(error, ProtectedError):
        users = sorted({str(row._meta.verbose_name_plural) for row in error.protected_objects})
        return _answer(f"It is still used by {' and '.join(users)}.", status.HTTP_409_CONFLICT)
    if isinstance(error, IntegrityError):
        return _answer("It clashes with a change made at the same time.", status.HTTP_409_CONFLICT)
    if isinstance(error, Conflict):
        return _answer(str(error), status.HTTP_409_CONFLICT)
    if isinstance(error, Refused):
        return _answer(str(error), status.HTTP_400_BAD_REQUEST)
    if isinstance(error, RecursionError):
        return _answer("The JSON is nested too deeply.", status.HTTP_400_BAD_REQUEST)
    return exception_handler(error, context)


def _answer(detail: str, code: int) -> Response:
    return Response({"detail": detail}, status=code)
