from functools import partial

import pytest
from django.test import Client
from django.urls import reverse

from accounts import hooks
from tests import world
from tests.signing import signature_fields, submit, with_password
from tests.threads import race
from tests.transfers.steps import JUNE, TEN, order, suspend_transfers, switch_review_on
from transfers.hooks import transfer_warnings
from transfers.models import Proposal, Transfer
from transfers.services.preparing import prepare_transfer

NEW = "/accounts/000010FACLTY/transfers/new/"
ASK = {"transferee": "desk 1", "vintage": "2010", "quantity": "10"}


@pytest.fixture(autouse=True)
def _signed_in(client, representative, desk):
    world.travel_to("2010-06-01T10:00")
    client.force_login(with_password(representative))


@pytest.mark.parametrize(
    ("answers", "held"),
    [
        (ASK, [TEN]),
        (
            {"transferee": "999900000001", "serials": f"2011-00000007\n{TEN}"},
            [TEN, "2011-00000007"],
        ),
        (
            {"transferee": "Any name (999900000001)", "blocks": ["2011-00000001..2011-00000100"]},
            ["2011-00000001..2011-00000100"],
        ),
    ],
)
def test_allowances_are_chosen_by_quantity_by_pasting_or_by_block(client, desk, answers, held):
    done = submit(client, NEW, answers)
    assert done.url == Transfer.all_programs.get().get_absolute_url()
    assert world.held_by(desk) == held


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"transferee": "nobody"}, "No account matches"),
        ({"transferee": "Station 10"}, "the same account"),
        ({"quantity": ""}, "Give a quantity, pick blocks, or paste serials."),
        ({"serials": TEN}, "Use only one way"),
        ({"vintage": ""}, "Choose the vintage."),
        ({"quantity": "101"}, "holds 100 allowances of 2010, not 101"),
        ({"quantity": "", "serials": "2010-00000101"}, "does not hold 2010-00000101"),
        ({"quantity": "", "blocks": "everything"}, "is not a serial"),
    ],
)
def test_a_mistake_is_named_before_anything_is_signed(client, change, message):
    page = client.post(NEW, ASK | change).text
    assert message in page
    assert "signature-nonce" not in page


def test_a_name_that_fits_two_accounts_has_to_be_chosen(client):
    twin = world.general(2, name="Trading desk 1")
    answers = ASK | {"transferee": "Trading desk 1"}
    assert "Several accounts match" in client.post(NEW, answers).text
    submit(client, NEW, answers | {"match": twin.number})
    assert world.held_by(twin) == [TEN]


def test_the_review_shows_both_balances_and_what_other_apps_warn_of(client, monkeypatch):
    monkeypatch.setattr(transfer_warnings, "_receivers", [lambda **_: ["It leaves you short."]])
    review = client.post(NEW, ASK)

    lines = [(b.account.name, b.before, b.after) for b in review.context["preview"].balances]
    assert lines == [("Station 10", 100, 90), ("Trading desk 1", 0, 10)]
    for words in (TEN, "It leaves you short.", "recorded at once", "March 1, 2011"):
        assert words in review.text


def test_the_review_says_that_it_will_be_held_or_reviewed(client, administrator):
    switch_review_on(actor=administrator, reason="A trial", now=JUNE)
    assert "record or reject it by June 7, 2010" in client.post(NEW, ASK).text
    world.travel_to("2011-03-02")
    assert "has made the deductions for 2010" in client.post(NEW, ASK).text


def test_a_quantity_passes_over_serials_that_a_waiting_transfer_names(client, station, desk):
    world.travel_to("2011-03-02")
    last = "2010-00000091..2010-00000100"
    world.transfer(station, desk, last, at="2011-03-02")
    assert "2010-00000081..2010-00000090" in client.post(NEW, ASK).text
    assert "Only 90 allowances" in client.post(NEW, ASK | {"quantity": "91"}).text
    assert "also names" in client.post(NEW, ASK | {"quantity": "", "serials": last}).text


def test_other_serials_than_those_reviewed_are_never_signed(client, station, desk):
    review = client.post(NEW, ASK)
    world.transfer(station, desk, "2010-00000001")
    assert "Not signed" in client.post(NEW, signature_fields(review)).text
    assert Transfer.all_programs.count() == 1


@pytest.mark.parametrize(("who", "made"), [("representative", Transfer), ("agent", Proposal)])
def test_a_double_click_or_a_reload_makes_one(transactional_db, request, who, made):
    person, clients = request.getfixturevalue(who), [Client(), Client()]
    for each in clients:
        each.force_login(person)
    answers = ASK | {"quantity": "100"}
    review = clients[0].post(NEW, answers)
    if made is Transfer:
        fields = signature_fields(review)
    else:
        fields = answers | {f"prepare-{n}": review.context[n] for n in ("nonce", "reviewed")}

    clicks = race(*(partial(each.post, NEW, fields) for each in clients))
    reload = clients[0].post(NEW, fields)

    assert {each.url for each in (*clicks, reload)} == {made.all_programs.get().get_absolute_url()}


def test_a_link_or_a_rejection_fills_the_form_in(client, station, desk):
    page = client.get(f"{NEW}?to={desk.number}&vintage=2011&quantity=7").text
    for filled in (f'value="{desk.number}"', 'value="2011" selected', 'value="7"'):
        assert filled in page

    rejected = world.transfer(station, "999900000009", TEN)
    again = f"{NEW}?again={rejected.reference}"
    assert again in client.get(rejected.get_absolute_url()).text
    for filled in ('value="999900000009"', TEN, "Check the transferee"):
        assert filled in client.get(again).text


def test_the_transferee_sees_the_transfer_and_not_the_transferors_papers(client, desk):
    url = submit(client, NEW, ASK).url
    assert "copy of record" in client.get(url).text
    client.force_login(world.representative(desk))
    page = client.get(url).text
    assert ("June 7, 2010" in page, "copy of record" in page) == (True, False)


def test_a_suspension_is_a_banner_for_the_accounts_people_alone(
    client, station, desk, administrator
):
    suspend_transfers(actor=administrator, account=station, reason="A theft", now=JUNE)
    assert "are suspended" in client.get(reverse("proposals")).text
    client.force_login(world.representative(desk))
    assert "are suspended" not in client.get(reverse("proposals")).text


def test_what_waits_for_a_person_is_among_their_duties(
    station, desk, representative, agent, administrator
):
    def duties(person):
        every = (duty for some in hooks.duties(person=person, now=JUNE) for duty in some)
        return [(each.title, str(each.due)) for each in every if each.url.startswith("/transfers")]

    switch_review_on(actor=administrator, reason="A trial", now=JUNE)
    world.transfer(station, desk, "2011-00000001", by=representative)
    prepare_transfer(actor=agent, order=order(station, desk, TEN), now=JUNE)

    sign = "Sign or decline the transfer of 10 allowances to Trading desk 1"
    assert duties(representative) == [(sign, "None")]
    assert duties(administrator) == [("Review 1 transfer", "2010-06-07")]
    assert duties(agent) == []
