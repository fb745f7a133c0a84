from datetime import date

import pytest

from accounts import hooks
from accounts.representation.services.establishment import UnitFacts
from accounts.rights import NotPermitted
from allowance_tracking.certification.models import Application, Decision
from allowance_tracking.certification.queries.standings import standing_of
from allowance_tracking.certification.services import applications
from allowance_tracking.certification.services.decisions import NotOpen, record_ended_reviews
from allowance_tracking.certification.services.notices import NoticeReplaced, Schedule, give_notice
from allowance_tracking.certification.standing import State
from compliance.models import MonitorDates
from compliance.queries.obligations import obligation_of_unit
from hgats.errors import BadInput
from hgats.ledger.models import Entry
from hgats.monitoring.clock import clock_hour
from hgats.program.obligations import Period
from tests import world
from tests.allowance_tracking.certification.plans import give_plan
from tests.allowance_tracking.certification.results import (
    FLOW,
    HG,
    answer,
    apply,
    decide,
    every,
    give_results,
    one,
    rule,
)
from tests.allowance_tracking.emissions import steps
from tests.guards import assert_history_replays


def state(account, day, system=HG):
    return standing_of(account.source, system, date.fromisoformat(day)).state


def duties(person, at):
    found = hooks.duties(person=person, now=world.eastern(at))
    return {d.title: d.due for own in found for d in own if "Hg monitor" in d.title}


def test_an_application_names_the_tests_that_it_lacks(plant):
    text = every(plant, "2010-03-01", without=("cycle_time", "linearity"))
    give_results(plant, text, one(plant, "linearity", "2010-03-01", off=2), at="2010-03-02")
    with pytest.raises(applications.TestsLacking, match="linearity check and cycle time test"):
        apply(plant, FLOW, HG, at="2010-03-03")
    assert not Application.objects.exists()


def test_each_range_must_have_passed(plant):
    low = one(plant, "linearity", "2010-02-27", range="low", off=2)
    give_results(plant, low, every(plant, "2010-03-01"), at="2010-03-02")
    with pytest.raises(applications.TestsLacking, match="linearity"):
        apply(plant, HG, at="2010-03-03")
    give_results(plant, one(plant, "linearity", "2010-03-04", range="low"), at="2010-03-05")
    assert apply(plant, HG, at="2010-03-05").provisional == clock_hour(date(2010, 3, 4))


def test_later_routine_tests_do_not_move_the_provisional_date(tested):
    give_results(tested, one(tested, "linearity", "2010-04-05"), at="2010-04-06")
    assert apply(tested, HG, at="2010-04-07").provisional == clock_hour(date(2010, 3, 1), 15)


def test_only_a_monitor_with_no_converter_goes_without_its_integrity_check(plant):
    give_results(plant, every(plant, "2010-03-01", without=["system_integrity"]), at="2010-03-02")
    with pytest.raises(applications.TestsLacking, match="system integrity"):
        apply(plant, HG, at="2010-03-03")
    made = apply(plant, HG, converter=False, at="2010-03-03", by=world.representative(plant))
    assert "It has no converter" in made.submission.content


def test_a_certified_system_has_nothing_to_apply_for(tested):
    apply(tested, HG, at="2010-03-03")
    with pytest.raises(applications.NothingToApplyFor):
        apply(tested, HG, at="2010-03-04")


def test_a_recertification_needs_tests_from_after_its_change(tested):
    change = applications.Change(clock_hour(date(2010, 6, 1)), ["rata"])
    with pytest.raises(applications.NothingToApplyFor, match="not certified"):
        apply(tested, HG, change=change, text="A new analyzer.", at="2010-06-05")
    apply(tested, HG, at="2010-03-03")
    with pytest.raises(applications.TestsLacking, match="since the change"):
        apply(tested, HG, change=change, text="A new analyzer.", at="2010-06-05")
    early = change._replace(hour=clock_hour(date(2010, 2, 1)))
    with pytest.raises(BadInput, match="after its last certification"):
        apply(tested, HG, change=early, text="A new analyzer.", at="2010-06-05")


