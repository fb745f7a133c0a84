"""Telling both parties at once, which is within the times of §60.4162."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from datetime import datetime

from django.db.models import QuerySet

from accounts.models import Person, Representation
from accounts.notices.services import Message, notify
from hgats.program.serials import describe
from hgats.registry.naming import with_code
from hgats.registry.sql import Compiled
from transfers.models import Transfer
from transfers.wording import program_lines, standing, status_word


def notify_parties(*, transfers: Sequence[Transfer], now: datetime) -> None:
    """Say where each transfer now stands, in a fixed number of queries."""
    if not transfers:
        return
    numbers = {n for each in transfers for n in (each.transferor_id, each.transferee_number)}
    people: dict[str, list[Person]] = defaultdict(list)
    for seat in _seats(numbers=numbers):
        people[seat.account_id].append(seat.person)
    messages = [
        Message(
            to=dict.fromkeys(people[each.transferor_id] + people[each.transferee_number]),
            subject=with_code(each.program, f"Transfer {each.reference} is {status_word(each)}"),
            body=_body(each),
            path=each.get_absolute_url(),
        )
        for each in transfers
    ]
    notify(messages=messages, now=now)


@Compiled
def _seats(*, numbers: Collection[str]) -> QuerySet[Representation]:
    seats = Representation.objects.filter(account__in=numbers, ended_at=None)
    return seats.select_related("person").only("account", "person__email")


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
