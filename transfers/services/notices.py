"""Telling both parties at once, which is within the times of §60.4162."""

from datetime import datetime

from accounts.queries.accounts import representatives_of
from accounts.services.notices import Message, notify
from program.serials import describe
from transfers.models import Transfer


def notify_parties(*, transfer: Transfer, now: datetime) -> None:
    lines = [
        f"From: {transfer.transferor}",
        f"To: {transfer.transferee or transfer.transferee_number}",
        f"Allowances: {transfer.quantity:,} ({describe(transfer.serials)})",
    ]
    if transfer.status == Transfer.Status.HELD:
        lines.append(f"It waits until the deductions for {transfer.held_for} are done.")
    if transfer.reason:
        lines.append(f"Why it was not recorded: {transfer.reason}")
    message = Message(
        to=representatives_of([transfer.transferor_id, transfer.transferee_number]),
        subject=f"Transfer {transfer.reference} is {transfer.status}",
        body="\n".join(lines),
        path=transfer.get_absolute_url(),
    )
    notify(messages=[message], now=now)
