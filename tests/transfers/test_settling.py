from datetime import date
from functools import partial
from threading import Event
from time import sleep

import pytest
from django.db import connection

from accounts.rights import NotPermitted
from compliance.services.run import RunNotReady
from hgats.errors import BadInput, Refused
from hgats.ledger.models import Entry
from hgats.registry import state
from hgats.registry.models import Registry
from hgats.registry.transactions import atomic
from tests import world
from tests.guards import assert_history_replays
from tests.threads import race
from tests.transfers.steps import JUNE, TEN, close_2010, fresh, switch_review_on, told
from transfers.models import Transfer
from transfers.services.settling import (
    AlreadySettled,
    NotReadyToRecord,
    record_due_transfers,
    record_pending_transfer,
    reject_waiting_transfer,
    withdraw_transfer,
)


@pytest.fixture
def send(station, desk, representative, administrator):
    """Review is on."""
    switch_review_on(actor=administrator, reason="A trial", now=world.eastern("2010-01-04"))
    return partial(world.transfer, station, desk, by=representative)


def withdraw(transfer, person, at="2011-03-10"):
    signature = world.signature_of(person)
    return withdraw_transfer(signature=signature, transfer=transfer, now=world.eastern(at))


def test_an_untouched_transfer_is_recorded_as_its_due_date_begins(send, desk, run_schedule):
    sent = send(TEN, at="2010-06-01")
    assert (sent.status, sent.record_by) == ("pending", date(2010, 6, 7))

    record_due_transfers(now=world.eastern("2010-06-06T23:59:59"))
    assert world.held_by(desk) == []
    world.travel_to("2010-06-07")
    run_schedule()

    assert (fresh(sent).status, world.held_by(desk)) == ("recorded", [TEN])
    assert told("is recorded") == {"rep10", "alternate10", "desk1"}
    assert_history_replays()


def test_what_was_due_before_the_registry_was_served_is_left_to_the_administrator(send):
    sent = send(TEN, at="2010-06-01")
    Registry.objects.update(first_served_at=world.eastern("2010-06-08"))
    state.forget()
    record_due_transfers(now=world.eastern("2010-06-09"))
    assert fresh(sent).status == "pending"


def test_a_pending_transfer_reserves_nothing(send, administrator):
    first, second = send(TEN), send(TEN)
    decide = partial(record_pending_transfer, actor=administrator, now=JUNE)

    assert decide(transfer=second).status == "recorded"
    assert decide(transfer=first).status == "rejected"
    with pytest.raises(AlreadySettled):
        decide(transfer=second)
    assert_history_replays()


def test_the_administrators_reason_is_required_and_stays_out_of_the_public_journal(
    send, administrator, representative
):
    reject = partial(reject_waiting_transfer, transfer=send(TEN), now=JUNE)
    with pytest.raises(NotPermitted):
        reject(actor=representative, reason="Mine")
    with pytest.raises(BadInput):
        reject(actor=administrator, reason=" ")

    assert reject(actor=administrator, reason="Signed in error").reason == "Signed in error"
    assert "Signed in error" not in str(list(Entry.objects.values("details")))
    assert_history_replays()


def test_a_pending_transfer_sent_in_time_blocks_the_run_and_then_counts_for_the_year(
    send, station, desk, administrator
):
    world.transfer(station, desk, TEN)
    back = world.transfer(desk, station, TEN, by=world.representative(desk), at="2011-03-01")
    world.report_year(10, 2010, 100)
    with pytest.raises(RunNotReady, match=back.reference):
        world.run_year(2010, at="2011-03-03")

    record_pending_transfer(actor=administrator, transfer=back, now=world.eastern("2011-03-04"))
    world.run_year(2010)

    assert "000010FACLTY,2010,100,100,0,0,0" in world.table("compliance")
    assert_history_replays()


def test_review_neither_queues_a_defective_transfer_nor_hastens_a_held_one(send, administrator):
    assert send(TEN, TEN).status == "rejected"
    held = send(TEN, at="2011-03-02")
    with pytest.raises(NotReadyToRecord):
        record_pending_transfer(actor=administrator, transfer=held, now=world.eastern("2011-03-03"))
    close_2010()
    assert fresh(held).status == "recorded"


