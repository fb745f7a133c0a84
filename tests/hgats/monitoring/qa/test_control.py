import random
from datetime import date
from decimal import Decimal as D

import polars as pl
import pytest

from hgats.monitoring.clock import END_OF_TIME, clock_hour
from hgats.monitoring.qa.control import due, statuses, unchecked
from tests.hgats.monitoring.making import KEY, START, computed, plan, readings
from tests.hgats.monitoring.qa.making import (
    daily,
    injections,
    linearity,
    made,
    moment,
    rata,
    runs,
    weekly,
)

FOREVER = END_OF_TIME - START
HOUR = {"hg_ugscm": "4.0", "flow_scfh": 50_000_000, "gross_load_mw": 400}


def first_hour(year, month):
    return clock_hour(date(year, month, 1)) - START


Q2, Q3, Q4 = (first_hour(2010, month) for month in (4, 7, 10))


def operating(*stretches):
    clocks = sorted({START + hour for stretch in stretches for hour in stretch})
    columns = {"clock": clocks, "operating_time": 100, "hg_ugscm": 400, "flow_scfh": 50_000}
    return {KEY: pl.DataFrame(columns).cast(pl.Int32)}


def spells(tests, *stretches, parameter="hg", section=""):
    status = statuses(tests, operating(*stretches), plan())[KEY][parameter]
    found = [spell for spell in status.out_of_control if section in spell.section]
    return [(spell.start - START, spell.end - START) for spell in found]


def through_compute(tests, hours):
    rows = [HOUR] * hours
    return computed(rows, statuses(tests, readings(rows), plan())[KEY])


def test_hours_from_a_failure_until_a_pass_are_substituted():
    hours = through_compute([daily(), daily("7", hour=3), daily(hour=5)], 7)
    sources = ["measured"] * 3 + ["before_after"] * 2 + ["measured"] * 2
    assert [hour["hg_source"] for hour in hours] == sources
    assert {hour["flow_source"] for hour in hours} == {"measured"}


def test_overdue_hours_are_substituted():
    hours = through_compute([daily(), daily(hour=28)], 30)
    assert [at for at, hour in enumerate(hours) if hour["hg_source"] != "measured"] == [26, 27]


def test_a_factor_applies_from_the_hour_after_its_audit_until_a_later_pass():
    tests = [rata("4.4", "4", hour=1), rata(hour=3), rata(105, 100, "flow", hour=0)]
    hours = through_compute(tests, 5)
    assert [hour["hg_ugscm"] for hour in hours] == [4, 4, D("4.4"), D("4.4"), 4]
    assert [hour["flow_scfh"] for hour in hours[:2]] == [50_000_000, 52_500_000]
    # 9.978e-10 × 4.4 × 52,500,000 = 0.23049
    assert hours[2]["hg_oz"] == D("0.230")


def test_a_failed_audit_voids_hours_and_gives_no_factor():
    status = statuses([rata("10", "7", hour=2)], operating(range(5)), plan())[KEY]["hg"]
    reason = "the relative accuracy test audit of 2010-01-01 02:30 failed"
    assert status.out_of_control == ((START + 2, END_OF_TIME, reason, "appendix B §2.3.2"),)
    assert not status.bias_factors


def test_the_last_test_of_an_hour_decides_it():
    early = {"completed": moment(2010, 1, 1, 2, 5)}
    assert spells([daily(hour=2), daily("7", **early)], range(5)) == []
    assert spells([daily("7", hour=2), daily(**early)], range(5)) == [(2, FOREVER)]


def test_only_a_pass_of_the_same_duty_and_range_ends_a_failure():
    invalid = made("rata", hour=2, runs=runs(10, 10)[:8])
    others = [daily(hour=1), invalid, made("ps12a_relative_accuracy", hour=3, runs=runs(10, 10))]
    assert spells([rata("10", "7"), *others, rata(hour=4)], range(9)) == [(0, 4)]
    ranges = [daily("7", range="low"), daily(hour=1, range="high"), daily(hour=2, range="low")]
    assert spells(ranges, range(9)) == [(0, 2)]
    integrity = linearity(hour=3, kind="system_integrity")
    assert spells([weekly("4"), daily(hour=1), linearity(hour=2), integrity], range(9)) == [(0, 3)]
    assert spells([linearity("7"), weekly(hour=1), integrity], range(9)) == [(0, 3)]


