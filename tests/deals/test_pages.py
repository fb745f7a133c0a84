import html
import re
from datetime import date
from decimal import Decimal

import pytest
from django.test import Client
from django.urls import reverse

from accounts.people.services.people import Contact, find_or_add_person
from accounts.representation.services.permissions import set_right
from accounts.rights import Right
from hgats.registry import clock
from tests import world
from tests.deals import steps
from tests.deals.steps import TUESDAY, first, leg, state
from tests.hgats.api.calls import Caller, ok
from tests.signing import hidden_fields, signature_fields, submit, with_password
from tests.transfers.steps import choose, suspend_transfers
from transfers.models import Deal
from transfers.services.deal_withdrawing import withdraw_deal

SWAP = {
    "counterparty": "desk",
    "rows": 2,
    **{"side_1": "sell", "vintage_1": 2010, "quantity_1": 10, "price_1": "$1,850"},
    **{"side_2": "buy", "vintage_2": 2012, "quantity_2": 12},
}


def client_of(person):
    client = Client()
    client.force_login(with_password(person))
    return client


@pytest.fixture
def plant(station, desk):
    world.travel_to(TUESDAY)
    return client_of(world.representative(station))


@pytest.fixture
def broker(desk, plant):
    return client_of(world.representative(desk))


def words(response):
    assert response.status_code == 200
    return " ".join(html.unescape(re.sub("<[^>]+>", " ", response.text)).split())


def at(name, deal, *more):
    return reverse(name, args=[deal.pk, *more])


def acts(client, deal):
    """What its page offers."""
    return re.findall(rf'"/deals/{deal.pk}/(\w+)/', client.get(at("deal", deal)).text)


def new(account):
    return reverse("deal_new", args=[account.number])


def test_an_offer_keeps_its_answers_and_a_second_click_makes_no_second(station, desk, plant):
    answers = SWAP | {"memo": "Quince", "client_reference": "SWAP-12", "seller": "we"}
    added = plant.post(new(station), answers | {"add": ""})
    assert "There is a problem" not in added.text
    assert 'value="$1,850"' in added.text
    assert hidden_fields(added)["rows"] == ["3"]
    review = plant.post(new(station), answers | {"rows": 3, "side_3": "buy"})
    assert "2010 100 −10 90 2012 0 +12 12" in words(review)
    changed = plant.post(new(station), hidden_fields(review) | {"signature-change": ""})
    assert all(each in changed.text for each in ("Quince", "SWAP-12", 'value="$1,850"'))
    assert re.search('value="we"[^>]* checked', changed.text)

    clicks = [plant.post(new(station), signature_fields(review)) for _ in range(2)]
    deal = Deal.objects.get()
    assert [each.url for each in clicks] == [at("deal", deal)] * 2
    assert (deal.seller, deal.offerer_reference) == (station, "SWAP-12")
    assert [(each.transferor, each.quantity, each.price) for each in deal.legs.all()] == [
        (station, 10, Decimal(1850)),
        (desk, 12, None),
    ]


@pytest.mark.parametrize(
    ("answers", "error"),
    [
        ({"counterparty": "000010FACLTY"}, "Other party: That is this account."),
        ({"side_2": ""}, "Direction, leg 2: Choose whether you sell or buy."),
        ({"vintage_2": ""}, "Vintage, leg 2: Give the vintage's year"),
        ({"serials_1": first(1, 2010)}, "but not both"),
        ({"quantity_1": 101}, "holds 100 allowances of 2010, not 101"),
        ({"rows": 1, "seller": "they"}, "Payment: Only a party that delivers"),
        ({"payment_days": 3}, "Payment: Say who confirms payment"),
        (
            {"settles_on": "2010-06-01"},
            "Delivery date of a forward: A forward's day is after today",
        ),
        (
            {f"{name}_{n}": "" for name in ("vintage", "quantity") for n in (1, 2)}
            | {"serials_1": first(2, 2010), "serials_2": first(1, 2010)},
            "Serials, leg 2: 2010-00000001 is in another leg too.",
        ),
    ],
)
def test_a_fault_in_an_offer_is_named(station, plant, answers, error):
    assert error in words(plant.post(new(station), SWAP | answers))


