import csv
import re
from html import unescape

import pytest
from django.urls import reverse
from django.utils.html import strip_tags

from accounts.models import Notice
from accounts.rights import OPERATOR
from accounts.signing.documents import FROM_HISTORY
from compliance.models import Outcome
from compliance.queries.dry_run import dry_run
from compliance.services import closing, run
from compliance.services.identification import identify_serials
from hgats.jobs.models import Job
from hgats.ledger.models import Entry
from tests import world
from tests.guards import assert_history_replays
from transfers.queries.transfers import get_transfer

PLANT = "000010FACLTY"


@pytest.fixture
def stations(registry, client):
    """Station 10 emits 60.25 + 52.25 oz. It has 100 of its own, and 5 that it bought."""
    plant, other = world.source(10, units=["1", "2"]), world.source(20, state="ME")
    world.allocate(2010, {10: 100})
    world.allocate(2010, {20: 30}, state="ME")
    world.allocate(2011, {10: 20})
    world.transfer(other, plant, "2010-00000101..2010-00000105", reference="T-BOUGHT")
    serials, now = world.ranges("2010-00000104", "2010-00000130"), world.eastern("2010-07-01")
    identify_serials(
        program=world.first_program(),
        signature=FROM_HISTORY,
        account=plant,
        control_period=2010,
        serials=serials,
        now=now,
    )
    world.report_year(10, 2010, "60.25")
    world.report_year(10, 2010, "52.25", unit="2")
    world.travel_to("2011-03-10")
    client.force_login(world.administrator())
    return plant, other


def words(response):
    return " ".join(unescape(strip_tags(response.text.replace("<", " <"))).split())


def read(client, name, *arguments):
    return words(client.get(reverse(name, args=arguments), follow=True))


def digest_on(response):
    return re.search(r'name="reviewed" value="(\w+)"', response.text)[1]


def start_from_dry_run(client):
    url = reverse("year_dry_run", args=[2010])
    return client.post(url, {"reviewed": digest_on(client.get(url))}, follow=True)


def test_readiness_lists_missing_reports_and_who_will_be_short(stations, client):
    text = read(client, "year_readiness", 2010)
    assert "Missing 4 reports" in text
    assert "Station 10 000010FACLTY NH 113 105 8 24" in text
    response = client.post(reverse("year_dry_run", args=[2010]))
    assert "Run the deductions for" not in response.text
    assert not Job.objects.exists()


def test_a_dry_run_changes_nothing_and_the_run_must_be_the_one_that_was_seen(stations, client):
    world.report_year(20, 2010, 10)
    url, before = reverse("year_dry_run", args=[2010]), (world.tables(), Entry.objects.count())
    seen = client.get(url)
    assert "Station 10 000010FACLTY NH 113 105 8 24 4" in words(seen)
    assert (world.tables(), Entry.objects.count()) == before
    world.resubmit(20, 2010, 11, at="2011-03-10")
    assert "has changed the outcome" in client.post(url, {"reviewed": digest_on(seen)}).text
    assert not Job.objects.exists()


def test_the_job_tells_everyone_once_and_records_the_next_allocation(
    stations, client, run_jobs, monkeypatch
):
    world.report_year(20, 2010, 10)
    authority, asked = world.authority("NH"), []
    monkeypatch.setattr(closing, "record_after_deductions", lambda **how: asked.append(how))
    start_from_dry_run(client)
    assert "Waiting for a worker" in start_from_dry_run(client).text
    run_jobs()
    assert Job.objects.get().state == "done"
    assert set(Notice.objects.filter(path__contains="2010/").values_list("person", "subject")) == {
        (world.representative(stations[0]).pk, "Station 10 had excess emissions in 2010"),
        (world.representative(stations[1]).pk, "Station 20 met its limit in 2010"),
        (authority.pk, "The results of New Hampshire for 2010"),
    }
    assert_history_replays()
    assert [how["control_period"] for how in asked] == [2010]


