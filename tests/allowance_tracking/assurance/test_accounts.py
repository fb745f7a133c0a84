import pytest

from accounts.models import Notice
from accounts.queries.accounts import UnknownAccount, get_account, get_open_general_account
from accounts.queries.participation import programs_of
from accounts.rights import OPERATOR
from allowance_tracking.assurance.models import Requirement
from allowance_tracking.assurance.queries.verification import check_assurance
from allowance_tracking.assurance.services.accounts import TooEarly
from allowance_tracking.checks import verify
from hgats.ledger.row_changes import ChangedByHand
from tests import world
from tests.allowance_tracking.assurance.steps import (
    CODE,
    FIRST,
    SECOND,
    deduct,
    final_season,
    nox,
    requirements,
    send,
)
from tests.allowance_tracking.disclosure.test_journal import checked
from tests.guards import assert_history_replays
from tests.world import eastern
from transfers.queries.closing import idle_accounts
from transfers.queries.preview import preview_transfer
from transfers.services.settling import record_pending_transfer


@pytest.fixture
def desk(registry):
    return final_season()


def assurance_deductions():
    return [line for line in world.table("deductions", CODE).splitlines() if "assurance" in line]


@pytest.mark.both_databases
def test_the_deduction_takes_what_came_in_time_and_leaves_the_rest(desk):
    send(desk, FIRST, "2021-00010001..2021-00010300", at="2021-10-01")
    send(desk, FIRST, "2020-00010001..2020-00010100", at="2021-11-01T23:59")
    send(desk, SECOND, "2020-00010101..2020-00010200", at="2021-11-01T23:59")
    send(desk, SECOND, "2022-00010001..2022-00010100", at="2021-11-01T23:59")
    send(desk, SECOND, "2021-00010201..2021-00010300", at="2021-11-01T23:59", program="HG")
    with pytest.raises(TooEarly, match="November 1, 2021"):
        deduct(at="2021-11-01T23:59:59")
    send(desk, SECOND, "2020-00010201..2020-00010300", at="2021-11-02T00:00")

    assert deduct()
    assert not deduct(at="2021-11-04")

    assert requirements() == [([1, 2], 352, 352), ([3], 172, 100)]
    assert assurance_deductions() == [
        f"{FIRST},2020,assurance,2020,2020-00010001,2020-00010052,52",
        f"{FIRST},2020,assurance,2021,2021-00010001,2021-00010300,300",
        f"{SECOND},2020,assurance,2020,2020-00010101,2020-00010200,100",
    ]
    assert world.held_by(get_account(SECOND), "HG") == ["2021-00010201..2021-00010300"]
    assert Notice.objects.latest("pk").subject.endswith("(CSOSG2): your group was 72 short")
    owner = world.representative(get_account(FIRST))
    left = send(FIRST, desk, "2020-00010053..2020-00010100", at="2021-11-05", by=owner)
    assert left.status == "recorded"
    assert_history_replays()
    assert requirements() == [([1, 2], 352, 352), ([3], 172, 100)]


def test_nothing_leaves_between_the_deadline_and_the_deduction(desk):
    send(desk, FIRST, "2020-00010001..2020-00010353", at="2021-10-01")
    assert send(FIRST, desk, "2020-00010353", at="2021-11-01T23:59").status == "recorded"
    late = send(FIRST, desk, "2020-00010352", at="2021-11-02T00:00")
    assert (late.status, late.fault) == ("rejected", "frozen")
    deduct(at="2022-02-01")
    assert requirements()[0] == ([1, 2], 352, 352)
    assert_history_replays()


def test_a_timely_transfer_is_waited_for_and_a_timely_paper_is_taken_afterwards(desk):
    pending = send(desk, FIRST, "2020-00010001..2020-00010352", at="2021-11-01", is_pending=True)
    with pytest.raises(TooEarly, match=pending.reference):
        deduct()
    record_pending_transfer(actor=OPERATOR, transfer=pending, now=eastern("2021-11-03"))
    deduct()
    assert requirements() == [([1, 2], 352, 352), ([3], 172, 0)]
    posted = eastern("2021-11-01T12:00")
    send(desk, SECOND, "2021-00010001..2021-00010200", at="2021-11-08", submitted_at=posted)
    assert deduct(at="2021-11-09")
    assert requirements() == [([1, 2], 352, 352), ([3], 172, 172)]
    assert_history_replays()


def test_a_signer_is_warned_before_taking_out_what_is_needed(desk):
    def warnings(serials):
        return preview_transfer(
            nox(),
            transferor=get_account(FIRST),
            transferee=desk,
            serials=world.ranges(serials),
            now=eastern("2021-10-02"),
        ).warnings

    send(desk, FIRST, "2020-00010001..2020-00010360", at="2021-10-01")
    assert warnings("2020-00010001..2020-00010008") == []
    assert warnings("2020-00010001..2020-00010010") == [
        "This leaves the account 2 short of what it must hold at the end of November 1, 2021."
    ]


def test_it_is_no_general_account(desk):
    assert [each.code for each in programs_of(get_account(FIRST))] == [CODE]
    assert not idle_accounts(eastern("2030-01-01")).filter(pk=FIRST).exists()
    with pytest.raises(UnknownAccount):
        get_open_general_account(FIRST)


def test_verify_finds_an_amount_that_was_changed_by_hand_and_nothing_is_deducted_on_it(desk):
    assert verify().findings == []
    Requirement.objects.of(nox()).filter(account=FIRST).update(allowances=2, deducted=1)
    assert list(check_assurance()) == [
        "assurance, the group of 000001FACLTY: 2 stated as required, but its figures give 352",
        f"{FIRST}: 1 stated as assurance, but 0 deducted",
    ]
    assert set(check_assurance()) < set(verify().findings)
    with pytest.raises(ChangedByHand):
        deduct()


def test_the_published_journal_can_be_checked_offline(desk, client):
    send(desk, FIRST, "2020-00010001..2020-00010360", at="2021-10-01")
    deduct()
    assert world.held_by(get_account(FIRST), CODE) == ["2020-00010353..2020-00010360"]
    journal = client.get("/public/journal.jsonl").getvalue()
    assert checked(journal, CODE)[1] == world.table("holdings", CODE)
