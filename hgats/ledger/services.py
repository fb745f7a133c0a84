"""Issuing and deducting, and the two verbs that put a mistake right. `hgats.ledger.posting` moves.

They know no permissions and no deadlines: the services above check those, and call these inside
their own transaction.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import datetime
from typing import NamedTuple

from hgats.errors import Refused
from hgats.ledger import hooks, journal
from hgats.ledger.acts import Act
from hgats.ledger.blocks import Holding, held_blocks_around, rewrite_blocks
from hgats.ledger.books import Kind, Move
from hgats.ledger.models import Block, ControlPeriod, Entry
from hgats.ledger.queries import deducted_blocks, last_issued
from hgats.program.parameters import Program
from hgats.program.serials import LAST_NUMBER, SerialRange, merge, overlapping
from hgats.registry.locks import lock
from hgats.registry.sql import Trip, one_trip


class VintageExhausted(Refused):
    pass


class Deduction(NamedTuple):
    account: str
    kind: Kind
    control_period: int
    serials: Sequence[SerialRange]


def enter(*, act: Act) -> Entry:
    """Journal an act that moves no allowance."""
    return journal.append([(act, ())])[0]


def enter_all(*, acts: Iterable[Act]) -> list[Entry]:
    return journal.append([(act, ()) for act in acts])


def issue(
    *, program: Program, act: Act, vintage: int, shares: Sequence[tuple[str, int]]
) -> list[SerialRange]:
    """Give each account its quantity of the vintage's next serials, in the order listed."""
    lock(whole_registry=True)
    last = last_issued(program, vintage)
    moves = []
    for account, quantity in shares:
        serials = SerialRange(vintage, last + 1, last + quantity)
        moves.append(Move(Kind.ALLOCATION, serials, to_account=account, prefix=program.prefix))
        last = serials.last
    if last > LAST_NUMBER:
        raise VintageExhausted(f"Vintage {vintage} has only {LAST_NUMBER:,} serials.")
    post([(act, moves)], blocks=[])
    hooks.allowances_arrived(
        program=program, accounts={to for to, _ in shares}, vintages={vintage}, now=act.at
    )
    return [move.serials for move in moves]


def open_holdings(
    *,
    program: Program,
    openings: Sequence[tuple[Act, Sequence[SerialRange]]],
    held_since: datetime | None = None,
) -> None:
    """Put serials that were issued elsewhere into each act's account, or raise `IssuedTwice`.

    They count from `held_since`, or else from their act.
    """
    lock(whole_registry=True)
    postings = [
        (
            act,
            [
                Move(Kind.OPENING, s, None, act.account, None, held_since, program.prefix)
                for s in serials
            ],
        )
        for act, serials in openings
    ]
    named = merge(each for _, serials in openings for each in serials)
    if not named:
        return
    vintages = {each.vintage for each in named}
    near = Block.objects.of(program).filter(
        vintage__in=vintages,
        first__lte=max(each.last for each in named),
        last__gte=min(each.first for each in named),
    )
    post(postings, blocks=[block for block in near.iterator() if overlapping(named, block.serials)])
    accounts = {act.account for act, _ in openings if act.account}
    hooks.allowances_arrived(
        program=program, accounts=accounts, vintages=vintages, now=openings[-1][0].at
    )


def deduct(
    *,
    program: Program,
    deductions: Iterable[Deduction],
    now: datetime,
    blocks: Sequence[Block | Holding] | None = None,
) -> None:
    """Withdraw serials for good, with an entry for each account (§60.4154(e)).

    A caller that chose the serials under the accounts' locks may pass the blocks that it read.
    """
    postings = []
    taken: dict[str, list[SerialRange]] = defaultdict(list)
    for account, kind, year, serials in deductions:
        if serials:
            taken[account] += serials
            details = {"control_period": year, "kind": kind.value}
            act = Act(kind="deduction", at=now, program=program, account=account, details=details)
            moves = [Move(kind, s, account, None, year, prefix=program.prefix) for s in serials]
            postings.append((act, moves))
    if not postings:
        return
    lock(*taken)
    if blocks is None:
        named = [each.serials for _, moves in postings for each in moves]
        blocks = held_blocks_around(program, list(taken), named)
    post(postings, blocks=blocks)
    hooks.serials_taken(program=program, taken=taken, now=now)


def give_back(
    *,
    program: Program,
    account: str,
    control_period: int,
    serials: Sequence[SerialRange],
    now: datetime,
) -> None:
    """Undo deductions (§60.4154(f)(2)). The caller then collects any penalty that they can pay."""
    if not serials:
        return
    lock(account)
    act = Act(
        kind="return",
        at=now,
        program=program,
        account=account,
        details={"control_period": control_period},
    )
    moves = [
        Move(Kind.RETURN, each, None, account, control_period, prefix=program.prefix)
        for each in serials
    ]
    blocks = deducted_blocks(program).filter(account=account, control_period=control_period)
    post([(act, moves)], blocks=list(blocks))


def move_by_correction(
    *,
    program: Program,
    act: Act,
    holder: str,
    receiver: str,
    serials: Sequence[tuple[SerialRange, datetime]],
) -> Entry:
    """Move serials, each with the instant from which it is to count there (§60.4156)."""
    lock(holder, receiver)
    blocks = held_blocks_around(program, [holder], [each for each, _ in serials])
    moves = [
        Move(Kind.CORRECTION, s, holder, receiver, None, since, program.prefix)
        for s, since in serials
    ]
    [entry] = post([(act, moves)], blocks=blocks)
    hooks.serials_taken(program=program, taken={holder: [s for s, _ in serials]}, now=act.at)
    vintages = {each.vintage for each, _ in serials}
    hooks.allowances_arrived(program=program, accounts={receiver}, vintages=vintages, now=act.at)
    return entry


def begin_deductions(*, program: Program, act: Act, year: int) -> ControlPeriod:
    lock(whole_registry=True)
    return ControlPeriod.objects.create(program_id=program.id, year=year, started=enter(act=act))


def begin_releasing(*, program: Program, year: int, now: datetime) -> None:
    ControlPeriod.objects.of(program).filter(year=year, releasing_since=None).update(
        releasing_since=now
    )


def complete_deductions(*, program: Program, act: Act, year: int) -> None:
    lock(whole_registry=True)
    enter(act=act)
    ControlPeriod.objects.of(program).filter(year=year).update(completed_at=act.at)


def post(
    postings: Sequence[tuple[Act, Sequence[Move]]],
    *,
    blocks: Sequence[Block | Holding],
    trip: Trip | None = None,
    keys: Sequence[int] = (),
) -> list[Entry]:
    """Journal the moves, and make of the blocks what they say."""
    with one_trip(trip) as trip:
        entries = journal.append(postings, trip, keys)
        rewrite_blocks(trip, blocks, zip(entries, (moves for _, moves in postings), strict=True))
    return entries
