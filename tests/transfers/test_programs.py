"""Transfers beside a second program that has the same accounts, vintages and serials."""

import pytest
from django.db import connection

from accounts.models import Notice, Submission
from accounts.rights import OPERATOR
from allowance_tracking.checks import verify
from compliance.queries.choosing import NotEnoughHeld, orders_for
from compliance.services.run import start_deductions
from hgats.ledger.models import Entry
from hgats.program.calendar import last_period_past_deadline
from hgats.registry.state import program_named
from tests import world
from tests.guards import assert_history_replays, lifted
from tests.transfers.steps import choose, fresh, order, pause_transfers, told
from tests.transfers.two_programs import ALL, IN_TIME, LATE, NOX, TEN, close_2020, plant, sent
from transfers.models import Transfer
from transfers.orders import QuantityOrder
from transfers.queries.closing import idle_accounts
from transfers.queries.controls import TransfersStopped
from transfers.queries.fates import BatchRejected
from transfers.queries.preview import preview_transfer
from transfers.queries.program import objections
from transfers.queries.safeguards import SafeguardRefuses
from transfers.services.closing import AccountNotEmpty, close_general_account, request_closing
from transfers.services.preparing import prepare_transfer
from transfers.services.proposals import sign_proposal
from transfers.services.settling import resume_transfer, stay_transfer
from transfers.services.submitting import submit

NOW = world.eastern(IN_TIME)


@pytest.fixture
def station(registry):
    return plant()


def test_a_transfer_moves_only_its_own_programs_serials(station, desk, representative):
    made = sent(station, desk, TEN, by=representative)

    assert (world.held_by(desk, NOX), world.held_by(desk)) == ([TEN], [])
    assert world.held_by(station)[0] == ALL
    assert Entry.objects.get(kind="transfer").details["program"] == NOX
    assert "Transfer of 10 CSOSG2 allowances" in str(made.submission.record)
    assert "60.41" not in str(made.submission.record)
    assert told(f"{made} is recorded (CSOSG2)") == {"rep10", "desk1"}
    assert "Program: " in Notice.objects.filter(subject__contains=made.reference)[0].body
    assert sent(desk, station, TEN, program="HG").status == "rejected"
    assert_history_replays()


def test_a_batch_mixes_programs_and_is_still_whole(station, desk, representative):
    def send_batch(*orders):
        return submit(orders, signature=world.signature_of(representative), now=NOW)

    nox, mercury = (order(station, desk, TEN, program=code) for code in (NOX, "HG"))
    with pytest.raises(BatchRejected, match="Transfer 3"):
        send_batch(nox, mercury, nox)
    assert world.held_by(desk, NOX) == []

    send_batch(nox, mercury)
    assert world.held_by(desk, NOX) == world.held_by(desk) == [TEN]
    signed = Submission.objects.get()
    assert signed.title == "Batch of 2 transfers, 10 CSOSG2 allowances, 10 HG allowances"
    assert verify().findings == []


@pytest.mark.parametrize(
    ("instant", "year"),
    [
        ("2021-03-01T23:59:59", None),  # 2019 was run elsewhere.
        ("2021-03-02", 2020),
        ("2022-06-01T23:59:59", 2020),
        ("2022-06-02", 2021),
        ("2024-06-03T23:59:59", 2022),  # June 1 is a Saturday.
        ("2024-06-04", 2023),
    ],
)
def test_the_deadline_moves_to_june_and_none_is_before_the_first_year(registry, instant, year):
    assert last_period_past_deadline(world.add_program(NOX, 2020), world.eastern(instant)) == year


def test_each_program_has_its_own_deadline_even_in_one_batch(station, desk):
    orders = [order(station, desk, "2021-00000001", program=code) for code in ("HG", NOX)]
    made = submit(orders, signature=world.FROM_HISTORY, now=world.eastern("2022-04-01"))
    assert [(each.status, each.held_for) for each in made] == [("held", 2021), ("recorded", None)]


