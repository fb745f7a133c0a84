"""The nightly check of the books, and the alarm when it fails."""

from datetime import datetime, time, timedelta

from django.urls import reverse

from accounts.models import Person
from accounts.notices.services import Message, notify
from accounts.rights import require_administrator
from allowance_tracking.checks import verify
from allowance_tracking.models import Verification
from allowance_tracking.operating.outages import outage_behind
from hgats.jobs.declarations import Work
from hgats.jobs.models import Job
from hgats.jobs.runner import explain
from hgats.jobs.services import enqueue
from hgats.ledger import journal
from hgats.ledger.verification import Verdict
from hgats.registry import clock
from hgats.registry.locks import lock
from hgats.registry.state import current_registry, time_zone
from hgats.registry.transactions import atomic
from hgats.wording import counted

KIND = "registry.verify"
_NIGHTLY_AT = time(3)
_FINDINGS_IN_A_LETTER = 5


def last_verification() -> Verification | None:
    return Verification.objects.order_by("-pk").first()


def verification_under_way() -> Job | None:
    return Job.objects.filter(kind=KIND, state__in=Job.UNFINISHED).first()


def start_nightly_verification(*, now: datetime) -> None:
    """Once for the latest night, however many were missed: each run checks everything."""
    night = datetime.combine(clock.local_date(now), _NIGHTLY_AT, time_zone())
    if night > now:
        night -= timedelta(days=1)
    first_served_at = current_registry().first_served_at
    if first_served_at and first_served_at <= night:
        enqueue(work=Work(KIND), by=None, now=now, key=f"{KIND}:{night.date()}")


@atomic()
def ask_for_verification(*, actor: Person, now: datetime) -> Job:
    require_administrator(actor)
    lock(KIND)
    return verification_under_way() or enqueue(work=Work(KIND), by=actor, now=now)


def verify_and_record(*, now: datetime) -> Verification:
    try:
        verdict = verify()
    except Exception as error:
        if outage_behind(error):
            raise
        # A row can be so damaged that it can't be read, and that must raise the alarm too.
        verdict = Verdict(*journal.head(), [], [f"The check broke off: {explain(error)}"], [])
    with atomic():
        found = Verification.objects.create(
            ran_at=now,
            entries=verdict.entries,
            head=verdict.head,
            is_sound=not verdict.findings,
            findings=verdict.findings,
            missing_guards=verdict.missing_guards,
        )
        if found.findings or found.missing_guards:
            notify(messages=[_alarm(found)], now=now)
    return found


def _alarm(found: Verification) -> Message:
    lines = found.findings[:_FINDINGS_IN_A_LETTER]
    if more := len(found.findings) - len(lines):
        lines.append(f"…and {counted(more, 'other finding')}.")
    if found.missing_guards:
        lines.append(f"The database has lost these guards: {', '.join(found.missing_guards)}.")
    advice = "Tell the operator today, and have every backup kept until the cause is known."
    return Message(
        to=Person.objects.filter(office=Person.Office.ADMINISTRATOR, is_active=True),
        subject="The books do not verify" if found.findings else "The database has lost a guard",
        body="\n".join([advice, "", *lines]),
        path=reverse("verification"),
    )
