"""The nightly check, the metrics, and the settings that must agree."""

import math
import sqlite3

import pytest
from django.contrib.sessions.backends.db import SessionStore
from django.core.files.storage import default_storage
from django.db import OperationalError, connection
from django.db.models.query import QuerySet
from django.test import Client

from accounts.models import Notice
from allowance_tracking.checks import verify
from allowance_tracking.models import Verification
from allowance_tracking.operating import shared_settings, verification
from allowance_tracking.operating.outages import outage_behind
from allowance_tracking.operating.starting import start_service
from hgats.files import StoreUnavailable, altered_files
from hgats.jobs.models import Job
from hgats.jobs.outbox import Letter, queue_mail
from hgats.registry import clock
from hgats.registry.services import mark_served
from tests import world
from tests.allowance_tracking.operating.asking import samples
from tests.browser import check_page, sign_in
from tests.guards import lifted
from tests.signing import with_password
from tests.stored.filling import upload

TOKEN = "t" * 64


@pytest.fixture
def administrator(registry):
    """Of a registry whose last entry is a signed transfer."""
    person = world.administrator()
    station, desk = world.source(10), world.general()
    world.allocate(2010, {10: 100})
    world.transfer(station, desk, "2010-00000001", by=world.representative(station))
    return person


def tamper(*statements):
    with lifted(), connection.cursor() as cursor:
        for statement in statements:
            cursor.execute(statement)


def metrics():
    return samples(Client().get("/metrics").text)


def test_the_books_are_checked_once_a_night_and_once_after_downtime(administrator, run_schedule):
    mark_served(now=world.eastern("2010-06-01T12:00"))
    counts = []
    for instant in ("06-02T02:59", "06-02T03:00", "06-03T02:59", "06-09T01:00", "06-09T03:01"):
        world.travel_to(f"2010-{instant}")
        run_schedule()
        counts.append(Verification.objects.filter(is_sound=True).count())
    assert counts == [0, 1, 1, 2, 3]
    assert not Notice.objects.filter(subject__contains="verify").exists()


@pytest.mark.both_databases
def test_a_failure_is_mailed_listed_and_measured_until_a_run_passes(
    administrator, client, run_jobs, read_mail
):
    client.force_login(administrator)
    read_mail()
    tamper('UPDATE ledger_block SET "last" = 99 WHERE "last" = 100')
    client.post("/jobs/verification/")
    run_jobs()

    (letter,) = read_mail()
    finding = "2010-00000100: in no block"
    assert (letter.to, letter.subject) == (administrator.email, "The books do not verify")
    assert finding in letter.body
    assert finding in administrator.notices.get(subject=letter.subject).body
    assert finding in client.get("/jobs/verification/").text
    assert "Find out why the books do not verify" in client.get("/").text
    assert metrics()["hgats_verification_findings",] == len(Verification.objects.get().findings) > 0

    tamper('UPDATE ledger_block SET "last" = 100 WHERE "last" = 99')
    client.post("/jobs/verification/")
    run_jobs()
    assert read_mail() == []
    assert "Find out why" not in client.get("/").text
    assert metrics()["hgats_verification_findings",] == 0


def test_a_check_that_breaks_off_raises_the_alarm_too(administrator):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("hgats.ledger.verification.linked_entries", lambda: 1 / 0)
        found = verification.verify_and_record(now=clock.now())
    assert "The check broke off" in found.findings[0]
    assert administrator.notices.filter(subject="The books do not verify").exists()


def test_a_journal_that_was_cut_short_since_last_night_is_found(administrator):
    authority = world.authority()
    last = verification.verify_and_record(now=clock.now())
    tamper(
        f"DELETE FROM ledger_link WHERE number = {last.entries}",
        "DELETE FROM ledger_rowchange WHERE entry_id NOT IN (SELECT entry_id FROM ledger_link)",
        f"UPDATE accounts_person SET office = '', state = '' WHERE id = {authority.pk}",
        "DELETE FROM ledger_entry WHERE id NOT IN (SELECT entry_id FROM ledger_link)",
    )
    (finding,) = verify().findings
    assert finding.startswith(f"journal entry {last.entries}: it had the hash {last.head}")


def test_a_stored_file_that_was_altered_or_lost_is_found(registry):
    stored = upload().files.get().content.name
    assert verify().findings == []
    with default_storage.open(stored, "ab") as file:
        file.write(b"\n")
    assert [each.partition(": ")[2] for each in verify().findings] == [
        f"its file {stored} does not match its hash"
    ]
    default_storage.delete(stored)
    assert [each.partition(": ")[2] for each in verify().findings] == [f"its file {stored} is lost"]


def test_a_folder_that_is_unmounted_in_service_takes_no_file_and_fails_no_job(
    registry, settings, run_jobs
):
    start_service()
    upload()
    settings.MEDIA_ROOT.rename(settings.MEDIA_ROOT.with_name("elsewhere"))
    with pytest.raises(StoreUnavailable):
        upload()
    run_jobs()
    assert Job.objects.values_list("state", "attempts").get() == ("queued", 1)
    assert not settings.MEDIA_ROOT.exists()


def test_every_model_that_stores_a_file_keeps_its_hash_where_verify_looks(db):
    assert list(altered_files()) == []  # A model with no such field raises.


