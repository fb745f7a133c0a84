"""From the offer to the acceptance: terms, reservations, and what each party may learn."""

from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest
from django.db import connection

from accounts.models import Notice
from accounts.rights import NotPermitted
from accounts.signing.services import DocumentChanged
from allowance_tracking.checks import verify
from compliance.queries.choosing import NotEnoughHeld, orders_for
from compliance.queries.deals import plan_acceptance
from compliance.services.deals import accept_deal
from hgats.errors import BadInput, ReviewOutOfDate
from hgats.ledger.books import NotHeld
from hgats.ledger.journal import linked_entries, published_entry
from hgats.ledger.row_changes import ChangedByHand
from tests import world
from tests.deals.steps import (
    LATE,
    TUESDAY,
    accept,
    agreed,
    cancel,
    first,
    leg,
    offer,
    reserved,
    state,
    swap,
    tick,
)
from tests.guards import assert_history_replays
from tests.transfers.steps import choose, suspend_transfers, switch_review_on, told
from transfers.queries import deal_obstacles
from transfers.queries.deal_obstacles import SerialsPromised, TooManyOffers
from transfers.queries.deals import DealClosed, WrongStage
from transfers.queries.fates import SerialsReserved
from transfers.queries.preview import preview_transfer
from transfers.services.closing import DealUnsettled, request_closing
from transfers.services.deal_withdrawing import decline_deal, withdraw_deal
from transfers.services.preparing import prepare_transfer

NOW = world.eastern(TUESDAY)


@pytest.mark.both_databases
def test_a_swap_reserves_the_offerers_serials_and_then_settles_whole(station, desk):
    deal = offer(station, swap(station, desk))
    assert (state(deal), reserved(station), reserved(desk)) == (["offered"], [first(10, 2010)], [])
    assert told("is offered") == {"rep10", "alternate10", "desk1", "alternate-desk"}

    assert state(accept(deal)) == ["settled", "recorded", "recorded"]
    assert world.held_by(desk) == [first(10, 2010), "2012-00000013..2012-00000100"]
    assert world.held_by(station)[-1] == first(12, 2012)
    assert reserved(station) == reserved(desk) == []
    signers = [each.submission.signer for each in deal.transfers.order_by("pk")]
    assert signers == [world.representative(station), world.representative(desk)]
    with pytest.raises(DealClosed):
        accept(deal)
    assert_history_replays()


def test_nothing_else_online_can_take_reserved_serials(station, desk):
    by, named = world.representative(station), leg(station, desk, "2010-00000010")
    offer(station, swap(station, desk))

    with pytest.raises(SerialsReserved, match="2010-00000010"):
        world.transfer(station, desk, "2010-00000010", by=by, at=TUESDAY)
    with pytest.raises(SerialsReserved):
        prepare_transfer(actor=by, order=named, now=NOW)
    with pytest.raises(SerialsReserved):
        offer(station, [named])
    with pytest.raises(NotEnoughHeld, match="Only 90"):
        offer(station, [leg(station, desk, 91, 2010)])
    paper = preview_transfer(
        named.program, transferor=station, transferee=desk, serials=named.serials, now=NOW
    )
    assert paper.warnings[0].endswith("Only a paper can take them, and the deal then fails.")
    [order] = orders_for([leg(station, desk, 5, 2010)], NOW)
    assert order.serials == world.ranges("2010-00000011..2010-00000015")


def test_an_offer_names_only_serials_that_are_its_makers_to_give(station, desk):
    with pytest.raises(NotHeld):
        offer(station, [leg(station, desk, "2012-00000001")])
    world.transfer(station, desk, first(10, 2010), at=LATE)
    with pytest.raises(SerialsPromised):
        offer(station, [leg(station, desk, "2010-00000010")], at=LATE)


