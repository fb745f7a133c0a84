from functools import partial

import pytest

from accounts import hooks
from accounts.models import Delegation
from accounts.people.services.people import Contact
from accounts.representation.services.delegations import delegate, revoke_delegation
from accounts.rights import NotPermitted
from compliance.services.run import RunNotReady
from hgats.errors import BadInput
from hgats.ledger.models import Entry
from hgats.registry.transactions import atomic
from tests import world
from tests.guards import assert_history_replays
from tests.transfers.steps import (
    JUNE,
    TEN,
    choose,
    close_2010,
    fresh,
    order,
    pause_transfers,
    suspend_transfers,
    switch_review_on,
    told,
)
from transfers.models import Safeguards
from transfers.queries.controls import TransfersStopped
from transfers.services.controls import AlreadyInForce, NotInForce, end_control
from transfers.services.proposals import sign_proposal
from transfers.services.settling import (
    record_due_transfers,
    reject_waiting_transfer,
    resume_transfer,
    withdraw_transfer,
)
from transfers.services.submitting import submit

MARCH, MAY = world.eastern("2011-03-03"), world.eastern("2011-05-02")


@pytest.fixture
def suspend(station, administrator):
    return partial(suspend_transfers, actor=administrator, account=station, reason="A theft")


@pytest.fixture
def pause(administrator):
    return partial(pause_transfers, actor=administrator, reason="Many thefts")


@pytest.fixture
def end(administrator):
    return partial(end_control, actor=administrator, reason="It is safe", now=MAY)


@pytest.fixture
def held(station, desk, representative):
    return world.transfer(station, desk, TEN, by=representative, at="2011-03-02")


def lock_out(person, now=MARCH):
    with atomic():
        hooks.person_locked(person=person, now=now)


def test_a_suspension_refuses_what_goes_out_and_lets_in_what_comes(
    station, desk, representative, suspend
):
    world.transfer(station, desk, TEN)
    suspend(now=JUNE)

    with pytest.raises(TransfersStopped, match="A theft"):
        world.transfer(station, desk, "2011-00000001", by=representative)
    assert world.transfer(desk, station, TEN, by=world.representative(desk)).status == "recorded"
    assert told("suspended") == {"rep10", "alternate10", "administrator"}
    entry = Entry.objects.get(kind="transfer_suspension_began")
    assert (entry.details, entry.private) == ({}, {"reason": "A theft"})


def test_during_a_pause_allocations_and_deductions_go_on(station, desk, representative, pause):
    pause(now=JUNE)
    with pytest.raises(TransfersStopped, match="paused all"):
        world.transfer(station, desk, TEN, by=representative)

    world.allocate(2012, {10: 5}, at="2010-07-01")
    close_2010(ounces=100)

    assert world.held_by(station) == [
        "2011-00000001..2011-00000100",
        "2012-00000001..2012-00000005",
    ]
    assert told("paused") == {"rep10", "alternate10", "desk1", "administrator"}


def test_only_the_administrator_stops_transfers_with_a_reason_and_once(
    representative, suspend, end
):
    with pytest.raises(NotPermitted):
        suspend(actor=representative, now=JUNE)
    with pytest.raises(BadInput):
        suspend(reason="", now=JUNE)
    control = suspend(now=JUNE)
    with pytest.raises(AlreadyInForce):
        suspend(now=JUNE)
    with pytest.raises(NotPermitted):
        end(actor=representative, control=control)
    end(control=control)
    with pytest.raises(NotInForce):
        end(control=control)


def test_the_run_passes_over_a_suspended_accounts_held_transfer(desk, held, suspend):
    suspend(now=MARCH)
    close_2010()
    assert (fresh(held).status, world.held_by(desk)) == ("held", [])
    assert_history_replays()


def test_a_stopped_transfer_goes_on_when_the_last_stop_over_it_ends(held, suspend, pause, end):
    suspension, general_pause = suspend(now=MARCH), pause(now=MARCH)
    close_2010()

    end(control=suspension)
    assert fresh(held).status == "held"
    end(control=general_pause)
    assert fresh(held).status == "recorded"
    assert_history_replays()


def test_a_stop_that_ends_before_the_run_leaves_the_transfer_held_for_it(held, suspend, end):
    end(control=suspend(now=MARCH), now=MARCH)
    assert (fresh(held).status, held.stay) == ("held", "")


