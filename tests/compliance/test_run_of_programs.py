"""The run and its corrections under part 97, beside other programs with the same serials."""

from itertools import count

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from accounts.models import Notice
from accounts.notices.services import silenced
from accounts.representation.services.waiting import Plant, list_sources
from accounts.rights import OPERATOR
from accounts.signing.documents import FROM_HISTORY
from accounts.sources.services.listing import Part, UnitFacts
from allowance_tracking.checks import verify
from allowance_tracking.opening import open_holdings
from compliance import hooks
from compliance.models import Outcome
from compliance.queries.corrections import all_differences
from compliance.queries.dry_run import dry_run
from compliance.queries.program import objections
from compliance.queries.verification import check_outcomes
from compliance.services import corrections, run
from compliance.services.closing import ask_to_close_year
from compliance.services.identification import identify_serials
from compliance.services.imported_totals import import_emissions
from hgats.jobs.models import Job
from hgats.program.parameters import NotInProgram
from hgats.registry.state import program_named
from hgats.registry.transactions import atomic
from tests import world
from tests.compliance.plants import report
from tests.compliance.three_programs import (
    ANNUAL,
    EARLY,
    MERCURY,
    OZONE,
    correct,
    deductions,
    outcomes,
    standings,
    start,
    station,
)
from tests.guards import assert_history_replays
from tests.world import eastern, ranges
from transfers.models import Transfer

pytestmark = pytest.mark.both_databases


@pytest.fixture
def accounts(registry):
    """In each program the plant has 2020-1..100 and 2021-1..12, and the desk has 2019-1..50."""
    start()
    plant = station(1, "2020-00000001..2020-00000100", "2021-00000001..2021-00000012")
    desk = world.general(at=EARLY)
    for code in (MERCURY, OZONE, ANNUAL):
        world.give(desk, "2019-00000001..2019-00000050", program=code, at=EARLY)
    return plant, desk


def step(code, year=2020, at="2021-04-01"):
    return {"actor": OPERATOR, "program": program_named(code), "year": year, "now": eastern(at)}


def identify(code, account, *serials):
    identify_serials(
        signature=FROM_HISTORY,
        program=program_named(code),
        account=account,
        control_period=2020,
        serials=ranges(*serials),
        now=eastern("2021-02-01"),
    )


def test_each_program_takes_its_own_ratio_and_vintages_and_nothing_of_anothers(accounts):
    plant, desk = accounts
    identify(OZONE, plant, "2021-00000012")
    for code in (MERCURY, OZONE):
        world.report_year(1, 2020, 110, program=code)
        world.run_year(2020, program=code)
    assert outcomes(MERCURY) == ["1,2020,110,100,10,30,18"]
    assert (outcomes(OZONE), outcomes(ANNUAL)) == (["1,2020,110,100,10,20,8"], [])

    for code in (MERCURY, ANNUAL, OZONE):
        world.transfer(desk, plant, "2019-00000001..2019-00000010", program=code, at="2021-05-03")
    assert outcomes(MERCURY) == ["1,2020,110,100,10,30,18"]
    assert outcomes(OZONE) == ["1,2020,110,100,10,20,0"]
    assert world.held_by(plant, MERCURY) == ["2019-00000001..2019-00000010"]
    assert world.held_by(plant, OZONE) == ["2019-00000009..2019-00000010"]
    notice = Notice.objects.get(subject__contains="went to")
    assert notice.subject == "8 allowances went to the 2020 (CSOSG2) penalty"
    assert "§97.824(d)" in notice.body
    assert_history_replays()


def test_a_penalty_takes_identified_serials_and_then_the_first_in_whenever_they_came(accounts):
    plant, _ = accounts
    world.give(plant, "2018-00000001..2018-00000010", program=OZONE, at="2021-03-05")
    world.give(plant, "2022-00000001..2022-00000010", program=OZONE, at="2021-03-05")
    identify(OZONE, plant, "2022-00000001", "2018-00000010")
    world.report_year(1, 2020, 108, program=OZONE)
    foretold = dry_run(program_named(OZONE), 2020).figures[plant.number]
    world.run_year(2020, program=OZONE)
    assert foretold == (108, 100, 8, 16, 0)
    assert deductions(OZONE) == [
        (2020, "compliance", "2020-00000001", 100),
        (2020, "penalty", "2018-00000001", 3),
        (2020, "penalty", "2018-00000010", 1),
        (2020, "penalty", "2021-00000001", 12),
    ]


