from datetime import date

import pytest

from accounts.models import Notice
from allocations.models import Draft, Pool, Recordation
from allocations.queries.dates import due_day, is_late
from allocations.services.deciding import NotSubmitted, record_drafts, return_draft
from allocations.services.reminders import remind_states
from allocations.services.schedule import assume_defaults, record_after_deductions, record_pools
from tests import world
from tests.allocations import steps
from tests.allocations.steps import our_jobs, subjects
from tests.allocations.test_plans import plan
from tests.guards import assert_history_replays

pytestmark = pytest.mark.usefixtures("registry")


def default(year, pool=Pool.MAIN, *, at):
    return assume_defaults(
        program=world.first_program(), year=year, pool=pool, now=world.eastern(at)
    )


def test_the_first_five_years_are_recorded_on_december_1_and_only_laggards_are_reminded(go_to):
    world.source(10), world.source(20)
    maine, vermont = world.authority("ME"), world.authority("VT")
    steps.submit(*steps.drafts_of(steps.upload(steps.UNITS, 2010, 2014, at="2006-09-01")))
    go_to("2006-09-01")
    go_to("2006-10-01")
    go_to("2006-11-30T23:00")
    assert not Recordation.all_programs.exists()
    go_to("2006-12-01")

    assert [steps.recorded(y) for y in range(2010, 2015)] == [{10: 1436, 20: 479}] * 5
    # The second reminder's job ran after the due date, and Vermont has no budget.
    assert subjects(maine) == [
        "Maine's allocations are due by October 31, 2006",
        "Maine: nothing is allocated from the main pool for 2010 to 2014",
    ]
    assert subjects(vermont) == []
    assert subjects(world.authority())[1:] == [
        "New Hampshire's allocations for 2010 to 2014 are recorded"
    ]
    assert our_jobs().count() == 4


def test_a_state_that_submits_nothing_for_2015_gets_2014_again(go_to):
    world.source(10)
    world.allocate(2014, {10: 1900})
    go_to("2009-11-02T23:00")  # October 31 is a Saturday.
    assert not Draft.all_programs.exists()
    go_to("2009-11-10")
    assert (Draft.all_programs.get().standing, Recordation.all_programs.count()) == (
        "Default assumed",
        1,
    )
    go_to("2009-12-01")

    assert steps.recorded(2015) == {10: 1900}
    assert_history_replays()


def test_there_is_no_default_for_the_first_five_years():
    world.allocate(2010, {10: 1900}, may_wait=True)
    assert default(2011, at="2006-11-10") == []


def test_the_default_for_2018_is_scaled_as_the_budget_is():
    world.allocate(2017, {10: 1500, 20: 456}, may_wait=True)
    (draft,) = default(2018, at="2012-11-10")
    # 1,956 × 800 ÷ 2,016 = 776.19, shared as 595.09 and 180.91.
    assert steps.numbers(draft) == {10: 595, 20: 181}


def test_a_defaulted_set_aside_repeats_only_for_units_that_are_still_new():
    world.allocate(2010, {10: 20, 30: 50, 40: 31}, pool="set_aside", may_wait=True)
    world.allocate(2011, {10: 1900, 40: 15}, may_wait=True)
    record_pools(
        program=world.first_program(),
        years=[2011],
        pool=Pool.SET_ASIDE,
        now=world.eastern("2011-12-01"),
    )
    assert steps.recorded(2011, "set_aside") == {30: 50}


def test_a_states_holiday_moves_its_due_date_and_nobody_elses():
    # October 31, 2014 is a Friday, and Nevada Day.
    assert due_day(world.first_program(), "NV", 2020, Pool.MAIN) == date(2014, 11, 3)
    world.allocate(2019, {10: 5}, may_wait=True)
    world.allocate(2019, {20: 5}, state="NV", may_wait=True)
    assert [draft.state for draft in default(2020, at="2014-11-03T23:00")] == ["NH"]
    assert [draft.state for draft in default(2020, at="2014-11-04")] == ["NV"]


