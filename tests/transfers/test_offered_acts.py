"""A transfer is offered, and a signature asked for, only where it could succeed."""

from html import unescape

import pytest
from django.urls import reverse

from accounts import hooks
from accounts.models import Account
from accounts.people.services.people import Contact, find_or_add_person
from accounts.representation.services.permissions import set_right
from accounts.rights import Right
from tests import world
from tests.transfers.steps import TEN, choose, order, pause_transfers, switch_review_on
from transfers.services.preparing import prepare_transfer

JUNE = world.eastern("2010-06-01")


def duties(person):
    every = (duty for some in hooks.duties(person=person, now=JUNE) for duty in some)
    return [each.title for each in every if each.url.startswith("/transfers")]


@pytest.fixture
def prepared(station, desk, agent):
    world.travel_to("2010-06-01")
    return prepare_transfer(actor=agent, order=order(station, desk, TEN), now=JUNE)


def test_a_signer_whom_the_safeguards_do_not_name_is_not_asked(
    client, station, representative, alternate, prepared
):
    other = find_or_add_person(Contact("Other", "other@example.org"))
    set_right(person=other, account=station, right=Right.SIGN)
    choose(station, approvers=[representative, alternate])

    assert duties(other) == []
    assert duties(alternate) == ["Sign or decline the transfer of 10 allowances to Trading desk 1"]
    client.force_login(other)
    assert "name others to sign" in client.get(prepared.get_absolute_url()).text


def test_under_a_pause_nobody_is_asked_to_sign_or_given_a_form(
    client, station, representative, administrator, prepared
):
    client.force_login(representative)
    form = reverse("transfer_new", args=[station.number])
    assert 'name="transferee"' in client.get(form).text
    pause_transfers(actor=administrator, reason="A theft", now=JUNE)

    assert duties(representative) == [
        "See why the transfer of 10 allowances to Trading desk 1 can't be signed"
    ]
    page = client.get(form).text
    assert "No transfer can be submitted online" in page
    assert 'name="transferee"' not in page


def test_the_queue_is_filtered_by_what_it_shows(client, station, desk, administrator):
    switch_review_on(actor=administrator, reason="A trial", now=JUNE)
    sent = world.transfer(station, desk, TEN, by=world.representative(station))
    pause_transfers(actor=administrator, reason="A theft", now=JUNE)
    client.force_login(administrator)

    for word, rows in [("stopped", [sent]), ("pending", [])]:
        shown = client.get(reverse("transfer_queue"), {"queue-status": word})
        assert list(shown.context["table"].rows) == rows


@pytest.mark.parametrize("page", ["transfer_new", "deal_new", "safeguards_change"])
def test_a_closed_account_has_no_form(client, desk, page):
    Account.objects.filter(pk=desk.pk).update(closed_at=JUNE)
    client.force_login(world.representative(desk))
    refused = client.get(reverse(page, args=[desk.number]))
    assert refused.status_code == 409
    assert f"{desk} is closed" in unescape(refused.text)
