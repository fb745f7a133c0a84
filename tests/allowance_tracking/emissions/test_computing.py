"""From an upload to a draft."""

import csv
from datetime import date, timedelta

import polars as pl
import pytest

from accounts.rights import OPERATOR, NotPermitted
from allowance_tracking.checks import verify
from allowance_tracking.emissions import discarding, limits
from allowance_tracking.emissions.computing import quarter
from allowance_tracking.emissions.models import Result, Upload
from allowance_tracking.emissions.services import drafts
from hgats.errors import BadInput
from hgats.files import store_file, stored_content
from hgats.monitoring.clock import hours_of
from hgats.monitoring.engine import compute
from hgats.monitoring.files.hourly import read_hours
from hgats.monitoring.files.parquet import from_parquet
from hgats.monitoring.plan import read_plan
from hgats.program.obligations import Period
from hgats.registry import clock
from hgats.tabular.files import File
from tests import world
from tests.allowance_tracking.certification.plans import give_plan
from tests.allowance_tracking.emissions import samples, steps
from tests.allowance_tracking.emissions.steps import Q1, Q2, Q3, causes, certify, hours, oz, upload

CASE = world.CASES / "emissions"


def stored(settings):
    return list(settings.MEDIA_ROOT.glob("emissions/*/*"))


def test_a_missing_hour_is_substituted_and_listed(plant):
    result = upload(plant, Q1, hours(Q1, [2, None, 4], [2]))
    assert result.summary.quantity(world.first_program()) == oz(
        "0.110"
    )  # 0.020 + 0.030 + 0.040 + 0.020
    assert result.notes == []
    monitor = result.details.monitors["1"]["hg"]
    (outage,) = monitor.outages
    assert (outage.hours, outage.hg_oz) == (1, oz("0.030"))
    assert outage.rules == ["1 h at the average of the hours before and after (§75.31(b)(1))"]
    assert (monitor.availability.percent, monitor.availability.next_tier) == (75, 70)
    assert not steps.Report.all_programs.exists()


def test_the_lookback_crosses_the_year(registry, own_store):
    plant = steps.plant(certified=date(2009, 10, 1))
    certify(plant, Period(2009, 4), hours(Period(2009, 4), [2], [6]))
    result = upload(plant, Q1, hours(Q1, [None, 2], [2]))
    assert result.summary.quantity(world.first_program()) == oz(
        "0.080"
    )  # (6 + 2) ÷ 2, then 2 and 2
    assert result.details.lookback == "Q4 2009"
    assert result.details.monitors["1"]["hg"].availability.percent == 80


def test_a_quarter_of_over_three_years_before_adds_no_availability(registry, own_store):
    plant, later = steps.plant(today="2014-04-20"), Period(2014, 1)
    certify(plant, Q1, hours(Q1, [2] * 20))
    result = upload(plant, later, hours(later, [2, None], [2]))
    assert result.summary.quantity(world.first_program()) == oz(
        "0.130"
    )  # At 50 percent, the maximum potential 9.
    assert result.details.monitors["1"]["hg"].availability.operating_hours == 3


def test_earlier_quarters_with_no_hours_are_named(registry, own_store):
    plant = steps.plant(certified=date(2009, 5, 1))
    upload(plant, Q1, hours(Q1, [2], [2]))
    result = upload(plant, Q2, hours(Q2, [None, 2], [2]))
    assert sorted(note.partition(".")[0] for note in result.notes) == [
        "Q1 2010 has hours that are not certified yet",
        "Q2 2009 to Q4 2009 have no hours",
    ]
    assert result.summary.quantity(world.first_program()) == oz(
        "0.130"
    )  # With no hour before, the maximum potential 9.


def test_hours_before_certification_get_the_potential_and_say_why(registry, own_store):
    plant = steps.plant(certified=date(2010, 2, 1))
    result = upload(plant, Q1, hours(Q1, [2], [2]))
    # 9.978e-10 × 9 × 30,000,000 = 0.269, and then a measured hour.
    assert result.summary.quantity(world.first_program()) == oz("0.289")
    (outage,) = result.details.monitors["1"]["hg"].outages
    assert outage.causes == ["not certified until February 1, 2010, hour 0"]
    assert "no certified monitor in 1 operating hour" in result.notes[0]


