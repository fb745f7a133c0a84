import json

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from accounts.models import Notice
from accounts.rights import OPERATOR, NotPermitted
from allowance_tracking.history.writing import history_lines
from compliance.queries.dry_run import dry_run
from compliance.queries.readiness import RunNotReady, RunOutOfOrder
from compliance.services import run
from hgats.errors import Refused
from tests import world
from tests.guards import assert_history_replays
from transfers.models import Transfer

pytestmark = pytest.mark.both_databases


@pytest.fixture
def stations(registry):
    accounts = world.source(10), world.source(20)
    world.allocate(2010, {10: 100, 20: 100})
    world.allocate(2011, {10: 20, 20: 100})
    world.report_year(10, 2010, 110)
    return accounts


def outcomes():
    return world.table("compliance").splitlines()[1:]


@pytest.mark.parametrize(
    ("year", "at", "message"),
    [
        (2010, "2011-03-01T23:59:59", "too early"),
        (2011, "2012-04-01", "next is 2010, not 2011"),
        (2010, "2011-03-02", "unit 1 of facility 20 for quarter 1 of 2010 is missing"),
    ],
)
def test_a_run_is_refused_until_the_year_is_ready(stations, year, at, message):
    with pytest.raises(Refused, match=message):
        world.run_year(year, at=at)
    assert outcomes() == []


def test_only_the_administrator_runs_a_year_and_only_once(stations):
    world.report_year(20, 2010, 0)
    with pytest.raises(NotPermitted):
        run.run_deductions(
            program=world.first_program(),
            actor=world.authority(),
            year=2010,
            now=world.eastern("2011-04-01"),
        )
    world.run_year(2010)
    with pytest.raises(RunOutOfOrder):
        world.run_year(2010)


def test_a_penalty_stays_owed_until_the_next_vintage_arrives(stations):
    short, long = stations
    world.report_year(20, 2010, 50)
    world.run_year(2010)
    assert outcomes()[0] == "000010FACLTY,2010,110,100,10,30,10"

    world.transfer(long, short, "2010-00000191..2010-00000200", at="2011-05-02")
    assert outcomes()[0].endswith(",30,10")
    world.transfer(long, short, "2011-00000021..2011-00000024", at="2011-05-03")
    assert outcomes()[0].endswith(",30,6")
    world.allocate(2011, {10: 8}, pool="set_aside", at="2011-12-01")
    assert outcomes()[0].endswith(",30,0")
    assert world.held_by(short) == ["2010-00000191..2010-00000200", "2011-00000127..2011-00000128"]


def test_an_allocation_recorded_after_the_deadline_is_not_available(stations):
    world.report_year(20, 2010, 0)
    world.allocate(2010, {10: 50}, pool="set_aside", at="2011-03-02")
    world.run_year(2010)
    assert outcomes()[0].startswith("000010FACLTY,2010,110,100,10,")


@pytest.mark.parametrize(
    "step", [run.deduct_next_batch, run.release_next_batch, run.finish_deductions]
)
def test_only_the_administrator_takes_a_later_step_of_a_run(stations, step):
    world.report_year(20, 2010, 50)
    now = world.eastern("2011-04-01")
    run.start_deductions(program=world.first_program(), actor=OPERATOR, year=2010, now=now)
    with pytest.raises(NotPermitted):
        step(
            program=world.first_program(),
            actor=world.representative(stations[0]),
            year=2010,
            now=now,
        )


def test_between_a_runs_steps_only_later_vintages_move_and_nothing_is_final(stations, monkeypatch):
    short, long = stations
    monkeypatch.setattr(run, "SOURCES_PER_BATCH", 1)
    world.report_year(20, 2010, 50)
    now, in_time = world.eastern("2011-04-01"), world.eastern("2011-03-01")
    run.start_deductions(program=world.first_program(), actor=OPERATOR, year=2010, now=now)
    run.deduct_next_batch(program=world.first_program(), actor=OPERATOR, year=2010, now=now)

    later = world.transfer(long, short, "2011-00000021..2011-00000030", at="2011-04-01")
    paper = world.transfer(long, short, "2010-00000101", at="2011-04-01", submitted_at=in_time)
    assert (later.status, paper.status, outcomes()) == ("recorded", "held", [])

    world.run_year(2010)
    assert outcomes() == ["000010FACLTY,2010,110,100,10,30,0", "000020FACLTY,2010,50,50,0,0,0"]
    assert_history_replays()