def test_a_buyers_offer_learns_nothing_of_the_seller_and_ties_up_nothing(
    station, desk, administrator
):
    choose(station, trusted=[], limit=1)
    suspend_transfers(actor=administrator, account=station, reason="A theft.", now=NOW)
    deal = offer(desk, [leg(station, desk, 5000, 2010), leg(station, desk, first(100, 2011))])
    assert (state(deal), reserved(station)) == (["offered"], [])


def test_a_seller_who_cannot_deliver_is_refused_and_the_offer_stands(station, desk):
    deal = offer(desk, [leg(desk, station, 5, 2012), leg(station, desk, 101, 2010)])
    with pytest.raises(NotEnoughHeld):
        accept(deal)
    assert (state(deal), reserved(desk), deal.acceptance) == (["offered"], [first(5, 2012)], None)


def test_only_the_other_party_accepts_or_declines_and_only_the_offerer_withdraws(station, desk):
    maker, other = world.representative(station), world.representative(desk)
    one, two = (offer(station, swap(station, desk)) for _ in range(2))
    with pytest.raises(NotPermitted):
        accept(one, by=maker)
    for service, person in ((decline_deal, maker), (withdraw_deal, other)):
        with pytest.raises(NotPermitted):
            service(actor=person, deal=one, now=NOW)

    decline_deal(actor=other, deal=one, reason="Too dear.", now=NOW)
    withdraw_deal(actor=maker, deal=two, now=NOW)
    assert (state(one), state(two), reserved(station)) == (["declined"], ["withdrawn"], [])
    assert "Too dear." in Notice.objects.get(person=maker, subject__contains="declined").body


def test_an_offer_expires_after_five_business_days_with_or_without_the_schedule(station, desk):
    """Thursday, Friday, and after Memorial Day, Tuesday to Thursday."""
    deal = offer(station, swap(station, desk), at="2010-05-27T09:00")
    assert deal.open_through == date(2010, 6, 3)
    assert reserved(station, "2010-06-03T23:59:59") == [first(10, 2010)]

    assert reserved(station, "2010-06-04") == []
    with pytest.raises(DealClosed, match="expired"):
        accept(deal, at="2010-06-04")
    by = world.representative(station)
    assert world.transfer(station, desk, first(10, 2010), by=by, at="2010-06-04").is_settled
    tick("2010-06-09")
    tick("2010-06-10")
    assert state(deal) == ["expired"]
    assert Notice.objects.filter(subject__contains="has expired").count() == 4


def test_both_sign_the_same_terms_and_each_keeps_its_own_reference(station, desk):
    legs = [leg(station, desk, 10, 2010, price=Decimal("1850.25"), memo="By phone")]
    deal = accept(offer(station, legs, own_reference="SALE-1"), own_reference="BUY-1")

    for copy, own, other in ((deal.offer, "SALE-1", "BUY-1"), (deal.acceptance, "BUY-1", "SALE-1")):
        assert all(each in copy.content for each in ("1,850.25", "By phone", first(10, 2010), own))
        assert other not in copy.content
        assert "1,850" not in str(copy.record["fields"])
    assert deal.offer.hash in deal.acceptance.content
    made = deal.transfers.get()
    assert (made.transferor_reference, made.transferee_reference) == ("SALE-1", "BUY-1")
    public = str([published_entry(*each) for each in linked_entries()])
    notices = str(list(Notice.objects.values_list("subject", "body")))
    assert deal.reference not in public
    assert not any(word in public + notices for word in ("850.25", "By phone", "SALE-1", "BUY-1"))


def test_terms_that_were_changed_by_hand_cannot_be_accepted(station, desk):
    deal = offer(station, swap(station, desk))
    with connection.cursor() as cursor:
        cursor.execute("UPDATE transfers_leg SET quantity = 1 WHERE vintage = 2012")
    with pytest.raises(ChangedByHand):
        accept(deal)
    assert "quantity" in str(verify().findings)


