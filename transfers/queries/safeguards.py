"""What an account's safeguards let through."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import datetime

from django.db.models import QuerySet, Sum

from accounts.models import Account, AccountPermission, Person
from accounts.rights import Right
from hgats.errors import Refused
from hgats.pages.formats import instant
from hgats.registry.state import programs
from hgats.wording import counted
from transfers.models import Safeguards, Transfer
from transfers.orders import Asked
from transfers.terms import LIMIT_HOURS, LIMIT_WINDOW, Terms


class SafeguardRefuses(Refused):
    pass


class ApprovalNeeded(SafeguardRefuses):
    """One signature is not enough: see `transfers.services.proposals`."""


class NobodyCanApprove(SafeguardRefuses):
    pass


def safeguards_of(account: Account) -> Safeguards:
    """Unsaved if none was ever chosen. Select `safeguards` with the account to save a query."""
    chosen: Safeguards | None = getattr(account, "safeguards", None)
    return chosen or Safeguards(account_id=account.number)


def sent_lately(number: str, now: datetime) -> int:
    """The allowances that count against the size limit, of all programs together.

    A limit for each program would let a thief take it several times over.
    """
    sent = Transfer.all_programs.filter(transferor=number, received_at__gt=now - LIMIT_WINDOW)
    undone = (*Transfer.VOID, Transfer.Status.REVERSED)
    return sent.exclude(status__in=undone).aggregate(total=Sum("quantity"))["total"] or 0


def breaches(terms: Terms, orders: Sequence[Asked], now: datetime) -> Iterator[str]:
    """How one account's orders, taken together, go against its list and its limit."""
    number = orders[0].transferor_number
    if terms.trusted is not None:
        for other in sorted({order.transferee_number for order in orders} - terms.trusted):
            yield f"Account {other} is not one of the trusted transferees of {number}."
    if terms.limit is not None:
        asked, sent = sum(order.quantity for order in orders), sent_lately(number, now)
        if asked + sent > terms.limit:
            yield (
                f"Account {number} may transfer {terms.limit:,} in any {LIMIT_HOURS} hours"
                f"{_together()}. This is {asked:,}, and {sent:,} went in the last "
                f"{LIMIT_HOURS} hours."
            )


def require_no_breach(terms: Terms, orders: Sequence[Asked], now: datetime) -> None:
    if breach := next(breaches(terms, orders, now), None):
        raise SafeguardRefuses(breach)


def signers_of(number: str) -> QuerySet[Person]:
    """Everyone who may sign for the account today."""
    granted = _rights_to_sign().filter(content_object=number)
    return Person.objects.filter(pk__in=granted.values("user")).order_by("name")


def _rights_to_sign() -> QuerySet[AccountPermission]:
    granted = AccountPermission.objects.filter(permission__codename=Right.SIGN.value)
    return granted.filter(user__is_active=True)


def without_approvers(chosen: QuerySet[Safeguards], now: datetime) -> list[Safeguards]:
    """Those under which no transfer can be approved, nor will be once a change has waited."""
    able: dict[str, set[int]] = defaultdict(set)
    granted = _rights_to_sign().filter(content_object__in=chosen.values("account"))
    for number, person in granted.values_list("content_object", "user"):
        able[number].add(person)
    return [
        each
        for each in chosen.select_related("account").order_by("pk")
        if not (each.waiting(now) or each.in_force(now)).can_be_met_by(able[each.account_id])
    ]


def approval_obstacle(stored: Safeguards, now: datetime) -> str:
    """Why no transfer can have its two signatures, and what to do. Empty if one can."""
    terms, waiting = stored.in_force(now), stored.waiting(now)
    if terms.approvers is None:
        return ""
    able = set(signers_of(stored.account_id).values_list("pk", flat=True))
    if terms.can_be_met_by(able):
        return ""
    remedy = "A representative can change the safeguards, which takes effect after their wait."
    if stored.loosens_at and waiting and waiting.can_be_met_by(able):
        remedy = f"That ends on {instant(stored.loosens_at)}, when the safeguards change."
    return (
        f"No transfer out of {stored.account_id} can be approved: fewer than two of the people "
        f"named in its safeguards can sign for it. {remedy} Meanwhile, send a transfer on paper."
    )


def terms_in_words(terms: Terms) -> dict[str, list[str]]:
    """Each safeguard, and its lines."""
    off = ["Off"]
    words = {"Second approver": off, "Trusted transferees": off, "Size limit": off}
    if terms.approvers is not None:
        people = Person.objects.filter(pk__in=terms.approvers).order_by("name", "pk")
        names = [f"{person} ({person.email})" for person in people]
        lead = "Two of these sign each transfer:"
        if len(names) < 2:
            lead = "No transfer can be approved, since two must sign and only these may:"
        words["Second approver"] = [lead, *(names or ["Nobody"])]
    if terms.trusted is not None:
        names = [str(account) for account in Account.objects.filter(pk__in=terms.trusted)]
        words["Trusted transferees"] = ["Only to:", *names] if names else ["No account at all"]
    if terms.limit is not None:
        most = counted(terms.limit, "allowance")
        words["Size limit"] = [f"{most} in any {LIMIT_HOURS} hours{_together()}"]
    return words


def _together() -> str:
    return ", counting those of all programs together" * (len(programs()) > 1)
