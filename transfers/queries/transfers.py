"""Finding transfers, and the rule's tests of one."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import datetime
from typing import NamedTuple

from django.db.models import Exists, OuterRef, Q, QuerySet

from accounts.models import Account, Person
from accounts.rights import NotPermitted, Right, accounts_with
from hgats.errors import Refused
from hgats.ledger.models import ControlPeriod
from hgats.ledger.posting import Consignment
from hgats.ledger.queries import deducted_blocks
from hgats.program.calendar import last_period_past_deadline
from hgats.program.parameters import Program
from hgats.program.serials import SerialRange, describe, first_repeat, shared
from transfers import hooks
from transfers.models import Transfer


class UnknownTransfer(Refused):
    pass


class Defect(NamedTuple):
    fault: Transfer.Fault
    reason: str

    def __str__(self) -> str:
        return self.reason


def get_transfer(reference: str) -> Transfer:
    try:
        return Transfer.objects.get(reference=reference)
    except Transfer.DoesNotExist:
        raise UnknownTransfer(f"There is no transfer {reference}.") from None


def transfers_of(account: Account) -> QuerySet[Transfer]:
    return Transfer.all_programs.filter(Q(transferor=account) | Q(transferee=account))


def transfers_seen_by(person: Person) -> QuerySet[Transfer]:
    if person.is_administrator and not person.acting_token:
        return Transfer.all_programs.all()
    theirs = accounts_with(person, Right.READ)
    return Transfer.all_programs.filter(Q(transferor__in=theirs) | Q(transferee__in=theirs))


def require_party(person: Person, transfer: Transfer) -> None:
    """A transfer is shown to those who may read either of its accounts."""
    parties = [transfer.transferor_id, transfer.transferee_id]
    if not accounts_with(person, Right.READ).filter(pk__in=parties).exists():
        raise NotPermitted("Only its two parties may see a transfer.")


def legs_of(deal: int) -> QuerySet[Transfer]:
    legs = Transfer.objects.filter(deal=deal).order_by("pk")
    return legs.select_related("transferor", "transferee", "deal")


def with_other_legs(transfer: Transfer) -> list[Transfer]:
    """It comes first. Whatever is decided for one of a deal's legs is decided for all."""
    others = legs_of(transfer.deal_id).exclude(pk=transfer.pk) if transfer.deal_id else []
    return [transfer, *others]


def unsettled_in_any_program() -> QuerySet[Transfer]:
    """Those held or pending, in the order of submission."""
    return Transfer.all_programs.filter(settled_at=None).order_by("submitted_at", "pk")


def unsettled_transfers(program: Program) -> QuerySet[Transfer]:
    return unsettled_in_any_program().filter(program_id=program.id)


def transfers_to_release(program: Program, control_period: int) -> QuerySet[Transfer]:
    """Those that wait for the year's deductions. Any that is stayed will go on waiting.

    A deal's legs are among them if those deductions are the last that any of its legs waits for.
    """
    is_its_year = Q(program_id=program.id, held_for__lte=control_period)
    closed = ControlPeriod.all_programs.filter(
        program_id=OuterRef("program_id"), year__gte=OuterRef("held_for")
    ).exclude(completed_at=None)
    held = Transfer.all_programs.filter(deal=OuterRef("deal"), held_for__isnull=False)
    is_last = Exists(held.filter(is_its_year)) & ~Exists(
        held.exclude(is_its_year).filter(~Exists(closed))
    )
    return unsettled_transfers(program).filter(
        Q(is_its_year, deal=None) | Q(is_last, deal__isnull=False), status=Transfer.Status.HELD
    )


def release_queue(program: Program, control_period: int) -> QuerySet[Transfer]:
    """Those that the year's run has yet to try, in turn."""
    return transfers_to_release(program, control_period).filter(stay="")


def awaiting_decision() -> QuerySet[Transfer]:
    """The Administrator's queue: those that are pending, and those that are stayed."""
    return unsettled_in_any_program().filter(Q(status=Transfer.Status.PENDING) | ~Q(stay=""))


def defect(
    *,
    transferor: Account,
    transferee: Account | None,
    number: str,
    serials: Sequence[SerialRange],
    submitted_at: datetime | None = None,
) -> Defect | None:
    """Why a transfer can never be recorded, whatever the transferor holds (§60.4161(c))."""
    if transferee is None:
        return Defect(Transfer.Fault.UNKNOWN, f"There is no account {number}.")
    if transferee.closed_at:
        return Defect(Transfer.Fault.CLOSED, f"Account {number} is closed.")
    if transferee == transferor:
        return Defect(
            Transfer.Fault.SAME, "The transferor and the transferee are the same account."
        )
    if repeated := first_repeat(serials):
        return Defect(Transfer.Fault.REPEATED, f"{repeated} is named twice.")
    return freeze_of(transferor, submitted_at) if submitted_at else None


def freeze_of(transferor: Account, submitted_at: datetime) -> Defect | None:
    if transferor.is_assurance:
        causes = hooks.assurance_freeze(account=transferor, submitted_at=submitted_at)
        if cause := " ".join(causes).strip():
            return Defect(Transfer.Fault.FROZEN, cause)
    return None


def deductions_from(transfer: Consignment) -> Iterator[str]:
    """A sentence for each year whose deductions took serials that the transfer names."""
    serials, by_year = transfer.serials, defaultdict(list)
    for block in deducted_blocks(transfer.program).filter(
        account=transfer.transferor_number,
        vintage__in={each.vintage for each in serials},
        first__lte=max(each.last for each in serials),
        last__gte=min(each.first for each in serials),
    ):
        by_year[block.control_period or 0].append(block.serials)
    for year, deducted in sorted(by_year.items()):
        if taken := shared(serials, deducted):
            yield f"The deductions for {year} took {describe(taken)}."


def period_awaited(
    program: Program,
    latest: ControlPeriod | None,
    *,
    serials: Sequence[SerialRange],
    submitted_at: datetime,
) -> int | None:
    """The control period for whose deductions a transfer has to wait (§60.4161(b)).

    `latest` is the program's last year whose deductions have begun.
    """
    oldest = min(each.vintage for each in serials)
    late_for = last_period_past_deadline(program, submitted_at)
    if late_for is not None and (latest is None or latest.year < late_for) and oldest <= late_for:
        return late_for
    # Even a paper transfer that was sent in time must not change what a run is deducting.
    if latest and not latest.completed_at and oldest <= latest.year:
        return latest.year
    return None
