"""Closing a general account (§60.4157). None closes while an allowance could be stranded in it."""

from collections.abc import Sequence
from datetime import datetime

from accounts.models import Account, Submission
from accounts.notices.services import Message, notify
from accounts.queries.accounts import get_open_general_account, representatives_of
from accounts.rights import OPERATOR, Actor, Right, require_administrator
from accounts.signing.documents import Signature
from accounts.signing.services import accept_submission
from hgats.errors import BadInput, Refused
from hgats.ledger.acts import Act
from hgats.ledger.queries import holdings
from hgats.ledger.services import enter
from hgats.program.serials import count, first_repeat, subtract
from hgats.registry.clock import local_date
from hgats.registry.locks import lock
from hgats.registry.state import programs
from hgats.registry.transactions import atomic
from transfers.documents import closing_document
from transfers.models import Closing, Transfer
from transfers.orders import Order, Signed, account_numbers
from transfers.queries.closing import holds_any, open_closings, unsettled_with
from transfers.queries.deal_reservations import reservations_of
from transfers.queries.deals import binding_deals
from transfers.queries.fates import require_unreserved
from transfers.services.deal_lapses import fail_with_closed_account
from transfers.services.submitting import submit
from transfers.wording import allowances, of_program


class AccountNotEmpty(Refused):
    pass


class TransferUnsettled(Refused):
    pass


class DealUnsettled(Refused):
    pass


def check_request(number: str, orders: Sequence[Order], now: datetime) -> None:
    """The orders must dispose of exactly what the account holds, in every program."""
    _require_settled(number)
    if deal := binding_deals(number, now).first():
        raise DealUnsettled(
            f"Deal {deal} is accepted. The account can be closed once that is settled or cancelled."
        )
    require_unreserved(orders, reservations_of([number], now))
    if any(order.transferor_number != number for order in orders):
        raise BadInput("A request to close transfers only out of the account to be closed.")
    for program in programs():
        own = (order for order in orders if order.program.id == program.id)
        named, held = [each for order in own for each in order.serials], holdings(program, number)
        if repeat := first_repeat(named):
            raise BadInput(f"{of_program(program, str(repeat))} is named twice.")
        if foreign := subtract(named, held):
            raise BadInput(f"The account does not hold {of_program(program, str(foreign[0]))}.")
        if left := subtract(held, named):
            raise AccountNotEmpty(
                f"That would leave {allowances(program, count(left))} in it, such as {left[0]}."
            )


@atomic()
def request_closing(
    *, signature: Signature, number: str, orders: Sequence[Order] = (), now: datetime
) -> Closing:
    """It closes at once, or else when its transfers, if held or pending, have been recorded."""
    lock(number, *account_numbers(orders))
    account = get_open_general_account(number)
    submission = accept_submission(
        signature=signature,
        document=closing_document(account=account, orders=orders),
        account=account,
        right=Right.REPRESENT,
        now=now,
    )
    check_request(number, orders, now)
    open_closings().filter(account=account).update(
        ended_at=now, stopped_because="A request to close the account took its place."
    )
    closing = Closing.objects.create(account=account, begun_at=now, request=submission)
    journal_closing(closing, "closing_requested", signature.signer, now, submission=submission)
    if orders:
        signed = Signed(signature.signer, submission, foreseen=signature.foreseen)
        submit(orders, signature=signed, now=now)
    advance_closing(closing, now)
    closing.refresh_from_db()
    return closing


@atomic()
def close_general_account(*, actor: Actor, number: str, now: datetime) -> None:
    """Its people can still read it, and its number is never used again."""
    require_administrator(actor)
    lock(number)
    account = get_open_general_account(number)
    _require_settled(number)
    if holds_any(number):
        raise AccountNotEmpty(f"Account {number} still holds allowances.")
    account.closed_at = now
    account.save(update_fields=["closed_at"])
    open_closings().filter(account=account).update(ended_at=now)
    details = {"account": number}
    enter(
        act=Act(kind="close_general_account", at=now, actor=actor, account=number, details=details)
    )
    fail_with_closed_account(number=number, now=now)
    tell_representatives(
        account, "is closed", "It can receive no more transfers. You can still read it.", now
    )


def advance_closings(*, now: datetime) -> None:
    """Close each account that is ready, and end each closing that something has stopped."""
    for pk, number in list(open_closings().values_list("pk", "account")):
        with atomic():
            lock(number)
            if closing := open_closings().filter(pk=pk).first():
                advance_closing(closing, now)


def advance_closing(closing: Closing, now: datetime) -> None:
    """The caller holds the account's lock."""
    number = closing.account_id
    if binding_deals(number, now).exists():
        stop_closing(closing, "It is a party to a deal that has been accepted.", now)
        return
    if closing.last_day is None:
        if unsettled_with(number).exists():
            return
        if holds_any(number):
            why = "It holds allowances: a transfer out was not recorded, or more have come in."
            stop_closing(closing, f"{why} To close it, make a new request.", now)
            return
    else:
        incoming = Transfer.all_programs.filter(
            transferee=number, received_at__gte=closing.begun_at
        )
        if incoming.exclude(status=Transfer.Status.REJECTED).exists() or holds_any(number):
            stop_closing(closing, "A transfer into it was received.", now)
            return
        is_waiting = closing.cause == Closing.Cause.STATED or unsettled_with(number).exists()
        if is_waiting or local_date(now) <= closing.last_day:
            return
    close_general_account(actor=OPERATOR, number=number, now=now)


def _require_settled(number: str) -> None:
    if transfer := unsettled_with(number).first():
        way = "out of" if transfer.transferor_id == number else "into"
        raise TransferUnsettled(
            f"Transfer {transfer} {way} the account is {transfer.status}. The account can be "
            "closed once that is recorded, rejected or withdrawn."
        )


def stop_closing(closing: Closing, why: str, now: datetime) -> None:
    closing.ended_at, closing.stopped_because = now, why
    closing.save()
    journal_closing(closing, "closing_stopped", OPERATOR, now, reason=why)
    tell_representatives(closing.account, "stays open", why, now)


def journal_closing(
    closing: Closing,
    kind: str,
    actor: Actor,
    now: datetime,
    *,
    submission: Submission | None = None,
    reason: str = "",
) -> None:
    act = Act(
        kind=kind,
        at=now,
        actor=actor,
        account=closing.account_id,
        details={"last_day": closing.last_day.isoformat()} if closing.last_day else {},
        private={"reason": reason} if reason else {},
        submission=submission,
    )
    enter(act=act)


def tell_representatives(account: Account, news: str, body: str, now: datetime) -> None:
    path = Closing(account=account).get_absolute_url()
    people = representatives_of([account.number])
    notify(
        messages=[Message(to=people, subject=f"{account} {news}", body=body, path=path)], now=now
    )
