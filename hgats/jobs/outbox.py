"""Mail is written in the transaction that gives the reason for it, and leaves after the commit."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime

from django.core.mail import EmailMessage
from django.core.mail.backends.base import BaseEmailBackend
from django.db.models import QuerySet
from django.utils import timezone

from hgats.jobs.dispatch import DELIVER_MAIL, dispatch
from hgats.jobs.models import Mail
from hgats.registry import clock
from hgats.registry.encryption import decrypt, encrypt, is_encrypted
from hgats.registry.transactions import atomic

MAX_SUBJECT_LENGTH = 250


@dataclass(frozen=True, slots=True)
class Letter:
    """Plain text for one address. Make it confidential if it holds a link that grants access."""

    to: str
    subject: str
    body: str
    is_confidential: bool = False


def queue_mail(*, letters: Iterable[Letter], now: datetime) -> None:
    """Put the letters in the outbox, with one insert in the caller's transaction."""
    rows = [
        Mail(
            to=letter.to,
            subject=_one_line(letter.subject),
            body=_stored_body(letter),
            is_confidential=letter.is_confidential,
            queued_at=now,
        )
        for letter in letters
    ]
    if rows:
        Mail.objects.bulk_create(rows)
        dispatch(DELIVER_MAIL)


def text_of(mail: Mail) -> str:
    return decrypt(mail.body) if mail.is_confidential and is_encrypted(mail.body) else mail.body


def confidential_mail() -> QuerySet[Mail]:
    """Those that still have their body."""
    unsent = Mail.objects.filter(state__in=[Mail.State.WAITING, Mail.State.FAILED])
    return unsent.filter(is_confidential=True).exclude(body="")


@atomic()
def resume_outbox() -> None:
    """Encrypt what 0.1.0 left in the clear, and end each wait: a setting may have been mended."""
    for mail in confidential_mail().select_for_update():
        if not is_encrypted(mail.body):
            mail.body = encrypt(mail.body)
            mail.save(update_fields=["body"])
    now = timezone.now()
    Mail.objects.filter(state=Mail.State.WAITING, not_before__gt=now).update(not_before=now)


def _stored_body(letter: Letter) -> str:
    body = letter.body.replace("\0", "")
    return encrypt(body) if letter.is_confidential else body


def _one_line(subject: str) -> str:
    if not subject.isprintable():
        subject = "".join(letter if letter.isprintable() else " " for letter in subject)
    return " ".join(subject.split())[:MAX_SUBJECT_LENGTH]


class OutboxBackend(BaseEmailBackend):
    """Django's own mail takes the outbox too. It holds sign-in links, so it is confidential."""

    def send_messages(self, email_messages: Sequence[EmailMessage]) -> int:
        letters = [
            Letter(address, str(message.subject), str(message.body), is_confidential=True)
            for message in email_messages
            for address in message.recipients()
        ]
        queue_mail(letters=letters, now=clock.now())
        return len(email_messages)
