"""Whatever befalls one leg befalls them all."""

from datetime import date

import pytest
from django.db import connection

from accounts.rights import OPERATOR
from allowance_tracking.checks import verify
from compliance.queries.dry_run import dry_run
from compliance.services import run
from compliance.services.corrections import correct_account, reverse_transfer
from hgats.errors import BadInput
from hgats.ledger.books import NotHeld
from tests import world
from tests.deals.steps import (
    LATE,
    TUESDAY,
    agreed,
    cancel,
    first,
    leg,
    offer,
    reserved,
    state,
    swap,
)
from tests.guards import assert_history_replays
from tests.transfers import two_programs
from tests.transfers.steps import close_2010, suspend_transfers, switch_review_on, told
from tests.transfers.two_programs import NOX
from transfers.queries.fates import SerialsReserved
from transfers.services import settling
from transfers.services.controls import end_control

pytestmark = pytest.mark.both_databases

NOW, EVERYONE = world.eastern(TUESDAY), {"rep10", "alternate10", "desk1", "alternate-desk"}


@pytest.fixture
def pending(station, desk, administrator):
    switch_review_on(actor=administrator, reason="An audit.", now=NOW)
    return agreed(station, swap(station, desk))


def last_leg(deal):
    return deal.transfers.latest("pk")


def stays(deal):
    return {each.stay for each in deal.transfers.all()}


def test_a_late_leg_holds_the_other_and_the_run_releases_both(station, desk):
    deal = agreed(station, swap(station, desk), at=LATE)
    assert state(deal) == ["held"] * 3
    with pytest.raises(SerialsReserved):
        world.transfer(desk, station, "2012-00000001", by=world.representative(desk), at=LATE)
    close_2010()
    assert (state(deal), reserved(desk)) == (["settled", "recorded", "recorded"], [])
    assert_history_replays()


def test_a_deduction_goes_through_and_fails_held_deals_and_offers_alike(station, desk):
    late = {"at": "2011-03-30"}
    legs = [leg(desk, station, 12, 2012), leg(station, desk, first(10, 2010))]
    held = agreed(station, legs, **late)
    unanswered = offer(station, [leg(station, desk, "2010-00000011")], **late)
    untouched = offer(station, [leg(station, desk, "2010-00000100")], **late)
    world.report_year(10, 2010, 20)
    foreseen = dry_run(world.first_program(), 2010).releases
    assert [status for _, status in foreseen] == ["rejected"] * 2

    world.run_year(2010)
    assert state(held) == ["failed", "rejected", "rejected"]
    assert (state(unanswered), state(untouched)) == (["failed"], ["offered"])
    assert (world.held_by(desk), reserved(desk)) == ([first(100, 2012)], [])
    assert told(f"{held} has failed") == told(f"{unanswered} has failed") == EVERYONE
    assert_history_replays()


def test_a_penalty_takes_reserved_serials(station, desk):
    deal = agreed(station, [leg(station, desk, 10, 2011)], seller=station, at="2011-03-30")
    close_2010(ounces=101)
    assert state(deal) == ["failed"]
    assert deal.private_reason == f"A deduction or a correction took {first(3, 2011)}."


@pytest.mark.parametrize("taker", ["paper", "correction"])
def test_a_paper_or_a_correction_goes_through_and_fails_the_deal(pending, station, desk, taker):
    third = world.general(2)
    if taker == "paper":
        world.transfer(desk, third, "2012-00000012", at=TUESDAY, signed_by="The representative")
    else:
        correct_account(
            actor=OPERATOR,
            program=world.first_program(),
            holder=desk.number,
            receiver=third.number,
            serials=world.ranges("2012-00000012"),
            reason="Keyed in wrongly.",
            now=NOW,
        )
    assert len(world.held_by(third)) == 1
    assert (state(pending), reserved(station)) == (["failed", "rejected", "rejected"], [])
    assert told("has failed") == EVERYONE
    assert_history_replays()


@pytest.mark.parametrize("decision", ["record", "reject", "due date", "cancel"])
def test_a_decision_on_one_pending_leg_is_for_the_deal(pending, administrator, decision):
    one = {"actor": administrator, "transfer": last_leg(pending), "now": NOW}
    expected = ["settled", "recorded", "recorded"]
    if decision == "record":
        settling.record_pending_transfer(**one)
    elif decision == "due date":
        settling.record_due_transfers(now=world.eastern("2010-06-07"))
    elif decision == "reject":
        settling.reject_waiting_transfer(reason="Not in order.", **one)
        expected = ["failed", "rejected", "rejected"]
    else:
        assert state(cancel(pending, pending.offerer)) == ["pending"] * 3
        cancel(pending, pending.counterparty)
        expected = ["withdrawn"] * 3
    assert state(pending) == expected
    assert_history_replays()


