"""Giving notice of tests, and of a change of their dates (§60.4173, §75.61)."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime

from django.urls import reverse

from accounts.models import Source
from accounts.queries.participation import main_program
from accounts.signing.documents import Document, Signature
from allowance_tracking.certification import periods
from allowance_tracking.certification.models import NoticeOfTests
from allowance_tracking.certification.queries.standings import standings_of
from allowance_tracking.certification.services.acts import (
    accept,
    document,
    officials,
    refusal,
    tell,
)
from allowance_tracking.certification.systems import System
from allowance_tracking.certification.wording import days_text
from hgats.errors import Refused
from hgats.registry.clock import local_date
from hgats.registry.locks import lock
from hgats.registry.transactions import atomic
from hgats.wording import capital, listed


class NoticeReplaced(Refused):
    pass


@dataclass(frozen=True, kw_only=True)
class Schedule:
    source: Source
    purpose: str
    systems: Sequence[System]
    first_day: date
    last_day: date
    replaces: NoticeOfTests | None = None

    @property
    def due(self) -> date:
        """The last day on which its notice is in time. A change can't mend a late first notice."""
        afresh = periods.notice_due(self.purpose, self.first_day)
        if self.replaces is None or self.replaces.is_late:
            return afresh
        state = main_program(self.source.account).holidays_of(self.source.state)
        return periods.change_due(self.purpose, self.replaces.first_day, self.first_day, state)

    @property
    def document(self) -> Document:
        fields: dict[str, str | list[str]] = {
            "Purpose": NoticeOfTests.Purpose(self.purpose).label,
            "Systems": [capital(each) for each in self.systems],
            "Dates of the tests": days_text(self.first_day, self.last_day),
        }
        if old := self.replaces:
            fields["In place of"] = days_text(old.first_day, old.last_day)
        title = "Change of test dates" if old else "Notice of tests"
        return document(self.source, "test_notice", title, fields)


def check_schedule(schedule: Schedule, now: datetime) -> None:
    planned = {each.system for each in standings_of(schedule.source, local_date(now))}
    if not schedule.systems or not planned.issuperset(schedule.systems):
        raise refusal("systems", "Choose one or more systems of the monitoring plan.")
    if schedule.last_day < schedule.first_day:
        raise refusal("last_day", "This is before the first day.")
    if old := schedule.replaces:
        if NoticeOfTests.objects.filter(replaces=old).exists():
            raise NoticeReplaced("Those dates have been changed already. Change the later notice.")
        if (old.first_day, old.last_day) == (schedule.first_day, schedule.last_day):
            raise refusal("first_day", "These are the dates that the notice has already.")


@atomic()
def give_notice(*, signature: Signature, schedule: Schedule, now: datetime) -> NoticeOfTests:
    """A late notice is taken, and shown as late."""
    source, signed = schedule.source, schedule.document
    lock(source.account_id)
    days = {"first_day": schedule.first_day, "last_day": schedule.last_day}
    public = {name: str(each) for name, each in days.items()}
    submission = accept(signature, source, signed, now, purpose=str(schedule.purpose), **public)
    check_schedule(schedule, now)
    notice = NoticeOfTests.objects.create(
        source=source,
        purpose=schedule.purpose,
        systems=[list(each) for each in schedule.systems],
        **days,
        due=schedule.due,
        is_late=local_date(now) > schedule.due,
        replaces=schedule.replaces,
        submission=submission,
        received_at=now,
    )
    body = (
        f"{notice.get_purpose_display()} of the {listed(schedule.systems)}: "
        f"{days_text(*days.values())}.{' This notice is late.' if notice.is_late else ''}"
    )
    path = reverse("monitoring", args=[source.account_id])
    tell(officials(source, with_administrator=True), signed.title, body, path, now)
    return notice
