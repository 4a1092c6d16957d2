from types import SimpleNamespace
from urllib.parse import parse_qs, urlsplit

import pytest
from django_q.models import OrmQ
from pytest_django.asserts import assertContains

from planner.models import Customer
from planner.travel import geocoding
from tests import services
from tests.planner.importing.sheets import load


def match(lat, rank=30):
    return {"lat": str(lat), "lon": "10.0", "display_name": "Somewhere", "place_rank": rank}


ANSWERS = {
    "house": [match(50.1)],
    "street": [match(50.2, 26)],
    "town": [match(50.3, 16)],
    "twice": [match(50.4), match(50.9)],
    "abroad": [match(20)],
    "nowhere": [],
}


@pytest.fixture
def service(firm, settings, monkeypatch):
    seen = SimpleNamespace(events=[], status=200, agent=None)

    def answer(request):
        query = parse_qs(urlsplit(request.path).query)["q"][0]
        seen.events.append(query)
        seen.agent = request.headers["User-Agent"]
        return seen.status, ANSWERS[query]

    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(geocoding, "time", SimpleNamespace(sleep=seen.events.append, monotonic=int))
    with services.stand_in(answer) as settings.NOMINATIM_URL:
        yield seen


def found(address):
    customer = Customer.objects.create(
        code=f"C{Customer.objects.count()}", name="X", address=address
    )
    geocoding.geocode()
    customer.refresh_from_db()
    return customer.lat, customer.location_doubt.split(":")[0]


@pytest.mark.parametrize(
    ("address", "result"),
    [
        ("house", (50.1, "")),
        ("street", (50.2, "The street was found, but not the house")),
        ("town", (50.3, "Only the town or area was found")),
        ("twice", (50.4, "Several places match")),
        ("abroad", (None, "The only match is 3,336 km from the nearest depot")),
        ("nowhere", (None, "")),
    ],
)
def test_an_address_is_asked_for_once_and_doubts_are_flagged(service, address, result):
    assert found(address) == found(address) == result
    assert service.events == [address, 1.1]
    assert "Fleetplan" in service.agent


def test_a_refusal_stops_the_asking_and_is_shown(service, admin_client):
    service.status = 429
    Customer.objects.create(code="A", name="A", address="street")
    assert found("house") == (None, "")
    assert service.events == ["street", 1.1]
    assertContains(admin_client.get("/places/"), "Try again")
    service.status = 200
    geocoding.geocode()
    assert not Customer.objects.filter(lat=None)
    assertContains(admin_client.get("/places/"), "check the pin")


def test_an_import_queues_the_task_only_with_a_service(
    service, settings, django_capture_on_commit_callbacks
):
    for address, tasks in (("", 0), (settings.NOMINATIM_URL, 1)):
        settings.NOMINATIM_URL = address
        with django_capture_on_commit_callbacks(execute=True):
            load("customers", "Name,Address\nShop,house")
        assert OrmQ.objects.count() == tasks
