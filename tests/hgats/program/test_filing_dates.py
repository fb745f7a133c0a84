from datetime import date

from hgats.program.files import load_program
from hgats.program.filing_dates import (
    closing_notice_ends,
    owner_revision_due,
    permit_application_due,
    retirement_statement_due,
)


def test_an_existing_units_application_is_due_eighteen_months_before_the_program(program):
    for commenced in (None, date(1975, 3, 1), date(2009, 12, 31)):
        assert permit_application_due(program, commenced, "NH") == date(2008, 7, 1)


def test_a_states_holiday_moves_an_applications_due_date(program):
    # April 18, 2011 was Patriots' Day.
    assert permit_application_due(program, date(2012, 10, 18), "NH") == date(2011, 4, 18)
    assert permit_application_due(program, date(2012, 10, 18), "MA") == date(2011, 4, 19)


def test_the_authority_may_provide_a_lesser_time(program):
    assert permit_application_due(program, None, "NH", 6) == date(2009, 7, 1)


def test_thirty_days_begin_on_the_day_of_the_event_and_end_on_a_business_day(program):
    assert retirement_statement_due(program, date(2010, 6, 1), "NH") == date(2010, 6, 30)
    # July 3 was a Saturday, and Monday the 5th was the observed holiday.
    assert owner_revision_due(program, date(2010, 6, 4), None) == date(2010, 7, 6)


def test_part_97_gives_an_idle_account_thirty_calendar_days():
    assert closing_notice_ends(load_program("CSOSG2"), date(2021, 6, 1)) == date(2021, 7, 1)