def test_a_run_that_failed_halfway_is_finished_from_its_page(
    stations, client, run_jobs, monkeypatch
):
    world.report_year(20, 2010, 10)
    start_from_dry_run(client)
    with monkeypatch.context() as patch:
        patch.setattr(run, "release_held_transfers", lambda **_: 1 / 0)
        run_jobs()
    assert "Finish the run" in read(client, "year_readiness", 2010)
    client.post(reverse("year_dry_run", args=[2010]))
    run_jobs()
    assert "113 105 8 24 4" in read(client, "year_readiness", 2010)


def test_the_statement_traces_ounces_to_serials(stations, client):
    world.report_year(20, 2010, 10)
    world.run_year(2010, at="2011-03-09")
    client.force_login(world.representative(stations[0]))
    text = read(client, "compliance_statement", PLANT, 2010)
    steps = [
        "1 0 0 0 60.25 2 0 0 0 52.25",
        "All units and quarters 112.50 oz",
        "a half going up 113 oz",
        "2010-00000104 1 Identified",
        "2010-00000001..2010-00000100 100 Own allocation",
        "2010-00000101..2010-00000103 3 Transferred in §60.4154(c)(2)(ii) June 1, 2010 T-BOUGHT",
        "2010-00000105 1 Transferred in",
        "not available or not needed: 2010-00000130",
        "113 emitted − 105 deducted = 8 oz",
        "3 × 8 = 24 allowances of 2011",
        "24 − 20 paid = 4 allowances",
        "2011-00000001..2011-00000020 20 Own allocation",
    ]
    assert re.search(".*".join(map(re.escape, steps)), text), text
    assert "Bring in 4 allowances of 2011 to pay the 2010 penalty" in read(client, "home")


def test_a_corrected_year_has_the_same_figures_on_every_page_and_export(stations, client):
    world.report_year(20, 2010, 10)
    world.run_year(2010, at="2011-03-09")
    world.resubmit(10, 2010, "54.75", at="2011-03-09")
    assert "The reports for 2010 now come to 107 oz" in read(
        client, "compliance_statement", PLANT, 2010
    )
    assert "2010 113 107 −6" in read(client, "corrections")
    url = reverse("correct_year", args=[2010, PLANT])
    review = client.get(url)
    assert "This gives back 14 allowances" in words(review)
    assert "required" in words(client.post(url, {"reviewed": digest_on(review)}))
    client.post(url, {"reviewed": digest_on(review), "reason": "The audit of March."})

    assert f"{PLANT},2010,107,105,2,6,0" in world.table("compliance")
    assert f"{PLANT},2010,penalty,2011,2011-00000001,2011-00000006,6" in world.table("deductions")
    assert "2010 107 105 2 6 0" in read(client, "account_compliance", PLANT)
    assert "NH 107 105 2 6 0" in read(client, "year_results", 2010)
    assert "2010 2 1 117 115 2 6 0" in read(client, "year_end")
    statement = read(client, "compliance_statement", PLANT, 2010)
    for part in ("107 emitted − 105 deducted = 2 oz", "From 113 to 107", "The audit of March."):
        assert part in statement
    returned = "Given back for 2010 — 2011-00000007..2011-00000020 +14"
    assert returned in read(client, "account_history", PLANT)
    assert "Held at the end 14" in read(client, "account_history", PLANT)
    download = client.get(reverse("compliance_statement_csv", args=[PLANT, 2010])).getvalue()
    rows = csv.DictReader(download.decode().splitlines())
    figures = {row["item"]: row["ounces"] or row["allowances"] for row in rows}
    names = ("emissions", "deducted", "excess", "penalty", "penalty_owed")
    assert [figures[name] for name in names] == ["107", "105", "2", "6", "0"]


def test_an_authority_sees_only_its_own_states_results(stations, client):
    world.report_year(20, 2010, 10)
    world.run_year(2010, at="2011-03-09")
    client.force_login(world.authority("ME"))
    text = read(client, "year_results", 2010)
    assert "Station 20" in text
    assert "Station 10" not in text
    assert "2010 1 0 10 10 0 0 0" in read(client, "year_end")


