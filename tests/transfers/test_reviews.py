"""What a review says will happen is what happens, or it is shown again."""

from dataclasses import replace

import pytest
from django.urls import reverse

from accounts.models import Submission
from accounts.rights import OPERATOR
from hgats.errors import ReviewOutOfDate
from tests import world
from tests.hgats.api.calls import Caller, ok
from tests.signing import signature_fields, with_password
from tests.transfers.steps import JUNE, TEN, choose, fresh, order, switch_review_on
from transfers.models import Transfer
from transfers.services.closing import close_general_account
from transfers.services.preparing import prepare_transfer
from transfers.services.submitting import submit


@pytest.fixture(autouse=True)
def _signed_in(client, representative, desk):
    world.travel_to("2010-06-01T10:00")
    client.force_login(with_password(representative))


@pytest.fixture
def prepared(station, desk, agent):
    return prepare_transfer(actor=agent, order=order(station, desk, TEN), now=JUNE)


def shown_again_and_signed(client, url, review):
    again = client.post(url, signature_fields(review))
    assert "Not signed" in again.text
    assert not Submission.objects.exists()
    client.post(url, signature_fields(again))
    return again.text


def test_when_midnight_passes_the_hold_is_shown_first(client, station, desk, representative):
    world.travel_to("2011-03-01T23:58")
    client.force_login(representative)
    url = reverse("transfer_new", args=[station.pk])
    review = client.post(url, {"transferee": desk.number, "serials": TEN})
    assert "recorded at once" in review.text
    world.travel_to("2011-03-02T00:00")
    assert "It will be held" in shown_again_and_signed(client, url, review)
    assert Transfer.all_programs.get().status == "held"


def test_when_the_transferee_closes_the_rejection_is_shown_first(client, prepared, desk):
    url = reverse("proposal_sign", args=[prepared.pk])
    review = client.get(url)
    assert "recorded at once" in review.text
    close_general_account(actor=OPERATOR, number=desk.number, now=JUNE)
    again = shown_again_and_signed(client, url, review)
    assert "It will be rejected" in again
    assert "999900000001 is closed" in again
    assert Transfer.all_programs.get().status == "rejected"


def test_a_warning_that_arose_since_the_review_is_shown_first(client, prepared):
    url = reverse("proposal_sign", args=[prepared.pk])
    review = client.get(url)
    world.report_year(10, 2010, 95)
    assert "5 allowances short" in shown_again_and_signed(client, url, review)


def test_the_service_refuses_another_outcome_under_its_locks(station, desk, representative):
    signature = replace(world.signature_of(representative), foreseen=["recorded"])
    with pytest.raises(ReviewOutOfDate, match="held for the deductions for 2010, and not recorded"):
        submit(order(station, desk, TEN), signature=signature, now=world.eastern("2011-03-02"))
    assert not Submission.objects.exists()


def test_a_prepared_transfer_that_a_safeguard_would_refuse_promises_nothing(
    client, station, prepared, representative
):
    choose(station, limit=9)
    page = client.get(reverse("proposal_sign", args=[prepared.pk]), follow=True).text
    assert "may transfer 9 in any 24 hours" in page
    assert "recorded at once" not in page
    shown = ok(Caller(representative).get(f"proposals/{prepared.pk}/preview/"))
    assert shown["status"] == "refused"
    assert "may transfer 9" in shown["reason"]


def test_the_administrator_is_shown_that_recording_would_now_reject(
    client, station, desk, representative, administrator
):
    switch_review_on(actor=administrator, reason="A trial", now=JUNE)
    pending = world.transfer(station, desk, TEN, by=representative)
    client.force_login(administrator)
    url = reverse("transfer_record", args=[pending.pk])
    assert 'name="foreseen" value="recorded"' in client.get(url).text
    world.transfer(station, desk, "2010-00000001")
    assert "it will be rejected instead" in client.post(url, {"foreseen": "recorded"}).text
    assert fresh(pending).status == "pending"
    client.post(url, {"foreseen": "rejected"})
    assert fresh(pending).status == "rejected"
