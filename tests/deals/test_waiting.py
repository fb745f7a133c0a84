"""Deals that wait for payment or for their day, and the deadline that they may miss."""

from datetime import date

import pytest

from accounts.models import Notice
from accounts.rights import NotPermitted
from compliance.queries.readiness import RunNotReady, require_ready_to_ask
from tests import world
from tests.deals.steps import (
    LATE,
    accept,
    agreed,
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
from tests.transfers.steps import pause_transfers, told
from transfers.queries.deal_deadlines import timings
from transfers.queries.deals import DealClosed, WrongStage
from transfers.services.controls import end_control

SEPTEMBER, ITS_DAY = date(2010, 9, 1), "2010-09-01T00:01"


def test_a_deal_waits_with_both_sides_reserved_until_its_seller_confirms(station, desk):
    deal = offer(station, swap(station, desk), seller=desk)
    with pytest.raises(WrongStage):
        pay(deal)
    assert state(accept(deal)) == ["accepted"]
    assert (reserved(station), reserved(desk)) == ([first(10, 2010)], [first(12, 2012)])
    with pytest.raises(NotPermitted):
        pay(deal, by=world.representative(station))
    deal = pay(deal, at="2010-06-07T23:59")
    assert (deal.status, deal.submitted_at) == ("settled", world.eastern("2010-06-07T23:59"))


def test_the_days_for_payment_run_from_the_acceptance(station, desk):
    deal = accept(offer(station, swap(station, desk), seller=station), at="2010-06-07")
    assert reserved(desk, "2010-06-11T23:59") == [first(12, 2012)]
    assert reserved(desk, "2010-06-12") == []
    with pytest.raises(DealClosed):
        pay(deal, at="2010-06-12")


def test_the_last_act_decides_whether_it_is_in_time_and_both_are_told_before(station, desk):
    sale = [leg(station, desk, 10, 2010)]
    timely, late = (agreed(station, sale, seller=station, at="2011-02-24") for _ in range(2))
    agreed(station, [leg(station, desk, 1, 2011)], seller=station, at="2011-02-24")
    warning = "It counts for 2010 only if payment is confirmed by the end of March 1, 2011."
    assert Notice.objects.filter(subject__contains="accepted", body__contains=warning).count() == 8
    tick("2011-02-25")
    assert not told("deadline is near")
    tick("2011-02-28")
    tick("2011-03-01")
    assert Notice.objects.filter(subject__contains="is near", body__contains=warning).count() == 8

    assert state(pay(timely, at="2011-03-01T23:59")) == ["settled", "recorded"]
    assert state(pay(late, at=LATE)) == ["held", "held"]
    assert "too late to count for 2010" in Notice.objects.latest("pk").body


def test_a_forward_reserves_nothing_and_takes_what_is_free_on_its_day(station, desk):
    deal = agreed(station, swap(station, desk), settles_on=SEPTEMBER)
    by = world.representative(station)
    world.transfer(station, desk, first(10, 2010), by=by, at="2010-08-31")
    tick("2010-08-31T23:59")
    assert (state(deal), reserved(station), reserved(desk)) == (["accepted"], [], [])
    tick(ITS_DAY)
    tick(ITS_DAY)
    assert state(deal) == ["settled", "recorded", "recorded"]
    assert world.held_by(desk)[0] == first(20, 2010)
    assert_history_replays()


def test_a_forward_that_one_side_cannot_cover_fails_whole(station, desk):
    deal = agreed(station, swap(station, desk), settles_on=SEPTEMBER)
    world.transfer(desk, world.general(2), first(95, 2012), at="2010-08-31")
    tick(ITS_DAY)
    assert (state(deal), reserved(station, ITS_DAY)) == (["failed"], [])
    assert world.held_by(station) == [first(100, 2010), first(100, 2011)]
    failures = Notice.objects.filter(subject__contains="has failed")
    in_full = failures.filter(body__contains="holds 5 allowances of 2012")
    assert failures.count() == 4
    assert {each.person.email for each in in_full} == {
        "desk1@example.org",
        "alternate-desk@example.org",
    }


def test_a_broker_can_sell_forward_what_it_buys_for_the_same_day(station, desk):
    client = world.general(2)
    sale = agreed(desk, [leg(desk, client, 10, 2010)], settles_on=SEPTEMBER)
    agreed(desk, [leg(station, desk, 10, 2010)], settles_on=SEPTEMBER)
    tick(ITS_DAY)
    assert (state(sale)[0], world.held_by(client)) == ("settled", [first(10, 2010)])


def test_a_forward_for_the_deadlines_day_is_in_time_though_the_schedule_was_down(station, desk):
    world.give(desk, "2010-00000201..2010-00000210")
    deal = agreed(desk, [leg(desk, station, 10, 2010)], settles_on=date(2011, 3, 1))
    world.report_year(10, 2010, 110)
    with pytest.raises(RunNotReady, match="forward"):
        require_ready_to_ask(world.first_program(), 2010, world.eastern("2011-03-03"))
    [timing] = timings(deal, deal.legs.all(), world.eastern("2011-03-03"))
    assert (timing.control_period, timing.is_late) == (2010, False)
    tick("2011-03-03")
    assert (state(deal)[0], deal.submitted_at) == ("settled", world.eastern("2011-03-01"))
    world.run_year(2010)
    assert world.table("compliance").splitlines()[1].startswith("000010FACLTY,2010,110,110,0")
    assert_history_replays()


def test_a_forward_that_also_waits_for_payment_counts_the_days_from_its_own(station, desk):
    early, timely, never = (
        agreed(station, [leg(station, desk, 10, 2010)], settles_on=SEPTEMBER, seller=station)
        for _ in range(3)
    )
    assert state(pay(early, at="2010-08-01")) == ["accepted"]
    tick(ITS_DAY)
    assert (state(early)[0], len(reserved(station, ITS_DAY))) == ("settled", 2)
    assert state(pay(timely, at="2010-09-08T23:59"))[0] == "settled"  # Labor Day came between.
    tick("2010-09-09")
    assert (state(never), reserved(station, ITS_DAY)) == (["expired"], [])


def test_an_offer_of_a_forward_is_open_no_longer_than_its_day(station, desk):
    deal = offer(station, swap(station, desk), settles_on=date(2010, 6, 2))
    assert deal.open_through == date(2010, 6, 2)
    deal = accept(deal, at="2010-06-02T15:00")
    assert (deal.status, deal.submitted_at) == ("settled", world.eastern("2010-06-02T15:00"))


@pytest.mark.parametrize(("ends", "status"), [("2010-09-01T16:00", "settled"), (None, "failed")])
def test_a_forward_has_its_whole_day_for_a_pause_to_end(station, desk, administrator, ends, status):
    deal = agreed(station, swap(station, desk), settles_on=SEPTEMBER)
    pause = pause_transfers(actor=administrator, reason="A move.", now=world.eastern("2010-08-31"))
    tick(ITS_DAY)
    assert state(deal) == ["accepted"]
    if ends:
        end_control(actor=administrator, control=pause, reason="Done.", now=world.eastern(ends))
    tick(ends or "2010-09-02T00:01")
    assert state(deal)[0] == status
