"""A transfer that the Administrator reversed says so wherever it is shown."""

import pytest
from django.db import connection
from django.db.migrations.executor import MigrationExecutor
from django.urls import reverse

from accounts.rights import OPERATOR
from allowance_tracking.webhooks.queries import events_in
from compliance.services.corrections import reverse_transfer
from hgats.ledger.models import Link
from tests import world
from tests.guards import assert_history_replays
from tests.hgats.api.calls import Caller, ok
from tests.transfers.steps import JUNE, TEN, choose, fresh
from transfers.models import Transfer


@pytest.fixture
def theft(station, desk, representative):
    choose(station, limit=10)
    made = world.transfer(station, desk, TEN, by=representative)
    reverse_transfer(actor=OPERATOR, reference=made.reference, reason="A theft.", now=JUNE)
    world.travel_to("2010-06-01T10:00")
    return made


def test_pages_downloads_and_the_api_call_it_reversed(theft, client, representative):
    client.force_login(representative)
    page = client.get(theft.get_absolute_url()).text
    assert "Transfer reversed" in page
    assert "Reversed by the Administrator" in page
    assert "This is final" not in page
    assert "submit again" not in page
    assert (
        theft.reference
        not in client.get(reverse("transfers"), {"transfers-status": "recorded"}).text
    )
    assert (
        f"{theft},Reversed,"
        in client.get(reverse("transfers"), {"transfers-download": "csv"}).getvalue().decode()
    )
    assert f"{theft},reversed," in world.table("transfers")
    api = Caller(representative)
    assert ok(api.get(f"transfers/{theft.pk}/"))["status"] == "reversed"
    steps = [each["what"] for each in api.rows(f"transfers/{theft.pk}/steps/")]
    assert steps == ["Submitted", "Recorded", "Reversed by the Administrator"]
    assert_history_replays()


def test_it_no_longer_counts_against_the_size_limit(theft, station, desk, representative):
    assert world.transfer(station, desk, TEN, by=representative).status == "recorded"


def test_both_parties_webhooks_hear_of_the_reversal_and_of_its_serials(theft, station, desk):
    link = Link.objects.get(entry__kind="reverse_transfer")
    events = events_in([(link, [each.move for each in link.entry.movements.all()])])
    assert sorted((each.account, each.type) for each in events) == [
        (account.number, kind)
        for account in (station, desk)
        for kind in ("correction.recorded", "transfer.reversed")
    ]


def test_an_upgrade_marks_those_that_were_reversed_before_it(theft, station, desk):
    kept = world.transfer(station, desk, "2011-00000001")
    Transfer.all_programs.update(status="recorded")
    loader = MigrationExecutor(connection).loader
    (key,) = (each for each in loader.disk_migrations if each[1].endswith("_reversed_transfers"))
    loader.disk_migrations[key].operations[0].code(loader.project_state(key).apps, None)
    assert (fresh(theft).status, fresh(kept).status) == ("reversed", "recorded")
