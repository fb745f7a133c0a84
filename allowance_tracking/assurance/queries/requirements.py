"""What groups have to hold, and what they do."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from datetime import date, datetime
from typing import NamedTuple

from django.db.models import Q, QuerySet

from accounts.models import Account, Person
from accounts.rights import Right, accounts_with
from allowance_tracking.assurance.models import Determination, Requirement
from hgats.ledger.models import Block
from hgats.ledger.queries import first_in_first_out, held_in_any_program
from hgats.program.calendar import end_of_day
from hgats.program.parameters import Program
from hgats.program.serials import SerialRange, count, subtract, take
from hgats.registry.state import programs
from transfers.models import Transfer
from transfers.queries.transfers import unsettled_transfers


class Holding(NamedTuple):
    requirement: Requirement
    serials: list[SerialRange]
    """What a deduction would take now."""

    @property
    def to_deduct(self) -> int:
        return count(self.serials)

    @property
    def held(self) -> int:
        """With what has been deducted, and no more than is required."""
        return self.requirement.deducted + self.to_deduct

    @property
    def lacking(self) -> int:
        return self.requirement.allowances - self.held


def assured_programs() -> list[Program]:
    return [program for program in programs() if program.assurance_rule]


def determination_of(program: Program, year: int) -> Determination | None:
    return Determination.objects.of(program).filter(control_period=year).first()


def first_late_instant(determination: Determination) -> datetime:
    assert isinstance(determination.deadline, date), "it is final"
    return end_of_day(determination.program, determination.deadline)


def every_requirement() -> QuerySet[Requirement]:
    rows = Requirement.all_programs.select_related("account", "determination")
    return rows.defer("determination__figures").order_by("account")


def holdings_for(
    requirements: Iterable[Requirement], *, without: Sequence[SerialRange] = ()
) -> list[Holding]:
    """Allowances of the right program and vintages that came in time count (§97.825(a))."""
    requirements = list(requirements)
    blocks: dict[str, list[Block]] = defaultdict(list)
    held = held_in_any_program().filter(account__in=[each.account_id for each in requirements])
    for block in first_in_first_out(held):
        blocks[block.account_id].append(block)
    found = []
    for each in requirements:
        of = each.determination
        available = (
            block.serials
            for block in blocks[each.account_id]
            if block.program_id == of.program_id
            and of.vintages.has(block.vintage)
            and block.counts_from < first_late_instant(of)
        )
        found.append(Holding(each, take(subtract(available, without), each.outstanding)))
    return found


def concerning(person: Person, right: Right, rows: Iterable[Requirement]) -> list[Requirement]:
    """Those for whose account, or one of whose plants, the person has the right."""
    rows = list(rows)
    numbers = {number for each in rows for number in accounts_of(each)}
    own = set(accounts_with(person, right).filter(pk__in=numbers).values_list("pk", flat=True))
    return [each for each in rows if own.intersection(accounts_of(each))]


def accounts_of(requirement: Requirement) -> list[str]:
    return [requirement.account_id, *requirement.plants]


def timely_transfers(determination: Determination, numbers: Collection[str]) -> QuerySet[Transfer]:
    """Into or out of these accounts, submitted in time, and still waiting (§97.825(b)(5))."""
    return unsettled_transfers(determination.program).filter(
        Q(transferor__in=numbers) | Q(transferee__in=numbers),
        submitted_at__lt=first_late_instant(determination),
    )


def awaited_deduction(account: Account, submitted_at: datetime) -> Determination | None:
    """The one for which the account's holdings stand still."""
    own = every_requirement().filter(account=account, determination__deducted_at=None).first()
    is_late = own and submitted_at >= first_late_instant(own.determination)
    return own.determination if own and is_late else None
