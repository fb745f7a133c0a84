"""The run on PostgreSQL, with a worker that is killed, and with transfers racing it."""

from collections import Counter
from functools import partial

import pytest
from django.urls import reverse

from accounts.models import Notice
from accounts.rights import OPERATOR
from compliance.queries.deductions import final_outcomes
from compliance.queries.dry_run import dry_run
from compliance.services import run
from compliance.services.closing import ask_to_close_year, close_year
from hgats.jobs.models import Job
from hgats.jobs.progress import progress_of
from hgats.ledger.models import Entry, Movement
from hgats.ledger.queries import deducted_blocks, year_being_run
from hgats.registry import clock
from tests import world
from tests.guards import assert_history_replays
from tests.processes import wait_until
from tests.threads import race
from transfers.models import Transfer

pytestmark = pytest.mark.postgresql


def test_a_run_killed_at_every_step_ends_as_its_dry_run_said(
    broker, start_attached, client, tmp_path
):
    first, second, third = (world.source(facility_id) for facility_id in (10, 20, 30))
    desk = world.general()
    world.allocate(2010, {10: 100, 20: 100, 30: 100})
    world.allocate(2011, {10: 20, 20: 100, 30: 100})
    for facility_id, ounces in {10: 110, 20: 50, 30: 100}.items():
        world.report_year(facility_id, 2010, ounces)
    held = [
        world.transfer(second, first, "2010-00000200", "2011-00000021", at="2011-03-02"),
        world.transfer(third, first, "2010-00000300", at="2011-03-03"),
    ]
    world.travel_to("2011-03-10")
    foretold, gate, administrator = (
        dry_run(world.first_program(), 2010),
        tmp_path / "gate",
        world.administrator(),
    )
    client.force_login(administrator)

    def hang_after(step):
        gate.write_text(step)
        worker.kill()
        worker.start()
        wait_until(lambda: gate.read_text() == "reached", step)

    def assert_nothing_is_final():
        statement = client.get(reverse("compliance_statement", args=[first.number, 2010]))
        results = client.get(reverse("year_results", args=[2010]), follow=True)
        assert (statement.status_code, "Closing 2010" in results.text) == (404, True)
        assert not final_outcomes(world.first_program()).exists()

    gate.write_text("start_deductions")
    job = ask_to_close_year(
        program=world.first_program(), actor=administrator, year=2010, now=clock.now()
    )
    worker = start_attached("worker", imports=["tests.compliance.gated_run"], env={"GATE": gate})
    wait_until(lambda: gate.read_text() == "reached", "the start")
    assert year_being_run(world.first_program()) is None

    hang_after("deduct")
    assert (
        year_being_run(world.first_program()),
        deducted_blocks(world.first_program()).count(),
    ) == (2010, 0)
    assert progress_of(Job.objects.get(pk=job.pk)).total == 3
    assert (
        world.transfer(second, third, "2011-00000120", at="2011-03-10T01:00").status == "recorded"
    )

    hang_after("deduct_next_batch")
    assert {block.account for block in deducted_blocks(world.first_program())} == {first}
    assert_nothing_is_final()
    world.travel_to("2011-03-11")

    hang_after("release_held_transfers")
    assert Transfer.all_programs.filter(status="held").count() == 2
    # An account that the batch does not touch trades while it hangs.
    assert world.transfer(third, desk, "2011-00000220", at="2011-03-11").status == "recorded"

    hang_after("release_next_batch")
    assert Transfer.all_programs.filter(status="held").get() == held[1]
    assert_nothing_is_final()

    hang_after("notify_of_results")
    assert_nothing_is_final()

    hang_after("record_after_deductions")
    gate.write_text("")
    worker.kill()
    worker.start()
    wait_until(lambda: Job.objects.get(pk=job.pk).state == "done", "the job's end")
    worker.kill()

    assert world.table("compliance").splitlines()[1:] == [
        "000010FACLTY,2010,110,100,10,30,9",
        "000020FACLTY,2010,50,50,0,0,0",
        "000030FACLTY,2010,100,100,0,0,0",
    ]
    assert {
        each.account_id: each.figures for each in final_outcomes(world.first_program())
    } == foretold.figures
    assert [Transfer.all_programs.get(pk=each.pk).status for each in held] == [
        "recorded",
        "rejected",
    ]
    assert Notice.objects.filter(subject__endswith=" in 2010").count() == 3
    ends = Entry.objects.filter(kind__endswith="_deductions").order_by("pk")
    assert [clock.local_date(entry.at).day for entry in ends] == [10, 11]
    assert_history_replays()


@pytest.mark.parametrize("runners", [1, 2])
def test_no_serial_is_both_moved_and_deducted_when_transfers_race_the_run(
    transactional_db, registry, monkeypatch, runners
):
    """Papers that were sent in time name the very serials that the run would take first."""
    monkeypatch.setattr(run, "SOURCES_PER_BATCH", 1)
    monkeypatch.setattr(run, "TRANSFERS_PER_BATCH", 2)
    stations, desk = [world.source(n) for n in range(1, 7)], world.general()
    for vintage in (2010, 2011):
        world.allocate(vintage, dict.fromkeys(range(1, 7), 20))
    for facility_id in range(1, 7):
        world.report_year(facility_id, 2010, 21)
    now, in_time = world.eastern("2011-03-10"), world.eastern("2011-03-01")

    def trade(index):
        for number in range(index * 20 + 1, index * 20 + 6):
            for vintage in (2010, 2011):
                serial = f"{vintage}-{number:08d}"
                world.transfer(stations[index], desk, serial, at="2011-03-10", submitted_at=in_time)

    def close():
        wait_until(Transfer.all_programs.exists, "the first transfer")
        close_year(program=world.first_program(), actor=OPERATOR, year=2010, clock=lambda: now)

    race(*[close] * runners, *(partial(trade, index) for index in range(6)))

    fates = Counter(
        (each.vintage, number)
        for each in Movement.all_programs.exclude(from_account=None)
        for number in range(each.first, each.last + 1)
    )
    assert set(fates.values()) == {1}
    assert {(2010, number) for number in range(1, 121)} <= set(fates)
    assert set(Transfer.all_programs.values_list("status", flat=True)) == {"recorded", "rejected"}
    for outcome in final_outcomes(world.first_program()):
        sent = Transfer.all_programs.filter(transferor=outcome.account, status="recorded")
        assert outcome.deducted == 20 - sum(each.serials[0].vintage == 2010 for each in sent)
    assert_history_replays()
