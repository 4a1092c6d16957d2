import re

from rest_framework.exceptions import ValidationError
from rest_framework.pagination import PageNumberPagination
from rest_framework.request import Request


class Paging(PageNumberPagination):
    page_size = 100
    page_size_query_param = "page_size"
    max_page_size = 1000

    def get_page_size(self, request: Request) -> int | None:
        if not re.fullmatch("[1-9][0-9]{0,8}", request.query_params.get("page_size", "1")):
            raise ValidationError({"page_size": "Give a whole number from 1 up."})
        return super().get_page_size(request)
