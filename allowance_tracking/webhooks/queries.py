"""What the journal's entries mean to each account. The feed and the webhooks both say this."""

import json
import sys
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from datetime import datetime
from typing import Any, NamedTuple

from hgats.ledger.books import Kind, Move
from hgats.ledger.models import Entry, Link
from hgats.program.digests import canonical_instant
from hgats.program.serials import count
from hgats.registry.state import program_named
from transfers.deal_wording import reason_seen_by
from transfers.models import Deal, Leg, Proposal, Transfer
from transfers.models.trades import SeenTrade
from transfers.queries.trades import trade_seen

_OUTCOMES = (
    "transfer",
    "transfer_released",
    "record_transfer",
    "reject_transfer",
    "withdraw_transfer",
)
_STEPS = {"stay_transfer": "stopped", "resume_transfer": "resumed", "reverse_transfer": "reversed"}
_PROPOSALS = {
    "transfer_prepared": "proposal.prepared",
    "transfer_awaits_approval": "proposal.signed",
    "transfer_declined": "proposal.declined",
}
_OF_ONE_SIDE = ("signed", "signature_lapsed")
_ENDS = ("declined", "withdrawn", "expired", "failed")
_DEALS = {"deal": "deal.submitted"} | {
    f"deal_{what}": f"deal.{what}"
    for what in (
        *(
            *_OF_ONE_SIDE,
            "offered",
            "accepted",
            "paid",
            "reserved",
            "settled",
            "reversed",
            "disputed",
        ),
        *("withdrawal_asked", "withdrawal_dropped", *_ENDS),
    )
}
_TYPES: dict[str, str] = {
    Kind.ALLOCATION: "allocation.recorded",
    Kind.OPENING: "allocation.opening",
    Kind.COMPLIANCE: "deduction.recorded",
    Kind.PENALTY: "deduction.recorded",
    Kind.ASSURANCE: "deduction.recorded",
    Kind.RETURN: "deduction.returned",
    Kind.CORRECTION: "correction.recorded",
}


class Cursor(NamedTuple):
    """An event's entry, and its place among that entry's events, whoever may see them."""

    entry: int
    place: int = sys.maxsize
    """By default, past them all."""

    def __str__(self) -> str:
        return str(self.entry) if self == Cursor(self.entry) else f"{self.entry}.{self.place}"


class Event(NamedTuple):
    account: str | None
    type: str
    at: datetime
    data: Mapping[str, Any]
    trade: Mapping[str, Any] = {}
    """What is not for those who read the account only by their office."""
    cursor: Cursor = Cursor(0)
    """A ping is of no entry."""

    @property
    def topic(self) -> str:
        return self.type.partition(".")[0]

    def is_for(self, *, own: Collection[str]) -> bool:
        """Is it for this reader of its account? No office gives sight of a deal."""
        return self.topic != "deal" or self.account in own

    def as_told(self, *, own: Collection[str] = ()) -> dict[str, Any]:
        """To a reader who is a party for the `own` accounts."""
        data = {"account": self.account, **self.data, **(self.trade if self.account in own else {})}
        told = {"type": self.type, "timestamp": canonical_instant(self.at), "data": data}
        return told | ({"cursor": str(self.cursor)} if self.cursor.entry else {})

    def body(self, *, own: Collection[str] = ()) -> str:
        return json.dumps(self.as_told(own=own))


def events_in(entries: Sequence[tuple[Link, list[Move]]]) -> Iterator[Event]:
    """In the journal's order. An account's readers can see all of it in the pages too.

    Clients keep cursors, so an entry must always give the same events in the same order.
    """

    def named(kinds: Collection[str], key: str = "reference") -> set[str]:
        return {link.entry.details.get(key, "") for link, _ in entries if link.entry.kind in kinds}

    transfers = Transfer.all_programs.select_related("leg").in_bulk(
        named({*_OUTCOMES, *_STEPS}), field_name="reference"
    )
    deals = Deal.objects.prefetch_related("legs").in_bulk(named(_DEALS), field_name="reference")
    keys = [each.removeprefix("P-") for each in named(_PROPOSALS, "proposal") if each]
    proposals = {each.reference: each for each in Proposal.all_programs.in_bulk(keys).values()}
    for link, moves in entries:
        entry, events = link.entry, []
        name = entry.details.get("proposal" if entry.kind in _PROPOSALS else "reference")
        if (entry.kind in _OUTCOMES or entry.kind in _STEPS) and name in transfers:
            events = [*_of_transfer(entry, transfers[name])]
        elif entry.kind in _DEALS and name in deals:
            events = [*_of_deal(entry, deals[name])]
        elif entry.kind in _PROPOSALS and name in proposals:
            events = [_of_proposal(entry, proposals[name])]
        events += _of_moves(entry, moves)
        for place, event in enumerate(events or _of_another_act(entry), 1):
            data = {"entry": link.number, **event.data}
            yield event._replace(data=data, cursor=Cursor(link.number, place))


