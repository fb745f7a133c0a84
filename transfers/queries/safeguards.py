"""What an account's safeguards let through."""

from collections.abc import Iterator, Sequence
from datetime import datetime

from django.db.models import Sum

from accounts.models import Account
from program.errors import Refused
from transfers.models import Safeguards, Transfer
from transfers.orders import Order
from transfers.terms import LIMIT_HOURS, LIMIT_WINDOW, Terms


class SafeguardRefuses(Refused):
    pass


class ApprovalNeeded(SafeguardRefuses):
    """One signature is not enough: see `transfers.services.proposals`."""


def safeguards_of(account: Account) -> Safeguards:
    """Unsaved if none was ever chosen. Select `safeguards` with the account to save a query."""
    chosen: Safeguards | None = getattr(account, "safeguards", None)
    return chosen or Safeguards(account_id=account.number)


def sent_lately(number: str, now: datetime) -> int:
    """The allowances that count against the size limit."""
    sent = Transfer.objects.filter(transferor=number, received_at__gt=now - LIMIT_WINDOW)
    void = [Transfer.Status.REJECTED, Transfer.Status.WITHDRAWN]
    return sent.exclude(status__in=void).aggregate(total=Sum("quantity"))["total"] or 0


def breaches(terms: Terms, orders: Sequence[Order], now: datetime) -> Iterator[str]:
    """How one account's orders, taken together, go against its list and its limit."""
    number = orders[0].transferor_number
    if terms.trusted is not None:
        for other in sorted({order.transferee_number for order in orders} - terms.trusted):
            yield f"Account {other} is not one of the trusted transferees of {number}."
    if terms.limit is not None:
        asked, sent = sum(order.quantity for order in orders), sent_lately(number, now)
        if asked + sent > terms.limit:
            yield (
                f"Account {number} may transfer {terms.limit:,} in any {LIMIT_HOURS} hours. "
                f"This is {asked:,}, and {sent:,} went in the last {LIMIT_HOURS} hours."
            )


def require_no_breach(terms: Terms, orders: Sequence[Order], now: datetime) -> None:
    if breach := next(breaches(terms, orders, now), None):
        raise SafeguardRefuses(breach)