def test_a_late_submission_replaces_the_default_which_comes_back_if_it_is_returned():
    world.allocate(2014, {10: 1900}, may_wait=True)
    (assumed,) = default(2015, at="2009-11-10")
    late = steps.submit(steps.finished(2015, {10: 7}), at="2009-11-11")
    assert (steps.status(assumed), is_late(late)) == ("replaced", True)

    now = world.eastern("2009-11-12")
    return_draft(actor=world.administrator(), draft=late, reason="Not as approved.", now=now)
    assert steps.numbers(Draft.all_programs.get(status="submitted")) == {10: 1900}


def test_a_pool_recorded_by_hand_is_left_alone_quietly():
    draft = steps.submit(steps.finished(2015, {10: 7}))
    world.allocate(2015, {10: 5}, may_wait=True)
    notices = Notice.objects.count()
    assert (
        record_pools(
            program=world.first_program(),
            years=[2015],
            pool=Pool.MAIN,
            now=world.eastern("2009-12-01"),
        )
        == []
    )
    assert (steps.recorded(2015), steps.status(draft)) == ({10: 5}, "replaced")
    assert Notice.objects.count() == notices


def test_one_states_refusal_goes_back_to_it_and_stops_no_other():
    maine = steps.submit(steps.finished(2010, {30: 7}, state="ME"))
    steps.submit(steps.finished(2010, {10: 7}))
    world.source(30, state="NH")
    administrator = world.administrator()
    record_pools(
        program=world.first_program(), years=[2010], pool=Pool.MAIN, now=world.eastern("2006-12-01")
    )

    assert (steps.status(maine), steps.recorded(2010)) == ("returned", {10: 7})
    assert subjects(administrator) == [
        "Maine: nothing is allocated from the main pool for 2010",
        "Maine's main pool for 2010 could not be recorded",
    ]


def test_an_edit_by_hand_costs_a_state_no_submission():
    draft, administrator = steps.submit(steps.finished(2010, {10: 7})), world.administrator()
    now = world.eastern("2006-12-01")
    draft.lines.update(allowances=8)  # Outside a transaction, so the journal does not have it.
    assert record_pools(program=world.first_program(), years=[2010], pool=Pool.MAIN, now=now) == []
    assert steps.status(draft) == "submitted"
    assert subjects(administrator) == ["New Hampshire's main pool for 2010 could not be recorded"]
    draft.lines.update(allowances=7)
    record_drafts(actor=administrator, drafts=[draft], now=now)
    assert steps.recorded(2010) == {10: 7}


def test_2016_is_recorded_once_after_the_deductions_for_2010_but_not_outside_trading():
    world.allocate(2015, {30: 9}, state="ME", may_wait=True)
    world.allocate(2015, {40: 9}, state="TX", may_wait=True)
    plan("TX", 2016, trades=False)
    steps.submit(steps.finished(2016, {10: 7}), at="2010-10-01")
    now = world.eastern("2011-04-01")
    assert (
        record_after_deductions(program=world.first_program(), control_period=2010, now=now) == []
    )

    world.run_year(2010)
    recorded = record_after_deductions(program=world.first_program(), control_period=2010, now=now)

    assert [(r.state, r.vintage, r.allowances) for r in recorded] == [
        ("ME", 2016, 9),
        ("NH", 2016, 7),
    ]
    assert (
        record_after_deductions(program=world.first_program(), control_period=2010, now=now) == []
    )


def test_a_year_of_the_set_aside_takes_a_handful_of_jobs(go_to):
    world.source(10)
    world.allocate(2010, {10: 1915})
    asking = world.representative(steps.new_unit(30))
    go_to("2010-01-04")
    go_to("2010-06-01")
    assert "Ask for the new unit set-aside of 2010" in subjects(asking)
    go_to("2010-07-06")
    steps.submit(Draft.all_programs.get(), at="2010-07-06")
    go_to("2010-12-01")

    assert steps.recorded(2010, "set_aside") == {10: 101}
    assert our_jobs().count() == 7


