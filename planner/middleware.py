from collections.abc import Callable

from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.utils import timezone

from planner.models import Company

Handler = Callable[[HttpRequest], HttpResponse]


def company_time_zone(get_response: Handler) -> Handler:
    def middleware(request: HttpRequest) -> HttpResponse:
        with timezone.override(Company.load().time_zone):
            return get_response(request)

    return middleware


def whole_page_redirects(get_response: Handler) -> Handler:
    """htmx would follow a redirect and put a whole page, such as the login, inside a fragment."""

    def middleware(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        if "HX-Request" not in request.headers or response.status_code != 302:
            return response
        if response["Location"].startswith(reverse("login")):
            return HttpResponse(headers={"HX-Refresh": "true"})
        return HttpResponse(headers={"HX-Redirect": response["Location"]})

    return middleware