def test_silence_certifies_when_the_review_ends(tested, read_mail):
    authority, application = world.authority(), apply(tested, HG, at="2010-03-03")
    assert application.review_ends == date(2010, 6, 30)  # 29 + 30 + 31 + 30 = 120
    assert duties(authority, "2010-06-30") == {
        "Decide the certification of the Hg monitor at location 1": date(2010, 6, 30)
    }
    assert [state(tested, day) for day in ("2010-06-30", "2010-07-01")] == [
        State.PROVISIONAL,
        State.CERTIFIED,
    ]
    with pytest.raises(NotOpen, match="only an audit"):
        decide(application, "disapproval", repeat=["rata"], at="2010-07-01")
    record_ended_reviews(now=world.eastern("2010-06-30T23:59"))
    assert not Decision.objects.exists()
    read_mail()
    for _ in range(2):
        record_ended_reviews(now=world.eastern("2010-07-01"))
    assert Entry.objects.get(kind="certification_decision").details["notice"] == "deemed"
    assert {letter.to for letter in read_mail()} == {"rep10@example.org", authority.email}
    assert duties(authority, "2010-07-01") == {}


def test_the_review_runs_from_a_complete_application(tested):
    application = apply(tested, HG, at="2010-03-03")
    notice = decide(application, "incompleteness", answer_by=date(2010, 4, 1), at="2010-03-10")
    assert state(tested, "2011-01-01") is State.PROVISIONAL
    assert duties(world.representative(tested), "2010-03-11") == {
        "Complete the application for the Hg monitor at location 1": date(2010, 4, 1)
    }
    answer(notice, at="2010-04-01")
    application.refresh_from_db()
    assert application.review_ends == date(2010, 7, 29)  # 30 + 31 + 30 + 29 = 120
    with pytest.raises(applications.NotAwaited):
        answer(notice, at="2010-04-02")


def test_an_incomplete_application_is_disapproved_only_after_its_date(tested):
    application = apply(tested, HG, at="2010-03-03")
    with pytest.raises(BadInput, match="after today"):
        decide(application, "incompleteness", answer_by=date(2010, 3, 10), at="2010-03-10")
    decide(application, "incompleteness", answer_by=date(2010, 4, 1), at="2010-03-10")
    for kind in ("approval", "disapproval"):
        with pytest.raises(NotOpen):
            decide(application, kind, repeat=["rata"], at="2010-04-01")
    decide(application, "disapproval", repeat=["rata"], at="2010-04-05")
    assert state(tested, "2010-04-05") is State.DISAPPROVED
    assert list(duties(world.representative(tested), "2010-04-06").values()) == [date(2010, 5, 5)]


def test_only_the_states_own_authority_decides_and_only_once(tested):
    application = apply(tested, HG, at="2010-03-03")
    for person in (world.authority("ME"), world.administrator(), world.representative(tested)):
        with pytest.raises(NotPermitted):
            decide(application, "approval", by=person, at="2010-03-04")
    decide(application, "approval", by=world.authority(), text="All is in order.", at="2010-03-04")
    with pytest.raises(NotOpen, match="is approved"):
        decide(application, "disapproval", repeat=["rata"], at="2010-03-05")
    assert "in order" not in str(Entry.objects.get(kind="certification_decision").details)


def test_the_authority_questions_an_earlier_certification(registry):
    plant, authority = world.source(10), world.authority()
    give_plan(plant)
    question = rule(plant, HG, "question", answer_by=date(2010, 4, 1), at="2010-03-10")
    assert list(duties(world.representative(plant), "2010-03-11").values()) == [date(2010, 4, 1)]
    assert duties(authority, "2010-03-11") == {}
    answer(question, at="2010-03-12")
    assert list(duties(authority, "2010-03-13")) == [
        "Rule on the earlier certification of the Hg monitor at location 1"
    ]
    rule(plant, HG, "exempt", at="2010-03-14")
    assert (state(plant, "2010-03-15"), duties(authority, "2010-03-15")) == (State.EXEMPT, {})


