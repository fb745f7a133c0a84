"""Safeguards, stops and signers, which can all change between a deal's acts."""

from datetime import date

import pytest

from accounts.models import Delegation, Notice
from accounts.people.disowning_links import receipt_seal
from accounts.people.services.credentials import disown_submission
from accounts.people.services.people import Contact, find_or_add_person
from accounts.representation.services.delegations import delegate, revoke_delegation
from accounts.representation.services.permissions import set_right
from accounts.rights import NotPermitted, Right
from hgats.registry.locks import lock
from hgats.registry.transactions import atomic
from tests import world
from tests.deals.steps import (
    LATE,
    TUESDAY,
    accept,
    agreed,
    alternate,
    approve,
    first,
    leg,
    offer,
    pay,
    reserved,
    state,
    swap,
    tick,
)
from tests.guards import assert_history_replays
from tests.threads import race
from tests.transfers.steps import choose, suspend_transfers, told
from transfers.queries.controls import TransfersStopped
from transfers.queries.deal_obstacles import PartyNotReady
from transfers.queries.deals import DealClosed, deals_seen_by
from transfers.queries.proposals import AnotherMustSign
from transfers.queries.safeguards import SafeguardRefuses

NOW, SEPTEMBER = world.eastern(TUESDAY), date(2010, 9, 1)


def need_two(account, *others, at="2010-05-01"):
    choose(account, approvers=[world.representative(account), alternate(account), *others], at=at)


def agent_of(*accounts):
    person = find_or_add_person(Contact("Broker", "broker@example.org"))
    for account in accounts:
        set_right(person=person, account=account, right=Right.SIGN)
    return person


def disown(submission, at=TUESDAY):
    disown_submission(submission=submission, seal=receipt_seal(submission), now=world.eastern(at))


def test_second_approvers_sign_on_both_sides_and_neither_side_sees_the_others(station, desk):
    need_two(station)
    need_two(desk)
    deal = offer(station, swap(station, desk))
    assert (state(deal), reserved(station)) == (["unapproved"], [first(10, 2010)])
    assert not deals_seen_by(world.representative(desk))
    assert told(deal.reference) == {"rep10", "alternate10"}
    with pytest.raises(NotPermitted):
        accept(deal)
    with pytest.raises(AnotherMustSign):
        approve(deal, world.representative(station))

    assert state(approve(deal, alternate(station))) == ["offered"]
    deal = accept(deal)
    assert (state(deal), reserved(desk)) == (["offered"], [first(12, 2012)])
    assert deal.legs.last().serials_seen_by([station.number]) == []
    assert Notice.objects.filter(subject__contains="needs approval").count() == 4
    with pytest.raises(AnotherMustSign):
        accept(deal)
    deal = approve(deal, alternate(desk), at="2010-06-02T10:00")
    assert (state(deal)[0], deal.submitted_at) == ("settled", world.eastern("2010-06-02T10:00"))


def test_a_party_that_only_receives_needs_one_signature(station, desk):
    need_two(desk)
    assert state(agreed(station, [leg(station, desk, 10, 2010)])) == ["settled", "recorded"]


def test_a_second_approver_chosen_after_the_offer_must_still_approve(station, desk):
    deal = offer(station, swap(station, desk))
    need_two(station, at=TUESDAY)
    with pytest.raises(PartyNotReady):
        accept(deal)
    approve(deal, alternate(station))
    assert state(accept(deal))[0] == "settled"


@pytest.mark.parametrize("change", ["trusted", "limit", "suspension"])
def test_what_stops_a_party_is_told_to_it_alone(station, desk, administrator, change):
    sale = [leg(station, desk, 10, 2010)]
    own, bid = offer(station, sale), offer(desk, sale)
    if change == "suspension":
        suspend_transfers(actor=administrator, account=station, reason="A theft.", now=NOW)
    else:
        choose(station, at=TUESDAY, **{change: [] if change == "trusted" else 9})

    with pytest.raises(PartyNotReady) as refusal:
        accept(own)
    assert str(refusal.value) == f"{station} can't make its transfers at present."
    for act in (lambda: accept(bid), lambda: offer(station, sale)):
        with pytest.raises((SafeguardRefuses, TransfersStopped)):
            act()
    assert state(own) == state(bid) == ["offered"]


