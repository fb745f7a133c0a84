"""A source's year, traced from its emissions to its serials."""

from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

from compliance.counting import SourceTotal
from compliance.models import Outcome
from compliance.queries.deductions import identification_in_force
from hgats.ledger.books import Kind
from hgats.ledger.queries import CHUNK, deducted_blocks, still_deducted, with_entries
from hgats.program.range_map import RangeMap
from hgats.program.serials import SerialRange, merge, subtract

_ORIGINS: dict[str, tuple[str, str]] = {
    Kind.ALLOCATION: ("Own allocation", "own_allocations_first"),
    Kind.TRANSFER: ("Transferred in", "transferred_in_next"),
    Kind.OPENING: ("Opening balance", "transferred_in_next"),
    Kind.CORRECTION: ("Moved in by the Administrator", "account_errors"),
}
_IDENTIFIED = ("Identified by the representative", "identification")


class Taken(NamedTuple):
    kind: str
    serials: SerialRange
    why: str
    section: str
    came_at: datetime
    came_by: str
    """The reference of the transfer that brought them, if one did."""
    taken_at: datetime


@dataclass(frozen=True)
class Statement:
    total: SourceTotal
    taken: list[Taken]
    passed_over: list[SerialRange]
    """Identified, but not available or not needed."""

    @property
    def for_compliance(self) -> list[Taken]:
        return [each for each in self.taken if each.kind == Kind.COMPLIANCE]

    @property
    def for_penalty(self) -> list[Taken]:
        return [each for each in self.taken if each.kind == Kind.PENALTY]


def statement_of(outcome: Outcome) -> Statement:
    """The serials are those that stand deducted today, in the order in which they were taken."""
    program, account, year = outcome.program, outcome.account_id, outcome.control_period
    request = identification_in_force(program, account, year)
    identified = merge(request.serials if request else [])
    named = RangeMap((each, None) for each in identified)
    deducted = deducted_blocks(program).filter(account=account, control_period=year)
    blocks = RangeMap((block.serials, block) for block in with_entries(deducted).iterator(CHUNK))
    taken = []
    for serials, movement in still_deducted(program, account, year):
        for part, block in blocks.cut(serials):
            chosen = [each for each, _ in named.cut(part)]
            for each in sorted(chosen + subtract([part], chosen)):
                why, name = _IDENTIFIED if each in chosen else _ORIGINS[block.origin]
                since = block.counts_from if block.origin == Kind.OPENING else block.entry.at
                came = since, vars(block.entry)["reference"] or ""
                taken.append(
                    Taken(movement.kind, each, why, program.cite(name), *came, movement.entry.at)
                )
    return Statement(
        SourceTotal.read(program, outcome.quarters), taken, [each for each, _ in named]
    )
