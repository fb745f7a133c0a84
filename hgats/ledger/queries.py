"""Who holds which serials, how they came there, and which years have been run."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from datetime import datetime
from itertools import groupby
from typing import Any, TypeVar

from django.db.models import F, Prefetch, Q, QuerySet, Sum
from django.db.models.fields.json import KT

from hgats.ledger.books import Kind
from hgats.ledger.models import Block, ControlPeriod, Entry, Movement
from hgats.program.parameters import Program
from hgats.program.range_map import RangeMap
from hgats.program.serials import (
    SerialRange,
    count,
    merge,
    merge_sorted,
    subtract,
    take,
)
from hgats.registry.sql import Statement, Trip
from hgats.registry.tables import Table

S = TypeVar("S", Block, Movement)
Page = list[tuple[Any, ...]]
"""An account's next blocks of one vintage: the ends of each, its key and its custody."""

CHUNK = 2000
_BLOCKS_AT_A_TIME = 100
QUANTITY = F("last") - F("first") + 1

_held_after = Statement(f"""
    SELECT "first", "last", id, account_id, origin, entry_id, counts_from FROM ledger_block
    WHERE account_id = :account AND deducted_as = '' AND program_id = :program
        AND vintage = :vintage AND "first" > :after
    ORDER BY "first" LIMIT (SELECT {_BLOCKS_AT_A_TIME})
""")
"""The limit is hidden from the planner, which then walks the index. A bitmap scan would visit every
dead version of a block that is cut again and again."""
_PERIODS = Table(ControlPeriod)
_LATEST_PERIOD = Statement(
    f"SELECT {_PERIODS.columns()} FROM {_PERIODS.name} WHERE program_id = :program"
    " ORDER BY year DESC LIMIT 1",
    _PERIODS.read,
)


def held_blocks(program: Program) -> QuerySet[Block]:
    return Block.objects.of(program).filter(deducted_as="")


def held_in_any_program() -> QuerySet[Block]:
    return Block.all_programs.filter(deducted_as="")


def deducted_blocks(program: Program) -> QuerySet[Block]:
    return Block.objects.of(program).exclude(deducted_as="")


def first_in_first_out(blocks: Iterable[Block]) -> list[Block]:
    """The source's own allocations, then what came in, each as recorded (§60.4154(c)(2))."""
    return sorted(
        blocks, key=lambda b: (b.origin != Kind.ALLOCATION, b.entry_id, b.vintage, b.first)
    )


def merged(blocks: QuerySet[Block], *by: str) -> Iterator[tuple[tuple[Any, ...], SerialRange]]:
    """Stream the blocks' serials in order, adjacent ones joined where the `by` fields agree."""
    columns = (*by, "vintage", "first", "last")
    rows = blocks.order_by(*columns[:-1]).values_list(*columns).iterator(CHUNK)
    for key, group in groupby(rows, key=lambda row: row[:-3]):
        for serials in merge_sorted(SerialRange(*row[-3:]) for row in group):
            yield key, serials


def holdings(program: Program, account: str) -> list[SerialRange]:
    return [serials for _, serials in merged(held_blocks(program).filter(account=account))]


def holdings_before(
    program: Program, account: str, instant: datetime, *, leaving_out: Q | None = None
) -> list[SerialRange]:
    """What the account held just before an instant, rebuilt from the journal."""
    held: RangeMap[None] = RangeMap()
    rows = movements_of(program, account).filter(entry__at__lt=instant).order_by("pk")
    if leaving_out:
        rows = rows.exclude(leaving_out)
    for to, *ends in rows.values_list("to_account", "vintage", "first", "last").iterator(CHUNK):
        if to == account:
            held.put(SerialRange(*ends), None)
        else:
            held.cut(SerialRange(*ends))
    return list(merge_sorted(serials for serials, _ in held))


def balances(
    program: Program, accounts: Collection[str] | QuerySet[Any]
) -> dict[str, dict[int, int]]:
    """Allowances held, by account and vintage. An account with none has an empty table."""
    totals: dict[str, dict[int, int]] = defaultdict(dict)
    groups = held_blocks(program).filter(account__in=accounts).values_list("account", "vintage")
    for account, vintage, total in groups.annotate(total=Sum(QUANTITY)).order_by("vintage"):
        totals[account][vintage] = total
    return totals


def totals_by_vintage(program: Program) -> dict[int, tuple[int, int]]:
    """How many allowances of each vintage are held, and how many were deducted."""
    totals = (
        Block.objects.of(program)
        .values_list("vintage")
        .annotate(
            held=Sum(QUANTITY, filter=Q(deducted_as=""), default=0),
            deducted=Sum(QUANTITY, filter=~Q(deducted_as=""), default=0),
        )
    )
    return {vintage: (held, deducted) for vintage, held, deducted in totals.order_by("vintage")}