def test_held_transfers_of_old_vintages_pay_the_penalty_as_the_dry_run_says(accounts):
    plant, desk = accounts
    world.report_year(1, 2020, 110, program=OZONE)
    orders = [
        (desk, plant, "2019-00000001..2019-00000005"),
        (plant, desk, "2019-00000005"),  # It went to the penalty.
        (desk, plant, "2019-00000006..2019-00000010"),
        (plant, desk, "2019-00000009..2019-00000010"),
    ]
    held = [
        world.transfer(*each, program=OZONE, at=f"2021-03-0{day}")
        for day, each in enumerate(orders, 2)
    ]
    foretold = dry_run(program_named(OZONE), 2020)
    world.run_year(2020, program=OZONE)
    fates = [Transfer.objects.get(pk=each.pk).status for each in held]
    assert fates == [fate for _, fate in foretold.releases]
    assert fates == ["recorded", "rejected", "recorded", "recorded"]
    assert foretold.figures[plant.number] == (110, 100, 10, 20, 0)
    assert outcomes(OZONE) == ["1,2020,110,100,10,20,0"]


def test_an_arrival_pays_the_oldest_penalty_that_its_vintage_can(accounts):
    plant, desk = accounts
    world.give(desk, "2022-00000001..2022-00000003", program=OZONE, at=EARLY)
    for year, tons, day in [(2020, 110, "2021-04-01"), (2021, 5, "2022-06-02")]:
        world.report_year(1, year, tons, program=OZONE)
        world.run_year(year, program=OZONE, at=day)
    assert outcomes(OZONE) == ["1,2020,110,100,10,20,8", "1,2021,5,0,5,10,10"]
    world.transfer(desk, plant, "2022-00000001..2022-00000003", program=OZONE, at="2022-07-01")
    assert [row[-2:] for row in outcomes(OZONE)] == [",8", ",7"]
    world.transfer(desk, plant, "2019-00000001..2019-00000010", program=OZONE, at="2022-07-02")
    assert [row[-2:] for row in outcomes(OZONE)] == [",0", ",5"]
    assert_history_replays()


def test_two_programs_are_half_run_at_once_and_each_stops_only_its_own(accounts):
    plant, desk = accounts
    other_desk = world.general(2, at=EARLY)
    station(2, programs=[ANNUAL])
    world.report_year(2, 2020, 0, program=ANNUAL)
    for code, tons in [(OZONE, 40), (ANNUAL, 70)]:
        world.report_year(1, 2020, tons, program=code)
        run.start_deductions(**step(code))
    run.deduct_next_batch(**step(ANNUAL))

    def move(code, receiver):
        corrections.correct_account(
            actor=OPERATOR,
            program=program_named(code),
            holder=desk.number,
            receiver=receiver.number,
            serials=ranges("2019-00000001"),
            reason="A slip.",
            now=eastern("2021-04-01"),
        )

    with pytest.raises(corrections.RunInProgress):
        move(OZONE, plant)
    move(OZONE, other_desk)
    move(MERCURY, plant)
    world.run_year(2020, program=OZONE)
    assert (outcomes(OZONE), outcomes(ANNUAL)) == (["1,2020,40,40,0,0,0"], [])
    world.run_year(2020, program=ANNUAL)
    assert outcomes(ANNUAL) == ["1,2020,70,70,0,0,0", "2,2020,0,0,0,0,0"]
    assert_history_replays()


def test_each_program_has_its_own_job_for_the_same_year(accounts, run_jobs):
    world.travel_to("2021-04-01")
    for code in (MERCURY, OZONE):
        world.report_year(1, 2020, 10, program=code)
    for code in (OZONE, MERCURY, OZONE, MERCURY):
        ask_to_close_year(**step(code) | {"actor": world.administrator()})
    run_jobs()
    jobs = Job.objects.filter(kind="compliance.close_year").order_by("pk")
    assert [(each.title, each.arguments, each.state) for each in jobs] == [
        ("Close 2020 (CSOSG2)", {"year": 2020, "program": OZONE}, "done"),
        ("Close 2020 (HG)", {"year": 2020}, "done"),
    ]
    told = Notice.objects.get(subject="Station 1 met its limit in 2020 (CSOSG2)")
    assert told.body.startswith("The source emitted 10 tons of NOₓ in the 2020 season")
    assert told.path.endswith("?program=CSOSG2")


def test_a_source_cannot_identify_serials_of_a_program_that_it_is_not_in(accounts):
    with pytest.raises(NotInProgram, match="takes part in CSOSG2"):
        identify(OZONE, station(2, programs=[ANNUAL]), "2020-00000001")


def test_a_correction_never_counts_one_allowance_for_emissions_and_for_the_penalty(accounts):
    plant, desk = accounts
    for code in (MERCURY, OZONE):
        world.report_year(1, 2020, 90, program=code)
        world.run_year(2020, program=code)
    world.transfer(desk, plant, "2019-00000001..2019-00000005", program=OZONE, at="2021-05-03")
    report(1, 2020, 3, 107, program=OZONE, at="2021-06-01")
    assert all_differences(program_named(MERCURY)) == []
    ahead = standings(OZONE, plant, "2021-06-01")[2021]
    assert (ahead.for_corrections, ahead.for_penalties, ahead.available) == (10, 14, 3)
    correct(OZONE, plant, 2020, at="2021-06-02")
    assert outcomes(OZONE) == ["1,2020,107,100,7,14,0"]
    assert world.held_by(plant, OZONE) == ["2019-00000003..2019-00000005"]
    assert_history_replays()


