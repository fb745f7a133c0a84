"""Telling people: a notice in the inbox, and the same by mail after the commit."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

from django.conf import settings

from accounts.models import Notice, Person
from hgats.jobs.dispatch import DELIVER_MAIL, dispatch
from hgats.jobs.outbox import Letter, queue_mail
from hgats.registry.sql import Trip, one_trip
from hgats.registry.tables import Table
from hgats.registry.transactions import atomic, current_transaction, is_in_transaction

_NOTICES = Table(Notice)


class Addressee(NamedTuple):
    """All that a notice needs of a person."""

    pk: int
    email: str


@dataclass(frozen=True, kw_only=True)
class Message:
    to: Iterable[Person | Addressee]
    subject: str
    body: str
    path: str = ""
    postscript: str = ""
    """For the mail alone: a link that acts without signing in."""
    receipt_for: int | None = None
    """A submission's ID. The mail then has the link by which to disown it."""


@contextmanager
def silenced() -> Iterator[None]:
    """An `atomic` block that tells nobody, as for a history whose people were told at the time."""
    with atomic():
        current = current_transaction()
        before, current.tells_nobody = current.tells_nobody, True
        try:
            yield
        finally:
            current.tells_nobody = before


def is_silenced() -> bool:
    return is_in_transaction() and current_transaction().tells_nobody


def absolute_url(path: str) -> str:
    return f"{settings.HGATS_URL}{path}"


def notify(*, messages: Iterable[Message], trip: Trip | None = None, now: datetime) -> None:
    """The worker makes their letters, but for one with a postscript, which no notice keeps."""
    if is_silenced():
        return
    addressed = [(person, message) for message in messages for person in message.to]
    if not addressed:
        return
    rows = [
        {
            "person_id": person.pk,
            "sent_at": now,
            "subject": message.subject,
            "body": message.body,
            "path": message.path,
            "mail_to": "" if message.postscript else person.email,
            "receipt_for": message.receipt_for,
        }
        for person, message in addressed
    ]
    with one_trip(trip) as trip:
        _NOTICES.insert(trip, rows)
    letters = [
        letter_of(m, to=p.email, postscript=m.postscript) for p, m in addressed if m.postscript
    ]
    queue_mail(letters=letters, now=now)
    dispatch(DELIVER_MAIL)


def mark_read(*, person: Person, notice: Notice | None = None, now: datetime) -> None:
    """One of the person's notices, or all of them."""
    unread = person.notices.filter(read_at=None)
    (unread.filter(pk=notice.pk) if notice else unread).update(read_at=now)


def letter_of(notice: Message | Notice, *, to: str, postscript: str) -> Letter:
    parts = [notice.body, notice.path and absolute_url(notice.path), postscript]
    body = "\n\n".join(filter(None, parts))
    return Letter(to, notice.subject, body, is_confidential=bool(postscript))
