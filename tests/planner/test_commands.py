import pytest
from django.core.management import CommandError, call_command
from rest_framework.test import APIClient

from planner.models import Plan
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