@pytest.mark.parametrize(
    ("program", "giver", "taker", "status"),
    [
        (NOX, "plant", "desk", "held"),
        (NOX, "desk", "plant", "held"),
        (NOX, "desk", "other", "recorded"),
        ("HG", "desk", "other", "held"),
    ],
)
def test_part_97_holds_only_a_late_transfer_to_or_from_a_plant(
    station, desk, program, giver, taker, status
):
    accounts = {"plant": station, "desk": desk, "other": world.general(2)}
    serial = "2020-00000001" if giver == "plant" else "2020-00000101"
    world.give(desk, "2020-00000101", program=program)
    preview = preview_transfer(
        program_named(program),
        transferor=accounts[giver],
        transferee=accounts[taker],
        serials=world.ranges(serial),
        now=world.eastern(LATE),
    )
    made = sent(accounts[giver], accounts[taker], serial, program=program, at=LATE)
    assert (preview.fate.status, made.status) == (status, status)
    assert told(f"{made} is {status}")


def test_general_accounts_trade_through_a_run_and_must_hold_what_they_send(station, desk):
    other = world.general(2)
    sent(station, desk, TEN)
    world.report_year(10, 2020, 0, program=NOX)
    to_the_plant = sent(desk, station, "2020-00000001", at=LATE)
    on_its_way = sent(station, desk, "2020-00000011", at=LATE)
    start_deductions(actor=OPERATOR, program=program_named(NOX), year=2020, now=world.eastern(LATE))

    assert sent(desk, other, "2020-00000011", at=LATE).fault == "not_held"
    assert sent(desk, other, "2020-00000001", at=LATE).status == "recorded"
    world.run_year(2020, program=NOX)
    assert (fresh(to_the_plant).status, fresh(on_its_way).status) == ("rejected", "recorded")
    assert_history_replays()


def test_a_run_freezes_releases_and_takes_nothing_of_another_program(station, desk):
    mercury, nox = (sent(station, desk, TEN, program=code, at=LATE) for code in ("HG", NOX))
    stay_transfer(
        actor=OPERATOR, transfer=mercury, cause=Transfer.Stay.STOP, now=mercury.received_at
    )
    world.report_year(10, 2020, 4, program=NOX)
    start_deductions(actor=OPERATOR, program=program_named(NOX), year=2020, now=world.eastern(LATE))
    # Both were posted in time, and so only a run of their own program can hold them.
    papers = [
        sent(station, desk, "2020-00000100", program=code, at=LATE, submitted_at=NOW)
        for code in ("HG", NOX)
    ]
    assert [each.status for each in papers] == ["recorded", "held"]

    world.run_year(2020, program=NOX)
    resume_transfer(
        actor=OPERATOR, transfer=mercury, reason="Genuine", now=world.eastern("2021-04-02")
    )
    assert "took 2020-00000001..2020-00000004" in fresh(nox).reason
    assert fresh(mercury).status == "held"
    assert_history_replays()


def test_free_serials_are_of_one_program(station, desk, representative):
    def chosen(*asked, at=IN_TIME):
        wanted = [
            QuantityOrder(program_named(p), station.number, desk.number, 2020, n) for p, n in asked
        ]
        return [str(*each.serials) for each in orders_for(wanted, world.eastern(at))]

    prepare_transfer(actor=representative, order=order(station, desk, TEN, program=NOX), now=NOW)
    assert chosen(("HG", 10), (NOX, 1), ("HG", 1)) == [TEN, "2020-00000011", "2020-00000011"]

    world.report_year(10, 2020, 95, program=NOX)
    assert chosen((NOX, 5), at=LATE) == ["2020-00000096..2020-00000100"]
    with pytest.raises(NotEnoughHeld, match=r"Only 5 CSOSG2 allowances of 2020 .*97\.823\(b\)"):
        chosen((NOX, 6), at=LATE)


