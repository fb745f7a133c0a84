"""Tests in the files of ECMPS, and spans that need no linearity check."""

from datetime import date

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from allowance_tracking.certification.models import MonitorTest
from allowance_tracking.certification.queries import results as queries
from allowance_tracking.certification.queries.standings import standings_of
from allowance_tracking.checks import verify
from hgats.errors import BadInput
from tests import twin, world
from tests.allowance_tracking.certification.plans import give_plan, plan_text
from tests.allowance_tracking.certification.results import apply, give_results, one
from tests.hgats.api.calls import Caller, ok
from tests.hgats.monitoring.ecmps.making_tests import cycle, linearity, summary, text_of
from tests.signing import signature_fields, with_password

MISSTATED = text_of(linearity("HGLINE", span=10, low=[10] * 3), summary("LEAK"))
BOTH = "testResultCode is PASSED in the file, and FAILED by the readings"


def test_the_pages_show_both_results_and_what_is_passed_over(client, plant):
    world.travel_to("2010-04-10")
    client.force_login(with_password(world.representative(plant)))
    url = reverse("monitor_tests_submit", args=[plant.number])
    review = client.post(url, {"file": SimpleUploadedFile("qa.json", MISSTATED.encode())})
    assert BOTH in review.text
    assert "LEAK, leak check (1)" in review.text
    client.post(url, signature_fields(review))
    assert BOTH in client.get(MonitorTest.objects.get(result="fail").get_absolute_url()).text
    assert BOTH in client.get(reverse("monitor_tests", args=[plant.number])).text


def test_the_api_shows_both_results_and_what_is_passed_over(plant):
    world.travel_to("2010-04-10")
    caller, path = Caller(world.representative(plant)), f"accounts/{plant.number}/monitor-tests/"
    taken = ok(caller.post(path, {"text": MISSTATED, "certify": True}), 201)
    assert "LEAK, leak check (1)" in taken["warnings"][0]
    assert caller.rows(path)[0]["differences"] == [
        {"field": "testResultCode", "where": "", "stated": "PASSED", "computed": "FAILED"}
    ]


def test_a_later_plan_changes_no_kept_test_and_lets_in_those_passed_over(plant):
    text = text_of(cycle(3, 3, high=9, monitor="B01"), linearity("HGLINE", span=10))
    give_results(plant, text, at="2010-04-02", name="qa.json")
    monitors = 'monitors = [{ parameter = "hg", component = "B01" }]\n'
    give_plan(plant, plan_text(plant) + monitors, effective=(2010, 2), at="2010-04-03")
    queries._read.cache_clear()
    assert [test.kind for _, test in queries.kept_tests(plant.source)] == ["linearity"]
    added = give_results(plant, text, at="2010-04-04", name="qa.json")
    assert [row.kind for row in added.tests.all()] == ["cycle_time"]
    exported = text.replace('"testNumber"', '"calculatedTestResultCode": "PASSED", "testNumber"')
    with pytest.raises(BadInput, match="does not have already"):
        give_results(plant, exported, at="2010-04-05", name="qa.json")
    assert not verify().findings


@pytest.mark.parametrize(
    ("planned", "scale", "lacking"),
    [
        (None, "high", []),
        (30, "low", []),
        (None, "low", ["linearity"]),
        (31, "high", ["linearity"]),
    ],
)
def test_a_span_of_30_ppm_is_certified_with_no_linearity_check(registry, planned, scale, lacking):
    """The tests give a span of 10, and the one linearity check fails."""
    plant = world.source(10)
    twin.mirror()
    monitors = f'monitors = [{{ parameter = "nox", span = {planned} }}]' if planned else ""
    give_plan(plant, plan_text(plant, certified=None) + monitors)
    kinds = {"seven_day_calibration": 0, "cycle_time": 0, "rata": 0, "linearity": 6}
    tests = (
        one(plant, kind, "2010-03-01T15:30", parameter="nox", range=scale, off=off)
        for kind, off in kinds.items()
    )
    give_results(plant, *tests, at="2010-03-02")
    [nox] = (at for at in standings_of(plant.source, date(2010, 3, 2)) if at.system.kind == "nox")
    assert nox.lacking == lacking
    if not lacking:
        assert apply(plant, nox.system, at="2010-03-03").tests.count() == 3
