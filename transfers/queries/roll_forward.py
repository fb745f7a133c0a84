"""A period's roll-forward as one person may see it, for the pages, the workbook and the API."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from itertools import groupby

from django.db.models import QuerySet

from accounts.models import Account, Person
from accounts.parties import own_numbers
from accounts.rights import Right, accounts_with
from hgats.ledger.roll_forward import Roll, roll_forward, total
from hgats.program.calendar import end_of_day, start_of_day
from hgats.program.parameters import Program
from hgats.program.rounding import round_half_up
from transfers.orders import PRICE_PLACES
from transfers.queries.costs import CostChange, cost_changes


def in_dollars(cents: int) -> Decimal:
    return Decimal(cents).scaleb(-2)


@dataclass(frozen=True, kw_only=True)
class Line:
    """With no account or no vintage, it is a total over them."""

    account: Account | None = None
    vintage: int | None = None
    roll: Roll
    cents: Roll | None = None
    """The same figures at cost, if the reader may know them and any trade has a price."""
    unpriced: int | None = None
    """How many of the closing allowances have no price."""

    @property
    def cost(self) -> Decimal | None:
        return None if self.cents is None else in_dollars(self.cents.closing)

    @property
    def priced(self) -> int:
        return self.roll.closing - (self.unpriced or 0)

    @property
    def average_cost(self) -> Decimal | None:
        """To as many places as a price has."""
        if self.cost is None or not self.priced:
            return None
        average = Fraction(self.cost) / self.priced
        return Decimal(round_half_up(average * 10**PRICE_PLACES)).scaleb(-PRICE_PLACES)


def summed(
    lines: Sequence[Line], *, account: Account | None = None, vintage: int | None = None
) -> Line:
    """A total has a cost only if each of its parts has."""
    costs = [each.cents for each in lines if each.cents is not None]
    has_cost = 0 < len(costs) == len(lines)
    return Line(
        account=account,
        vintage=vintage,
        roll=total(each.roll for each in lines),
        cents=total(costs) if has_cost else None,
        unpriced=sum(each.unpriced or 0 for each in lines) if has_cost else None,
    )


@dataclass(frozen=True, kw_only=True)
class RollForward:
    program: Program
    first: date
    last: date
    accounts: QuerySet[Account]
    own: set[str]
    lines: list[Line]
    """By account and vintage."""
    cost_changes: list[CostChange]

    @cached_property
    def total(self) -> Line:
        return summed(self.lines)

    @cached_property
    def by_vintage(self) -> list[Line]:
        groups = defaultdict(list)
        for each in self.lines:
            groups[each.vintage or 0].append(each)
        return [summed(own, vintage=vintage) for vintage, own in sorted(groups.items())]

    @cached_property
    def by_account(self) -> list[Line]:
        groups = groupby(self.lines, key=lambda each: each.account)
        return [summed(list(own), account=account) for account, own in groups]


def roll_forward_for(
    person: Person, program: Program, first: date, last: date, *, only: str | None = None
) -> RollForward:
    """Of the accounts that the person may read, closed ones too, or of only one of them.

    Call it in a `snapshot`, so that the quantities and their cost agree.
    """
    accounts = accounts_with(person, Right.READ)
    accounts = accounts.filter(pk=only) if only else accounts
    rolls = roll_forward(program, accounts, first, last)
    by_number = {each.number: each for each in accounts}
    own = own_numbers(person)
    changes = cost_changes(program, own) if own.intersection(by_number) else None
    start, end = start_of_day(program, first), end_of_day(program, last)
    cents: dict[tuple[str, int], Counter[str]] = defaultdict(Counter)
    unpriced: Counter[tuple[str, int]] = Counter()
    for each in changes or ():
        if each.at < end:
            key = each.account, each.vintage
            cents[key]["opening" if each.at < start else each.flow] += each.cents
            unpriced[key] += each.unpriced

    def line(key: tuple[str, int]) -> Line:
        has_cost = changes is not None and key[0] in own
        return Line(
            account=by_number[key[0]],
            vintage=key[1],
            roll=rolls[key],
            cents=Roll.of_changes(cents[key]) if has_cost else None,
            unpriced=unpriced[key] if has_cost else None,
        )

    return RollForward(
        program=program,
        first=first,
        last=last,
        accounts=accounts,
        own=own,
        lines=[line(key) for key in rolls],
        cost_changes=changes or [],
    )