def test_a_stopped_transfer_can_still_be_withdrawn(held, suspend, alternate):
    suspend(now=MARCH)
    withdraw_transfer(signature=world.signature_of(alternate), transfer=held, now=MARCH)
    assert (fresh(held).status, held.stay) == ("withdrawn", "")


def test_a_stopped_transfer_sent_in_time_waits_for_the_administrator_and_so_does_the_run(
    station, desk, representative, administrator, suspend
):
    switch_review_on(actor=administrator, reason="A trial", now=JUNE)
    pending = world.transfer(station, desk, TEN, by=representative)
    suspend(now=JUNE)
    record_due_transfers(now=MARCH)
    with pytest.raises(RunNotReady, match=pending.reference):
        close_2010()

    reject_waiting_transfer(actor=administrator, transfer=pending, reason="Forged", now=MARCH)
    world.run_year(2010)

    assert world.held_by(desk) == []
    assert_history_replays()


def test_a_disowned_transfer_outlasts_a_stop_and_waits_for_the_administrator(
    station, desk, held, representative, alternate, administrator, suspend, end
):
    honest = world.transfer(station, desk, "2010-00000100", by=alternate, at="2011-03-02")
    suspension = suspend(now=MARCH)
    lock_out(representative)
    end(control=suspension, now=MARCH)
    close_2010()
    assert (fresh(held).status, fresh(honest).status) == ("held", "recorded")

    resume_transfer(actor=administrator, transfer=held, reason="Confirmed by letter", now=MAY)

    assert fresh(held).status == "recorded"
    assert_history_replays()


def test_a_lock_stops_first_signatures_proposals_and_loosenings_too(
    station, desk, representative, alternate
):
    choose(station, approvers=[representative, alternate])
    choose(station, at="2011-03-02")
    late = world.eastern("2011-03-02")

    def propose(order):
        return submit(order, signature=world.signature_of(representative), now=late)

    approved = sign_proposal(
        signature=world.signature_of(alternate),
        proposal=propose(order=order(station, desk, TEN)),
        now=late,
    )
    unapproved = propose(order=order(station, desk, "2011-00000001"))

    lock_out(representative)

    assert fresh(approved.transfer).stay == "dispute"
    assert fresh(unapproved).status == "declined"
    assert Safeguards.objects.get().in_force(MAY).approvers == {representative.pk, alternate.pk}


def test_a_plain_history_loads_the_same_whatever_the_switches_are(
    station, desk, administrator, suspend, pause
):
    choose(station, trusted=[], limit=1)
    suspend(now=JUNE)
    pause(now=JUNE)
    switch_review_on(actor=administrator, reason="A trial", now=JUNE)
    world.report_year(10, 2010, 0)
    common = {"do": "transfer", "from": station.number, "to": desk.number}

    refusals = world.load(
        [
            {"at": "2011-03-01T10:00:00-05:00", "reference": "A", "serials": [TEN], **common},
            {
                "at": "2011-03-02T10:00:00-05:00",
                "reference": "B",
                "serials": ["2010-00000011"],
                **common,
            },
            {"at": "2011-04-01T10:00:00-04:00", "do": "run_deductions", "control_period": 2010},
        ]
    )

    assert refusals == []
    expected = "reference,status,record_by\nA,recorded,2011-03-07\nB,recorded,\n"
    assert world.cut_to(expected, world.table("transfers")) == expected


@pytest.mark.parametrize("is_revoked", [False, True])
def test_a_lock_stops_what_was_signed_by_an_agent_whom_the_person_appointed(
    station, desk, representative, alternate, is_revoked
):
    def send_through_agent_of(giver, serial):
        delegation = delegate(
            signature=world.signature_of(giver),
            account=station,
            agent=Contact("Agent", f"agent{giver.pk}@example.org"),
            extent=Delegation.Extent.SIGN,
            now=JUNE,
        )
        sent = world.transfer(station, desk, serial, by=delegation.agent, at="2011-03-02")
        if is_revoked:
            revoke_delegation(actor=giver, delegation=delegation, now=MARCH)
        return sent

    stolen = send_through_agent_of(representative, "2010-00000001")
    honest = send_through_agent_of(alternate, "2010-00000002")
    lock_out(representative)
    assert (fresh(stolen).stay, fresh(honest).stay) == ("dispute", "")
