"""The worker makes letters of notices, so that the act which is told of need not wait for it."""

from datetime import datetime
from itertools import groupby

from django.db.models import Count, Min, QuerySet

from accounts.models import Notice, Submission
from accounts.notices.services import absolute_url, letter_of
from accounts.people.disowning_links import receipt_link
from hgats.jobs import hooks
from hgats.jobs.outbox import Letter, queue_mail
from hgats.registry.transactions import atomic

_AT_A_TIME = 500


@hooks.letters_owed.connect
def count_unmailed_notices() -> tuple[int, datetime | None]:
    found = _unmailed().aggregate(count=Count("pk"), since=Min("sent_at"))
    return found["count"], found["since"]


@hooks.write_letters.connect
def mail_notices() -> None:
    """A letter is queued in the transaction that marks its notice, and so exactly once."""
    if not _unmailed().exists():
        return
    with atomic():
        # Waiting for one that is being marked as read could deadlock with its reader.
        notices = list(_unmailed().order_by("pk").select_for_update(skip_locked=True)[:_AT_A_TIME])
        signed = Submission.objects.only("hash").in_bulk({each.receipt_for for each in notices})
        for sent_at, own in groupby(notices, key=lambda each: each.sent_at):
            letters = [_letter(each, signed.get(each.receipt_for)) for each in own]
            queue_mail(letters=letters, now=sent_at)
        Notice.objects.filter(pk__in=[each.pk for each in notices]).update(mail_to="")


def _unmailed() -> QuerySet[Notice]:
    return Notice.objects.filter(mail_to__gt="")


def _letter(notice: Notice, signed: Submission | None) -> Letter:
    postscript = ""
    if signed:
        link = absolute_url(receipt_link(signed, notice.mail_to))
        postscript = f"This wasn't me: lock my sign-in and alert the Administrator.\n{link}"
    return letter_of(notice, to=notice.mail_to, postscript=postscript)