def test_the_duties_run_from_the_deadline_to_the_application(plant):
    person = world.representative(plant)
    assert duties(person, "2008-12-20") == {"Test the Hg monitor at location 1": date(2009, 1, 1)}
    give_results(plant, every(plant, "2010-03-01"), at="2010-03-02")
    assert duties(person, "2010-03-02") == {
        "Apply to certify the Hg monitor at location 1": date(2010, 4, 15)
    }
    apply(plant, HG, at="2010-03-03")
    assert duties(person, "2010-03-04") == {}


def test_a_new_unit_reports_from_the_day_that_its_last_system_is_certified(registry):
    plant = world.source(
        10, units=[UnitFacts("1", commenced_commercial_operation=date(2010, 2, 3))]
    )
    world.allocate(2010, {10: 5})
    give_plan(plant, certified=None)
    give_results(plant, every(plant, "2010-03-01"), at="2010-03-02")
    apply(plant, HG, at="2010-03-03")
    assert not MonitorDates.all_programs.exists()
    apply(plant, FLOW, at="2010-03-04", by=world.representative(plant))
    # Without it, reports would begin at the deadline, 180 days after February 3.
    spell = obligation_of_unit(world.first_program(), plant.source.units.get()).spells[0]
    assert (spell.reports_from, spell.monitor_deadline) == (date(2010, 3, 1), date(2010, 8, 2))
    assert_history_replays()
    assert MonitorDates.all_programs.get().provisionally_certified_on == date(2010, 3, 1)


def notice(account, first, *, at, **more):
    day, person = date.fromisoformat(first), world.representative(account)
    schedule = Schedule(
        source=account.source,
        purpose="certification",
        **{"systems": [HG], "first_day": day, "last_day": day, **more},
    )
    return give_notice(
        signature=world.signature_of(person), schedule=schedule, now=world.eastern(at)
    )


def test_a_notice_is_late_after_its_lead_and_a_change_does_not_mend_that(plant, read_mail):
    officials = {world.authority().email, world.administrator().email}
    read_mail()
    timely = notice(plant, "2010-03-22", at="2010-03-01")
    assert {m.to for m in read_mail() if m.subject.startswith("Notice of tests")} == officials
    late = notice(plant, "2010-03-22", at="2010-03-02")
    moved = [notice(plant, "2010-03-23", at="2010-03-10", replaces=each) for each in (timely, late)]
    assert [each.is_late for each in (timely, late, *moved)] == [False, True, False, True]
    with pytest.raises(NoticeReplaced):
        notice(plant, "2010-03-24", at="2010-03-11", replaces=timely)


@pytest.mark.parametrize(
    "wrong",
    [{"last_day": date(2010, 3, 21)}, {"systems": []}, {"systems": [HG._replace(location="2")]}],
)
def test_a_notice_has_its_days_in_order_and_systems_of_the_plan(plant, wrong):
    with pytest.raises(BadInput) as error:
        notice(plant, "2010-03-22", at="2010-03-01", **wrong)
    assert [fault.column for fault in error.value.faults] == [*wrong]


def test_a_retest_is_overdue_only_by_days_on_which_the_unit_is_known_to_have_run(tested):
    decide(apply(tested, HG, at="2010-03-03"), "disapproval", repeat=["rata"], at="2010-04-05")
    world.travel_to("2010-08-01")
    person, quarter = world.representative(tested), Period(2010, 2)
    assert list(duties(person, "2010-08-01").values()) == [None]
    # It ran for the quarter's last 40 days, from May 22. The 30th of them is Sunday, June 20.
    steps.certify(tested, quarter, steps.hours(quarter, last=[2] * 40 * 24))
    assert list(duties(person, "2010-08-01").values()) == [date(2010, 6, 21)]
