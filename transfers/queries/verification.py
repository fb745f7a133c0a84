"""Where the transfers differ from the journal."""

from collections.abc import Generator, Iterator
from datetime import date, datetime

from django.db.models import Exists, OuterRef, QuerySet
from django.db.models.fields.json import KT

from hgats.ledger.models import Entry
from hgats.ledger.row_changes import as_journalled, before_transaction, differences
from hgats.program.serials import count, parse_range
from hgats.registry.clock import local_date
from hgats.registry.rows import Values, as_json, defaults_of, in_chunks, values_by_key
from transfers.models import Transfer
from transfers.orders import Trade


def check_transfers() -> Iterator[str]:
    """One that was recorded on receipt begins as its entry says. Any other is like every row."""
    if (yield from _compare(_receipts())) != Transfer.all_programs.count():
        named = _receipts().annotate(named=KT("details__reference"))
        own = named.filter(account=OuterRef("transferor"), named=OuterRef("reference"))
        for transfer in Transfer.all_programs.filter(~Exists(own)).order_by("pk").iterator():
            yield f"transfer {transfer}: not in the journal"


def check_transfer(transfer: Transfer) -> Iterator[str]:
    own = _receipts().filter(account=transfer.transferor_id, details__reference=transfer.reference)
    if not (yield from _compare(own)):
        yield f"transfer {transfer}: not in the journal"


def _receipts() -> QuerySet[Entry]:
    return Entry.objects.filter(kind="transfer").order_by("pk")


def _compare(receipts: QuerySet[Entry]) -> Generator[str, None, int]:
    """Returns how many of them have a row."""
    matched = 0
    for some in in_chunks(receipts.iterator(500)):
        entries = {entry.details.get("reference"): entry for entry in some}
        keys = dict(Transfer.objects.filter(reference__in=entries).values_list("reference", "pk"))
        for reference in sorted(entries.keys() - keys.keys(), key=str):
            yield f"transfer {reference}: gone, but the journal has it"
        first = {key: _as_recorded(entries[name]) for name, key in keys.items()}
        found = values_by_key(Transfer, first) | before_transaction(Transfer)
        for key, expected in as_journalled(Transfer, first, first).items():
            yield from differences(Transfer, key, found[key], expected)
        matched += len(keys)
    return matched


def _as_recorded(entry: Entry) -> Values | None:
    if entry.details.get("status") != Transfer.Status.RECORDED:
        return None
    settled = {"status": "recorded", "settled_at": entry.at, "transferee_id": entry.details["to"]}
    values = defaults_of(Transfer) | as_json(Transfer, as_received(entry) | settled)
    del values["record_by"]  # It is by the holidays of the program then in force.
    return values


def as_received(entry: Entry) -> Values:
    """The columns that never change."""
    details = entry.details
    serials = [parse_range(each) for each in details["serials"]]
    submitted_at, received_on = details.get("submitted_at"), details.get("received_on")
    return {
        "program_id": entry.program.id,
        "reference": details["reference"],
        "transferor_id": details["from"],
        "transferee_number": details["to"],
        "serials": serials,
        "quantity": count(serials),
        "submission_id": entry.submission_id,
        "submitted_at": datetime.fromisoformat(submitted_at) if submitted_at else entry.at,
        "received_at": entry.at,
        "received_on": date.fromisoformat(received_on) if received_on else local_date(entry.at),
        "signed_by": entry.private.get("signed_by", ""),
        "deal_id": entry.private.get("deal_id"),
        **vars(Trade.from_json(entry.private)),
    }
