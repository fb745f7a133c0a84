"""Which serials an import is to open. No allowance may come in twice, under any numbers."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field

from django.db.models import QuerySet

from allowance_tracking.importing.downloads.rows import Holding, Result
from compliance.queries.balances import held_for
from hgats.errors import Fault
from hgats.ledger.books import Kind
from hgats.ledger.models import Block, ControlPeriod, Entry, Movement
from hgats.ledger.queries import last_issued
from hgats.program.parameters import Program
from hgats.program.serials import (
    LAST_NUMBER,
    SerialRange,
    describe,
    merge,
    overlapping,
    subtract,
)


@dataclass
class Openings:
    serials: dict[str, list[SerialRange]] = field(default_factory=lambda: defaultdict(list))
    """By account."""
    is_numbered: bool = False
    refusals: list[Fault] = field(default_factory=list)


def opened(program: Program) -> QuerySet[Movement]:
    return Movement.objects.of(program).filter(kind=Kind.OPENING)


def opened_vintages(program: Program) -> set[int]:
    return set(opened(program).values_list("vintage", flat=True).distinct())


def numbered(program: Program) -> QuerySet[Movement]:
    entries = Entry.objects.filter(kind="open_holdings", details__numbered=True)
    return opened(program).filter(entry__in=entries.values("pk"))


def real_serials(program: Program, holdings: Sequence[Holding]) -> Openings:
    """Those that an account holds, or was given by an earlier import, are passed over."""
    blocks = Block.objects.of(program).order_by("vintage", "first")
    rows = list(blocks.values_list("vintage", "first", "last", "account", "deducted_as"))
    issued = [SerialRange(*row[:3]) for row in rows]
    given = _by_holder(opened(program).values_list("to_account", "vintage", "first", "last"))
    stated = _by_holder([(each.holder.number, *each.serials) for each in holdings])
    dropped = {key: subtract(given.get(key, ()), own) for key, own in stated.items()}
    has_numbered = numbered(program).exists()
    numbered_through = program.usable_vintages(program.first_control_period).last
    plan = Openings()
    for row in holdings:
        number, vintage = key = row.holder.number, row.serials.vintage
        earlier = given.get(key, [])
        passed = [earlier[at] for at in overlapping(earlier, row.serials)]
        near = overlapping(issued, row.serials)
        passed += [issued[at] for at in near if rows[at][3:] == (number, "")]
        new = subtract([row.serials], passed)
        taken = [(part, at) for each in new for at in near if (part := each.overlap(issued[at]))]
        if new and has_numbered and vintage <= numbered_through:
            cause = (
                f"{program.code} allowances of {vintage} came in as totals and were numbered here, "
                "so these would count twice; real serials need a registry without those totals"
            )
        elif taken:
            part, at = taken[0]
            where = "was deducted from" if rows[at][4] else "is held by"
            cause = f"{part} is in this registry already: it {where} {rows[at][3]}"
        elif new and dropped[key]:
            cause = (
                f"{number} was given {describe(dropped[key])} before, which these files lack; "
                "if it holds both, give the earlier file too"
            )
        else:
            if new:
                plan.serials[number] += new
            continue
        plan.refusals.append(row.place.fault(cause))
    return plan


def numbered_serials(program: Program, results: Sequence[Result]) -> Openings:
    """Totals get numbers only as a program moves in. Later ones must be what is held."""
    plan, year = Openings(is_numbered=True), results[0].year
    movements = Movement.objects.of(program).filter(vintage__range=program.usable_vintages(year))
    issues = movements.filter(kind__in=(Kind.ALLOCATION, Kind.OPENING))
    is_moving_in = (
        year == program.first_control_period
        and not ControlPeriod.objects.of(program).exists()
        and not issues.exclude(pk__in=numbered(program).values("pk")).exists()
    )
    has_had = set(movements.values_list("to_account", flat=True).distinct())
    held, last = held_for(program, year), {}
    for row in sorted(results, key=lambda each: each.holder.number):
        number = row.holder.number
        if not is_moving_in or number in has_had:
            if row.held not in (None, held[number]):
                cause = (
                    f"{number} has {held[number]:,} {program.code} allowances for {year} here, "
                    f"not {row.held:,}"
                )
                plan.refusals.append(row.place.fault(cause))
        elif row.held is None:
            cause = "what it held is not stated; write 0 for none, or give the holdings too"
            plan.refusals.append(row.place.fault(cause))
        else:
            for vintage, quantity in _by_vintage(program, row):
                if vintage not in last:
                    last[vintage] = last_issued(program, vintage)
                serials = SerialRange(vintage, last[vintage] + 1, last[vintage] + quantity)
                last[vintage] = serials.last
                plan.serials[number].append(serials)
                if serials.last > LAST_NUMBER:
                    cause = f"vintage {vintage} has only {LAST_NUMBER:,} serials"
                    plan.refusals.append(row.place.fault(cause))
    if plan.refusals and (has_had or not is_moving_in):
        plan.refusals.append(
            Fault(
                f"{program.code} has moved in already, so its totals are only checked. Record the "
                "allocations, transfers or corrections that explain the difference. To load only "
                "the emissions, empty the columns of allowances held."
            )
        )
    return plan


def _by_vintage(program: Program, row: Result) -> Iterator[tuple[int, int]]:
    """A bank's vintages are not stated, so it gets the latest that it can be of."""
    banked = row.banked if program.usable_vintages(row.year).has(row.year - 1) else 0
    parts = (row.year - 1, banked), (row.year, (row.held or 0) - banked)
    return (part for part in parts if part[1])


def _by_holder(
    rows: Iterable[tuple[str, int, int, int]],
) -> dict[tuple[str, int], list[SerialRange]]:
    """By account and vintage, merged."""
    found = defaultdict(list)
    for number, *serials in rows:
        found[number, serials[0]].append(SerialRange(*serials))
    return {key: merge(ranges) for key, ranges in found.items()}
