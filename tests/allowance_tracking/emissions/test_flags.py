"""Each kind of resubmission, and which certified quarters it flags."""

from datetime import date
from unittest.mock import Mock

import pytest
from django.core.files.storage import default_storage

from accounts import hooks
from accounts.models import Notice
from allowance_tracking.emissions.models import DiscardedFile, Result
from allowance_tracking.emissions.services.proposing import NotCertifiable, ResultStale, propose
from hgats.files import StoreUnavailable
from hgats.jobs.models import Job
from hgats.program.obligations import Period
from hgats.registry import clock
from tests import twin, world
from tests.allowance_tracking.certification.plans import give_plan
from tests.allowance_tracking.certification.results import HG, give_results, one, rule
from tests.allowance_tracking.emissions import samples, steps
from tests.allowance_tracking.emissions.steps import (
    Q1,
    Q2,
    Q3,
    Q4,
    certify,
    flags,
    hours,
    oz,
    reported,
)
from tests.compliance.plants import disown
from tests.signing import with_password


@pytest.fixture
def year(plant):
    """Only Q2 has a missing hour: its first, between Q1's last and its own 4.0."""
    certify(plant, Q1, hours(Q1, [2], [2]))
    certify(plant, Q2, hours(Q2, [None, 4]))
    certify(plant, Q3, hours(Q3, [2]))
    assert reported(Q2).quantity == oz("0.070")  # (2 + 4) ÷ 2, and 4
    assert flags() == {}
    return plant


def notices():
    return list(Notice.objects.filter(subject__startswith="Recertify").order_by("pk"))


def duties(account):
    found = hooks.duties(person=world.representative(account), now=clock.now())
    return [duty for each in found for duty in each if duty.title.startswith("Recertify")]


def test_a_resubmission_flags_only_the_quarter_that_it_changes(year):
    certify(year, Q1, hours(Q1, [2], [6]))
    assert flags() == {Q2: oz("0.090")}  # (6 + 4) ÷ 2, and 4
    assert reported(Q2).quantity == oz("0.070")
    assert Result.objects.certified().get(quarter=2).summary.quantity(world.first_program()) == oz(
        "0.070"
    )
    (notice,), (duty,), flag = notices(), duties(year), Result.objects.flags().get()
    assert notice.body.startswith("Q1 2010 was resubmitted.")
    assert "Unit 1, mercury (oz): 0.070 becomes 0.090." in notice.body
    assert duty.url == flag.get_absolute_url()
    steps.sign(flag)
    steps.work()
    assert (reported(Q2).quantity, flags(), duties(year)) == (oz("0.090"), {}, [])


def test_a_flag_stays_a_duty_while_another_programs_report_of_that_quarter_is_due(year):
    twin.mirror()
    certify(year, Q1, hours(Q1, [2], [6]))
    assert [duty.url for duty in duties(year)] == [Result.objects.flags().get().get_absolute_url()]


def test_a_resubmission_that_no_later_hour_rests_on_flags_nothing(year):
    certify(year, Q1, hours(Q1, [8], [2]))
    assert (reported(Q1).quantity, flags(), notices()) == (oz("0.100"), {}, [])
    assert not Result.objects.exclude(stale_because="").exists()


def test_the_same_hours_again_ask_for_no_check(year):
    checks = Job.objects.filter(kind="emissions.check")
    before = checks.count()
    certify(year, Q1, hours(Q1, [2], [2]))
    assert checks.count() == before


def test_a_draft_flags_nothing(year):
    draft = steps.upload(year, Q1, hours(Q1, [2], [6]))
    assert flags() == {}
    assert "computes 2 other certified quarters again" in propose(draft, clock.now()).effects[-1]


def test_a_resubmission_that_is_undone_withdraws_the_flag(year):
    certify(year, Q1, hours(Q1, [2], [6]))
    certify(year, Q1, hours(Q1, [2], [2]))
    assert (flags(), duties(year)) == ({}, [])


def test_a_second_resubmission_tells_again_only_of_other_figures(year):
    certify(year, Q1, hours(Q1, [2], [6]))
    certify(year, Q1, hours(Q1, [3], [6]))
    assert len(notices()) == 1
    steps.sign(steps.upload(year, Q1, hours(Q1, [3], [8])))
    with pytest.raises(ResultStale):
        steps.sign(Result.objects.flags().get())
    steps.work()
    assert (flags(), len(notices())) == ({Q2: oz("0.100")}, 2)