def test_no_page_shows_half_a_year_as_final(stations, client, monkeypatch):
    world.report_year(20, 2010, 10)
    monkeypatch.setattr(run, "SOURCES_PER_BATCH", 1)
    now = world.eastern("2011-03-09")
    run.start_deductions(program=world.first_program(), actor=OPERATOR, year=2010, now=now)
    run.deduct_next_batch(program=world.first_program(), actor=OPERATOR, year=2010, now=now)
    pages = [("year_end",), ("year_results", 2010), ("year_dry_run", 2010), ("corrections",)]
    pages += [(name, PLANT) for name in ("account", "account_history", "account_compliance")]
    for page in [("home",), *pages]:
        text = read(client, *page)
        assert "no figure for allowances of 2010 or earlier is final" in text, page
        assert "113 105" not in text, page
    for name in ("compliance_statement", "compliance_statement_csv"):
        assert client.get(reverse(name, args=[PLANT, 2010])).status_code == 404


def test_an_account_correction_past_a_deadline_shows_its_effect_and_must_be_meant(stations, client):
    url, answers = reverse("reverse_transfer"), {"reference": "T-BOUGHT", "reason": "A theft."}
    review = client.post(url, answers)
    assert "Station 10 (000010FACLTY): −5 available for 2010" in words(review)
    assert "Station 20 (000020FACLTY): +5 available for 2010" in words(review)
    answers["reviewed"] = digest_on(review)
    assert "Confirm that you mean it" in client.post(url, answers).text
    done = client.post(url, answers | {"accepts_deadline": "on"}, follow=True)
    assert "within 10 business days, by March 23, 2011" in words(done)
    assert world.held_by(stations[1]) == ["2010-00000101..2010-00000130"]
    assert "has since reversed it" in read(client, "transfer", get_transfer("T-BOUGHT").pk)


def test_the_review_says_when_moved_serials_will_go_to_a_penalty(stations, client):
    world.report_year(20, 2010, 10)
    world.allocate(2011, {20: 30}, state="ME", at="2011-03-08")
    world.run_year(2010, at="2011-03-09")
    answers = {"holder": "Station 20", "receiver": PLANT, "reason": "A slip."}
    answers["serials"] = "2011-00000021..2011-00000030"
    review = client.post(reverse("correct_account"), answers)
    assert "4 of them will be deducted on arrival" in words(review)
    client.post(reverse("correct_account"), answers | {"reviewed": digest_on(review)})
    assert world.held_by(stations[0]) == ["2011-00000025..2011-00000030"]


@pytest.mark.parametrize("year", [0, 2009, 2011, 10**30])
def test_a_year_that_is_not_next_or_closed_has_no_pages(stations, client, year):
    for name in ("year_readiness", "year_dry_run", "year_results"):
        assert client.get(reverse(name, args=[year])).status_code == 404
    assert client.get(reverse("compliance_statement", args=[PLANT, year])).status_code == 404


def test_a_run_waits_for_a_correction_whose_allowances_it_would_use_up(registry, client, run_jobs):
    """It holds 200 for 100 + 90 oz. Run first, 2011 would take the 40 of 2010 that are owed."""
    world.source(10)
    world.allocate(2010, {10: 100})
    world.allocate(2011, {10: 100})
    world.report_year(10, 2010, 60)
    world.run_year(2010)
    world.resubmit(10, 2010, 100, at="2011-06-01")
    world.report_year(10, 2011, 90)
    world.travel_to("2012-03-10")
    client.force_login(world.administrator())
    run_url = reverse("year_dry_run", args=[2011])
    assert "First correct 2010 for Station 10" in read(client, "year_readiness", 2011)
    client.post(run_url, {"reviewed": dry_run(world.first_program(), 2011).digest})
    assert not Job.objects.exists()

    url = reverse("correct_year", args=[2010, PLANT])
    client.post(url, {"reason": "Resubmitted.", "reviewed": digest_on(client.get(url))})
    client.post(run_url, {"reviewed": digest_on(client.get(run_url))})
    run_jobs()
    outcomes = Outcome.all_programs.order_by("control_period")
    assert list(outcomes.values_list("deducted", "penalty")) == [(100, 0), (90, 0)]
