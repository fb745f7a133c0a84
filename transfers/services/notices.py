"""Telling both parties at once, which is within the times of §60.4162."""

from collections.abc import Iterator, Sequence
from datetime import datetime

from accounts.notices.services import Message, is_silenced, notify
from hgats.program.serials import describe
from hgats.registry.naming import with_code
from hgats.registry.sql import one_trip
from transfers.models import Transfer
from transfers.queries.parties import Parties, ask_for_parties
from transfers.wording import program_lines, standing, status_word


def notify_parties(*, transfers: Sequence[Transfer], now: datetime) -> None:
    """Say where each transfer now stands, in a fixed number of queries."""
    if not transfers or is_silenced():
        return
    numbers = {n for each in transfers for n in (each.transferor_id, each.transferee_number)}
    with one_trip() as trip:
        parties = ask_for_parties(trip, numbers)
    notify(messages=messages_of(transfers, parties()), now=now)


def messages_of(transfers: Sequence[Transfer], parties: Parties) -> Iterator[Message]:
    people = parties.representatives
    for each in transfers:
        yield Message(
            to=dict.fromkeys(people[each.transferor_id] + people[each.transferee_number]),
            subject=with_code(each.program, f"Transfer {each.reference} is {status_word(each)}"),
            body=_body(each),
            path=each.get_absolute_url(),
        )


def _body(transfer: Transfer) -> str:
    lines = [
        standing(transfer),
        "",
        *program_lines(transfer.program),
        f"From: {transfer.transferor}",
        f"To: {transfer.transferee_label}",
        f"Allowances: {transfer.quantity:,} ({describe(transfer.serials)})",
    ]
    if transfer.status == Transfer.Status.REJECTED:
        lines += [
            "",
            f"Why: {transfer.reason}",
            f"What to correct: {transfer.get_fault_display()}",
            "The transferor can submit it again from its page, with the answers filled in.",
        ]
    return "\n".join(lines)