def test_each_step_is_a_duty_of_its_party_and_the_only_acts_offered(station, desk, plant, broker):
    deal = steps.offer(station, steps.swap(station, desk), seller=station, own_reference="Medlar")
    assert (acts(plant, deal), acts(broker, deal)) == (["withdraw"], ["accept", "decline"])
    assert f"Accept or decline the offer from {station.name}" in words(broker.get("/"))
    assert "Accept or decline" not in words(plant.get("/"))

    submit(broker, at("deal_accept", deal), {"client_reference": "Damson"})
    assert (acts(plant, deal), acts(broker, deal)) == (["payment", "cancel"], ["cancel"])
    assert f"Confirm payment by {desk.name}" in words(plant.get("/"))
    submit(broker, at("deal_cancel", deal))
    assert (acts(plant, deal), acts(broker, deal)) == (["payment", "cancel", "keep"], ["keep"])
    assert "to cancel a deal" in words(plant.get("/"))
    plant.post(at("deal_keep", deal))

    assert submit(plant, at("deal_payment", deal)).url == at("deal", deal)
    assert state(deal) == ["settled", "recorded", "recorded"]
    assert acts(plant, deal) == acts(broker, deal) == []
    for client, own, others in [(plant, "Medlar", "Damson"), (broker, "Damson", "Medlar")]:
        for url in (at("deal", deal), "/deals/", "/deals/?deals-download=csv"):
            text = client.get(url).getvalue().decode()
            assert own in text
            assert others not in text
        assert deal.reference not in client.get("/deals/", {"deals-search": others}).text
    assert re.search("Offered by.*Accepted by.*asked to cancel.*Payment confirmed.*Settled",
        words(broker.get(at("deal", deal))))  # fmt: skip


def test_a_leg_and_a_submission_lead_only_a_party_to_the_deal(station, desk, plant, administrator):
    deal, officer = steps.agreed(station, steps.swap(station, desk)), client_of(administrator)
    link = f'href="{at("deal", deal)}"'
    for url in (
        deal.transfers.first().get_absolute_url(),
        deal.offer.get_absolute_url(),
        reverse("account_history", args=[station.number]),
    ):
        assert link in plant.get(url).text
        assert link not in officer.get(url).text


def test_a_stale_page_does_nothing_and_says_why(station, desk, plant, broker):
    deal = steps.offer(station, steps.swap(station, desk))
    review = broker.get(at("deal_accept", deal))
    withdraw_deal(actor=world.representative(station), deal=deal, now=clock.now())
    page = broker.post(at("deal_accept", deal), signature_fields(review), follow=True)
    assert f"Nothing was done. Deal {deal} is withdrawn" in words(page)

    # The page that declined an offer must not answer the request to cancel that came since.
    deal = steps.agreed(station, steps.swap(station, desk), seller=station)
    review = broker.get(at("deal_cancel", deal))
    steps.cancel(deal, station)
    assert "Nothing was done" in words(broker.post(at("deal_decline", deal), follow=True))
    again = broker.post(at("deal_cancel", deal), signature_fields(review))
    assert "Not signed" in words(again)
    assert "so the deal is cancelled" in words(again)
    assert state(deal) == ["accepted"]
    assert deal.withdrawing == station

    deal = steps.offer(station, steps.swap(station, desk))
    clicks = [broker.post(at("deal_decline", deal), follow=True) for _ in range(2)]
    assert "Deal declined" in words(clicks[1])
    assert "Nothing was done" not in words(clicks[1])


def test_no_acceptance_is_offered_that_would_be_refused(
    station, desk, plant, broker, administrator
):
    too_many = steps.offer(station, [leg(desk, station, 101, 2012)])
    assert acts(broker, too_many) == ["decline"]
    assert "holds 100 allowances of 2012, not 101" in words(broker.get(at("deal", too_many)))
    assert "not 101" not in words(plant.get(at("deal", too_many)))

    deal = steps.offer(station, steps.swap(station, desk))
    suspend_transfers(actor=administrator, account=station, reason="Quince", now=clock.now())
    assert acts(broker, deal) == ["decline"]
    page = words(broker.get(at("deal", deal)))
    assert "can't make its transfers at present" in page
    assert "suspend" not in page


def test_an_approval_is_the_second_persons_and_is_hidden_from_the_other_party(
    station, desk, plant, broker
):
    second, clerk = steps.alternate(desk), find_or_add_person(Contact("Clerk", "c@example.org"))
    set_right(person=clerk, account=desk, right=Right.READ)
    choose(desk, approvers=[world.representative(desk), second])
    deal, approver = steps.offer(station, steps.swap(station, desk)), client_of(second)
    assert acts(client_of(clerk), deal) == []
    before = words(plant.get(at("deal", deal)))

    submit(broker, at("deal_accept", deal))
    assert (acts(broker, deal), acts(approver, deal)) == (["decline"], ["approve", "decline"])
    assert "Approve the deal" in words(approver.get("/"))
    assert "the deal with" not in words(broker.get("/"))
    assert words(plant.get(at("deal", deal))) == before
    submit(approver, at("deal_approve", deal, desk.number))
    assert state(deal)[0] == "settled"