@pytest.fixture
def queue(stations, monkeypatch):
    """The short source will owe 10 of 2011. Each transfer depends on those before it."""
    monkeypatch.setattr(run, "TRANSFERS_PER_BATCH", 2)
    (short, long), desk = stations, world.general()
    world.report_year(20, 2010, 50)
    orders = [
        (long, desk, "2010-00000200"),
        (desk, short, "2010-00000200"),
        (long, short, "2010-00000199", "2011-00000021..2011-00000024"),
        (short, desk, "2010-00000200", "2011-00000021"),  # It went to the penalty.
        (short, desk, "2010-00000199..2010-00000200"),
        (long, desk, "2010-00000198", "2011-00000120"),
    ]
    return [world.transfer(*each, at=f"2011-03-0{day}") for day, each in enumerate(orders, 2)]


def statuses(transfers):
    return [Transfer.all_programs.get(pk=each.pk).status for each in transfers]


def events():
    return [json.loads(line)["do"] for line in history_lines()]


@pytest.mark.parametrize("per_batch", [1, 2, 6])
def test_held_transfers_end_alike_in_batches_of_any_size(queue, monkeypatch, per_batch):
    monkeypatch.setattr(run, "TRANSFERS_PER_BATCH", per_batch)
    foretold = [fate for _, fate in dry_run(world.first_program(), 2010).releases]
    world.run_year(2010)
    assert statuses(queue) == foretold == ["recorded"] * 3 + ["rejected"] + ["recorded"] * 2
    assert outcomes()[0] == "000010FACLTY,2010,110,100,10,30,6"
    assert events()[-2:] == ["transfer", "run_deductions"]
    assert_history_replays()


def test_between_batches_of_held_transfers_later_vintages_move_and_none_jumps_the_queue(
    stations, queue
):
    (short, long), at = stations, "2011-04-01"
    step = {
        "actor": OPERATOR,
        "program": world.first_program(),
        "year": 2010,
        "now": world.eastern(at),
    }
    run.start_deductions(**step)
    with pytest.raises(RunNotReady):
        run.release_next_batch(**step)
    run.deduct_next_batch(**step)
    assert run.release_next_batch(**step) == 2

    behind = world.transfer(short, long, "2010-00000200", at=at)
    paying = world.transfer(long, short, "2011-00000120", at=at)
    assert statuses([*queue[1:3], behind, paying]) == ["recorded", "held", "held", "recorded"]
    assert (world.held_by(short), outcomes()) == (["2010-00000200"], [])
    assert not Notice.objects.filter(subject__contains="penalty").exists()

    world.run_year(2010)
    assert statuses([*queue[4:], behind]) == ["recorded", "rejected", "rejected"]
    assert outcomes()[0] == "000010FACLTY,2010,110,100,10,30,5"
    assert events()[-5:-2] == ["start_deductions", "release_transfers", "transfer"]
    assert_history_replays()


def test_a_history_cannot_release_a_transfer_out_of_turn(queue):
    step = {
        "actor": OPERATOR,
        "program": world.first_program(),
        "year": 2010,
        "now": world.eastern("2011-04-01"),
    }
    with pytest.raises(RunNotReady, match="not being made"):
        run.release_transfers(references=[queue[0].reference], **step)
    run.start_deductions(**step)
    with pytest.raises(run.NotNextInTurn, match=f"{queue[0]} was submitted before {queue[1]}"):
        run.release_transfers(references=[queue[1].reference], **step)
    with pytest.raises(run.NotNextInTurn, match="T-0 does not wait"):
        run.release_transfers(references=["T-0"], **step)


def test_a_batch_of_held_transfers_takes_the_same_statements_however_long(stations, monkeypatch):
    world.report_year(20, 2010, 0)
    desk, step = (
        world.general(),
        {"actor": OPERATOR, "program": world.first_program(), "year": 2010},
    )
    for number in range(101, 110):
        world.transfer(stations[1], desk, f"2010-00000{number}", at="2011-03-02")
    step["now"], statements = world.eastern("2011-04-01"), []
    run.start_deductions(**step)
    run.deduct_next_batch(**step)
    for size in (1, 2, 6):
        monkeypatch.setattr(run, "TRANSFERS_PER_BATCH", size)
        with CaptureQueriesContext(connection) as queries:
            assert run.release_next_batch(**step) == size
        statements.append(len(queries))
    assert statements[1] == statements[2]
