"""Stating the owners' shares. The registry works statements out from them, and decides nothing."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal

from django.db.models import QuerySet

from accounts.models import Account, OwnerShares
from accounts.representation.shares import (
    PLACES,
    WHOLE,
    OwnerList,
    owned,
    owner_key,
    percent,
    shared_units,
)
from accounts.rights import Operator, Right
from accounts.signing.documents import Document, Signature, certification_for
from accounts.signing.services import accept_submission
from hgats.errors import BadInput, Refused, quoted
from hgats.ledger.acts import Act
from hgats.ledger.services import enter
from hgats.pages.formats import day
from hgats.program.rules import FIRST_YEAR, LAST_YEAR
from hgats.registry.locks import lock
from hgats.registry.transactions import atomic


class SharesRefused(Refused):
    pass


@dataclass(frozen=True, kw_only=True)
class Shares:
    """For all of an account's units, until the day of the next."""

    account: Account
    from_day: date
    percents: Mapping[str, Mapping[str, Decimal]]
    """By unit ID, then by the owner's name."""
    in_place_of: date | None = None
    """The day of those that these correct."""

    @property
    def replaced(self) -> QuerySet[OwnerShares]:
        days = [self.from_day, self.in_place_of or self.from_day]
        return _standing(self.account).filter(from_day__in=days)


def check_shares(shares: Shares, *, needs_list: bool = True) -> None:
    """Before the first list's day, its names serve. A history may have no list at all."""
    account, number = shares.account, shares.account.number
    if account.is_assurance or Account.objects.get(pk=number).closed_at:
        raise SharesRefused("Only a plant or an open general account has shares.")
    if not FIRST_YEAR <= shares.from_day.year <= LAST_YEAR:
        raise BadInput(f"Give a day in the years {FIRST_YEAR} to {LAST_YEAR}.")
    if not any(shares.percents.values()):
        raise BadInput("Give at least one share.")
    if shares.in_place_of:
        _require_standing(account, shares.in_place_of)
    on_file = owned([number])[number]
    listed = on_file.list_on(shares.from_day)
    if needs_list and not (listed := listed or next(iter(on_file.lists), None)):
        raise SharesRefused("No list of owners is on file. Give one first.")
    if faults := list(_faults(shares, listed)):
        raise SharesRefused(" ".join(faults))


def _faults(shares: Shares, listed: OwnerList | None) -> Iterator[str]:
    units = shared_units([shares.account.number])[shares.account.number]
    for unit_id, percents in shares.percents.items():
        what = f"unit {unit_id}" if unit_id else "the account"
        if unit_id not in units:
            yield f"{shares.account} has no {what}." if unit_id else "Name the unit of each share."
            continue
        if len(set(map(owner_key, percents))) < len(percents):
            yield f"An owner of {what} is named twice."
        names = listed.names(unit_id) if listed else {}
        for name, amount in percents.items():
            if not 0 < amount <= WHOLE or amount != round(amount, PLACES):
                yield (
                    f"The share of {quoted(name)} in {what} must be above 0 and at most 100, with "
                    f"at most {PLACES} decimal places."
                )
            if listed and owner_key(name) not in names:
                yield (
                    f"{quoted(name)} is not on the list of the owners of {what} for "
                    f"{day(shares.from_day)}. Choose another day, or revise the list first."
                )
        if (total := sum(percents.values(), Decimal(0))) > WHOLE:
            yield f"The shares in {what} add up to {percent(total)}, which is over 100%."


def share_lines(percents: Mapping[str, Mapping[str, Decimal]]) -> dict[str, list[str]]:
    lines = {}
    for unit_id, own in percents.items():
        rest = WHOLE - sum(own.values())
        named = [*own.items(), *([("Unassigned", rest)] if rest else [])]
        label = f"Unit {unit_id}" if unit_id else "Shares"
        lines[label] = [f"{name}: {percent(amount)}" for name, amount in named]
    return lines


def shares_document(shares: Shares) -> Document:
    account = shares.account
    replaced = [f"The shares from {day(row.from_day)}" for row in shares.replaced.order_by("pk")]
    return Document(
        kind="shares",
        title=f"Owners' shares: {account.name}",
        fields={
            "Account": str(account),
            "From": day(shares.from_day),
            **({"In place of": replaced} if replaced else {}),
            **share_lines(shares.percents),
        },
        certifications=[certification_for(account)],
    )


@atomic()
def state_shares(*, signature: Signature, shares: Shares, now: datetime) -> OwnerShares:
    """They replace any from the same day, which stay on file."""
    account = shares.account
    lock(account.number)
    submission = accept_submission(
        signature=signature,
        document=shares_document(shares),
        account=account,
        right=Right.REPRESENT,
        now=now,
    )
    check_shares(shares, needs_list=not isinstance(signature.signer, Operator))
    content = [
        {"owner": name, "percent": f"{amount.normalize():f}", **({"unit_id": unit} if unit else {})}
        for unit, percents in shares.percents.items()
        for name, amount in percents.items()
    ]
    days = {"from_day": shares.from_day, "in_place_of": shares.in_place_of}
    act = Act(
        kind="state_shares",
        at=now,
        actor=signature.signer,
        account=account.number,
        details={"account": account.number},
        private={"shares": content, **{name: str(each) for name, each in days.items() if each}},
        submission=submission,
    )
    enter(act=act)
    shares.replaced.update(ended_at=now)
    return OwnerShares.objects.create(
        account=account,
        from_day=shares.from_day,
        content=content,
        stated_at=now,
        submission=submission,
    )


def withdrawal_document(*, account: Account, from_day: date) -> Document:
    row = _require_standing(account, from_day)
    return Document(
        kind="shares_withdrawal",
        title=f"Withdrawal of owners' shares: {account.name}",
        fields={"Account": str(account), "From": day(from_day), **share_lines(row.percents)},
        certifications=[certification_for(account)],
    )


@atomic()
def withdraw_shares(
    *, signature: Signature, account: Account, from_day: date, now: datetime
) -> None:
    """As if they had never been stated: those before them run on."""
    lock(account.number)
    submission = accept_submission(
        signature=signature,
        document=withdrawal_document(account=account, from_day=from_day),
        account=account,
        right=Right.REPRESENT,
        now=now,
    )
    act = Act(
        kind="withdraw_shares",
        at=now,
        actor=signature.signer,
        account=account.number,
        details={"account": account.number},
        private={"from_day": str(from_day)},
        submission=submission,
    )
    enter(act=act)
    _standing(account).filter(from_day=from_day).update(ended_at=now)


def _standing(account: Account) -> QuerySet[OwnerShares]:
    return OwnerShares.objects.filter(account=account, ended_at=None)


def _require_standing(account: Account, from_day: date) -> OwnerShares:
    if row := _standing(account).filter(from_day=from_day).first():
        return row
    raise SharesRefused(f"{account} has no shares from {day(from_day)}.")
