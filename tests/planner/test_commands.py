import datetime

import pytest
from django.core.management import CommandError, call_command
from rest_framework.test import APIClient

from planner.demo import load_demo
from planner.models import Company, Contractor, Depot, InternalVehicle, Order, Plan
from tests.planner.conftest import DATE


def test_token_prints_a_key_that_the_api_takes(admin_user, capsys):
    call_command("token", "admin")
    api = APIClient(headers={"Authorization": f"Token {capsys.readouterr().out.strip()}"})
    assert api.get("/api/v1/depots/").status_code == 200


def test_plan_needs_no_worker_and_can_publish(firm, capsys):
    call_command("plan", str(DATE), "--seconds", "5", "--publish")
    assert "2 routes, 223.46 EUR" in capsys.readouterr().out
    assert Plan.objects.get().status == "published"


@pytest.mark.parametrize(
    ("arguments", "words"), [(["token", "ghost"], "no active user"), (["plan", "4.3."], "YYYY")]
)
def test_bad_arguments_exit_with_2(db, arguments, words):
    with pytest.raises(CommandError, match=words) as raised:
        call_command(*arguments)
    assert raised.value.returncode == 2


def test_the_demo_needs_contractors_and_is_loaded_once(db):
    load_demo(), load_demo()
    today = Company.load().today()
    assert (Depot.objects.count(), Contractor.objects.count(), Order.objects.count()) == (3, 3, 300)
    for date in (today, today + datetime.timedelta(days=1)):
        weight = sum(order.weight for order in Order.objects.filter(date=date))
        assert weight > sum(vehicle.max_weight for vehicle in InternalVehicle.objects.all())


def test_the_demo_stays_out_of_real_data(firm):
    assert "not added" in load_demo()
    assert Order.objects.count() == 2