def test_deals_cannot_together_pass_the_size_limit(station, desk):
    choose(station, limit=15)
    one, two = (agreed(station, [leg(station, desk, 10, 2010)], seller=station) for _ in range(2))
    assert state(pay(one))[0] == "settled"
    with pytest.raises(SafeguardRefuses, match="10 went in the last 24 hours"):
        pay(two)
    assert state(pay(two, at="2010-06-02T12:01"))[0] == "settled"


def test_only_a_named_approver_confirms_payment(station, desk):
    need_two(station)
    deal = offer(station, [leg(station, desk, 10, 2010)], seller=station)
    deal = accept(approve(deal, alternate(station)))
    with pytest.raises(AnotherMustSign):
        pay(deal, by=agent_of(station))


def test_one_person_who_signs_for_both_signs_twice(station, desk):
    broker = agent_of(station, desk)
    deal = offer(desk, swap(station, desk), by=broker)
    assert (state(deal), reserved(station)) == (["offered"], [])
    deal = accept(deal, by=broker)
    assert (deal.status, deal.offer.account, deal.acceptance.account) == ("settled", desk, station)


def test_an_offer_lapses_with_its_signers_right_and_an_accepted_deal_binds(station, desk):
    broker = agent_of(station)
    unanswered = offer(station, swap(station, desk), by=broker)
    forward = accept(offer(station, swap(station, desk), by=broker, settles_on=SEPTEMBER))
    set_right(person=broker, account=station, right=Right.READ)
    with pytest.raises(DealClosed):
        accept(unanswered)
    tick(TUESDAY)
    assert (state(unanswered), reserved(station)) == (["withdrawn"], [])
    tick("2010-09-01T00:01")
    assert state(forward)[0] == "settled"
    assert "broker" not in told("is settled")


@pytest.mark.postgresql
def test_revoking_an_offers_signer_does_not_wait_for_the_other_party(
    transactional_db, station, desk
):
    """Whoever holds that lock may be waiting for this account's."""
    giver, broker = world.representative(station), Contact("Broker", "broker@example.org")
    delegation = delegate(
        signature=world.signature_of(giver),
        account=station,
        agent=broker,
        extent=Delegation.Extent.SIGN,
        now=NOW,
    )
    deal = offer(station, swap(station, desk), by=delegation.agent)
    with atomic():
        lock(desk.number)
        race(lambda: revoke_delegation(actor=giver, delegation=delegation, now=NOW))
    assert (state(deal), reserved(station)) == (["withdrawn"], [])


def test_a_first_signature_on_an_acceptance_lapses_and_leaves_the_offer(station, desk):
    broker = agent_of(desk)
    need_two(desk, broker)
    deal = accept(offer(station, swap(station, desk)), by=broker)
    disown(deal.acceptance)
    assert (state(deal), deal.acceptance, reserved(desk)) == (["offered"], None, [])
    assert state(approve(accept(deal), alternate(desk)))[0] == "settled"


def test_a_disowned_deal_fails_and_the_signers_others_go_to_the_administrator(station, desk):
    unanswered = offer(station, swap(station, desk))
    forged, genuine = (agreed(station, swap(station, desk), settles_on=SEPTEMBER) for _ in range(2))
    disown(forged.offer)
    assert (state(unanswered), state(forged)) == (["withdrawn"], ["failed"])
    assert state(genuine) == ["accepted"]

    tick("2010-09-01T00:01")
    assert state(genuine) == ["pending"] * 3
    assert {each.stay for each in genuine.transfers.all()} == {"dispute"}
    assert_history_replays()


def test_a_buyers_disowned_acceptance_stays_the_sellers_held_leg(station, desk):
    deal = agreed(station, [leg(station, desk, 10, 2010)], at=LATE)
    disown(deal.acceptance, LATE)
    assert deal.transfers.get().stay == "dispute"