def test_an_acceptance_does_only_what_its_signer_reviewed(station, desk, administrator):
    deal, person = offer(station, swap(station, desk)), world.representative(desk)
    plan = plan_acceptance(person=person, deal=deal, now=NOW)
    signature = replace(
        world.signature_of(person), reviewed=plan.document.digest, foreseen=[plan.outcome]
    )
    assert plan.outcome == "settled"
    switch_review_on(actor=administrator, reason="An audit.", now=NOW)
    with pytest.raises(ReviewOutOfDate, match="would now be pending"):
        accept_deal(signature=signature, deal=deal, now=NOW)
    world.transfer(desk, station, "2012-00000001")
    with pytest.raises(DocumentChanged):
        accept_deal(signature=signature, deal=deal, now=NOW)
    assert state(deal) == ["offered"]


def test_malformed_offers_are_refused(station, desk):
    third, sale = world.general(2), leg(station, desk, first(10, 2010))
    for legs, terms, words in [
        ([], {}, "from 1 to 50 legs"),
        ([leg(station, desk, 1, 2010)] * 51, {}, "from 1 to 50 legs"),
        ([sale, leg(desk, third, 1, 2012)], {}, "same two accounts"),
        ([leg(station, station, 1, 2010)], {}, "same two accounts"),
        ([leg(desk, third, 1, 2012)], {}, "offerer is one of"),
        ([sale, leg(desk, station, "2010-00000010")], {}, "named twice"),
        ([sale], {"settles_on": date(2010, 6, 1)}, "after today"),
        ([sale], {"open_through": date(2010, 5, 31)}, "Give today"),
        ([sale], {"settles_on": date(2010, 6, 2), "open_through": date(2010, 6, 3)}, "stay open"),
        ([sale], {"seller": desk}, "seller is the transferor"),
        ([sale], {"payment_days": 3}, "Name the seller"),
    ]:
        with pytest.raises(BadInput, match=words):
            offer(station, legs, **terms)


def test_offers_cannot_flood_an_account_even_if_each_is_withdrawn(station, desk, monkeypatch):
    monkeypatch.setattr(deal_obstacles, "MAX_OFFERS_TO_ONE", 2)
    bid, third = [leg(station, desk, 1, 2010)], world.general(2)
    agreed(desk, bid)
    for _ in range(2):
        withdraw_deal(actor=world.representative(desk), deal=offer(desk, bid), now=NOW)
    with pytest.raises(TooManyOffers):
        offer(desk, bid)
    assert offer(third, [leg(station, third, 1, 2010)]).status == "offered"
    assert offer(desk, bid, at="2010-06-02T12:01").status == "offered"


def test_an_accepted_deal_takes_both_to_cancel(station, desk):
    deal, maker = (
        agreed(station, swap(station, desk), seller=station),
        world.representative(station),
    )
    with pytest.raises(WrongStage, match="both parties"):
        withdraw_deal(actor=maker, deal=deal, now=NOW)
    cancel(deal, desk)
    with pytest.raises(WrongStage, match="already"):
        cancel(deal, desk)
    decline_deal(actor=maker, deal=deal, now=NOW)
    assert (state(cancel(deal, station)), reserved(desk)) == (["accepted"], [first(12, 2012)])
    assert (state(cancel(deal, desk)), reserved(desk)) == (["withdrawn"], [])


def test_an_accepted_deal_keeps_an_account_open_and_a_strangers_offer_does_not(station, desk):
    empty = world.general(2)
    forward = agreed(station, [leg(station, empty, 5, 2010)], settles_on=date(2010, 9, 1))
    unanswered = offer(station, [leg(station, empty, 5, 2011)])

    def close():
        signature = world.signature_of(world.representative(empty))
        request_closing(signature=signature, number=empty.number, now=NOW)

    with pytest.raises(DealUnsettled):
        close()
    cancel(forward, station)
    cancel(forward, empty)
    close()
    assert (state(unanswered), reserved(station)) == (["failed"], [])
    assert_history_replays()
