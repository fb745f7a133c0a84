"""What correcting an account error would do (§60.4156), deadlines included."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from typing import NamedTuple

from accounts.models import Account
from compliance.queries.deductions import final_outcomes
from compliance.queries.readiness import next_year_to_close
from hgats.errors import Refused
from hgats.ledger.books import Kind, NotHeld, require_held
from hgats.ledger.models import ControlPeriod, Movement
from hgats.ledger.queries import arrivals, holdings, year_being_run
from hgats.program.calendar import last_period_past_deadline, transfer_deadline
from hgats.program.deductions import pay
from hgats.program.digests import canonical, digest
from hgats.program.parameters import Program
from hgats.program.serials import SerialRange, count, merge
from transfers.models import Transfer
from transfers.queries.transfers import defect, with_other_legs

Dated = list[tuple[SerialRange, datetime]]


class NotCorrectable(Refused):
    pass


class RunInProgress(Refused):
    pass


class DeadlineEffect(NamedTuple):
    """A change in what a source has for a year whose transfer deadline has passed."""

    account: Account
    year: int
    change: int
    is_closed: bool


@dataclass(frozen=True, kw_only=True)
class Remedy:
    program: Program
    holder: Account
    receiver: Account
    serials: Dated
    """Each with the instant from which it will count in the receiver's account."""
    keeps_dates: bool
    transfer: Transfer | None
    effects: list[DeadlineEffect]
    """With those of any other legs."""
    other_legs: Sequence["Remedy"] = ()
    """A deal is reversed whole."""

    @property
    def ranges(self) -> list[SerialRange]:
        return merge(each for each, _ in self.serials)

    @property
    def quantity(self) -> int:
        return count(self.ranges)

    @property
    def digest(self) -> str:
        effects = [[each.account.number, *each[1:]] for each in self.effects]
        parties = [self.holder.number, self.receiver.number]
        return digest(
            canonical([self.program.code, parties, self.ranges, self.keeps_dates, effects])
        )


def penalties_paid_by(remedy: Remedy) -> list[tuple[int, int]]:
    """The years whose owed penalty would take some of the serials as they arrive, and how many."""
    owing = final_outcomes(remedy.program).filter(account=remedy.receiver, penalty_owed__gt=0)
    before = Counter(dict(owing.values_list("control_period", "penalty_owed")))
    after = before.copy()
    for each in remedy.ranges:
        pay(remedy.program, after, each.vintage, each.quantity)
    return sorted((before - after).items())


def plan_move(
    program: Program,
    *,
    holder: Account,
    receiver: Account,
    serials: Sequence[SerialRange],
    keeps_dates: bool,
    now: datetime,
) -> Remedy:
    """With `keeps_dates`, they count there from when they came into the wrong account."""
    _check(program, holder, receiver, serials)
    dated = _counting_from(program, serials) if keeps_dates else [(each, now) for each in serials]
    return Remedy(
        program=program,
        holder=holder,
        receiver=receiver,
        serials=dated,
        keeps_dates=keeps_dates,
        transfer=None,
        effects=_effects(program, holder, receiver, dated, now),
    )


def plan_reversal(*, transfer: Transfer, now: datetime) -> Remedy:
    """The serials count for the transferor from when they did before it lost them."""
    own, *others = (_reversal_of(each, now) for each in with_other_legs(transfer))
    effects = [effect for each in (own, *others) for effect in each.effects]
    return replace(own, effects=effects, other_legs=others)


def _reversal_of(transfer: Transfer, now: datetime) -> Remedy:
    program, holder, receiver = transfer.program, transfer.transferee, transfer.transferor
    if transfer.status == Transfer.Status.REVERSED:
        raise NotCorrectable(f"Transfer {transfer} has already been reversed.")
    if transfer.status != Transfer.Status.RECORDED or holder is None:
        raise NotCorrectable(f"Transfer {transfer} is {transfer.status}, so it moved nothing.")
    try:
        _check(program, holder, receiver, transfer.serials)
    except NotHeld as error:
        raise NotHeld(
            f"{error} Search for those serials to see where they went. Reverse the later "
            "transfers first, or move the serials that are left."
        ) from None
    entries = receiver.entries.filter(details__reference=transfer.reference)
    # Listed first, since a join would search the entry's details again for each of its ranges.
    recorded = Movement.objects.of(program).filter(
        kind=Kind.TRANSFER, entry__in=list(entries.values_list("pk", flat=True))
    )
    dated = _counting_from(program, transfer.serials, before_entry=recorded.earliest("pk").entry_id)
    return Remedy(
        program=program,
        holder=holder,
        receiver=receiver,
        serials=dated,
        keeps_dates=True,
        transfer=transfer,
        effects=_effects(program, holder, receiver, dated, now),
    )


def _check(
    program: Program, holder: Account, receiver: Account, serials: Sequence[SerialRange]
) -> None:
    if not serials:
        raise NotCorrectable("Name the serials to move.")
    if found := defect(
        transferor=holder, transferee=receiver, number=receiver.number, serials=serials
    ):
        raise NotCorrectable(found.reason)
    is_frozen = (
        program.transfers.late_ones_held == "all" or holder.is_compliance or receiver.is_compliance
    )
    if is_frozen and (year := year_being_run(program)) and min(serials).vintage <= year:
        raise RunInProgress(
            f"The deductions for {year} are being made. Until they are complete, allowances of "
            f"{year} and earlier stand still."
        )
    require_held(holder.number, serials, holdings(program, holder.number))


def _counting_from(
    program: Program, serials: Sequence[SerialRange], *, before_entry: int | None = None
) -> Dated:
    """What came after a year's run began never counted for it, even if it was sent in time."""
    runs = list(ControlPeriod.objects.of(program).values_list("year", "started"))
    dated = []
    for part, came in arrivals(program, serials, before_entry=before_entry):
        missed = [
            transfer_deadline(program, year)
            for year, started in runs
            if started < came.entry_id and came.kind != Kind.CORRECTION
        ]
        dated.append((part, max([came.submitted_at or came.entry.at, *missed])))
    return dated


def _effects(
    program: Program, holder: Account, receiver: Account, arriving: Dated, now: datetime
) -> list[DeadlineEffect]:
    """A closed year is affected only where the receiver had an excess that these could cover."""
    leaving = _counting_from(program, [each for each, _ in arriving])

    def counting(serials: Dated, year: int) -> int:
        deadline, usable = transfer_deadline(program, year), program.usable_vintages(year)
        return count(s for s, since in serials if usable.has(s.vintage) and since < deadline)

    short = (
        final_outcomes(program).filter(account=receiver, excess__gt=0).order_by("control_period")
    )
    effects = [
        DeadlineEffect(receiver, year, counting(arriving, year), is_closed=True)
        for year in short.values_list("control_period", flat=True)
    ]
    for year in range(
        next_year_to_close(program), (last_period_past_deadline(program, now) or 0) + 1
    ):
        effects.append(DeadlineEffect(holder, year, -counting(leaving, year), is_closed=False))
        effects.append(DeadlineEffect(receiver, year, counting(arriving, year), is_closed=False))
    return [each for each in effects if each.change and each.account.is_compliance]
