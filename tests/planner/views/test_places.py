import pytest
from pytest_django.asserts import assertContains

from planner.models import Customer


@pytest.fixture
def lost(firm):
    Customer.objects.filter(code="N").update(lat=None, lon=None, address="1 High St")
    return f"/places/{firm.near.pk}/"


def test_a_customer_waits_in_the_list_until_it_has_a_pin(admin_client, lost, planned):
    assert "needs a location" in planned().stops.get(route=None).reason
    assertContains(admin_client.get("/places/"), "1 High St")
    done = admin_client.post(lost, {"place": "50.11, 10.02"}, follow=True)
    assertContains(done, "Every customer has a location")
    assert not planned().stops.filter(route=None)


@pytest.mark.parametrize("place", ["", "0, 0", "91, 10", "here", "nan, nan"])
def test_a_bad_pin_is_explained(admin_client, lost, place):
    assertContains(admin_client.post(lost, {"place": place}, follow=True), "Click the map, or give")
    assert Customer.objects.get(code="N").lat is None


def test_a_doubt_ends_when_the_place_is_edited(api, firm):
    Customer.objects.update(location_doubt="Several places match")
    path = f"/api/v1/customers/{firm.near.pk}/"
    assert api.patch(path, {"phone": "1"}).json()["location_doubt"]
    assert not api.patch(path, {"lat": 50.2}).json()["location_doubt"]
