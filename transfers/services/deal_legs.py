"""Deciding a deal's waiting legs together. A transfer that is no leg is a group of one.

Callers hold the locks of both accounts.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import datetime

from accounts.models import Submission
from accounts.rights import OPERATOR, Actor
from hgats.ledger.acts import Act
from hgats.ledger.books import NotHeld, require_held
from hgats.ledger.posting import posting_of
from hgats.ledger.queries import holdings
from transfers.models import Deal, Transfer
from transfers.queries.deals import read_again
from transfers.queries.transfers import Defect, deductions_from, with_other_legs
from transfers.services.deal_records import close
from transfers.services.recording import (
    defect_of,
    drop_transfer,
    record_transfer,
    reject_transfer,
    save_and_tell,
)


def groups_of(transfers: Iterable[Transfer]) -> Iterator[list[Transfer]]:
    """Each deal once, with all of its legs."""
    seen = set()
    for transfer in transfers:
        if transfer.deal_id is None:
            yield [transfer]
        elif transfer.deal_id not in seen:
            seen.add(transfer.deal_id)
            yield with_other_legs(transfer)


def acts_on(
    group: Sequence[Transfer], kind: str, *, actor: Actor | None, now: datetime, **private: str
) -> Iterator[tuple[Transfer, Act]]:
    """Only the first is a history's event. `deal` marks the others as following from it."""
    for place, transfer in enumerate(group):
        act = Act(
            kind=kind,
            at=now,
            program=transfer.program,
            actor=actor,
            account=transfer.transferor_id,
            details={"reference": transfer.reference},
            private=private,
            is_sealed=True,
        )
        yield transfer, following(act, transfer) if place else act


def following(act: Act, leg: Transfer) -> Act:
    return replace(act, private={**act.private, "deal": str(leg.deal)})


def record_together(
    group: Sequence[Transfer], kind: str, *, actor: Actor | None = None, now: datetime
) -> None:
    """Every one is recorded, or else every one is rejected."""
    defects = {each.pk: found for each in group if each.deal_id and (found := _defect(each))}
    with posting_of(group, at_once=True) as posting:
        for transfer, act in acts_on(group, kind, actor=actor, now=now):
            if defects:
                why = defects.get(transfer.pk) or Defect(
                    Transfer.Fault.DEAL, "Another leg of its deal could not be recorded."
                )
                reject_transfer(transfer=transfer, why=why, act=act, posting=posting)
            else:
                record_transfer(transfer=transfer, act=act, posting=posting)


def withdraw_together(
    group: Sequence[Transfer], *, actor: Actor, submission: Submission | None, now: datetime
) -> None:
    with posting_of(group) as posting:
        for transfer, act in acts_on(group, "withdraw_transfer", actor=actor, now=now):
            signed = replace(act, submission=submission)
            drop_transfer(transfer=transfer, act=signed, posting=posting)
    save_together(group, actor=actor, now=now)


def _defect(leg: Transfer) -> Defect | None:
    try:
        require_held(leg.transferor_id, leg.serials, holdings(leg.program, leg.transferor_id))
    except NotHeld as error:
        return Defect(Transfer.Fault.NOT_HELD, " ".join([str(error), *deductions_from(leg)]))
    return defect_of(leg)


def save_together(group: Sequence[Transfer], *, actor: Actor = OPERATOR, now: datetime) -> None:
    save_and_tell(transfers=group, now=now)
    follow_legs(group, actor=actor, now=now)


def follow_legs(group: Sequence[Transfer], *, actor: Actor = OPERATOR, now: datetime) -> None:
    """A deal ends as its legs do."""
    first = group[0]
    if first.deal_id and first.is_settled:
        cause = next((each for each in group if each.fault != Transfer.Fault.DEAL), first)
        status = Deal.status_with(first)
        close(*read_again(first.deal_id), status, actor=actor, reason=cause.reason, now=now)
