"""The forms that the browser's test does not go through."""

from datetime import date

import pytest
from django.test import Client
from django.urls import reverse

from allowance_tracking.certification.models import Application, Decision, NoticeOfTests
from hgats.monitoring.clock import clock_hour
from tests import world
from tests.allowance_tracking.certification.plans import give_plan
from tests.allowance_tracking.certification.results import (
    HG,
    apply,
    decide,
    every,
    give_results,
    one,
)
from tests.signing import submit, with_password


def signed_in(person):
    client = Client()
    client.force_login(with_password(person))
    return client


@pytest.fixture
def signer(plant):
    world.travel_to("2010-03-10")
    return signed_in(world.representative(plant))


def test_a_notices_dates_are_changed(signer, plant):
    days = {"first_day": "2010-04-05", "last_day": "2010-04-12"}
    answers = {"purpose": "certification", "systems": ["hg-1"], **days}
    submit(signer, reverse("test_notice", args=[plant.number]), answers)
    url = reverse("test_notice_change", args=[NoticeOfTests.objects.get().pk])
    assert "has already" in signer.post(url, days).text
    sooner = days | {"first_day": "2010-03-15"}
    assert "was due by March 8, 2010" in signer.post(url, sooner).text
    tab = signer.get(submit(signer, url, sooner).url).text
    assert ">Changed<" in tab
    assert ">Late<" in tab


def test_the_signer_says_that_there_is_no_converter(signer, plant):
    give_results(plant, every(plant, "2010-03-01", without=["system_integrity"]), at="2010-03-02")
    url, answers = reverse("certification_apply", args=[plant.number]), {"systems": ["hg-1"]}
    assert "lacks a passed 3-level system integrity check" in signer.post(url, answers).text
    submit(signer, url, answers | {"no_converter": "on"})
    assert Application.objects.get().tests.count() == 4


def test_a_monitor_that_must_repeat_its_integrity_check_is_only_lacking(signer, plant):
    give_results(plant, every(plant, "2010-03-01"), at="2010-03-02")
    made = apply(plant, HG, at="2010-03-03")
    decide(made, "disapproval", repeat=["system_integrity"], at="2010-03-05")

    page = signer.get(reverse("certification_apply", args=[plant.number]))

    assert ("Hg monitor at location 1", "3-level system integrity check") in page.context["lacking"]
    assert HG not in [each.system for each in page.context["ready"]]


def test_a_changed_monitor_is_recertified_by_the_tests_that_the_change_calls_for(signer, plant):
    give_plan(plant)
    url = reverse("recertification_apply", args=[plant.number, "hg-1"])
    answers = {"text": "A new probe.", "changed_on": "2010-03-03", "hour": 8, "tests": ["rata"]}
    assert "since the change" in signer.post(url, answers).text
    assert (
        "day on which it happened" in signer.post(url, answers | {"changed_on": "2010-03-11"}).text
    )
    give_results(plant, one(plant, "rata", "2010-03-05T10:00"), at="2010-03-06")
    submit(signer, url, answers)
    application = Application.objects.get()
    assert application.changed == clock_hour(date(2010, 3, 3), 8)
    page = signer.get(application.get_absolute_url()).text
    assert "A new probe." in page
    assert "None for these dates" in page
    page = signer.get(reverse("monitoring_system", args=[plant.number, "hg-1"])).text
    assert "From March 3, 2010, hour 8 until March 5, 2010, hour 10" in page


def test_an_incomplete_application_is_answered(signer, tested):
    application, authority = apply(tested, HG, at="2010-03-03"), signed_in(world.authority())
    url = reverse("certification_decide", args=[application.pk, "incompleteness"])
    authority.post(url, {"text": "The report is unsigned.", "answer_by": "2010-04-01"})
    assert authority.get(url).status_code == 409
    assert authority.get(url.replace("incompleteness", "deemed")).status_code == 404
    assert "once the date for completing" in authority.get(application.get_absolute_url()).text
    url = reverse("certification_answer", args=[Decision.objects.get().pk])
    submit(signer, url, {"text": "A signed one is sent."})
    page = authority.get(application.get_absolute_url()).text
    assert "A signed one is sent." in page
    assert "July 7, 2010 (119 days left)" in page  # 22 + 30 + 31 + 30 + 7 = 120