def test_an_old_vintage_pays_a_penalty_as_it_arrives_and_only_in_its_program(station, desk):
    for code in ("HG", NOX):
        world.give(desk, "2019-00000001..2019-00000010", program=code)
    close_2020(152)  # 52 over, at two for one: the 100 of 2021, and four more.
    sent(desk, station, "2019-00000001..2019-00000010", at="2021-05-01")
    assert world.held_by(station, NOX) == ["2019-00000005..2019-00000010"]
    assert world.held_by(desk) == ["2019-00000001..2019-00000010"]


def test_a_proposal_keeps_its_program_until_it_is_signed(station, desk, agent, representative):
    proposal = prepare_transfer(actor=agent, order=order(station, desk, TEN, program=NOX), now=NOW)
    sign_proposal(signature=world.signature_of(representative), proposal=proposal, now=NOW)
    assert (world.held_by(desk, NOX), world.held_by(desk)) == ([TEN], [])
    assert told(f"{proposal} (CSOSG2)") == {"rep10", "agent"}


def test_the_size_limit_is_on_all_programs_together(station, desk, representative):
    choose(station, limit=15)
    sent(station, desk, TEN, by=representative)
    with pytest.raises(SafeguardRefuses, match=r"all programs together\. This is 10, and 10 went"):
        sent(station, desk, TEN, by=representative, program="HG")


def test_a_pause_stops_every_program(station, desk, representative):
    waiting = [sent(station, desk, TEN, program=code, at=LATE) for code in ("HG", NOX)]
    pause_transfers(actor=OPERATOR, reason="A theft", now=world.eastern(LATE))
    assert [fresh(each).stay for each in waiting] == ["stop", "stop"]
    with pytest.raises(TransfersStopped):
        sent(station, desk, "2021-00000001", by=representative, at=LATE)


def test_an_account_is_empty_or_idle_only_in_all_programs(station, desk):
    def is_idle(at):
        return desk in idle_accounts(world.eastern(at))

    sent(station, desk, TEN)
    assert not is_idle("2023-01-01")
    with pytest.raises(AccountNotEmpty):
        close_general_account(actor=OPERATOR, number=desk.number, now=NOW)
    signature = world.signature_of(world.representative(desk))
    with pytest.raises(AccountNotEmpty, match="leave 10 CSOSG2 allowances"):
        request_closing(signature=signature, number=desk.number, now=NOW)

    sent(desk, station, TEN)
    assert (is_idle("2021-06-01"), is_idle("2023-01-01")) == (False, True)


@pytest.mark.parametrize("at", [IN_TIME, LATE])
@pytest.mark.parametrize(("program", "edited"), [("HG", 2), (NOX, 1), (NOX, 9)])
def test_verify_finds_a_program_that_was_edited_by_hand(station, desk, at, program, edited):
    sent(station, desk, TEN, program=program, at=at)
    with lifted(), connection.cursor() as cursor:
        cursor.execute("UPDATE transfers_transfer SET program_id = %s", [edited])
    assert any(f"program_id is {edited}" in each for each in verify().findings)


def test_a_history_cannot_settle_a_transfer_under_another_programs_name(station, desk):
    held = sent(station, desk, TEN, at=LATE)
    step = {"at": "2021-03-03T10:00:00-05:00", "do": "withdraw_transfer", "reference": str(held)}
    (refusal,) = world.load([step | {"program": "HG"}], keep_going=True)
    assert "is of CSOSG2, not of HG" in str(refusal)
    world.load([step])
    assert fresh(held).status == "withdrawn"


def test_only_its_own_transfers_fix_a_programs_rules(station, desk):
    def objected(code, **changes):
        old = program_named(code)
        new = old.model_copy(update={"transfers": old.transfers.model_copy(update=changes)})
        return [each.partition(":")[0] for each in objections(old=old, new=new)]

    sent(station, desk, TEN, at=LATE)
    assert objected("HG", late_ones_held="compliance") == []
    assert objected(NOX, late_ones_held="all") == ["transfers.late_ones_held"]
    assert objected(NOX, later_deadlines={}) == []
    sent(station, desk, TEN, at="2022-04-01")
    assert objected(NOX, later_deadlines={}) == ["transfers.later_deadlines"]