def test_one_party_cannot_withdraw_its_own_leg(pending, desk):
    signature = world.signature_of(world.representative(desk))
    with pytest.raises(settling.PartOfDeal):
        settling.withdraw_transfer(signature=signature, transfer=last_leg(pending), now=NOW)


def test_a_stop_on_either_party_stays_every_leg_through_the_run(station, desk, administrator):
    deal, by = agreed(station, swap(station, desk), at=LATE), {"actor": administrator}
    stops = [
        suspend_transfers(account=each, reason="A theft.", now=world.eastern(LATE), **by)
        for each in (desk, station)
    ]
    close_2010()
    end_control(control=stops[0], reason="Cleared.", now=world.eastern("2011-04-02"), **by)
    assert (state(deal), stays(deal)) == (["held"] * 3, {"stop"})
    end_control(control=stops[1], reason="Cleared.", now=world.eastern("2011-04-03"), **by)
    assert state(deal) == ["settled", "recorded", "recorded"]
    assert_history_replays()


def test_resuming_the_leg_that_is_not_late_records_nothing_before_the_run(station, desk):
    deal = agreed(station, swap(station, desk), at=LATE)
    one = {"actor": OPERATOR, "transfer": last_leg(deal), "now": world.eastern(LATE)}
    settling.stay_transfer(cause=deal.transfers.model.Stay.STOP, **one)
    assert stays(deal) == {"stop"}
    settling.resume_transfer(reason="Checked.", **one)
    assert (state(deal), stays(deal)) == (["held"] * 3, {""})
    assert_history_replays()


@pytest.mark.parametrize("order", [(None, NOX), (NOX, None)])
def test_legs_in_two_programs_wait_for_the_last_run(registry, order, monkeypatch):
    monkeypatch.setattr(run, "TRANSFERS_PER_BATCH", 1)
    plant, desk = two_programs.plant(), world.general()
    legs = [
        leg(plant, desk, 5, vintage, program=each) for each in order for vintage in (2020, 2021)
    ]
    deal = agreed(plant, legs, at=two_programs.LATE)
    for year in range(2010, 2020):
        world.report_year(10, year, 0)
        world.run_year(year, at="2021-03-10")
    for program in order:
        assert state(deal) == ["held"] * 5
        world.report_year(10, 2020, 0, program=program)
        world.run_year(2020, program=program)
    assert state(deal) == ["settled", *["recorded"] * 4]
    assert verify().findings == []


def test_a_reversal_takes_back_every_leg_or_none(station, desk):
    deal, third = agreed(station, swap(station, desk)), world.general(2)
    onward = world.transfer(desk, third, "2010-00000001", at=TUESDAY)

    def reverse(transfer):
        reverse_transfer(actor=OPERATOR, reference=transfer.reference, reason="A theft.", now=NOW)

    with pytest.raises(NotHeld):
        reverse(last_leg(deal))
    assert state(deal) == ["settled", "recorded", "recorded"]
    reverse(onward)
    reverse(last_leg(deal))
    assert (state(deal), world.held_by(desk)) == (["reversed"] * 3, [first(100, 2012)])
    assert_history_replays()


def test_a_history_may_reverse_what_it_held_and_released(station, desk):
    deal = agreed(station, swap(station, desk), at=LATE)
    alone = world.transfer(station, desk, "2010-00000001", at=LATE)
    close_2010()
    for each in (last_leg(deal), alone):
        reverse_transfer(
            actor=OPERATOR,
            reference=each.reference,
            reason="A theft.",
            now=world.eastern("2011-05-02"),
        )
    assert_history_replays()


def test_verify_names_a_deal_that_is_half_settled(station, desk):
    deal = agreed(station, swap(station, desk))
    with connection.cursor() as cursor:
        cursor.execute(
            "UPDATE transfers_transfer SET status = 'rejected' WHERE id = %s", [last_leg(deal).pk]
        )
    assert f"deal {deal}: it is settled, but its legs are recorded, rejected" in verify().findings


def test_a_history_may_give_quantities_for_transfers_and_legs(station, desk):
    def sale(reference, **what):
        return {"reference": reference, "from": station.number, "to": desk.number, **what}

    at = {"at": f"{date(2010, 6, 1)}T12:00:00-04:00"}
    ten, too_many = ({"vintage": 2010, "quantity": each} for each in (10, 81))
    refusals = world.load(
        [
            at | {"do": "transfer"} | sale("T1", **ten),
            at | {"do": "deal", "reference": "D1", "legs": [sale("T2", **ten)]},
            at | {"do": "transfer"} | sale("T3", **too_many),
        ],
        keep_going=True,
    )
    assert [str(each) for each in refusals] == [
        "line 3: Account 000010FACLTY holds 80 allowances of 2010, not 81."
    ]
    assert world.held_by(desk)[0] == first(20, 2010)
    with pytest.raises(BadInput, match="either these, or vintage and quantity"):
        world.load([at | {"do": "transfer"} | sale("T4", serials=["2010-00000050"], **ten)])
