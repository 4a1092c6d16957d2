from typing import Any

from rest_framework.permissions import BasePermission
from rest_framework.request import Request


def needs(permission: str) -> type[BasePermission]:
    class Needs(BasePermission):
        def has_permission(self, request: Request, view: Any) -> bool:
            return request.user.has_perm(permission)

    return Needs
