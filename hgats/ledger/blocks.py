"""Reading the blocks that moves will cut, and writing what the moves make of them."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Sequence
from itertools import groupby
from typing import Any, NamedTuple

from hgats.ledger.books import Custody, Move, apply_move
from hgats.ledger.models import Block, Entry
from hgats.ledger.queries import ask_for_first_page
from hgats.program.parameters import Program
from hgats.program.range_map import RangeMap
from hgats.program.serials import SerialRange, merge, overlapping, subtract
from hgats.registry.sql import Statement, Trip, one_trip
from hgats.registry.state import prefix_of, programs
from hgats.registry.tables import Table

_BLOCKS = Table(Block)
# Blocks are disjoint, so the search can start at the nearest one, however many lie before it.
_HELD_BETWEEN = Statement("""
    SELECT id, "first", "last", account_id, origin, entry_id, counts_from FROM ledger_block
    WHERE program_id = :program AND vintage = :vintage AND deducted_as = ''
        AND account_id IN :accounts AND "last" >= :first AND "first" <= :last
        AND "first" >= coalesce((
            SELECT "first" FROM ledger_block
            WHERE program_id = :program AND vintage = :vintage AND "first" <= :first
            ORDER BY "first" DESC LIMIT 1
        ), 0)
""")


class Holding(NamedTuple):
    """What a move needs of a `Block`."""

    pk: int
    program_id: int
    serials: SerialRange
    custody: Custody


def held_blocks_around(
    program: Program, accounts: Collection[str], ranges: Sequence[SerialRange]
) -> list[Holding]:
    """Those of the accounts' blocks that have any of the serials."""
    with one_trip() as trip:
        blocks = ask_for_blocks(trip, program, accounts, ranges)
    return blocks()


def ask_for_blocks(
    trip: Trip, program: Program, accounts: Collection[str], ranges: Sequence[SerialRange]
) -> Callable[[], list[Holding]]:
    """What gives `held_blocks_around`, after the trip."""
    asked = []
    for vintage, group in groupby(merge(ranges), key=lambda serials: serials.vintage):
        own = list(group)
        where = {"program": program.id, "vintage": vintage, "accounts": accounts}
        asked.append((own, trip.add(_HELD_BETWEEN, **where, first=own[0].first, last=own[-1].last)))
    # A batch's serials lie far apart, and most blocks between them are not worth building.
    return lambda: [
        Holding(key, program.id, serials, Custody(*custody))
        for own, rows in asked
        for key, first, last, *custody in rows
        if overlapping(own, serials := SerialRange(own[0].vintage, first, last))
    ]


def ask_for_lowest_blocks(
    trip: Trip, program: Program, wanted: Collection[tuple[str, int]]
) -> Callable[[Sequence[SerialRange]], list[Holding]]:
    """As `ask_for_blocks`, for serials that are yet to be chosen from these accounts' vintages.

    They mostly lie in the first blocks. If not, it takes another trip.
    """
    pages = [(key[1], ask_for_first_page(trip, program, *key)) for key in wanted]

    def answer(chosen: Sequence[SerialRange]) -> list[Holding]:
        if not (ranges := merge(chosen)):
            return []
        found = [
            Holding(key, program.id, serials, Custody(*custody))
            for vintage, page in pages
            for first, last, key, *custody in page
            if overlapping(ranges, serials := SerialRange(vintage, first, last))
        ]
        if subtract(ranges, [each.serials for each in found]):
            return held_blocks_around(program, {account for account, _ in wanted}, ranges)
        return found

    return answer


def rewrite_blocks(
    trip: Trip, blocks: Iterable[Block | Holding], entered: Iterable[tuple[Entry, Sequence[Move]]]
) -> None:
    """A block that is cut or taken keeps its row, for one of its parts."""
    before: dict[str, dict[tuple[SerialRange, Custody], int]] = defaultdict(dict)
    for block in blocks:
        before[prefix_of(block.program_id)][block.serials, block.custody] = block.pk
    books = {program.prefix: RangeMap(before[program.prefix].keys()) for program in programs()}
    for entry, moves in entered:
        for each in moves:
            apply_move(books[each.prefix], each, entry=entry.pk, at=entry.at)
    gone, changed, new = [], [], []
    for program in programs():
        old = before[program.prefix]
        parts = dict(item for item in books[program.prefix] if old.pop(item, None) is None)
        ordered = list(parts)
        for (was, custody), key in old.items():
            # A row only shrinks, so no two overlap even for a moment.
            near = (ordered[at] for at in overlapping(ordered, was))
            if within := [s for s in near if was.first <= s.first and s.last <= was.last]:
                kept = next((each for each in within if parts[each] == custody), within[0])
                changed.append({"id": key, **_row(program, kept, parts.pop(kept))})
            else:
                gone.append(key)
        new += [_row(program, *each) for each in parts.items()]
    _BLOCKS.delete(trip, gone)
    _BLOCKS.replace(trip, changed)
    _BLOCKS.insert(trip, new)


def _row(program: Program, serials: SerialRange, custody: Custody) -> dict[str, Any]:
    return {
        "program_id": program.id,
        "vintage": serials.vintage,
        "first": serials.first,
        "last": serials.last,
        "account_id": custody.account,
        "origin": custody.origin,
        "entry_id": custody.entry,
        "counts_from": custody.counts_from,
        "deducted_as": custody.deducted_as,
        "control_period": custody.control_period,
    }
