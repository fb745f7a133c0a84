"""Many acts in turn, written to the journal and the blocks in a handful of statements."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import datetime
from itertools import chain
from typing import Protocol

from hgats.ledger import hooks
from hgats.ledger.acts import Act
from hgats.ledger.books import Kind, Move, require_held
from hgats.ledger.models import Block
from hgats.ledger.queries import held_blocks_around
from hgats.ledger.services import post
from hgats.program.parameters import Program
from hgats.program.range_map import RangeMap
from hgats.program.rules import Vintages
from hgats.program.serials import SerialRange
from hgats.registry.locks import lock


class Consignment(Protocol):
    """Serials that are to go from one account to another."""

    @property
    def program(self) -> Program: ...

    @property
    def transferor_id(self) -> str: ...

    @property
    def transferee_number(self) -> str: ...

    @property
    def serials(self) -> Sequence[SerialRange]: ...

    @property
    def submitted_at(self) -> datetime: ...


class Posting:
    """Each act sees what those before it did, though nothing is written until the end."""

    def __init__(self, expected: Sequence[Consignment], *, at_once: bool = False) -> None:
        self._expected, self._at_once = expected, at_once
        self._arrivals: list[tuple[Program, str, set[int], datetime]] = []
        self._unwritten: list[tuple[Act, Sequence[Move]]] = []
        self._blocks: list[Block] = []
        self._holders: dict[int, RangeMap[str]] = {}
        self._claims: dict[int, dict[str, list[Vintages]]] = {}

    def enter(self, *, act: Act) -> None:
        """Journal an act that moves no allowance."""
        self._unwritten.append((act, ()))

    def move(self, *, act: Act, consignment: Consignment) -> None:
        """Move all the serials, none named twice, or else raise `NotHeld` and move none."""
        transferor, transferee = consignment.transferor_id, consignment.transferee_number
        program, serials = consignment.program, consignment.serials
        holders = self._read_holders(program)
        found = chain.from_iterable(map(holders.around, serials))
        require_held(transferor, serials, (each for each, holder in found if holder == transferor))
        for each in serials:
            holders.put(each, transferee)
        since = consignment.submitted_at
        moves = [
            Move(Kind.TRANSFER, each, transferor, transferee, None, since, program.prefix)
            for each in serials
        ]
        self._unwritten.append((act, moves))
        vintages = {each.vintage for each in serials}
        claims = self._read_claims(program)[transferee]
        if any(claim.has(vintage) for claim in claims for vintage in vintages):
            # What is owed is taken now, before a later act can pass it on.
            self._arrivals.append((program, transferee, vintages, act.at))
            if not self._at_once:
                self.write()

    def write(self) -> None:
        post(self._unwritten, blocks=self._blocks)
        self._unwritten, self._blocks, self._holders = [], [], {}
        arrivals, self._arrivals = self._arrivals, []
        for program, account, vintages, now in arrivals:
            hooks.allowances_arrived(
                program=program, accounts={account}, vintages=vintages, now=now
            )

    def _read_holders(self, program: Program) -> RangeMap[str]:
        if program.id not in self._holders:
            own = self._expected_in(program)
            blocks = held_blocks_around(
                program,
                {each.transferor_id for each in own},
                [serials for each in own for serials in each.serials],
            )
            self._blocks += blocks
            self._holders[program.id] = RangeMap((each.serials, each.account_id) for each in blocks)
        return self._holders[program.id]

    def _read_claims(self, program: Program) -> dict[str, list[Vintages]]:
        if program.id not in self._claims:
            claims = self._claims[program.id] = defaultdict(list)
            transferees = {each.transferee_number for each in self._expected_in(program)}
            for account, vintages in chain(*hooks.claims(program=program, accounts=transferees)):
                claims[account].append(vintages)
        return self._claims[program.id]

    def _expected_in(self, program: Program) -> list[Consignment]:
        return [each for each in self._expected if each.program.id == program.id]


@contextmanager
def posting_of(expected: Sequence[Consignment], *, at_once: bool = False) -> Iterator[Posting]:
    """Only the expected may be moved, and nothing else may write to the ledger meanwhile.

    With `at_once`, as for a deal, all is moved before anything that is owed is taken.
    """
    lock(*{number for each in expected for number in (each.transferor_id, each.transferee_number)})
    posting = Posting(expected, at_once=at_once)
    yield posting
    posting.write()
