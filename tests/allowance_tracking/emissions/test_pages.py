from hashlib import sha256
from html import unescape

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils.html import strip_tags

from allowance_tracking.emissions.models import Result
from allowance_tracking.emissions.topics import TOPICS
from allowance_tracking.emissions.views.uploading import HoursForm
from hgats.monitoring.guides.tables import HOURS
from tests import world
from tests.allowance_tracking.certification.plans import give_plan
from tests.allowance_tracking.emissions import samples, steps
from tests.allowance_tracking.emissions.steps import Q1, Q2, Q3, certify, hours, upload, url
from tests.compliance.plants import report
from tests.signing import signature_fields

GASES = {"co2_pct": 10, "so2_ppm": 100, "nox_ppm": 100}


@pytest.fixture
def read(client, plant):
    client.force_login(world.representative(plant))

    def words(*route):
        response = client.get(url(*route), follow=True)
        assert response.status_code == 200
        return " ".join(unescape(strip_tags(response.text.replace("><", "> <"))).split())

    return words


def test_an_outage_shows_its_rule_its_cost_and_the_next_tier(plant, read):
    give_plan(plant, controls=True)
    text = read("hours_result", upload(plant, Q1, hours(Q1, [2] * 8 + [None, 4])).pk)
    # Undocumented controls give 9.0, or 0.090 oz, where its neighbours give 3.0: 0.060 more.
    assert "2010-01-01 08:00 1 0.090 0.060 1 h at the maximum potential value (§75.38(b))" in text
    assert "availability is 90.0%: 9 of the last 10 operating hours" in text
    assert "Below 90.0% substitutes get harsher, and the next missing hour would" in text


def test_each_gas_has_its_totals_and_its_working(plant, read):
    give_plan(plant, fuel="bituminous")
    certify(plant, Q1, hours(Q1, [2] * 4, **GASES))
    certify(plant, Q2, hours(Q2, [2] * 2, [2] * 3, **GASES))
    result = upload(plant, Q3, hours(Q3, [2], **GASES))
    # 555.6 mmBtu an hour: one in this quarter, three more since May, and ten in the year.
    text = read("hours_topic", result.pk, 1, "heat-input")
    assert "Q3 2010 555.6 1 Ozone season to date 2,222.4 4 Year to date 5,556.0 10" in text
    assert "Equation F-15" in text
    # Equation F-1: 1.660e-7 × 100 × 10,000,000 = 166 lb an hour.
    assert "166.0 lb/hr" in read("hours_topic", result.pk, 1, "so2")
    for slug in TOPICS.keys() - {"moisture"}:
        assert f"{TOPICS[slug].title} at location 1" in read("hours_topic", result.pk, 1, slug)


def test_an_hour_shows_its_working_and_each_units_part(registry, own_store, client):
    plant = steps.plant(units=["1", "2"])
    give_plan(plant, samples.common_stack(plant))
    result = upload(plant, Q1, hours(Q1, [4, None], location="CS1") + samples.unit_loads(75, 25))
    client.force_login(world.representative(plant))
    assert "hours before and after" in client.get(url("hours_day", result.pk, 1, "2010-01-01")).text
    text = client.get(url("hours_hour", result.pk, 1, "2010-01-01", 0)).text
    assert "Equation F-28" in text
    assert "0.03 at CS1 = 0.030 oz" in text


def test_an_epa_download_has_pages_too(plant, read):
    result = upload(plant, Q1, samples.download(samples.OLDER, (10, "1", [0.001, ""])))
    assert "can't count as zero: January 1, 2010, hour 1" in read("hours_result", result.pk)
    assert "Nothing was signed." in read("certify_hours", result.pk)
    assert "no mass" in read("hours_day", result.pk, 1, "2010-01-01")
    assert "Times 16" in read("hours_hour", result.pk, 1, "2010-01-01", 0)
    assert "Q1 2010 — 2" in read("hours_topic", result.pk, 1, "mercury")


def test_what_a_result_lacks_is_not_found(plant, read, client):
    pk = upload(plant, Q1, hours(Q1, [2])).pk
    for route in [
        ("hours_topic", pk, 1, "so2"),
        ("hours_topic", pk, 1, "lead"),
        ("hours_topic", pk, 0, "mercury"),
        ("hours_topic", pk, 2, "mercury"),
        ("hours_day", pk, 1, "2010-04-01"),
        ("hours_day", pk, 1, "2010-02-30"),
        ("hours_hour", pk, 1, "2010-01-01", 1),
        ("hours_hour", pk, 1, "2010-01-01", 10**30),
        ("hours_file", pk, "traps"),
    ]:
        assert client.get(url(*route)).status_code == 404, route


def test_downloads_are_what_was_given_and_what_was_signed(plant, read, client):
    text = hours(Q1, [2, None, 4])
    result = certify(plant, Q1, text)

    def file(name):
        return client.get(url("hours_file", result.pk, name)).content

    assert file("upload") == text.encode()
    assert sha256(file("hours.parquet")).hexdigest() == result.hours_hash
    for name in ("hours.csv", "unit-hours.csv"):
        assert b"\n10,1,2010-01-01,1,3.00,before_after,10000000,measured,,0.030" in file(name)


def test_the_report_and_its_hours_lead_to_each_other(plant, read, client):
    assert (
        url("upload_hours", plant.pk, *Q1) in client.get(url("report_quarter", plant.pk, *Q1)).text
    )
    result = certify(plant, Q1, hours(Q1, [2]))
    for page in (
        steps.reported(Q1).get_absolute_url(),
        url("account_reports", plant.pk) + "?year=2010",
        result.submission.get_absolute_url(),
    ):
        assert f'href="{result.get_absolute_url()}"' in client.get(page).text
    assert "Its units’ totals are the quarterly report" in read("hours_result", result.pk)
    report(10, *Q1, "5", at="2011-01-21")
    assert "A figure from elsewhere now stands" in read("hours_result", result.pk)


def test_hours_that_go_stale_during_the_review_are_not_signed(plant, read, client):
    page = url("certify_hours", upload(plant, Q1, hours(Q1, [2])).pk)
    review = client.get(page)
    give_plan(plant, hg_bias_factor=1.5)
    assert "Nothing was signed." in client.post(page, signature_fields(review), follow=True).text
    assert not Result.objects.certified().exists()


def test_the_form_enforces_the_limit():
    file = SimpleUploadedFile("hours.csv", b"x")
    file.size = 10**9 + 1
    sent = {"data": {}, "files": {"hours": [file]}}
    form = HoursForm(guides={"hours": HOURS.guide({})}, is_metered=False, last=None, **sent)
    assert "no larger than 953.7" in form.errors["hours"][0]