def standing(year, pool="main"):
    draft = Draft.all_programs.filter(year=year, pool=pool, status="submitted").first()
    return draft and steps.numbers(draft)


def latest(person):
    return person.notices.latest("pk")


def test_defaults_follow_the_year_before_and_everybody_hears_of_it():
    plant, administrator = world.representative(world.source(10)), world.administrator()
    steps.submit(steps.finished(2014, {10: 1900}))
    default(2015, at="2009-11-10")
    assert "(000010FACLTY) gets 1,900 from the main pool for 2015." in latest(plant).body
    assert "1,900 allowances" in latest(world.authority()).body
    assert latest(administrator).body == "New Hampshire: a default of 1,900 allowances."
    default(2016, at="2010-11-10")

    late = steps.submit(steps.finished(2014, {10: 7, 20: 5}), at="2010-11-11")
    assert [standing(2015), standing(2016)] == [{10: 7, 20: 5}] * 2
    assert "7 from the main pool for 2015; 7 from the main pool for 2016" in latest(plant).body

    world.source(20, state="ME", at="2010-11-12")
    assert standing(2016) == {10: 7}

    return_draft(actor=administrator, draft=late, reason="Wrong.", now=world.eastern("2010-11-13"))
    assert [standing(2015), standing(2016)] == [None, None]
    assert {latest(each).subject for each in (plant, administrator, world.authority())} == {
        "New Hampshire: nothing is allocated from the main pool for 2014 to 2016"
    }

    steps.submit(steps.finished(2014, {10: 9}), at="2010-11-14")
    assert [standing(year) for year in (2015, 2016, 2017)] == [{10: 9}, {10: 9}, None]


def test_a_default_follows_a_year_that_a_history_records():
    steps.submit(steps.finished(2014, {10: 1900}))
    default(2015, at="2009-11-10")
    world.allocate(2014, {10: 5}, may_wait=True, at="2009-11-11")
    assert standing(2015) == {10: 5}


def test_an_assumed_set_aside_gives_way_to_a_late_main_pool():
    world.allocate(2010, {30: 50, 40: 51}, pool="set_aside", may_wait=True)
    default(2011, Pool.SET_ASIDE, at="2011-11-10")
    steps.submit(steps.finished(2011, {10: 1990, 40: 6}), at="2011-11-11")
    assert standing(2011, "set_aside") == {30: 20}


def test_where_nothing_is_allocated_all_are_told_once_though_the_job_runs_twice():
    people = [world.representative(world.source(10)), world.authority(), world.administrator()]
    default(2015, at="2009-11-10"), default(2015, at="2009-11-10")
    nothing = ["New Hampshire: nothing is allocated from the main pool for 2015"]
    summary = ["1 State did not submit the main pool for 2015"]
    assert list(map(subjects, people)) == [nothing, nothing, summary]


def test_a_reminder_promises_a_default_only_where_there_is_something_to_repeat():
    maine, new_hampshire = world.authority("ME"), world.authority()
    world.allocate(2014, {10: 1900}, may_wait=True)
    remind_states(
        program=world.first_program(), pools=[(2015, Pool.MAIN)], now=world.eastern("2009-10-01")
    )
    assert latest(maine).body.endswith("If you submit nothing, nothing is allocated.")
    assert latest(new_hampshire).body.endswith("2014 is repeated, with 1,900 allowances.")


def test_a_default_that_an_earlier_release_left_stale_is_not_recorded_by_hand():
    before = steps.submit(steps.finished(2014, {10: 1900}))
    (stale,) = default(2015, at="2009-11-10")
    before.lines.update(allowances=7)
    with pytest.raises(NotSubmitted, match="is replaced"):
        steps.record(stale, at="2009-11-11")
    assert standing(2015) == {10: 7}