def test_a_file_that_stops_early_is_remarked_on(registry, own_store):
    result = upload(steps.plant(units=["1", "2"]), Q1, hours(Q1, [2]))
    assert "only from January 1, 2010 to January 1, 2010" in result.notes[1]
    assert result.notes[0] == "Location 2 has no row, so it is taken not to have operated."


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("10,1,2010-01-01,0,1,100,10000000,2", "repeats hour 0 of 2010-01-01"),
        ("10,1,2010-01-02,24,1,100,10000000,2", "24 is not an hour of the day"),
        ("20,1,2010-01-02,0,1,100,10000000,2", "location 1 of facility 20 is not in the plan"),
        ("10,1,2010-04-01,0,0,,,", "has 1 hour after Q1 2010: April 1, 2010, hour 0"),
        ("10,1,2009-12-31,23,1,,,", "has 1 hour before Q1 2010: December 31, 2009, hour 23"),
    ],
)
def test_a_fault_is_named_by_line_and_nothing_is_computed(plant, row, cause):
    result = upload(plant, Q1, f"{hours(Q1, [2])}{row}\n")
    ((line, found),) = causes(result)
    assert line == 3
    assert cause in found
    assert (result.status, result.hours.name, result.summary.units) == ("faulty", "", [])


def test_readings_need_a_plan(registry, own_store):
    world.travel_to("2010-04-05")
    account = world.source(10)
    result = upload(account, Q1, hours(Q1, [2]))
    assert "needs a monitoring plan, and none holds in Q1 2010" in causes(result)[0][1]
    give_plan(account)
    drafts.compute_again(actor=OPERATOR, result=result, now=clock.now())
    steps.work()
    assert steps.fresh(result).summary.quantity(world.first_program()) == oz("0.020")


def test_what_is_refused_at_once_leaves_nothing(plant, settings):
    with pytest.raises(NotPermitted):
        steps.ask(plant, Q1, hours(Q1, [2]), by=world.administrator())
    with pytest.raises(drafts.QuarterNotBegun):
        steps.ask(plant, Period(2011, 2), hours(Q1, [2]))
    with pytest.raises(BadInput, match="larger than the limit of 2,097,152 bytes"):
        steps.ask(plant, Q1, hours(Q1, [2]), "x" * (limits.TRAPS.file_bytes + 1))
    assert (Upload.objects.count(), stored(settings)) == (0, [])


def test_traps_give_the_hours_their_mercury(registry, own_store):
    plant = steps.plant(method="sorbent_trap", basis="dry", default_moisture_pct=10)
    readings = hours(Q1, [None, None, 1, 1])
    assert "upload the laboratory's results" in causes(upload(plant, Q1, readings))[0][1]
    pairs = samples.trap_pair("1", 0, 1, (2, 2)) + samples.trap_pair("2", 2, 3, (2, 4))
    result = upload(plant, Q1, readings, samples.TRAP_HEADER + pairs)
    good, bad = result.details.traps["1"]
    assert (good.hg_ugdscm, bad.failures) == (2, ["the traps do not agree"])
    # The invalid pair's hours get the average of the valid ones: 4 × (0.019956 × 0.9 → 0.018).
    assert result.summary.quantity(world.first_program()) == oz("0.072")
    assert any("is not read for location 1" in note for note in result.notes)


def test_a_common_stack_is_split_by_load(registry, own_store):
    plant = steps.plant(units=["1", "2"])
    give_plan(plant, samples.common_stack(plant))
    result = upload(plant, Q1, hours(Q1, [4, 4], location="CS1") + samples.unit_loads(75, 25))
    assert [unit.quantity for unit in result.summary.programs[0].units] == [
        oz("0.060"),
        oz("0.020"),
    ]
    assert result.details.splits[-1].rows == (("1", "0.060", "75.0"), ("2", "0.020", "25.0"))


def test_a_gas_that_is_added_later_has_no_missing_past(registry, own_store):
    plant = steps.plant(fuel="bituminous", max_potential_co2_pct=14)
    certify(plant, Q1, hours(Q1, [2], [2]))
    result = certify(plant, Q2, hours(Q2, [2], [2], co2_pct=10))
    assert result.details.monitors["1"]["co2"].availability.percent == 100
    result = upload(plant, Q3, hours(Q3, [2], [2]))
    assert result.summary.units[0].heat_input_mmbtu is None
    assert result.notes == ["Q2 2010 had co2_pct. This file has not, so it is left out."]