def test_a_held_or_pending_transfer_is_withdrawn_by_a_signed_submission(send, desk, alternate):
    pending, held = send("2011-00000001", at="2011-03-09"), send(TEN, at="2011-03-09")
    assert [withdraw(each, alternate).status for each in (pending, held)] == ["withdrawn"] * 2

    close_2010()
    record_due_transfers(now=world.eastern("2011-04-02"))

    assert world.held_by(desk) == []
    assert alternate.submissions.filter(kind="transfer_withdrawal").count() == 2
    assert "desk1" in told("is withdrawn")
    assert_history_replays()


def test_only_the_transferor_withdraws_and_never_what_is_recorded(
    station, desk, representative, administrator, agent
):
    recorded = world.transfer(station, desk, "2011-00000001")
    held = world.transfer(station, desk, TEN, at="2011-03-02")
    for person in (world.representative(desk), administrator, agent):
        with pytest.raises(NotPermitted):
            withdraw(held, person)
    with pytest.raises(AlreadySettled):
        withdraw(recorded, representative)


@pytest.mark.parametrize(
    ("event", "refusal"),
    [
        ({"do": "withdraw_transfer", "reference": "other"}, "There is no transfer other."),
        ({"do": "record_transfer", "reference": "T1"}, "must wait for the deductions for 2010"),
        ({"do": "resume_transfer", "reference": "T1", "reason": "Sure"}, "is not stopped"),
    ],
)
def test_a_history_cannot_settle_what_a_page_could_not(station, desk, event, refusal):
    world.transfer(station, desk, TEN, reference="T1", at="2011-03-02")
    (fault,) = world.load([{"at": "2011-03-03T10:00:00-05:00", **event}])
    assert refusal in fault.cause


@pytest.mark.postgresql
def test_a_withdrawal_that_races_the_release_wins_or_loses_whole(
    transactional_db, station, desk, representative
):
    serials = [f"2010-{n:08d}" for n in range(1, 17, 2)]
    held = [world.transfer(station, desk, each, at="2011-03-02") for each in serials]
    world.report_year(10, 2010, 0)

    def try_to_withdraw(transfer):
        try:
            return withdraw(transfer, representative, at="2011-04-01").status
        except Refused:
            return "recorded"

    *answers, _ = race(
        *(partial(try_to_withdraw, each) for each in held), partial(world.run_year, 2010)
    )

    assert list(Transfer.all_programs.order_by("pk").values_list("status", flat=True)) == answers
    moved = [each for each, answer in zip(serials, answers, strict=True) if answer == "recorded"]
    assert world.held_by(desk) == moved
    assert_history_replays()


@pytest.mark.postgresql
def test_a_withdrawal_that_read_the_transfer_before_a_release_waits_and_is_refused(
    transactional_db, station, desk, representative
):
    held = world.transfer(station, desk, TEN, at="2011-03-02")
    world.report_year(10, 2010, 0)
    released = Event()

    def run_and_commit_once_the_withdrawal_waits():
        with atomic(), connection.cursor() as cursor:
            world.run_year(2010)
            released.set()
            for _ in range(1000):
                cursor.execute(
                    "SELECT 1 FROM pg_locks WHERE pg_backend_pid() = ANY(pg_blocking_pids(pid))"
                )
                if cursor.fetchone():
                    return "waited"
                sleep(0.01)
        return "did not wait"

    def withdraw_meanwhile():
        assert released.wait(60)
        with pytest.raises(AlreadySettled):
            withdraw(held, representative, at="2011-04-01")

    assert race(run_and_commit_once_the_withdrawal_waits, withdraw_meanwhile)[0] == "waited"
    assert (fresh(held).status, world.held_by(desk)) == ("recorded", [TEN])


def test_a_rejection_says_that_the_run_deducted_its_serials(station, desk):
    late = world.transfer(station, desk, TEN, "2010-00000101", at="2011-03-02")
    close_2010(ounces=4)
    assert fresh(late).reason == (
        "Account 000010FACLTY does not hold 2010-00000001..2010-00000004, 2010-00000101. "
        "The deductions for 2010 took 2010-00000001..2010-00000004."
    )
