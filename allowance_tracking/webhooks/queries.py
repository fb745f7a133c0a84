"""What the journal's entries mean to each account."""

import json
from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import datetime
from typing import Any, NamedTuple

from hgats.ledger.books import Kind, Move
from hgats.ledger.models import Entry, Link
from hgats.program.digests import canonical_instant
from hgats.program.serials import count
from hgats.registry.state import program_named
from transfers.models import Transfer

_OUTCOMES = (
    "transfer",
    "transfer_released",
    "record_transfer",
    "reject_transfer",
    "withdraw_transfer",
)
_STEPS = {"stay_transfer": "stopped", "resume_transfer": "resumed", "reverse_transfer": "reversed"}
_TYPES: dict[str, str] = {
    Kind.ALLOCATION: "allocation.recorded",
    Kind.OPENING: "allocation.opening",
    Kind.COMPLIANCE: "deduction.recorded",
    Kind.PENALTY: "deduction.recorded",
    Kind.ASSURANCE: "deduction.recorded",
    Kind.RETURN: "deduction.returned",
    Kind.CORRECTION: "correction.recorded",
}


class Event(NamedTuple):
    account: str
    type: str
    at: datetime
    data: dict[str, Any]

    @property
    def topic(self) -> str:
        return self.type.partition(".")[0]

    @property
    def body(self) -> str:
        data = {"account": self.account, **self.data}
        return json.dumps(
            {"type": self.type, "timestamp": canonical_instant(self.at), "data": data}
        )


def events_in(entries: Sequence[tuple[Link, list[Move]]]) -> Iterator[Event]:
    """In the journal's order. An account's readers can see all of it in the pages too."""
    references = {link.number: _reference_in(link.entry) for link, _ in entries}
    transfers = Transfer.all_programs.in_bulk(set(references.values()), field_name="reference")
    for link, moves in entries:
        if transfer := transfers.get(references[link.number]):
            yield from _of_transfer(link, transfer)
        yield from _of_moves(link, moves)


def _reference_in(entry: Entry) -> str:
    return str(entry.details["reference"]) if entry.kind in (*_OUTCOMES, *_STEPS) else ""


def _of_transfer(link: Link, transfer: Transfer) -> Iterator[Event]:
    """The entry says what happened then. The transfer may have gone further since."""
    what = _STEPS.get(link.entry.kind) or link.entry.details["status"]
    data = {
        "entry": link.number,
        "program": transfer.program.code,
        "id": transfer.pk,
        "reference": transfer.reference,
        "from": transfer.transferor_id,
        "to": transfer.transferee_number,
        "serials": [str(each) for each in transfer.serials],
        "quantity": transfer.quantity,
        "reason": transfer.reason if what == Transfer.Status.REJECTED else None,
    }
    for account in filter(None, {transfer.transferor_id, transfer.transferee_id}):
        yield Event(account, f"transfer.{what}", link.entry.at, data)


def _of_moves(link: Link, moves: Sequence[Move]) -> Iterator[Event]:
    alike = defaultdict(list)
    for move in moves:
        if move.kind in _TYPES:
            key = move.prefix, move.kind, move.from_account, move.to_account, move.control_period
            alike[key].append(move.serials)
    for (prefix, kind, giver, taker, control_period), serials in alike.items():
        data = {
            "entry": link.number,
            "program": program_named(prefix).code,
            "kind": kind,
            "from": giver,
            "to": taker,
            "control_period": control_period,
            "serials": [str(each) for each in serials],
            "quantity": count(serials),
        }
        for account in filter(None, (giver, taker)):
            yield Event(account, _TYPES[kind], link.entry.at, data)