def test_a_failed_3_level_integrity_check_is_not_mended_by_elemental_mercury_alone():
    failed = linearity("7", kind="system_integrity")
    assert spells([failed, linearity(hour=2)], range(9)) == [(0, FOREVER)]
    assert spells([failed, weekly(hour=2)], range(9)) == [(0, FOREVER)]
    assert spells([failed, linearity(hour=2), weekly(hour=4)], range(9)) == [(0, 4)]
    assert spells([failed, linearity(hour=3, kind="system_integrity")], range(9)) == [(0, 3)]


def test_a_start_up_has_eight_hours_of_grace():
    assert spells([daily()], range(10), range(100, 120)) == [(108, FOREVER)]
    assert spells([daily()], range(10), range(12, 60)) == [(26, FOREVER)]
    assert spells([daily()], range(26), range(100, 120)) == [(26, FOREVER)]
    assert spells([daily(hour=-20)], range(20)) == [(6, FOREVER)]


def test_daily_calibrations_agree_with_an_hour_by_hour_reading():
    chance = random.Random(2)
    for _ in range(40):
        starts = [0, *chance.sample(range(200), 6)]
        on = {hour for start in starts for hour in range(start, start + chance.randint(1, 30))}
        passed = {0: True} | {hour: chance.random() < 0.7 for hour in chance.sample(sorted(on), 3)}
        passed[0] = True

        def in_control(hour, on=on, passed=passed):
            last = max(at for at in passed if at <= hour)
            idle = [at for at in range(last, last + 26) if at not in on]
            if hour - last < 26 or not idle:
                return passed[last] and hour - last < 26
            return passed[last] and hour - min(at for at in on if at > idle[-1]) < 8

        found = spells([daily("9" if good else "7", hour) for hour, good in passed.items()], on)
        lost = {hour for hour in on if any(start <= hour < end for start, end in found)}
        assert lost == {hour for hour in on if not in_control(hour)}


def test_a_weekly_check_lasts_168_operating_hours():
    assert spells([weekly()], range(169)) == []
    assert spells([weekly(), weekly(hour=600)], range(101), range(500, 700)) == [(568, 600)]
    assert spells([weekly(hour=-100)], range(200)) == [(69, FOREVER)]


def test_daily_calibration_with_oxidized_mercury_waives_the_weekly_check():
    for gas, expected in ("oxidized", []), ("elemental", [(169, FOREVER)]):
        days = [daily(hour=hour, gas=gas) for hour in range(0, 300, 24)]
        assert spells([weekly(), *days], range(300)) == expected


def test_linearity_is_due_each_qa_operating_quarter_with_168_hours_of_grace():
    assert spells([linearity()], range(Q4)) == [(Q3 + 168, FOREVER)]
    assert spells([linearity(), linearity(hour=Q3 - 1)], range(Q4 + 168)) == []
    assert spells([linearity()], range(Q2 + 167), range(Q3, Q4 + 200)) == [(Q4 + 168, FOREVER)]


def test_linearity_is_due_within_four_calendar_quarters():
    restart = first_hour(2011, 5)
    assert spells([linearity()], range(9), range(restart, restart + 200)) == [
        (restart + 168, FOREVER)
    ]


def test_a_linearity_check_in_the_grace_period_is_for_the_missed_quarter():
    assert spells([linearity(), linearity(hour=Q3 + 167)], range(Q4 + 200)) == [(Q4 + 168, FOREVER)]
    again = [linearity(), linearity(hour=Q3 + 10), linearity(hour=Q3 + 20)]
    assert spells(again, range(Q4 + 200)) == []


@pytest.mark.parametrize(
    ("parameter", "audits", "lapses"),
    [
        ("hg", [(100, 0)], first_hour(2011, 4)),
        ("flow", [(105, 0)], first_hour(2011, 4)),
        ("flow", [(109, 0)], Q4),
        ("flow", [(109, 0), (109, Q4 + 700)], first_hour(2011, 7)),
        ("flow", [(109, 0), (105, Q4 + 700)], first_hour(2011, 10)),
        ("flow", [(109, 0), (105, Q4 - 1)], first_hour(2011, 10)),
    ],
)
def test_an_audit_lasts_two_or_four_quarters_and_720_hours(parameter, audits, lapses):
    tests = [rata(100, monitor, parameter, hour) for monitor, hour in audits]
    found = spells(tests, range(first_hour(2012, 1)), parameter=parameter)
    assert found == [(lapses + 720, FOREVER)]


