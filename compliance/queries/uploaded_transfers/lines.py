"""From a file's rows to orders: whose they are, and which serials each takes."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime

from accounts.models import Account, Person
from accounts.queries.finding import Directory, namesake_warnings, number_in, some_of
from accounts.rights import Right, accounts_with
from compliance.queries.choosing import why_not
from compliance.queries.claims import Claims
from compliance.transfer_files import FROM, QUANTITY, TO, VINTAGE, Wanted
from hgats.errors import Fault, Findings, quoted
from hgats.program.serials import SerialRange, count, merge, subtract, take
from hgats.tabular.cells import keyword
from hgats.tabular.columns import Column
from transfers.documents import trade_fields
from transfers.orders import Order
from transfers.queries.fates import RECORDED, Fate
from transfers.queries.proposals import Step, next_step
from transfers.queries.transfers import defect

Holder = tuple[int, str]
"""A program's ID, and an account's number."""


@dataclass(kw_only=True, eq=False)
class Line:
    wanted: Wanted
    transferor: Account
    transferee: Account
    step: Step
    serials: list[SerialRange]
    fate: Fate = RECORDED
    """If it is only prepared, what it would be if it were signed now."""
    warnings: list[str] = field(default_factory=list)
    is_repeat: bool = False

    @property
    def number(self) -> int:
        return self.wanted.row.line

    @property
    def is_prepared(self) -> bool:
        """One signature of this person's is not enough to submit it."""
        return self.step is not Step.SUBMIT

    @property
    def waits(self) -> bool:
        return self.is_prepared or self.fate != RECORDED

    @property
    def giver(self) -> Holder:
        return self.wanted.program.id, self.transferor.number

    @property
    def taker(self) -> Holder:
        return self.wanted.program.id, self.transferee.number

    @property
    def order(self) -> Order:
        parties = self.transferor.number, self.transferee.number
        return Order(self.wanted.program, *parties, self.serials, self.wanted.trade)

    @property
    def terms(self) -> dict[str, str]:
        return trade_fields(self.wanted.trade)

    def fault(self, cause: object, column: Column[object] | None = None) -> Fault:
        return self.wanted.row.fault(column, str(cause))


def lines_of(
    wanted: Sequence[Wanted], person: Person, findings: Findings, now: datetime
) -> Iterator[Line]:
    """Those between two accounts, of which the first is the person's to prepare for."""
    directory = Directory()
    own = accounts_with(person, Right.PREPARE).select_related("safeguards").in_bulk()
    steps: dict[str, Step] = {}
    for each in wanted:
        row = each.row
        givers, takers = directory.named(row[FROM]), directory.named(row[TO])
        givers = [account for account in givers if account.number in own] or givers
        faults = [*_unclear(each, FROM, givers), *_unclear(each, TO, takers)]
        if len(givers) == 1 and givers[0].number not in own:
            faults.append(row.fault(FROM, f"you may not make transfers from {givers[0]}"))
        if not faults:
            giver, taker = own[givers[0].number], takers[0]
            if found := defect(transferor=giver, transferee=taker, number=taker.number, serials=[]):
                faults.append(row.fault(TO, found.reason))
        findings.refuse(*faults)
        if faults:
            continue
        if giver.number not in steps:
            steps[giver.number] = next_step(person=person, account=giver, now=now)
        yield Line(
            wanted=each,
            transferor=giver,
            transferee=taker,
            step=steps[giver.number],
            serials=each.serials,
            warnings=[
                *_other_name(row[FROM], giver),
                *_other_name(row[TO], taker),
                *namesake_warnings(taker, directory.alike(taker.name, taker.number)),
            ],
        )


def _unclear(wanted: Wanted, column: Column[str], found: list[Account]) -> Iterator[Fault]:
    text = quoted(wanted.row[column])
    if not found:
        yield wanted.row.fault(column, f"{text} is not an account's number or whole name")
    elif len(found) > 1:
        yield wanted.row.fault(column, f"{text} may be {some_of(found)}; give its number")


def _other_name(text: str, account: Account) -> Iterator[str]:
    name = text.rpartition("(")[0].strip() if number_in(text) == account.number else text
    if name and not name.isdigit() and keyword(name) != keyword(account.name):
        yield f"The file calls {account.number} “{name}”, but its name is {account.name}."


def with_serials(
    lines: Sequence[Line], claims: Mapping[Holder, Claims], findings: Findings
) -> Iterator[Line]:
    """A quantity takes what is free, then what earlier lines bring, and nothing that is named."""
    named: dict[Holder, list[SerialRange]] = defaultdict(list)
    totals: Counter[tuple[Holder, int]] = Counter()
    for line in lines:
        named[line.giver] += line.serials
        if not line.serials:
            totals[line.giver, line.wanted.row[VINTAGE]] += line.wanted.row[QUANTITY]
    free = {
        (holder, vintage): claims[holder].choose(
            vintage=vintage, quantity=total, besides=named[holder]
        )
        for (holder, vintage), total in totals.items()
    }
    own = {key: count(serials) for key, serials in free.items()}
    touched = {(holder, each.vintage) for holder, serials in named.items() for each in serials}
    for line in lines:
        if not line.serials:
            vintage, quantity = line.wanted.row[VINTAGE], line.wanted.row[QUANTITY]
            key = line.giver, vintage
            if (left := count(free[key])) < quantity:
                cause = (
                    f"With the file's other lines, {line.transferor.number} has {left:,} of "
                    f"{vintage} left to send here, not {quantity:,}."
                    if key in touched
                    else " ".join(why_not(claims[line.giver], vintage, quantity, own[key]))
                )
                findings.refuse(line.fault(cause, QUANTITY))
                continue
            line.serials = merge(take(free[key], quantity))
            free[key] = subtract(free[key], line.serials)
            touched.add(key)
        if not line.is_prepared:
            for serials in subtract(line.serials, named[line.taker]):
                if (key := (line.taker, serials.vintage)) in free:
                    free[key] += subtract([serials], free[key])
                    touched.add(key)
        yield line