def test_new_hours_for_a_flagged_quarter_end_its_flag(year):
    certify(year, Q1, hours(Q1, [2], [6]))
    certify(year, Q2, hours(Q2, [4, 4]))
    assert (reported(Q2).quantity, flags()) == (oz("0.080"), {})


def test_an_earlier_quarter_that_comes_late_flags_the_next_year(registry, own_store):
    plant, before = steps.plant(certified=date(2009, 10, 1)), Period(2009, 4)
    certify(plant, Q1, hours(Q1, [None, 4]))
    assert reported(Q1).quantity == oz("0.130")  # The maximum potential 9, and 4
    certify(plant, before, hours(before, [], [2]))
    assert flags() == {Q1: oz("0.070")}


def test_a_resubmission_reaches_past_a_quarter_that_it_leaves_alone(plant):
    """At Q3's missing hour availability is 720 ÷ 721, and then 720 ÷ 1,121: below 70 percent."""
    certify(plant, Q1, hours(Q1, [2] * 719))
    certify(plant, Q2, hours(Q2, [2]))
    certify(plant, Q3, hours(Q3, [None, 2]))
    certify(plant, Q1, hours(Q1, [None] * 400 + [2] * 719))
    assert (reported(Q3).quantity, flags()) == (oz("0.040"), {Q3: oz("0.110")})


def test_an_outage_over_the_quarters_end_flags_the_quarter_before(plant):
    certify(plant, Q1, hours(Q1, [], [2, None]))
    assert reported(Q1).quantity == oz("0.040")  # The data end inside it: the hour before alone.
    result = certify(plant, Q2, hours(Q2, [None, 6]))
    assert reported(Q2).quantity == oz("0.100")  # (2 + 6) ÷ 2, and 6
    assert result.details.monitors["1"]["hg"].outages[0].whole_hours == 2
    assert flags() == {Q1: oz("0.060")}
    steps.sign(Result.objects.flags().get())
    certify(plant, Q2, hours(Q2, [None, 8]))
    assert flags() == {Q1: oz("0.070")}


def test_an_hour_past_a_quarter_with_no_hours_is_no_hour_after(plant):
    certify(plant, Q1, hours(Q1, [], [2, None]))
    certify(plant, Q3, hours(Q3, [6]))
    assert flags() == {}


def test_a_download_in_place_of_readings_takes_the_lookback_away(year):
    certify(year, Q1, samples.download(samples.CURRENT, (10, "1", [0.001])))
    assert flags() == {Q2: oz("0.130")}
    assert "only an EPA download" in Result.objects.flags().get().notes[0]


def test_a_revised_plan_flags_from_its_quarter_on(year):
    give_plan(year, effective=Q3, certified=date(2010, 1, 1), hg_bias_factor=1.5)
    steps.work()
    assert flags() == {Q3: oz("0.030")}


def test_a_failed_test_flags_the_quarter_whose_readings_it_voids(year):
    give_results(year, one(year, "linearity", "2010-06-01T10:00", off=2), at="2011-01-20")
    steps.work()
    assert flags() == {Q3: oz("0.040")}  # The hour before, since no test has passed since.
    (outage,) = Result.objects.flags().get().details.monitors["1"]["hg"].outages
    assert "linearity" in outage.causes[0]


def test_a_decertification_flags_the_hours_after_it(year):
    rule(year, HG, "decertification", repeat=["rata"], at="2010-06-01")
    steps.work()
    assert flags() == {Q3: oz("0.090")}


def test_a_plan_that_the_files_no_longer_fit_flags_with_faults(year):
    give_plan(year, effective=Q3, method="sorbent_trap", default_moisture_pct=10)
    steps.work()
    flag = Result.objects.flags().get()
    assert "has sorbent traps" in flag.faults[0]["cause"]
    assert "They now have faults." in notices()[0].body
    with pytest.raises(NotCertifiable):
        steps.sign(flag)


