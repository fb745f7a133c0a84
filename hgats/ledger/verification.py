"""Proving the books: the chain, the blocks against the journal, and the totals."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import chain as join
from itertools import islice

from django.db.models import BigIntegerField, F, Q, Sum
from django.db.models.functions import Cast

from hgats.errors import BadInput, Refused
from hgats.ledger import journal
from hgats.ledger.books import GENESIS, ISSUING, Custody, apply_move, chain, record_digest
from hgats.ledger.journal import linked_entries
from hgats.ledger.models import Block, Entry, Movement
from hgats.ledger.queries import CHUNK, QUANTITY, held_blocks, totals_by_vintage
from hgats.ledger.scratch_books import scratch_books
from hgats.program.parameters import Program
from hgats.program.range_map import RangeMap
from hgats.program.serials import SerialRange, subtract
from hgats.registry.guards import missing_guards
from hgats.registry.snapshots import snapshot
from hgats.registry.state import programs

MAX_FINDINGS = 100
"""For each of the checks."""
Check = Callable[[], Iterable[str]]


@dataclass(frozen=True)
class Totals:
    vintage: int
    issued: int
    held: int
    deducted: int
    program: Program


@dataclass(frozen=True)
class Verdict:
    entries: int
    head: str
    totals: list[Totals]
    findings: list[str]
    missing_guards: list[str]


def verify_books(*, also: Iterable[Check] = ()) -> Verdict:
    """Check one state of a registry that may be in use. Memory does not grow with its size.

    The caller's own checks see that same state.
    """
    with snapshot():
        totals = [each for program in programs() for each in _totals(program)]
        checks = [
            _check_programs(),
            reporting_damage(_check_chain),
            join.from_iterable(_check_blocks(each.program, each.vintage) for each in totals),
            _check_totals(totals),
            *map(reporting_damage, also),
        ]
        findings = [finding for check in checks for finding in islice(check, MAX_FINDINGS)]
        return Verdict(*journal.head(), totals, findings, missing_guards())


def reporting_damage(check: Check) -> Iterator[str]:
    try:
        yield from check()
    except (ValueError, LookupError, TypeError, ArithmeticError, BadInput) as error:
        yield f"The check broke off at a row that can't be read: {error!r}"


def check_holdings(program: Program, *, through_vintage: int) -> Iterator[str]:
    """Much quicker than rebuilding the blocks: each account's count and sum of serial numbers."""
    balances: dict[tuple[str, int], list[int]] = defaultdict(lambda: [0, 0])
    ends = Cast("first", BigIntegerField()) + F("last")
    for rows, account, sign in (
        (Movement.objects.of(program).exclude(to_account=None), "to_account", 1),
        (Movement.objects.of(program).exclude(from_account=None), "from_account", -1),
        (held_blocks(program), "account", -1),
    ):
        grouped = rows.filter(vintage__lte=through_vintage).values_list(account, "vintage")
        for number, vintage, *sums in grouped.annotate(n=Sum(QUANTITY), s=Sum(QUANTITY * ends)):
            for place, each in enumerate(sums):
                balances[number, vintage][place] += sign * int(each)
    for (number, vintage), balance in sorted(balances.items()):
        if any(balance):
            yield f"{number}, vintage {vintage}: it holds other serials than the journal has"


def _check_programs() -> Iterator[str]:
    known = [program.id for program in programs()]
    for model in (Movement, Block):
        for row in model.all_programs.exclude(program_id__in=known).iterator(CHUNK):
            yield f"{model._meta.db_table} row {row.pk}: of no program that this registry runs"


def _check_chain() -> Iterator[str]:
    number, previous = 0, GENESIS
    for link, moves in linked_entries():
        entry = link.entry
        if link.number != number + 1:
            yield f"journal entry {number + 1}: missing; the next one is {link.number}"
        elif chain(previous, record_digest(entry.public_record(moves))) != link.hash:
            yield (
                f"journal entry {link.number} ({entry.kind}, {entry.at:%Y-%m-%d}): "
                "its content does not match its hash"
            )
        number, previous = link.number, link.hash
    for entry in Entry.objects.filter(link=None).iterator(CHUNK):
        yield f"journal row {entry.pk} ({entry.kind}, {entry.at:%Y-%m-%d}): not in the hash chain"


def _check_blocks(program: Program, vintage: int) -> Iterator[str]:
    with scratch_books() as books:
        yield from (_of(program, each) for each in _rebuild_and_compare(program, vintage, books))


def _of(program: Program, finding: str) -> str:
    return finding if program.is_first else f"{program.code}: {finding}"


def _rebuild_and_compare(program: Program, vintage: int, books: RangeMap[Custody]) -> Iterator[str]:
    movements = Movement.objects.of(program).filter(vintage=vintage).select_related("entry__link")
    ordered = movements.defer("entry__details", "entry__private").exclude(entry__link=None)
    for movement in ordered.order_by("entry__link__number", "pk").iterator(CHUNK):
        try:
            apply_move(books, movement.move, entry=movement.entry_id, at=movement.entry.at)
        except Refused as error:
            yield f"journal entry {movement.entry.link.number}: {error}"
            return
    for block in (
        Block.objects.of(program).filter(vintage=vintage).order_by("first").iterator(CHUNK)
    ):
        expected = books.cut(block.serials)
        for serials, custody in expected:
            if custody != block.custody:
                yield _difference(serials, block.custody, custody)
        for serials in subtract([block.serials], (serials for serials, _ in expected)):
            yield f"{serials}: {_place(block.custody)}, but never issued, or in another block too"
    for serials, custody in books:
        yield f"{serials}: in no block, but the journal has it {_place(custody)}"


def _difference(serials: SerialRange, found: Custody, expected: Custody) -> str:
    if _place(found) == _place(expected):
        return f"{serials}: {_place(found)}, but not by the way or at the time in the journal"
    return f"{serials}: {_place(found)}, but the journal has it {_place(expected)}"


def _place(custody: Custody) -> str:
    if not custody.deducted_as:
        return f"held by {custody.account}"
    return f"deducted from {custody.account} ({custody.deducted_as}, {custody.control_period})"


def _totals(program: Program) -> list[Totals]:
    allocated = Q(kind__in=ISSUING)
    by_vintage = Movement.objects.of(program).values_list("vintage")
    issued = dict(by_vintage.annotate(total=Sum(QUANTITY, filter=allocated, default=0)))
    found = totals_by_vintage(program)
    return [
        Totals(vintage, issued.get(vintage, 0), *found.get(vintage, (0, 0)), program)
        for vintage in sorted({*issued, *found})
    ]


def _check_totals(totals: list[Totals]) -> Iterator[str]:
    for each in totals:
        if each.issued != each.held + each.deducted:
            yield _of(
                each.program,
                f"vintage {each.vintage}: {each.issued:,} issued, "
                f"but {each.held:,} held and {each.deducted:,} deducted",
            )
