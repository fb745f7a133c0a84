"""A transfer's life, from its preparation to its end."""

from collections.abc import Iterator
from datetime import datetime
from typing import NamedTuple

from accounts.models import Submission
from hgats.ledger.models import Entry
from transfers.models import Proposal, Transfer

_STEPS = {
    "transfer": "",
    "transfer_released": "",
    "record_transfer": "",
    "reject_transfer": "Rejected by the Administrator",
    "withdraw_transfer": "Withdrawn",
    "stay_transfer": "Stopped",
    "resume_transfer": "Resumed",
    "reverse_transfer": "Reversed by the Administrator",
}


class Moment(NamedTuple):
    at: datetime
    what: str
    submission: Submission | None = None


def life_of(transfer: Transfer) -> Iterator[Moment]:
    what = "Keyed in from paper" if transfer.signed_by else "Submitted"
    yield Moment(transfer.received_at, what, transfer.submission)
    # A reversal is journalled under the account that gives the serials back.
    parties = [transfer.transferor_id, transfer.transferee_number]
    entries = Entry.objects.filter(
        account__in=parties, kind__in=_STEPS, details__reference=transfer.reference
    )
    held = f"for the deductions for {transfer.held_for}" if transfer.held_for else "with its deal"
    outcomes = {
        Transfer.Status.HELD.value: f"Held {held}",
        Transfer.Status.PENDING.value: "Put in the Administrator's queue",
    }
    for entry in entries.select_related("submission__signer").order_by("pk"):
        status = entry.details.get("status", "")
        what = _STEPS[entry.kind] or outcomes.get(status) or status.capitalize()
        yield Moment(entry.at, what, None if entry.kind == "transfer" else entry.submission)


def life_before_submission(proposal: Proposal) -> Iterator[Moment]:
    first = proposal.first_signature
    if not (first and first.signed_at == proposal.prepared_at):
        yield Moment(proposal.prepared_at, f"Prepared by {proposal.prepared_by}")
    if first:
        yield Moment(first.signed_at, "Signed, for a second person to approve", first)
