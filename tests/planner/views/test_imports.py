import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from pytest_django.asserts import assertContains, assertNotContains

from planner.models import Order, Upload
from tests.planner.conftest import DATE


def paste(client, rows):
    return client.post("/import/orders/", {"rows": rows, "date": DATE})["Location"]


def test_an_empty_site_shows_the_steps(admin_client):
    page = admin_client.get("/", follow=True)
    for kind in ("depots", "vehicles", "contracted-vehicles", "orders"):
        assertContains(page, f'href="/import/{kind}/"')
        assertContains(page, f'href="/import/{kind}/template.xlsx"')


def test_the_preview_saves_nothing_and_the_import_happens_once(admin_client, firm):
    path = paste(admin_client, "Customer\tWeight\nN\t5")
    assertContains(admin_client.get(path), "Import 1 order<")
    assert Order.objects.count() == 2
    done = admin_client.post(path, {"action": "import", "date": DATE}, follow=True)
    assertContains(done, "Imported: 1 new order")
    assertContains(done, "3 orders to plan")
    assertContains(admin_client.post(path, {"action": "import"}, follow=True), "imported already")
    assert not Upload.objects.exists()


def test_bad_rows_stop_it_unless_they_are_skipped(admin_client, firm):
    path = paste(admin_client, "Customer\tWeight\nN\t5\nF\t<b>")
    refused = admin_client.post(path, {"action": "import", "date": DATE})
    assertContains(refused, "“&lt;b&gt;” is not a number")
    assert Order.objects.count() == 2
    admin_client.post(path, {"action": "skip", "date": DATE})
    assert Order.objects.count() == 3


def test_a_corrected_mapping_is_remembered(admin_client, firm):
    path = paste(admin_client, "Customer\tPoids\nN\t5")
    assertContains(admin_client.get(path), "No column is “Weight”")
    data = {"field:poids": "weight", "unit:poids": "t", "was:poids": ":", "date": DATE}
    admin_client.post(path, data | {"action": "import"})
    assertContains(admin_client.get(paste(admin_client, "Customer\tPOIDS\nF\t2")), "<td>2000</td>")


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        ({}, "Choose a file"),
        ({"file": SimpleUploadedFile("a", b"x" * (20 * 2**20 + 1))}, "larger than 20 MB"),
    ],
)
def test_what_is_no_sheet_is_explained(admin_client, data, cause):
    assertContains(admin_client.post("/import/orders/", data), cause)


def test_an_upload_is_its_users_own_and_takes_permissions(
    admin_client, firm, django_user_model, viewer
):
    path = paste(admin_client, "Customer\tWeight\nN\t5")
    admin_client.force_login(django_user_model.objects.create_superuser("other"))
    assert admin_client.get(path).status_code == 302
    admin_client.force_login(viewer)
    assert (
        admin_client.get(path).status_code
        == admin_client.post("/import/orders/").status_code
        == 403
    )
    assertNotContains(admin_client.get("/import/"), 'href="/import/orders/"')