def test_the_administrator_sees_a_flag_before_the_run_which_takes_what_is_certified(year, client):
    world.allocate(2010, {10: 5})
    certify(year, Q4, hours(Q4, [9] * 14))  # With 0.080, 0.070 and 0.020 it is 1.43 oz.
    steps.sign(steps.upload(year, Q1, hours(Q1, [2], [6])))
    client.force_login(with_password(world.administrator()))
    assert "Being checked" in client.get(steps.url("year_readiness", 2010)).text
    steps.work()
    for name in ("year_readiness", "year_dry_run"):
        text = client.get(steps.url(name, 2010)).text
        assert all(each in text for each in ("Station 10, Q2 2010", "0.070", "0.090"))
        assert "Q3 2010" not in text
    world.run_year(2010)
    world.travel_to("2011-04-05")
    steps.sign(Result.objects.flags().get())
    assert Notice.objects.filter(subject="1 resubmitted report to consider").exists()
    assert world.held_by(year) == ["2010-00000002..2010-00000005"]


@pytest.mark.parametrize("later", [date(2010, 7, 1), None])
def test_a_rejected_certification_flags_the_quarters_of_an_earlier_revision(plant, later):
    certify(plant, Q1, hours(Q1, [2], [2]))
    give_plan(plant, certified=later, effective=Q3)
    rule(plant, HG, "not_exempt", at="2011-01-20")
    steps.work()
    assert flags() == {Q1: oz("0.180")}  # Two hours of the maximum potential 9
    rule(plant, HG, "exempt", at="2011-01-20")
    steps.work()
    assert flags() == {}


def test_disowned_hours_are_no_lookback(year, client):
    first = Result.objects.certified().get(quarter=1)
    disown(first.submission, at="2011-01-21")
    steps.work()
    assert flags() == {Q2: oz("0.130")}  # The maximum potential 9, and 4
    client.force_login(world.administrator())
    assert "these hours is disowned" in client.get(first.get_absolute_url()).text
    assert steps.fresh(first).standing == ("Disowned", "danger")
    assert "later ones have replaced" not in client.get(first.submission.get_absolute_url()).text


def test_disowning_needs_no_store_and_still_discards_a_flags_files(year, monkeypatch):
    certify(year, Q1, hours(Q1, [2], [6]))
    flag = Result.objects.flags().get(quarter=2)
    monkeypatch.setattr(default_storage, "listdir", Mock(side_effect=StoreUnavailable))
    disown(Result.objects.certified().get(quarter=2).submission, at="2011-01-21")
    discarded = set(DiscardedFile.objects.values_list("name", flat=True))
    assert flag.hours.name in discarded
    assert flag.upload.hours.name not in discarded


def test_a_resubmission_renews_the_availability_of_a_quarter_that_it_does_not_flag(plant):
    certify(plant, Q1, hours(Q1, [2, 2, 2]))
    second = certify(plant, Q2, hours(Q2, [2]))
    certify(plant, Q1, hours(Q1, [2, None, 2]))
    assert flags() == {}
    assert steps.fresh(second).details.monitors["1"]["hg"].availability.percent == 75


def restate(plant, **facts):
    event = {"do": "determine_applicability", "facility_id": plant.source.pk, "unit_id": "1"}
    assert not world.load([event | {"at": clock.now().isoformat(), "is_budget_unit": True} | facts])
    steps.work()


def test_a_later_start_flags_the_quarter_that_it_splits_until_it_is_undone(plant):
    certify(plant, Q1, hours(Q1, [2, 3], [4]))
    certify(plant, Q2, hours(Q2, [2]))
    restate(plant, commenced_commercial_operation="2009-08-20")  # Day 180 is February 16.
    flag = Result.objects.flags().get()
    assert "count from February 16, 2010: 0.090\xa0oz becomes 0.040" in flag.flagged_for
    restate(plant, commenced_commercial_operation="1990-01-01")
    assert flags() == {}
    restate(plant, commenced_commercial_operation="2009-08-20")
    steps.sign(Result.objects.flags().get())
    assert (reported(Q1).quantity_before, flags()) == (oz("0.050"), {})


def test_a_unit_that_leaves_the_program_flags_the_stack_that_it_shared(registry, own_store):
    plant = steps.plant(units=["1", "2"])
    give_plan(plant, samples.common_stack(plant))
    certify(plant, Q1, hours(Q1, [2, 2], location="CS1") + samples.unit_loads(50, 50))
    restate(plant, is_budget_unit=False)
    assert "Unit 1 is not a Hg Budget unit, but takes" in Result.objects.flags().get().flagged_for
