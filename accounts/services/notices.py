"""Telling people: a notice in the inbox, and the same by mail after the commit."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from datetime import datetime

from django.conf import settings

from accounts.models import Notice, Person
from jobs.outbox import Letter, queue_mail

_silent = ContextVar("silent", default=False)


@dataclass(frozen=True, kw_only=True)
class Message:
    to: Iterable[Person]
    subject: str
    body: str
    path: str = ""


@contextmanager
def silenced() -> Iterator[None]:
    """For a replayed history, whose people were told at the time."""
    token = _silent.set(True)
    try:
        yield
    finally:
        _silent.reset(token)


def is_silenced() -> bool:
    return _silent.get()


def absolute_url(path: str) -> str:
    return f"{settings.HGATS_URL}{path}"


def notify(*, messages: Iterable[Message], now: datetime) -> None:
    if is_silenced():
        return
    notices = Notice.objects.bulk_create(
        Notice(person=person, sent_at=now, subject=each.subject, body=each.body, path=each.path)
        for each in messages
        for person in each.to
    )
    letters = [
        Letter(
            to=notice.person.email,
            subject=notice.subject,
            body=f"{notice.body}\n\n{absolute_url(notice.path)}" if notice.path else notice.body,
        )
        for notice in notices
    ]
    if letters:
        queue_mail(letters=letters, now=now)
