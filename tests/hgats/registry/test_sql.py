from contextlib import suppress
from datetime import UTC, datetime

import pytest
from django.db import DatabaseError

from hgats.jobs.models import Job
from hgats.registry import sql
from hgats.registry.sql import Statement, Trip, one_trip
from hgats.registry.tables import Table, draw_keys
from hgats.registry.transactions import atomic

THEN = datetime(2010, 6, 1, 12, 30, 1, 5, tzinfo=UTC)
AWKWARD = "100% of '%s', \\\"§\\u0000\" and $1 :kind; --"
JOBS = Table(Job)
TITLED = Statement(
    f"SELECT {JOBS.columns()} FROM jobs_job"
    " WHERE (title IN :titles OR kind = :kind) AND asked_at <= :by ORDER BY id",
    JOBS.read,
)

pytestmark = [pytest.mark.django_db, pytest.mark.both_databases]


def job(title, kind="plain", **more):
    return {"kind": kind, "title": title, "asked_at": THEN, "arguments": {"text": title}, **more}


def titles(*wanted):
    return [each.title for each in TITLED(titles=wanted, kind="other", by=THEN)]


def test_a_trip_reads_what_it_wrote_with_its_types_and_its_text():
    with one_trip() as trip:
        JOBS.insert(trip, [job(AWKWARD)])
        found = trip.add(TITLED, titles=[AWKWARD], kind="", by=THEN)
    for read in (Job.objects.get(), found[0]):
        assert (read.title, read.asked_at) == (AWKWARD, THEN)
        assert (read.arguments, read.state, read.result) == ({"text": AWKWARD}, "queued", None)


def test_a_statement_takes_a_list_of_any_length_and_outlasts_its_plan(monkeypatch):
    monkeypatch.setattr(sql, "_TRIPS_ON_ONE_PLAN", 2)
    with one_trip() as trip:
        JOBS.insert(trip, [*map(job, "abcde"), job("z", kind="other")])
    for wanted in ("", "a", "b", "cd", "abe", "abcde"):
        assert titles(*wanted) == [*wanted, "z"]


@pytest.mark.django_db(transaction=True)
def test_a_statement_that_was_first_made_in_a_failed_transaction_works_afterwards():
    count = Statement("SELECT count(*) FROM jobs_job WHERE kind = :kind", int)

    @atomic()
    def fail():
        with one_trip() as trip:
            JOBS.insert(trip, [job("a", kind=None)])
            trip.add(count, kind="plain")

    with pytest.raises(DatabaseError):
        fail()
    assert count(kind="plain") == [0]


def test_drawn_keys_are_not_given_again_even_after_their_rows_are_gone():
    with one_trip() as trip:
        drawn = draw_keys(trip, 3, JOBS)
    a, b, c = (key for (key,) in drawn)
    with one_trip() as trip:
        JOBS.insert(trip, [job("a", id=a), job("b", id=b), job("c", id=c)])
        JOBS.replace(trip, [job("B", id=b)])
        JOBS.delete(trip, [c])
    last = Job.objects.create(**job("d"))

    assert a < b < c < last.pk
    assert dict(Job.objects.values_list("pk", "title")) == {a: "a", b: "B", last.pk: "d"}


def hold_back(title):
    JOBS.insert(trip := Trip(), [job(title)])
    trip.hold_back()


def kept():
    return sorted(Job.objects.values_list("title", flat=True))


@pytest.mark.django_db(transaction=True)
def test_a_write_that_is_held_back_is_seen_by_every_later_read_and_is_committed():
    with atomic():
        hold_back("a")
        assert kept() == ["a"]
        hold_back("b")
        assert titles("a", "b") == ["a", "b"]
        hold_back("c")
    assert kept() == ["a", "b", "c"]


@pytest.mark.django_db(transaction=True)
@pytest.mark.parametrize("is_sent", [False, True])
def test_a_write_that_is_held_back_shares_the_fate_of_its_own_block(is_sent):
    def fail(title):
        with suppress(ZeroDivisionError), atomic():
            hold_back(title)
            if is_sent:
                assert titles(title) == [title]
            raise ZeroDivisionError

    fail("whole")
    with atomic():
        hold_back("before")
        fail("inside")
        hold_back("after")
    assert kept() == ["after", "before"]


@pytest.mark.django_db(transaction=True)
def test_a_transaction_is_still_one_after_its_first_trip_could_not_be_sent():
    with suppress(ZeroDivisionError), atomic():
        with pytest.raises((DatabaseError, ValueError)):
            TITLED(titles=[], kind=object(), by=THEN)
        Job.objects.create(**job("a"))
        raise ZeroDivisionError
    assert kept() == []