def having_serials(rows: QuerySet[S], serials: SerialRange) -> QuerySet[S]:
    """The blocks or the movements that have any of the serials."""
    return rows.filter(vintage=serials.vintage, first__lte=serials.last, last__gte=serials.first)


def lowest_serials(
    program: Program,
    account: str,
    *,
    vintage: int,
    quantity: int,
    besides: Sequence[SerialRange] = (),
    first_page: Page | None = None,
) -> list[SerialRange]:
    """Or all that are held, if there are fewer. Those in `besides` are passed over."""
    if quantity <= 0:
        return []
    besides = merge(each for each in besides if each.vintage == vintage)
    held = _from_the_lowest(program, account, vintage, first_page)
    lowest = take(held, quantity + count(besides))
    return list(merge_sorted(take(subtract(lowest, besides), quantity)))


def ask_for_first_page(trip: Trip, program: Program, account: str, vintage: int) -> Page:
    """It spares `lowest_serials` a trip."""
    return trip.share(_held_after, program=program.id, account=account, vintage=vintage, after=0)


def _from_the_lowest(
    program: Program, account: str, vintage: int, page: Page | None
) -> Iterator[SerialRange]:
    own = {"program": program.id, "account": account, "vintage": vintage}
    page = _held_after(**own, after=0) if page is None else page
    while True:
        yield from (SerialRange(vintage, first, last) for first, last, *_ in page)
        if len(page) < _BLOCKS_AT_A_TIME:
            return
        page = _held_after(**own, after=page[-1][1])


def movements_of(program: Program, account: str) -> QuerySet[Movement]:
    return Movement.objects.of(program).filter(Q(from_account=account) | Q(to_account=account))


def with_entries(rows: QuerySet[S]) -> QuerySet[S]:
    """Each row's `entry` has only `at`, `link.number` and the transfer's `reference`, if any.

    A join would read a transfer's details, which list all its ranges, once for every range.
    """
    entries = Entry.objects.select_related("link").only("at", "link__number")
    brief = entries.annotate(reference=KT("details__reference"))
    return rows.prefetch_related(Prefetch("entry", brief))


def still_deducted(
    program: Program, account: str, control_period: int
) -> list[tuple[SerialRange, Movement]]:
    """What stands deducted for a year, in the order taken, each part with what took it."""
    taken: list[tuple[SerialRange, Movement]] = []
    returned: RangeMap[None] = RangeMap()
    movements = movements_of(program, account).filter(control_period=control_period)
    # Backwards, since a return undoes only what was taken before it.
    for movement in with_entries(movements).order_by("-pk"):
        if movement.kind == Kind.RETURN:
            returned.put(movement.serials, None)
        else:
            undone = (serials for serials, _ in returned.around(movement.serials))
            taken += [(each, movement) for each in reversed(subtract([movement.serials], undone))]
    return taken[::-1]


def arrivals(
    program: Program, ranges: Sequence[SerialRange], *, before_entry: int | None = None
) -> list[tuple[SerialRange, Movement]]:
    """What last brought each of the serials into an account. A return brings nothing new."""
    movements = Movement.objects.of(program).exclude(to_account=None).exclude(kind=Kind.RETURN)
    if before_entry:
        movements = movements.filter(entry__lt=before_entry)
    near = movements.filter(
        vintage__in={each.vintage for each in ranges},
        first__lte=max(each.last for each in ranges),
        last__gte=min(each.first for each in ranges),
    )
    latest: RangeMap[Movement] = RangeMap()
    for movement in near.select_related("entry").defer("entry__details").order_by("pk"):
        latest.put(movement.serials, movement)
    return [part for each in ranges for part in latest.cut(each)]


def last_issued(program: Program, vintage: int) -> int:
    blocks = Block.objects.of(program).filter(vintage=vintage).order_by("-first")
    return blocks.values_list("last", flat=True).first() or 0


def ask_for_latest_period(trip: Trip, program: Program) -> list[ControlPeriod]:
    """The last year whose deductions have begun, if any. Those of earlier years are complete."""
    return trip.add(_LATEST_PERIOD, program=program.id)


def year_being_run(program: Program) -> int | None:
    running = ControlPeriod.objects.of(program).filter(completed_at=None)
    return running.values_list("year", flat=True).first()


def last_closed_year(program: Program) -> int | None:
    closed = ControlPeriod.objects.of(program).exclude(completed_at=None).order_by("-year")
    return closed.values_list("year", flat=True).first()