def test_an_audit_is_due_within_eight_calendar_quarters():
    restart = first_hour(2012, 3)
    found = spells([rata()], range(9), range(restart, restart + 2000))
    assert found == [(first_hour(2012, 4) + 720, FOREVER)]


def test_schedules_without_tests_cost_no_hours_and_are_told_of():
    tests = [
        rata(hour=5),
        linearity(kind="system_integrity"),
        made("rata", hour=6, runs=runs(10, 10)[:8]),
        rata(location="2"),
    ]
    assert spells(tests, range(500)) == []
    hg = "Hg at location 1 of facility 10: "
    assert unchecked(tests, operating(range(500)), plan(max_potential_hg_ugscm=16)) == [
        f"{hg}no relative accuracy test audit is known before 2010-01-01 05:30, so its schedule "
        "was not checked for the operating hours until then (5)",
        f"{hg}not checked, as no pass is given: daily calibration error test, weekly system "
        "integrity check",
        f"{hg}relative accuracy test audit of 2010-01-01 06:30 is invalid and counts for nothing",
        f"{hg}tests were judged by a span of 10, but the plan's is 20 (appendix A §2.1.7.3)",
        "flow at location 1 of facility 10: not checked, as no pass is given: daily calibration "
        "error test, relative accuracy test audit",
        "the Hg tests of location 2 of facility 10 are not used: it is not in the plan",
    ]


def test_what_is_due():
    tests = [daily(), weekly("4", hour=3), linearity(hour=-2300), rata(hour=-1)]
    rows = {row.kind: row[3:7] for row in due(tests, operating(range(48)), plan())[:4]}
    assert rows == {
        "daily_calibration": ("overdue", tests[0].completed, moment(2010, 1, 2, 2), None),
        "weekly_integrity": ("failed", None, None, None),
        "linearity": ("in grace", tests[2].completed, moment(2010, 1, 1), moment(2010, 1, 8)),
        "rata": ("in order", tests[3].completed, moment(2011, 1, 1), moment(2011, 1, 31)),
    }


def test_sorbent_traps_owe_only_an_audit():
    rows = due([], operating(range(5)), plan(method="sorbent_trap"))
    assert [(row.kind, row.state) for row in rows if row.parameter == "hg"] == [("rata", "no test")]


def test_a_failed_certification_test_is_due_again():
    slow = made(
        "cycle_time", span=10, injections=[{"level": "high", "reference": 9, "minutes": 16}]
    )
    assert spells([slow], range(5)) == [(0, FOREVER)]
    assert ("cycle_time", "failed") in [
        row[2:4] for row in due([slow], operating(range(5)), plan())
    ]


def nox_linearity(span, read=90, **fields):
    levels = (("low", 25, 25), ("mid", 55, 55), ("high", 90, read))
    rows = [(level, D(gas * span) / 100, D(seen * span) / 100) for level, gas, seen in levels]
    return made("linearity", "nox", span=span, injections=injections(*rows) * 3, **fields)


@pytest.mark.parametrize(
    ("planned", "span", "is_owed"),
    [(None, 30, False), (30, 30, False), (None, 31, True), (31, 31, True), (250, 30, True)],
)
def test_a_span_of_30_ppm_owes_no_linearity_check(planned, span, is_owed):
    at, hours = plan(monitors=[{"parameter": "nox", "span": planned}]), operating(range(Q4))
    for test in nox_linearity(span), nox_linearity(span, read=50):
        tests = [test, rata(parameter="nox")]
        assert bool(statuses(tests, hours, at)[KEY]["nox"].out_of_control) == is_owed
        kinds = [each.kind for each in due(tests, hours, at) if each.parameter == "nox"]
        assert ("linearity" in kinds) == is_owed


def test_a_check_of_an_exempt_low_range_does_not_stand_for_the_high_one():
    tests = [nox_linearity(250, range="high"), nox_linearity(20, range="low", hour=Q2)]
    assert spells(tests, range(Q4), parameter="nox") == [(Q3 + 168, FOREVER)]


def test_a_pass_on_the_high_range_ends_a_failure_that_names_no_range():
    assert spells([linearity("5"), linearity(hour=3, range="high")], range(9)) == [(0, 3)]
