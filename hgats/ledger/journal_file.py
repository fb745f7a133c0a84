"""Checking a downloaded journal, and rebuilding the holdings from it. No Django."""

import re
from collections.abc import Callable, Collection, Iterator
from datetime import datetime
from itertools import groupby
from typing import Annotated, Any, BinaryIO, NamedTuple

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from hgats.errors import BadInput, Fault, Refused, quoted
from hgats.ledger.books import GENESIS, ISSUING, Kind, Move, apply_move, chain, record_digest
from hgats.ledger.scratch_books import ScratchBooks
from hgats.program.identifiers import ACCOUNT
from hgats.program.parameters import CODE, MAX_PROGRAMS
from hgats.program.serials import BadSerial, SerialRange, merge_sorted, parse_range
from hgats.program.validation import faults_of
from hgats.tabular.json_lines import json_object, numbered_lines

MAX_LINE_CHARACTERS = 2**25
HASH = "[0-9a-f]{64}"

_Account = Annotated[str, Field(pattern=f"^({ACCOUNT.pattern})$")]


class BrokenJournal(Refused):
    pass


class Checked(NamedTuple):
    entries: int
    head: str
    seen: dict[str, int]
    """The number of the entry that has each of the expected hashes."""
    prefixes: dict[str, str]
    """Of their serials, for the programs whose codes the journal gives."""


class _Part(BaseModel):
    """The fields that the check reads. The hash covers the others too."""

    model_config = ConfigDict(strict=True)


class _Movement(_Part):
    kind: str
    serials: str
    from_account: _Account | None = Field(alias="from")
    to_account: _Account | None = Field(alias="to")
    control_period: int | None


class _Record(_Part):
    at: datetime = Field(strict=False)
    kind: str = ""
    details: dict[str, Any] = {}
    movements: list[_Movement] = Field(fail_fast=True)


class _Line(_Part):
    number: int = Field(ge=1, lt=2**63)
    hash: str = Field(pattern=f"^{HASH}$")
    record: _Record


def check_journal(
    file: BinaryIO, books: Callable[[str], ScratchBooks], *, expect: Collection[str] = ()
) -> Checked:
    """Follow the chain from its start, entering every movement in the books of its prefix.

    It stops at the first line that is malformed (`BadInput`) or false (`BrokenJournal`), since
    nothing after that can be trusted.
    """
    number, head = 0, GENESIS
    prefixes: dict[str, str] = {}
    seen = {GENESIS: 0} if GENESIS in expect else {}
    for line, text in numbered_lines(file, longest=MAX_LINE_CHARACTERS):
        entry, own_digest = _read(line, text)
        try:
            _require_next(entry.number, after=number)
            if chain(head, own_digest) != entry.hash:
                raise BrokenJournal("its content does not match its hash")
            for movement in entry.record.movements:
                move = _move(line, movement)
                if move.prefix and prefixes.get(move.prefix) != move.prefix:
                    raise BrokenJournal(f"no entry before it adds the program {move.prefix}")
                _enter(books(move.prefix), move, entry)
        except Refused as error:
            raise BrokenJournal(f"line {line}: entry {entry.number}: {error}") from None
        if entry.record.kind == "add_program":
            code, is_first = map(entry.record.details.get, ("program", "first"))
            prefixes[str(code)] = "" if is_first else str(code)
            if len(prefixes) > MAX_PROGRAMS:
                raise BadInput([Fault(f"adds more than {MAX_PROGRAMS} programs", line)])
        number, head = entry.number, entry.hash
        if head in expect:
            seen[head] = number
    if not number:
        raise BadInput([Fault("the file is empty; a journal has an entry on each line", 1)])
    return Checked(number, head, seen, prefixes)


def rebuilt_holdings(books: ScratchBooks) -> Iterator[tuple[tuple[str], SerialRange]]:
    """As `hgats.ledger.queries.merged` gives them from the registry."""
    for account, blocks in groupby(books.held(), key=lambda block: block[0]):
        for serials in merge_sorted(serials for _, serials in blocks):
            yield (account,), serials


def _read(line: int, text: str) -> tuple[_Line, str]:
    fields: dict[str, Any] = json_object(line, text, fraction=float)
    if "do" in fields:
        cause = "this is a history, for `hgats replay`; the journal is at /public/journal/"
        raise BadInput([Fault(cause, line)])
    try:
        return _Line.model_validate(fields), record_digest(fields["record"])
    except ValidationError as error:
        raise BadInput(faults_of(error, line=line)) from None
    except (UnicodeEncodeError, RecursionError):
        raise BadInput([Fault("has broken text, or is nested too deeply", line)]) from None


def _require_next(number: int, *, after: int) -> None:
    if number <= after:
        raise BrokenJournal(f"repeated or out of order; entry {after + 1} should be here")
    if number > after + 1:
        parts = "" if after else " Join a resumed download to the parts before it."
        raise BrokenJournal(f"entry {after + 1} should be here; it is missing or moved.{parts}")


def _move(line: int, movement: _Movement) -> Move:
    prefix, _, bare = movement.serials.rpartition(":")
    try:
        serials = parse_range(bare if re.fullmatch(CODE, prefix) else movement.serials)
    except BadSerial as error:
        raise BadInput([Fault(str(error), line, "serials")]) from None
    return Move(serials=serials, prefix=prefix, **movement.model_dump(exclude={"serials"}))


def _enter(books: ScratchBooks, move: Move, entry: _Line) -> None:
    """Whatever kinds there are, only issuing may change how many allowances exist."""
    if move.kind not in tuple(Kind):
        raise BrokenJournal(f"this version of hgats knows no movement {quoted(move.kind)}")
    if not (move.to_account or (move.from_account and move.control_period)):
        raise BrokenJournal(f"{move.serials} goes to no account, and is deducted for no year")
    before = books.quantity
    apply_move(books, move, entry=entry.number, at=entry.record.at)
    made = books.quantity - before
    if made != (move.serials.quantity if move.kind in ISSUING else 0):
        raise BrokenJournal(f"the {move.kind} of {move.serials} makes {made:,} new allowances")