def _of_transfer(entry: Entry, transfer: Transfer) -> Iterator[Event]:
    """The entry says what happened then. The transfer may have gone further since."""
    what = _STEPS.get(entry.kind) or entry.details["status"]
    data = _particulars(transfer, to=transfer.transferee_number) | {
        "reason": transfer.reason if what == Transfer.Status.REJECTED else None,
        "deal": transfer.leg.deal_id if hasattr(transfer, "leg") else None,
    }
    for account in filter(None, dict.fromkeys((transfer.transferor_id, transfer.transferee_id))):
        yield Event(account, f"transfer.{what}", entry.at, data, _trade(transfer, account))


def _of_proposal(entry: Entry, proposal: Proposal) -> Event:
    """It is the transferor's own business."""
    data = _particulars(proposal, to=proposal.transferee_id)
    data["reason"] = entry.private["reason"] or None
    trade = _trade(proposal, proposal.transferor_id)
    return Event(proposal.transferor_id, _PROPOSALS[entry.kind], entry.at, data, trade)


def _of_deal(entry: Entry, deal: Deal) -> Iterator[Event]:
    """A signature that waits for its approver, and a deal never offered, are one side's alone."""
    data = {
        "id": deal.pk,
        "reference": deal.reference,
        "offerer": deal.offerer_id,
        "counterparty": deal.counterparty_id,
    }
    legs = [
        {
            "program": leg.program.code,
            "from": leg.transferor_id,
            "to": leg.transferee_id,
            "vintage": leg.vintage,
            "quantity": leg.quantity,
            # Those of a quantity are chosen later, and the leg's transfer then tells them.
            "serials": [] if leg.vintage else [str(each) for each in leg.serials],
            **_terms(leg),
        }
        for leg in deal.legs.all()
    ]
    what = entry.kind.removeprefix("deal_")
    references = {deal.offerer_id: deal.offerer_reference}
    if deal.offered_at:
        references[deal.counterparty_id] = deal.counterparty_reference
    for account, reference in references.items():
        if what not in _OF_ONE_SIDE or account == entry.account_id:
            reason = reason_seen_by(deal, [account]) if what in _ENDS else ""
            trade = {"legs": legs, "reason": reason or None, "client_reference": reference or None}
            yield Event(account, _DEALS[entry.kind], entry.at, data, trade)


def _particulars(row: Transfer | Proposal, *, to: str) -> dict[str, Any]:
    return {
        "program": row.program.code,
        "id": row.pk,
        "reference": row.reference,
        "from": row.transferor_id,
        "to": to,
        "serials": [str(each) for each in row.serials],
        "quantity": row.quantity,
    }


def _trade(row: Transfer | Proposal, account: str) -> dict[str, str | None]:
    seen = trade_seen(row, [account])
    return _terms(seen) | {"client_reference": seen.client_reference}


def _terms(row: SeenTrade | Leg) -> dict[str, str | None]:
    return {
        "price": None if row.price is None else f"{row.price:f}",
        "trade_date": row.trade_date.isoformat() if row.trade_date else None,
        "memo": row.memo or None,
    }


def _of_moves(entry: Entry, moves: Sequence[Move]) -> Iterator[Event]:
    alike = defaultdict(list)
    for move in moves:
        if move.kind in _TYPES:
            key = move.prefix, move.kind, move.from_account, move.to_account, move.control_period
            alike[key].append(move.serials)
    for (prefix, kind, giver, taker, control_period), serials in alike.items():
        data = {
            "program": program_named(prefix).code,
            "kind": kind,
            "from": giver,
            "to": taker,
            "control_period": control_period,
            "serials": [str(each) for each in serials],
            "quantity": count(serials),
        }
        for account in filter(None, (giver, taker)):
            yield Event(account, _TYPES[kind], entry.at, data)


def _of_another_act(entry: Entry) -> list[Event]:
    """Of what is sealed, only a change of safeguards is known to be for the account's readers."""
    if not entry.account_id or (entry.is_sealed and not entry.kind.startswith("safeguards_")):
        return []
    data = {"kind": entry.kind, "details": entry.details}
    return [Event(entry.account_id, "account.updated", entry.at, data)]