def test_quarters_one_by_one_equal_the_whole_file(registry, own_store):
    world.travel_to("2011-01-20")
    plant = world.source(10, units=["1", "01", "CS1", "3A"])
    text = (CASE / "plan.toml").read_text().replace("\nid =", "\ncertified = 2010-01-01\nid =")
    give_plan(plant, text)
    plan = read_plan(File("plan.toml", text.encode()))
    whole = compute(read_hours(File.from_path(CASE / "hourly.csv"), plan), plan, hourly=True).hours
    header, *rows = (CASE / "hourly.csv").read_text().splitlines(keepends=True)

    def differing(result):
        span = hours_of(result.period)
        for key, frame in from_parquet(stored_content(result, "hours")).items():
            wanted = whole[key].filter(pl.col("clock").is_between(span.start, span.stop - 1))
            assert frame["clock"].equals(wanted["clock"])
            yield from (
                (key, at) for at in frame.filter(frame["hg_oz"] != wanted["hg_oz"])["clock"]
            )

    for period in (Q1, Q2, Q3):
        own = [row for row in rows if Period.of(date.fromisoformat(row.split(",")[2])) == period]
        result = certify(plant, period, header + "".join(own))
        for key, at in differing(result):
            lasts = (
                m.outages[-1] for m in result.details.monitors[key.location].values() if m.outages
            )
            assert any(o.first <= at and o.last == whole_last(whole[key], period) for o in lasts)
    for flag in Result.objects.flags():
        steps.sign(flag)
    steps.work()
    assert steps.flags() == {}
    assert [list(differing(each)) for each in Result.objects.certified()] == [[], [], []]
    with (CASE / "result-quarterly.csv").open() as file:
        for row in csv.DictReader(file):
            report = steps.reported(Period(2010, int(row["quarter"])), row["location"])
            assert report.quantity == oz(row["hg_oz"])


def whole_last(frame, period):
    return frame.filter(pl.col("clock") < hours_of(period).stop)["clock"][-1]


def test_a_change_while_the_job_computes_is_taken_in(plant, monkeypatch):
    compute_quarter, changes = (
        quarter.compute_quarter,
        [lambda: give_plan(plant, hg_bias_factor=1.5)],
    )

    def overtaken(*arguments):
        computed = compute_quarter(*arguments)
        if changes:
            changes.pop()()
        return computed

    monkeypatch.setattr(quarter, "compute_quarter", overtaken)
    result = upload(plant, Q1, hours(Q1, [2]))
    assert (result.summary.quantity(world.first_program()), result.stale_because) == (
        oz("0.030"),
        "",
    )


def test_discarded_drafts_and_a_killed_jobs_files_go(plant, settings):
    certify(plant, Q1, hours(Q1, [2]))
    kept = set(stored(settings))
    for reading in (3, 4):
        draft = upload(plant, Q1, hours(Q1, [reading]))
    folder = discarding.folder_of(plant.source)
    store_file(Result(), "hours", b"saved, but never committed", folder=folder)
    assert Result.objects.count() == Upload.objects.count() == 2
    drafts.discard_draft(actor=OPERATOR, result=draft, now=clock.now())
    discarding.remove_discarded(clock.now())
    assert len(stored(settings)) == 4 + 2 * 4 + 1
    discarding.remove_discarded(clock.now() + timedelta(days=1))
    assert set(stored(settings)) == kept
    assert verify().findings == []


def test_verify_finds_an_altered_file_and_nothing_is_computed_from_it(plant, settings):
    result = certify(plant, Q1, hours(Q1, [2]))
    (settings.MEDIA_ROOT / result.readings.name).write_bytes(b"other")
    assert [str(each) for each in verify().findings if "does not match its hash" in str(each)]
    later = steps.ask(plant, Q2, hours(Q2, [2]))
    steps.run_job(later.job_id)
    assert "no longer matches its hash" in steps.fresh(later).failure


def test_a_file_that_lists_idle_hours_and_skips_others_is_remarked_on(plant):
    """Q1 has 90 × 24 = 2,160 hours, and the file has three of them."""
    text = hours(Q1, [2], [2]) + "10,1,2010-01-01,1,0,,,\n"
    assert upload(plant, Q1, text).notes == [
        "Location 1 has rows for idle hours, but none for 2,157 hours, the first of them "
        "January 1, 2010, hour 2. It is taken not to have operated in those."
    ]


def test_an_upload_has_the_commands_warnings_of_traps(plant):
    give_plan(plant, method="sorbent_trap", default_moisture_pct=10, certified=date(2010, 1, 1))
    traps = samples.TRAP_HEADER + samples.trap_pair("T", 5, 6, (4, 4))
    assert upload(plant, Q1, hours(Q1, [None], [None]), traps).notes == [
        "Location 1 of facility 10 has no valid results of traps, so all its Hg is substituted.",
        "traps.csv: line 2: the hourly file has no hour of this pair, so it is not used.",
    ]


def test_an_upload_says_why_a_low_mass_emitter_is_not_in_order(plant):
    """8,760 × 9.978e-10 × 30,000,000 × 2.0 = 524.4 oz a year."""
    give_plan(plant, method="low_mass", default_hg_ugscm=2.0, certified=date(2010, 1, 1))
    (note,) = upload(plant, Q1, hours(Q1, [None], [None])).notes
    assert "is low mass, but equation 1 gives unit 1 524.4" in note
