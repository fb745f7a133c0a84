"""Empties the outbox. A letter leaves at least once; a repeat has the same Message-ID."""

import logging
from datetime import timedelta
from email.utils import parseaddr
from smtplib import SMTPRecipientsRefused

from django.conf import settings
from django.core.mail import get_connection
from django.core.mail.backends.base import BaseEmailBackend
from django.db.models import QuerySet
from django.utils import timezone

from hgats.jobs import hooks
from hgats.jobs.claims import claim
from hgats.jobs.letterhead import on_letterhead
from hgats.jobs.models import Mail
from hgats.jobs.outbox import text_of
from hgats.registry import clock

MAX_ATTEMPTS = 20
_FIRST_WAIT, _LONGEST_WAIT = timedelta(seconds=30), timedelta(hours=6)
_BATCH = 100
_NO_SUCH_MAILBOX = b"5.1.1 "  # RFC 3463.

logger = logging.getLogger(__name__)


def due_mail() -> QuerySet[Mail]:
    return Mail.objects.filter(state=Mail.State.WAITING, not_before__lte=timezone.now())


def has_mail_to_send() -> bool:
    return any(count for count, _ in hooks.letters_owed()) or due_mail().exists()


def deliver_mail() -> None:
    # Looking again after the claim is given up finds a letter whose own task was turned away.
    while has_mail_to_send():
        with claim("outbox") as is_ours:
            if not is_ours:
                return
            hooks.write_letters()
            if batch := list(due_mail().order_by("id")[:_BATCH]):
                _send_batch(batch)


def _send_batch(batch: list[Mail]) -> None:
    server = get_connection(settings.MAIL_TRANSPORT)
    try:
        server.open()
    except (OSError, UnicodeError) as error:
        logger.warning("The mail server can't be used: %s", error)
        for mail in batch:
            _count_attempt(mail)
            _record(mail, ConnectionError(error))
        return
    try:
        for mail in batch:
            _count_attempt(mail)
            failure = _send(mail, server)
            _record(mail, failure)
            if failure:
                # The connection may be what failed, so the rest get a new one.
                return
    finally:
        try:
            server.close()
        except OSError as error:
            logger.warning("The mail server did not say goodbye: %s", error)


def _send(mail: Mail, server: BaseEmailBackend) -> Exception | None:
    domain = parseaddr(settings.DEFAULT_FROM_EMAIL)[1].rpartition("@")[2]
    headers = {"Message-ID": f"<{mail.message_id}@{domain}>", "Auto-Submitted": "auto-generated"}
    try:
        message = on_letterhead(mail.subject, text_of(mail), to=mail.to, headers=headers)
        if not server.send_messages([message]):
            raise ValueError("The letter has no address.")
    except Exception as error:  # One letter must never hold up those behind it.
        return error
    return None


def _count_attempt(mail: Mail) -> None:
    """Before sending, or a database that can't be written would repeat the letter at each tick."""
    mail.not_before = timezone.now() + min(
        _FIRST_WAIT * 2 ** min(mail.attempts, MAX_ATTEMPTS), _LONGEST_WAIT
    )
    mail.attempts += 1
    mail.save(update_fields=["attempts", "not_before"])


def _record(mail: Mail, error: Exception | None) -> None:
    mail.error = f"{type(error).__name__}: {error}" if error else ""
    changed = ["error", "state", "sent_at"]
    if error is None:
        mail.state, mail.sent_at = Mail.State.SENT, clock.now()
        if mail.is_confidential:
            mail.body = ""
            changed.append("body")
    elif _is_permanent(error) or mail.attempts >= MAX_ATTEMPTS:
        mail.state = Mail.State.FAILED
        logger.error("Letter %s can't be sent: %s", mail.pk, mail.error)
    mail.save(update_fields=changed)


def _is_permanent(error: Exception) -> bool:
    """Whether the letter itself is at fault. A server that is set up wrongly answers 5xx too."""
    if isinstance(error, SMTPRecipientsRefused):
        return all(words.startswith(_NO_SUCH_MAILBOX) for _, words in error.recipients.values())
    return not isinstance(error, OSError)
