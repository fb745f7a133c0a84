"""Many acts in turn, written to the journal and the blocks in a handful of statements."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import datetime
from itertools import chain
from typing import Protocol, TypeVar

from hgats.ledger import hooks
from hgats.ledger.acts import Act
from hgats.ledger.blocks import Holding, ask_for_blocks, ask_for_lowest_blocks
from hgats.ledger.books import Kind, Move, require_held
from hgats.ledger.services import post
from hgats.program.parameters import Program
from hgats.program.range_map import RangeMap
from hgats.program.rules import Vintages
from hgats.program.serials import SerialRange, subtract
from hgats.registry.locks import lock
from hgats.registry.sql import Trip, one_trip


class Route(Protocol):
    @property
    def program(self) -> Program: ...

    @property
    def transferor_number(self) -> str: ...

    @property
    def transferee_number(self) -> str: ...


R = TypeVar("R", bound=Route)


class Consignment(Route, Protocol):
    """Serials that are to go from one account to another."""

    @property
    def serials(self) -> Sequence[SerialRange]: ...


class Unchosen(Route, Protocol):
    """Its serials will be chosen from one vintage."""

    @property
    def vintage(self) -> int: ...


class Submitted(Consignment, Protocol):
    @property
    def submitted_at(self) -> datetime: ...


class Holders:
    """Who holds the serials that consignments name, as they move. It reads and writes nothing."""

    def __init__(
        self, blocks: Sequence[Holding], claims: Mapping[tuple[int, str], Sequence[Vintages]]
    ) -> None:
        self.blocks, self._claims = blocks, claims
        self._holders: dict[int, RangeMap[str]] = {}

    def afresh(self) -> "Holders":
        """As they were read."""
        return Holders(self.blocks, self._claims)

    def lacking(self, consignment: Consignment) -> list[SerialRange]:
        holders, serials = self._holders_in(consignment.program), consignment.serials
        number = consignment.transferor_number
        held = [s for each in serials for s, holder in holders.around(each) if holder == number]
        return subtract(serials, held)

    def move(self, consignment: Consignment) -> None:
        """Move all the serials, none named twice, or else raise `NotHeld` and move none."""
        if lacking := self.lacking(consignment):
            require_held(consignment.transferor_number, lacking, ())
        holders = self._holders_in(consignment.program)
        for each in consignment.serials:
            holders.put(each, consignment.transferee_number)

    def is_claimed(self, consignment: Consignment) -> bool:
        """Whether the transferee owes any of these vintages, which are taken as they arrive."""
        claims = self._claims.get((consignment.program.id, consignment.transferee_number), ())
        return any(claim.has(each.vintage) for claim in claims for each in consignment.serials)

    def _holders_in(self, program: Program) -> RangeMap[str]:
        if program.id not in self._holders:
            own = (each for each in self.blocks if each.program_id == program.id)
            self._holders[program.id] = RangeMap((b.serials, b.custody.account) for b in own)
        return self._holders[program.id]


def ask_for_holders(
    trip: Trip, expected: Sequence[Consignment], unchosen: Sequence[Unchosen] = ()
) -> Callable[[Sequence[Consignment]], Holders]:
    """What gives them after the trip, from the consignments that the unchosen have become."""
    asked, routes = [], [*expected, *unchosen]
    for program in {each.program.id: each.program for each in routes}.values():
        own = _in(program, expected)
        transferors = {each.transferor_number for each in own}
        transferees = {each.transferee_number for each in _in(program, routes)}
        vintages = {(each.transferor_number, each.vintage) for each in _in(program, unchosen)}
        named = ask_for_blocks(trip, program, transferors, [s for c in own for s in c.serials])
        lowest = ask_for_lowest_blocks(trip, program, vintages)
        owed = hooks.claims(trip=trip, program=program, accounts=transferees)
        asked.append((program, named, lowest, owed))

    def answer(chosen: Sequence[Consignment]) -> Holders:
        blocks, claims = dict[int, Holding](), defaultdict(list)
        for program, named, lowest, owed in asked:
            serials = [s for each in _in(program, chosen) for s in each.serials]
            blocks |= {each.pk: each for each in named() + lowest(serials)}
            for account, vintages in chain(*owed):
                claims[program.id, account].append(vintages)
        return Holders([*blocks.values()], claims)

    return answer


def _in(program: Program, routes: Sequence[R]) -> list[R]:
    return [each for each in routes if each.program.id == program.id]


def moves_of(consignment: Consignment, submitted_at: datetime) -> list[Move]:
    parties = consignment.transferor_number, consignment.transferee_number
    return [
        Move(Kind.TRANSFER, each, *parties, None, submitted_at, consignment.program.prefix)
        for each in consignment.serials
    ]


def collect_claims(consignment: Consignment, now: datetime) -> None:
    """Take what is owed of one that was written and `is_claimed`."""
    hooks.allowances_arrived(
        program=consignment.program,
        accounts={consignment.transferee_number},
        vintages={each.vintage for each in consignment.serials},
        now=now,
    )


class Posting:
    """Each act sees what those before it did, though nothing is written until the end."""

    def __init__(self, expected: Sequence[Consignment], *, at_once: bool = False) -> None:
        self._expected, self._at_once = expected, at_once
        self._unwritten: list[tuple[Act, Sequence[Move]]] = []
        self._claimed: list[tuple[Consignment, datetime]] = []
        self._holders: Holders | None = None

    def enter(self, *, act: Act) -> None:
        """Journal an act that moves no allowance."""
        self._unwritten.append((act, ()))

    def move(self, *, act: Act, consignment: Submitted) -> None:
        """As `Holders.move`."""
        if not self._holders:
            with one_trip() as trip:
                holders = ask_for_holders(trip, self._expected)
            self._holders = holders(())
        self._holders.move(consignment)
        self._unwritten.append((act, moves_of(consignment, consignment.submitted_at)))
        if self._holders.is_claimed(consignment):
            # What is owed is taken now, before a later act can pass it on.
            self._claimed.append((consignment, act.at))
            if not self._at_once:
                self.write()

    def write(self) -> None:
        post(self._unwritten, blocks=self._holders.blocks if self._holders else [])
        claimed, self._claimed, self._unwritten, self._holders = self._claimed, [], [], None
        for consignment, now in claimed:
            collect_claims(consignment, now)


@contextmanager
def posting_of(expected: Sequence[Consignment], *, at_once: bool = False) -> Iterator[Posting]:
    """Only the expected may be moved, and nothing else may write to the ledger meanwhile.

    With `at_once`, as for a deal, all is moved before anything that is owed is taken.
    """
    lock(
        *{
            number
            for each in expected
            for number in (each.transferor_number, each.transferee_number)
        }
    )
    posting = Posting(expected, at_once=at_once)
    yield posting
    posting.write()