def test_both_are_warned_of_a_deadline_and_a_review_from_before_it_is_not_signed(
    station, desk, plant, broker
):
    eve = "2011-03-01T23:50"
    deal = steps.offer(station, steps.swap(station, desk), at=eve)
    world.travel_to(eve)
    plant, broker = (client_of(world.representative(each)) for each in (station, desk))
    for client in (plant, broker):
        page = words(client.get(at("deal", deal)))
        assert "in time or late by its last act" in page
        assert "counts for 2010 only if it is accepted by the end of March 1, 2011" in page
    review = broker.get(at("deal_accept", deal))
    assert "It is in time for 2010" in words(review)

    world.travel_to("2011-03-02T00:01")
    again = words(broker.post(at("deal_accept", deal), signature_fields(review)))
    assert "Not signed" in again
    assert "Every leg will be held" in again
    assert state(deal) == ["offered"]


def test_a_review_counts_what_a_swap_brings_against_what_it_takes(station, desk, plant):
    world.give(desk, "2010-00000201..2010-00000300")
    world.report_year(10, 2010, 95)
    world.travel_to("2011-02-01")
    plant = client_of(world.representative(station))
    for more, short in [({"rows": 1}, "5"), ({}, "5"), ({"vintage_2": 2010, "quantity_2": 3}, "2")]:
        warning = f"{short} allowances short of its reported emissions for 2010"
        assert warning in words(plant.post(new(station), SWAP | more))
    assert "for 2010." not in words(plant.post(new(station), SWAP | {"vintage_2": 2010}))
    steps.agreed(
        station, [leg(station, desk, 4, 2010)], at="2011-02-01", settles_on=date(2011, 3, 1)
    )
    warning = "the 4 that it has sold forward, this would leave the plant 9 allowances short"
    assert warning in words(plant.post(new(station), SWAP))


def test_positions_have_forwards_and_reservations_apart_and_only_for_the_party(
    station, desk, plant, administrator
):
    today = "2011-02-01"
    world.report_year(10, 2010, 80)
    steps.offer(station, [leg(station, desk, 4, 2010)], at=today)
    for legs, day in [
        ([leg(station, desk, 30, 2010), leg(desk, station, 7, 2010)], date(2011, 3, 1)),
        ([leg(desk, station, 50, 2010)], date(2011, 3, 2)),  # Too late for 2010.
    ]:
        steps.agreed(station, legs, at=today, settles_on=day)
    steps.offer(desk, [leg(desk, station, 9, 2010)], at=today, settles_on=date(2011, 3, 1))
    world.travel_to(today)

    def figures(person):
        found = ok(Caller(person, "read").get("positions/", year=2010))["results"][0]
        names = ("gap", "prepared", "reserved", "spare", "forward_in", "forward_out")
        return [found[each] for each in names]

    assert figures(world.representative(station)) == [20, 0, 4, 0, 7, 30]
    assert figures(administrator) == [20, 0, 0, 20, 0, 0]
    url = reverse("account_position", args=[station.number])
    page = words(client_of(world.representative(station)).get(url))
    assert "20, with 0 free to transfer, since deals reserve 4 and forwards will take 30." in page
    assert "prepared" not in page
    assert "forwards would bring 7 and take 30 by the deadline, and leave it 3 short." in page

    def forwards(person):
        found = ok(Caller(person, "read").get(f"accounts/{desk.number}/"))["forwards"]
        return [(each["settles_on"], each["incoming"], each["outgoing"]) for each in found]

    expected = [("2011-03-01", 30, 0), ("2011-03-01", 0, 7), ("2011-03-02", 0, 50)]
    assert (forwards(world.representative(desk)), forwards(administrator)) == (expected, [])
    broker, officer = client_of(world.representative(desk)), client_of(administrator)
    for each in ("/", desk.get_absolute_url()):
        assert f"March 2, 2011 With {station.name} 2010 −50 To deliver" in words(broker.get(each))
    for each in ("/", url, station.get_absolute_url(), desk.get_absolute_url()):
        assert not re.search("(?i)(?<!roll-)forward|reserve", words(officer.get(each)))
