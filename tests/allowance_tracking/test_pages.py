"""Search, the jobs page, and the sandbox's clock."""

import pytest
from django.urls import reverse

from hgats.jobs.models import Job
from hgats.registry import clock
from tests import world

pytestmark = pytest.mark.usefixtures("registry")


@pytest.fixture
def search(client):
    own, other = world.source(10, name="Heron Bend"), world.source(20, name="Heron Point")
    world.allocate(2010, {10: 10, 20: 10})
    world.transfer(own, other, "2010-00000003", reference="OURS")
    world.transfer(other, world.general(), "2010-00000003", reference="THEIRS")
    client.force_login(world.representative(own))
    return lambda text: client.get(reverse("search"), {"q": text}).text


def test_search_names_any_account_but_links_others_to_their_public_pages(search):
    page = search("heron")
    assert '<a href="/accounts/000010FACLTY/">Heron Bend</a>' in page
    assert '<a href="/public/accounts/000020FACLTY/">Heron Point</a>' in page
    assert '"/accounts/000020FACLTY/' not in page


def test_search_finds_a_serials_holder_and_only_ones_own_transfers(search):
    assert "Trading desk 1" in search(" 2010-00000003 ")
    assert "Heron Point" in search("ours")
    assert "Nothing matches" in search("THEIRS")
    assert "Nothing matches" in search("\0%_' OR 1=1")


def test_only_the_administrator_finds_people_by_address(search, client):
    assert "Representative 20" in search("representative 20")
    assert "@example.org" not in search("representative 20")
    assert "Nothing matches" in search("rep20@")
    client.force_login(world.administrator())
    assert "rep20@example.org" in search("rep20@")


def test_a_failed_job_is_listed_with_its_error_and_can_be_retried(client):
    job = Job.objects.create(title="A job", state="failed", error="Why", asked_at=clock.now())
    client.force_login(world.administrator())

    assert "Look into 1 failed job" in client.get(reverse("home")).text
    assert "Why" in client.get(reverse("jobs")).text
    client.post(reverse("job", args=[job.pk]))
    assert Job.objects.get(pk=job.pk).state == "queued"


def test_a_jobs_result_says_what_it_counts(client):
    job = Job.objects.create(
        kind="allocations.remind_states", state="done", result=11, asked_at=clock.now()
    )
    client.force_login(world.administrator())
    assert "<dt>States reminded</dt><dd>11</dd>" in client.get(reverse("job", args=[job.pk])).text


def test_an_office_is_not_told_that_it_lacks_rights_when_there_is_nothing(client):
    for person, words in [
        (world.administrator(), "No account has been opened yet"),
        (world.authority(), "No plant in New Hampshire has an account yet"),
    ]:
        client.force_login(person)
        assert words in client.get(reverse("accounts")).text


def test_a_page_that_promises_mail_says_if_there_is_no_mail_server(client, settings):
    assert "no mail server" in client.get(reverse("account_reset_password_done")).text
    settings.EMAIL_HOST = "localhost"
    assert "no mail server" not in client.get(reverse("account_reset_password_done")).text


def test_a_real_registry_has_no_clock_and_no_sign_in_by_one_click(client, settings, tmp_path):
    settings.HGATS_HOME = tmp_path
    (tmp_path / "demo-password").write_text("left over")

    assert "Choose a role" not in client.get(reverse("account_login")).text
    assert client.post(reverse("demo_sign_in", args=["administrator"])).status_code == 404
    client.force_login(world.administrator())
    assert client.post(reverse("clock"), {"day": "2100-01-01", "time": "00:00"}).status_code == 404