def test_the_administrator_verifies_the_books_from_the_jobs_page(page, administrator, run_jobs):
    sign_in(page, with_password(administrator))
    page.goto("/jobs/")
    page.get_by_role("link", name="Verification of the books").click()
    page.get_by_role("button", name="Verify now").click()
    page.get_by_text("A check is under way").wait_for()
    run_jobs()
    page.get_by_text("The books verify").wait_for()
    check_page(page)


@pytest.mark.both_databases
def test_the_metrics_count_what_is_there(registry, run_schedule, read_mail):
    world.travel_to("2010-06-01T10:00")
    world.general(), world.general(2)
    for state in ("done", "failed", "failed"):
        Job.objects.create(kind="any", state=state, asked_at=clock.now())
    queue_mail(letters=[Letter("a@example.org", "", "")], now=world.eastern("2010-06-01T09:00"))
    found = metrics()
    assert found["hgats_database_up",] == 1
    assert found["hgats_journal_entries",] == 2
    assert [found["hgats_jobs", state] for state in Job.State.values] == [0, 0, 1, 2]
    assert found["hgats_outbox_letters", "waiting"] == 1
    assert 3600 <= found["hgats_outbox_age_seconds",] < 7200
    assert found["hgats_last_tick_age_seconds",] == math.inf
    assert found["hgats_last_verification_age_seconds",] == math.inf

    run_schedule(), read_mail(), verification.verify_and_record(now=clock.now())
    world.travel_to("2010-06-01T12:30")
    found = metrics()
    assert found["hgats_outbox_letters", "waiting"] == found["hgats_outbox_age_seconds",] == 0
    assert found["hgats_last_tick_age_seconds",] // 3600 == 2
    assert found["hgats_last_verification_age_seconds",] // 3600 == 2


@pytest.mark.parametrize(
    ("changes", "request_has", "status"),
    [
        ({}, {}, 200),
        ({}, {"REMOTE_ADDR": "192.0.2.1"}, 403),
        ({"HGATS_PROXIES": 1}, {}, 403),
        ({"HGATS_URL": "http://registry.example.org"}, {}, 403),
        ({"METRICS_TOKEN": TOKEN}, {}, 403),
        ({"METRICS_TOKEN": TOKEN}, {"HTTP_AUTHORIZATION": "Bearer é"}, 403),
        (
            {"METRICS_TOKEN": TOKEN, "HGATS_PROXIES": 1},
            {"HTTP_AUTHORIZATION": f"Bearer {TOKEN}", "HTTP_HOST": "web:8000"},
            200,
        ),
    ],
)
def test_the_metrics_are_not_public(registry, client, settings, changes, request_has, status):
    for name, value in changes.items():
        setattr(settings, name, value)
    assert client.get("/metrics", **request_has).status_code == status


def test_a_safeguard_binds_every_machine_from_when_one_has_it(registry, settings):
    shared_settings.require_agreement()
    settings.HGATS_REQUIRE_MFA = True
    shared_settings.require_agreement()
    settings.HGATS_REQUIRE_MFA = False
    with pytest.raises(
        shared_settings.SettingsDiffer, match="HGATS_REQUIRE_MFA: the registry runs"
    ):
        shared_settings.require_agreement()


def test_in_production_no_machine_turns_the_default_second_factor_off(registry, settings):
    settings.IS_PRODUCTION, settings.HGATS_REQUIRE_MFA = True, None
    shared_settings.require_agreement()
    settings.HGATS_REQUIRE_MFA = False
    with pytest.raises(shared_settings.SettingsDiffer, match="without a second factor"):
        shared_settings.require_agreement()
    settings.HGATS_REQUIRE_MFA = True
    shared_settings.require_agreement()


def test_a_fault_of_our_own_is_still_a_500_and_its_path_is_not_logged(
    registry, monkeypatch, caplog
):
    monkeypatch.setattr("hgats.pages.middleware.time_zone", lambda: 1 / 0)
    assert Client(raise_request_exception=False).get("/hidden/").status_code == 500
    assert "ZeroDivisionError" in caplog.text
    assert "/hidden/" not in "".join(caplog.messages)


def test_a_query_that_sqlite_cannot_parse_is_no_outage():
    with pytest.raises(sqlite3.OperationalError) as cause:
        sqlite3.connect(":memory:").execute("SELECT nothing_of_the_kind")
    error = OperationalError()
    error.__cause__ = cause.value
    assert outage_behind(error) is None


@pytest.mark.both_databases
def test_a_database_that_is_lost_while_the_session_is_saved_gives_503(
    administrator, settings, monkeypatch
):
    client = Client(raise_request_exception=False)
    client.force_login(administrator)
    settings.SESSION_SAVE_EVERY_REQUEST = True
    update = QuerySet._update

    def lost(rows, *values):
        if rows.model is SessionStore.get_model_class():
            raise OperationalError("the connection is lost")
        return update(rows, *values)

    monkeypatch.setattr(QuerySet, "_update", lost)
    assert client.get("/jobs/").status_code == 503


@pytest.mark.postgresql
def test_health_fails_once_a_database_has_refused_a_write(transactional_db, administrator):
    client = Client(raise_request_exception=False)
    client.force_login(administrator)
    connection.cursor().execute("SET default_transaction_read_only = on")
    try:
        assert client.post("/jobs/verification/").status_code == 503
        assert client.get("/healthz").status_code == 503
    finally:
        connection.close()
    assert client.get("/healthz").status_code == 200
