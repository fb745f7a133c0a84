"""Notice to an idle general account, and good cause for keeping it open (§60.4157(b))."""

from datetime import datetime

from accounts.notices.services import Message, notify
from accounts.queries.accounts import administrators, get_open_general_account
from accounts.reasons import require_reason
from accounts.rights import Actor, require_administrator
from accounts.signing.documents import Signature
from accounts.signing.services import accept_submission
from hgats.errors import BadInput, Refused
from hgats.pages.formats import day
from hgats.program.filing_dates import closing_notice_ends
from hgats.registry.clock import local_date
from hgats.registry.locks import lock
from hgats.registry.state import programs
from hgats.registry.transactions import atomic
from transfers.documents import good_cause_document
from transfers.models import Closing
from transfers.queries.closing import idle_accounts, open_closings
from transfers.services.closing import (
    advance_closing,
    journal_closing,
    stop_closing,
    tell_representatives,
)


class AccountNotIdle(Refused):
    pass


class NoNoticeToAnswer(Refused):
    pass


@atomic()
def give_closing_notice(*, actor: Actor, number: str, now: datetime) -> Closing:
    require_administrator(actor)
    lock(number)
    program, account = programs()[0], idle_accounts(now).filter(pk=number).first()
    if account is None:
        raise AccountNotIdle(f"{number} is not an idle general account, or already has notice.")
    last_day = closing_notice_ends(program, local_date(now))
    closing = Closing.objects.create(account=account, begun_at=now, last_day=last_day)
    journal_closing(closing, "closing_notice", actor, now)
    body = (
        f"It holds no allowances, and has had no transfer for {program.accounts.idle_months} "
        f"months. To keep it open, have allowances transferred into it, or state good cause on "
        f"the page below, by {day(last_day)} ({program.section('idle_accounts')})."
    )
    tell_representatives(account, f"will be closed after {day(last_day)}", body, now)
    return closing


def notice_to_answer(number: str, now: datetime) -> Closing:
    notices = open_closings().filter(account=number, last_day__gte=local_date(now))
    if notice := notices.exclude(cause=Closing.Cause.STATED).first():
        return notice
    raise NoNoticeToAnswer(f"Account {number} has no notice of closing that can still be answered.")


@atomic()
def state_good_cause(*, signature: Signature, number: str, statement: str, now: datetime) -> None:
    """The account then stays open until the Administrator has ruled."""
    lock(number)
    account = get_open_general_account(number)
    document = good_cause_document(account=account, statement=statement)
    submission = accept_submission(signature=signature, document=document, account=account, now=now)
    if not statement.strip():
        raise BadInput("Say why the account should stay open.")
    closing = notice_to_answer(number, now)
    closing.cause, closing.statement, closing.ruling = Closing.Cause.STATED, statement, ""
    closing.save()
    journal_closing(closing, "good_cause_stated", signature.signer, now, submission=submission)
    path = closing.get_absolute_url()
    message = Message(to=administrators(), subject=document.title, body=statement, path=path)
    notify(messages=[message], now=now)


@atomic()
def rule_on_good_cause(
    *, actor: Actor, number: str, is_accepted: bool, reason: str, now: datetime
) -> None:
    require_administrator(actor)
    require_reason(reason, "Give the reason for the decision.")
    lock(number)
    closing = open_closings().filter(account=number, cause=Closing.Cause.STATED).first()
    if closing is None:
        raise NoNoticeToAnswer(f"No statement for account {number} awaits a decision.")
    closing.cause = Closing.Cause.ACCEPTED if is_accepted else Closing.Cause.REJECTED
    closing.ruling = reason
    closing.save()
    journal_closing(closing, f"good_cause_{closing.cause}", actor, now, reason=reason)
    if is_accepted:
        stop_closing(closing, f"The Administrator found good cause. {reason}", now)
    else:
        body = f"The Administrator did not find good cause. {reason}"
        tell_representatives(
            closing.account, f"will still be closed after {day(closing.last_day)}", body, now
        )
        advance_closing(closing, now)
