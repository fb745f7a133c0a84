"""Each line's fate by the books, as `submit` will decide it, and what would refuse it."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime

from compliance.queries.choosing import to_be_deducted
from compliance.queries.claims import Claims
from compliance.queries.uploaded_transfers.lines import Holder, Line
from compliance.transfer_files import FROM, SERIALS, TO
from hgats.errors import Fault, Findings, Refused
from hgats.ledger.posting import Holders
from hgats.program.range_map import RangeMap
from hgats.program.serials import describe, merge, shared
from hgats.registry.sql import one_trip
from transfers.models import Transfer
from transfers.orders import ELECTRONIC
from transfers.queries.books import Books, ask_for_books
from transfers.queries.controls import require_no_stop
from transfers.queries.fates import REJECTED, decide, require_unreserved
from transfers.queries.safeguards import approval_obstacle, breaches, safeguards_of
from transfers.terms import Terms


def decide_lines(
    lines: Sequence[Line], claims: Mapping[Holder, Claims], findings: Findings, now: datetime
) -> None:
    """Fill in their fates. Those that are only prepared come last, as their signatures will."""
    lines = sorted(lines, key=lambda line: line.is_prepared)
    orders, arrivals = [line.order for line in lines], [ELECTRONIC] * len(lines)
    with one_trip() as trip:
        answer = ask_for_books(trip, orders, arrivals, now)
    accounts = {a.number: a for line in lines for a in (line.transferee, line.transferor)}
    books = answer(accounts, orders)
    findings.refuse(*_not_allowed(lines, books, now))
    # With no claims, `decide` goes to the end. No line may pass on what a claim could take.
    verdicts = decide(
        orders, arrivals, books._replace(holders=Holders(books.holders.blocks, {})), now=now
    )
    holders = books.holders.afresh()
    movers: dict[int, RangeMap[Line]] = defaultdict(RangeMap)
    for line, order, verdict in zip(lines, orders, verdicts, strict=True):
        line.fate, moved = verdict.fate, movers[order.program.id]
        earlier = {each: None for serials in line.serials for _, each in moved.around(serials)}
        clash = next(_clashes(line, list(earlier), books.holders), "")
        if verdict.defect and verdict.defect.fault != Transfer.Fault.NOT_HELD:
            findings.refuse(line.fault(verdict.defect, FROM))
        elif clash or verdict.defect:
            findings.refuse(line.fault(clash or verdict.defect, SERIALS))
        elif lacking := holders.lacking(order):
            line.warnings.append(
                f"Account {order.transferor_number} does not hold {describe(lacking)}. Unless it "
                "does when the transfer is tried, the whole transfer is rejected."
            )
        else:
            holders.move(order)
            for serials in line.serials:
                moved.put(serials, line)
            line.warnings += _warnings(line, list(earlier), claims[line.giver])
            if line.taker in claims and books.holders.is_claimed(order):
                line.warnings.append(
                    f"{line.transferee.name} owes allowances, which are taken from these as they "
                    "arrive."
                )


def _clashes(line: Line, earlier: Sequence[Line], holders: Holders) -> Iterator[str]:
    """`earlier` are the last lines to have moved any of its serials."""
    for other in earlier:
        both = describe(merge(shared(line.serials, other.serials)))
        if other.taker != line.giver:
            yield f"Line {other.number} has already sent {both} to {other.transferee}."
        elif holders.is_claimed(other.order):
            yield (
                f"{line.transferor.name} owes allowances, which are taken from what line "
                f"{other.number} brings. Send this one afterwards."
            )
        elif other.waits and line.fate == REJECTED:
            yield f"Line {other.number} brings {both}, but is not recorded at once."


def _warnings(line: Line, earlier: Sequence[Line], claims: Claims) -> Iterator[str]:
    for other in earlier:
        if other.waits:
            yield f"It passes on what line {other.number} brings, and fails unless that goes first."
    if twice := shared(line.serials, claims.promised):
        yield (
            f"Another transfer that is waiting also names {describe(twice)}. Whichever is tried "
            "second is rejected."
        )
    if line.fate.held_for:
        yield from to_be_deducted(line.serials, claims)


def _not_allowed(lines: Sequence[Line], books: Books, now: datetime) -> Iterator[Fault]:
    """By the Administrator's stops, each account's safeguards, and what its deals reserve."""
    by_account: dict[str, list[Line]] = defaultdict(list)
    for line in lines:
        by_account[line.transferor.number].append(line)
    for number, own in by_account.items():
        stored = safeguards_of(own[0].transferor)
        terms, obstacle = stored.in_force(now), approval_obstacle(stored, now)
        for line in own:
            try:
                require_no_stop(number, books.controls)
                require_unreserved([line.order], books.reservations)
            except Refused as refusal:
                yield line.fault(refusal)
            if obstacle:
                yield line.fault(obstacle, FROM)
            for breach in breaches(Terms(trusted=terms.trusted), [line.order], now):
                yield line.fault(breach, TO)
        for breach in breaches(Terms(limit=terms.limit), [line.order for line in own], now):
            others = f" That counts all its {len(own):,} lines." * (len(own) > 1)
            yield own[-1].fault(breach + others, FROM)
