from datetime import date
from decimal import Decimal

import pytest

from hgats.program.files import load_program
from hgats.program.obligations import Counting, Monitors, first_quarter
from hgats.program.spells import obligation_of


def owed_in(obligation, year):
    return [quarter for quarter in (1, 2, 3, 4) if obligation.owed(year, quarter).has_report]


@pytest.mark.parametrize("commenced", [None, date(1974, 6, 1), date(2008, 6, 30)])
def test_an_existing_unit_reports_from_2009_and_counts_from_2010(program, commenced):
    unit = obligation_of(program, commenced=commenced)
    assert [owed_in(unit, year) for year in (2008, 2009, 2030)] == [[], [1, 2, 3, 4], [1, 2, 3, 4]]
    assert unit.owed(2009, 4).counting is Counting.NONE
    assert unit.owed(2010, 1).counting is Counting.ALL


@pytest.mark.parametrize(
    ("commenced", "state", "deadline"),
    [
        (date(2008, 7, 1), None, date(2009, 1, 1)),  # Day 180 is December 28.
        (date(2011, 2, 1), None, date(2011, 8, 1)),  # Day 180 is Sunday, July 31.
        (date(2011, 2, 3), None, date(2011, 8, 2)),
        (date(2010, 10, 20), None, date(2011, 4, 18)),
        (date(2010, 10, 20), "MA", date(2011, 4, 19)),  # Patriots' Day
    ],
)
def test_a_new_units_deadline_is_180_days_on_moved_to_a_business_day(
    program, commenced, state, deadline
):
    unit = obligation_of(program, commenced=commenced, state=state)
    assert unit.spells[0].monitor_deadline == deadline


def test_only_what_follows_the_deadline_counts_in_its_quarter(program):
    unit = obligation_of(program, commenced=date(2011, 2, 3))
    assert owed_in(unit, 2011) == [3, 4]
    counted = [unit.owed(2011, q).counted(Decimal(30), Decimal(10)) for q in (2, 3, 4)]
    assert counted == [0, 20, 30]
    assert unit.owed(2011, 3).counted(Decimal(30), None) == 30
    assert unit.owed(2011, 3).counted_days == 30 + 30


def test_ninety_operating_days_count_only_if_they_end_first(program):
    start = date(2011, 2, 3)

    def deadline(day):
        unit = obligation_of(program, commenced=start, monitors={start: Monitors(day)})
        return unit.spells[0].counts_from

    assert deadline(date(2011, 5, 10)) == date(2011, 5, 10)
    assert deadline(date(2011, 9, 9)) == date(2011, 8, 2)


def test_provisional_certification_starts_the_reports_but_not_the_count(program):
    start = date(2011, 2, 3)
    unit = obligation_of(
        program, commenced=start, monitors={start: Monitors(None, date(2011, 3, 31))}
    )
    assert owed_in(unit, 2011) == [1, 2, 3, 4]
    assert unit.owed(2011, 2).counting is Counting.NONE


@pytest.mark.parametrize(("day", "owed"), [(1, [1]), (2, [1, 2])])
def test_a_retired_unit_owes_no_quarter_that_is_wholly_exempt(program, day, owed):
    unit = obligation_of(program, retirements=[(date(2012, 4, day), None)])
    assert (owed_in(unit, 2012), owed_in(unit, 2013)) == (owed, [])
    assert unit.owed(2012, 4).counted(Decimal(5), None) == 5


def test_a_unit_that_resumes_is_a_new_unit_from_that_day(program):
    unit = obligation_of(program, retirements=[(date(2010, 2, 1), date(2011, 2, 3))])
    assert (owed_in(unit, 2010), owed_in(unit, 2011)) == ([1], [3, 4])
    assert unit.owed(2010, 1).counting is Counting.ALL
    assert unit.owed(2011, 2).counting is Counting.NONE
    assert unit.owed(2011, 3).counts_from == date(2011, 8, 2)


@pytest.fixture
def ozone():
    return load_program("CSOSG2")


def test_a_season_owes_two_quarters_and_only_its_153_days(ozone):
    unit = obligation_of(ozone)
    assert [owed_in(unit, year) for year in (2016, 2017, 2020)] == [[], [2, 3], [2, 3]]
    assert [unit.owed(2017, q).counted_days for q in (1, 2, 3, 4)] == [0, 61, 92, 0]
    assert [unit.owed(2017, q).counted(Decimal(9), None) for q in (1, 2, 3, 4)] == [0, 9, 9, 0]
    daily = {date(2020, 4, 30): Decimal(1), date(2020, 5, 1): Decimal(2)}
    assert unit.owed(2020, 2).within(daily) == 2


@pytest.mark.parametrize(
    ("commenced", "owed", "split"),
    [
        (date(2019, 10, 18), [2, 3], None),  # Day 180 is April 15, before the season.
        (date(2019, 12, 4), [2, 3], date(2020, 6, 1)),
        (date(2020, 4, 10), [], None),  # Day 180 is October 7, after it.
    ],
)
def test_a_new_unit_counts_from_day_180_or_from_the_next_season(ozone, commenced, owed, split):
    unit = obligation_of(ozone, commenced=commenced)
    assert (owed_in(unit, 2020), owed_in(unit, 2021)) == (owed, [2, 3])
    assert unit.owed(2020, 2).counts_from == split
    first = first_quarter(ozone, unit.spells[0].reports_from)
    assert first == ((2020, 2) if owed else (2021, 2))


def test_what_came_before_a_deadline_leaves_out_april(ozone):
    owed = obligation_of(ozone, commenced=date(2019, 12, 4)).owed(2020, 2)
    daily = {date(2020, month, 1): Decimal(month) for month in (4, 5, 6)}
    assert (owed.within(daily), owed.before(daily), owed.counted_days) == (11, 5, 30)
