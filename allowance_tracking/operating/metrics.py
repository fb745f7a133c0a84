"""Metrics for Prometheus. Each server counts its requests; the rest is read from the database."""

import os
from collections.abc import Iterator
from datetime import datetime

from django.db import Error
from django.db.models import Count, Min, QuerySet
from prometheus_client import CollectorRegistry, Counter, Histogram, generate_latest
from prometheus_client.core import GaugeMetricFamily, Metric
from prometheus_client.multiprocess import MultiProcessCollector
from prometheus_client.registry import Collector

from allowance_tracking.operating.processes import COUNTERS_FOLDER
from allowance_tracking.operating.room import can_write, free_bytes
from allowance_tracking.operating.verification import last_verification
from hgats.jobs.hooks import letters_owed
from hgats.jobs.models import Job, Mail
from hgats.jobs.queries import failing_chores, last_tick_at
from hgats.ledger import journal
from hgats.registry import clock

CONTENT_TYPE = "text/plain; version=0.0.4; charset=utf-8"

_REQUESTS = Counter(
    "hgats_requests", "Requests answered.", ["method", "route", "status"], registry=None
)
_DURATIONS = Histogram(
    "hgats_request_duration_seconds",
    "The time until an answer began.",
    ["route"],
    buckets=(0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 10, 30),
    registry=None,
)


def count_request(*, method: str, route: str, status: int, seconds: float) -> None:
    _REQUESTS.labels(method, route, status).inc()
    _DURATIONS.labels(route).observe(seconds)


def exposition() -> bytes:
    collectors = CollectorRegistry()
    if COUNTERS_FOLDER in os.environ:
        MultiProcessCollector(collectors)  # type: ignore[no-untyped-call]
    else:
        collectors.register(_REQUESTS)
        collectors.register(_DURATIONS)
    collectors.register(_Registry())
    return generate_latest(collectors)


class _Registry(Collector):
    def collect(self) -> list[Metric]:
        try:
            found = [*_background(clock.now()), *_books(clock.now())]
        except Error:
            found = []
        up = _gauge("database_up", "Whether the database answers.", bool(found))
        return [up, *_room(is_up=bool(found)), *found]


def _background(now: datetime) -> Iterator[Metric]:
    yield _by_state("jobs", "Jobs.", Job.objects.all(), Job.State.values)
    # Sent letters are most of the table, and no longer in the outbox.
    unsent = [Mail.State.WAITING.value, Mail.State.FAILED.value]
    owed = letters_owed()
    more = {Mail.State.WAITING.value: sum(count for count, _ in owed)}
    yield _by_state(
        "outbox_letters", "Letters that have not left.", Mail.objects.all(), unsent, more
    )
    waiting = Mail.objects.filter(state=Mail.State.WAITING)
    times = [waiting.aggregate(oldest=Min("queued_at"))["oldest"], *(since for _, since in owed)]
    oldest = min(filter(None, times), default=now)
    yield _age("outbox_age_seconds", "How long the oldest letter has waited.", oldest, now)
    yield _gauge("failing_chores", "Chores that failed at the last tick.", failing_chores().count())
    yield _age("last_tick_age_seconds", "Since the schedule last ran.", last_tick_at(), now)


def _books(now: datetime) -> Iterator[Metric]:
    yield _gauge("journal_entries", "The journal's length.", journal.head()[0])
    last = last_verification()
    ran_at = last.ran_at if last else None
    yield _age("last_verification_age_seconds", "Since the books were checked.", ran_at, now)
    findings, guards = (last.findings, last.missing_guards) if last else ([], [])
    yield _gauge("verification_findings", "Faults that the last check found.", len(findings))
    yield _gauge("verification_missing_guards", "Guards that the database has lost.", len(guards))


def _room(*, is_up: bool) -> Iterator[Metric]:
    """On a full disk, SQLite may not even open."""
    yield _gauge("database_writable", "Whether the database takes writes.", is_up and can_write())
    free = GaugeMetricFamily("hgats_free_bytes", "Room on a disk.", labels=["place"])
    for place, size in free_bytes().items():
        free.add_metric([place], size)
    yield free


def _gauge(name: str, meaning: str, value: float) -> Metric:
    return GaugeMetricFamily(f"hgats_{name}", meaning, value=value)


def _age(name: str, meaning: str, then: datetime | None, now: datetime) -> Metric:
    """An age, since a sandbox's instants mean nothing to a monitor. Never is infinite."""
    return _gauge(name, meaning, (now - then).total_seconds() if then else float("inf"))


def _by_state(
    name: str,
    meaning: str,
    rows: QuerySet[Job] | QuerySet[Mail],
    states: list[str],
    more: dict[str, int] | None = None,
) -> Metric:
    counts = dict(rows.filter(state__in=states).values_list("state").annotate(Count("pk")))
    gauge = GaugeMetricFamily(f"hgats_{name}", meaning, labels=["state"])
    for state in states:
        gauge.add_metric([state], counts.get(state, 0) + (more or {}).get(state, 0))
    return gauge