def test_stolen_allowances_that_paid_the_penalty_on_their_return_cover_the_excess(accounts):
    plant, desk = accounts
    theft = world.transfer(
        plant, desk, "2020-00000091..2020-00000100", program=OZONE, at="2020-06-01"
    )
    world.report_year(1, 2020, 100, program=OZONE)
    world.run_year(2020, program=OZONE)
    event = {"do": "reverse_transfer", "at": "2021-05-03T12:00:00Z", "reason": "A theft."}
    event["reference"] = theft.reference
    (refusal,) = world.load([event | {"program": ANNUAL}, event], keep_going=True)
    assert "is of CSOSG2, not of CSNOX" in str(refusal)
    assert outcomes(OZONE) == ["1,2020,100,90,10,20,0"]
    assert len(all_differences(program_named(OZONE))) == 1
    correct(OZONE, plant, 2020, at="2021-05-04")
    assert outcomes(OZONE) == ["1,2020,100,100,0,0,0"]
    assert world.held_by(plant, OZONE) == ["2021-00000001..2021-00000012"]
    assert all_differences(program_named(OZONE)) == []
    assert_history_replays()


def test_a_completed_or_corrected_year_has_its_consequence_once(accounts, monkeypatch):
    seen = []

    def receiver(*, program, year, account, now):
        seen.append((program.code, year, account, outcomes(program.code)))

    monkeypatch.setattr(hooks.year_settled, "_receivers", [receiver])
    world.report_year(1, 2020, 101, program=OZONE)
    world.run_year(2020, program=OZONE)
    run.finish_deductions(**step(OZONE))
    report(1, 2020, 3, 99, program=OZONE, at="2021-06-01")
    correct(OZONE, accounts[0], 2020, at="2021-06-02")
    assert seen == [
        (OZONE, 2020, None, ["1,2020,101,100,1,2,0"]),
        (OZONE, 2020, accounts[0].number, ["1,2020,99,99,0,0,0"]),
    ]


def test_verify_and_a_change_of_parameters_go_by_the_outcomes_own_program(accounts):
    world.report_year(1, 2020, 101, program=OZONE)
    world.run_year(2020, program=OZONE)

    def objections_to_rounding(code, how):
        old = program_named(code)
        rule = old.deductions.model_copy(update={"rounding": how})
        return list(objections(old=old, new=old.model_copy(update={"deductions": rule})))

    assert objections_to_rounding(ANNUAL, "source") == []
    assert objections_to_rounding(OZONE, "source") == [
        "deductions.rounding: it has decided a year's deductions"
    ]
    assert list(check_outcomes()) == []
    Outcome.all_programs.update(penalty=3, penalty_owed=1)
    assert list(check_outcomes()) == [
        "CSOSG2, 000001FACLTY, 2020: its penalty is not the program's for its excess"
    ]


def test_a_past_year_is_run_inside_an_import_in_as_many_statements_for_more_sources(registry):
    start(OZONE, "CSSO2G2", ANNUAL)
    now, facilities, statements = eastern("2026-01-05"), count(1), []
    for code, size in [(OZONE, 1), ("CSSO2G2", 1), (ANNUAL, 12)]:
        program, numbers = program_named(code), [next(facilities) for _ in range(size)]
        with silenced(), atomic():
            units = [UnitFacts("1", programs=(Part(code),))]
            plants = [Plant(facility_id=n, name=f"P{n}", state="AL", units=units) for n in numbers]
            list_sources(actor=OPERATOR, plants=plants, now=now)
            holdings = {
                each.number: ranges(f"2020-{n * 10:08d}..2020-{n * 10 + 9:08d}")
                for n, each in zip(numbers, plants, strict=True)
            }
            given = {"actor": OPERATOR, "program": program, "now": now}
            open_holdings(holdings=holdings, held_since=eastern("2021-03-01"), **given)
            import_emissions(year=2020, totals=dict.fromkeys(numbers, 11), reason="A file", **given)
            with CaptureQueriesContext(connection) as queries:
                run.run_deductions(year=2020, **given)
        statements.append(len(queries))
        assert outcomes(code) == [f"{n},2020,11,10,1,2,2" for n in numbers]
    assert statements[1] == statements[2]  # The first has no earlier rows to check.
    assert (all_differences(program), verify().findings) == ([], [])

    given["now"] = eastern("2026-01-06")
    import_emissions(year=2020, totals={numbers[0]: 9}, reason="Restated", **given)
    (difference,) = all_differences(program)
    correct(ANNUAL, difference.outcome.account, 2020, at="2026-01-06")
    assert outcomes(ANNUAL)[0] == "3,2020,9,9,0,0,0"
    assert_history_replays()
