"""Lines that look like a transfer that was made already, as when a file is uploaded twice."""

from collections.abc import Hashable, Iterator, Sequence
from datetime import datetime, timedelta

from django.db.models import Q

from compliance.queries.uploaded_transfers.lines import Line
from compliance.transfer_files import QUANTITY, VINTAGE
from hgats.pages.formats import day
from hgats.program.serials import count
from transfers.models import Proposal, Transfer
from transfers.orders import Order
from transfers.queries.proposals import open_proposals

LOOK_BACK = timedelta(days=45)
"""For a line with no reference. One with a reference is compared with all of the account's."""


def note_repeats(lines: Sequence[Line], now: datetime) -> None:
    """By what they say, so that a file that was saved again or added to is still known."""
    made: dict[Hashable, str] = {}
    referenced: dict[tuple[str, str], str] = {}
    for each, words in _earlier(lines, now):
        vintages = {serials.vintage for serials in each.serials}
        made[_likeness(each.order, each.quantity, vintages)] = words
        if each.transferor_reference:
            referenced[each.transferor_id, each.transferor_reference] = words
    here: dict[Hashable, Line] = {}
    for line in lines:
        row, reference = line.wanted.row, line.wanted.trade.transferor_reference
        vintages = {serials.vintage for serials in line.serials} or {row[VINTAGE]}
        key = _likeness(line.order, count(line.serials) or row[QUANTITY], vintages)
        first = here.setdefault((key, *line.serials), line)
        if key in made:
            line.is_repeat = True
            line.warnings.append(f"It looks like {made[key]}.")
        elif other := referenced.get((line.transferor.number, reference)):
            line.warnings.append(f"Its reference is also that of {other}.")
        elif first is not line:
            line.warnings.append(f"It is the same as line {first.number}.")


def _likeness(order: Order, quantity: int, vintages: set[int]) -> Hashable:
    parties, trade = (order.transferor_number, order.transferee_number), order.trade
    terms = trade.price, trade.trade_date, trade.transferor_reference
    return order.program.id, parties, quantity, frozenset(vintages), terms


def _earlier(lines: Sequence[Line], now: datetime) -> Iterator[tuple[Transfer | Proposal, str]]:
    own = Q(transferor__in={line.transferor.number for line in lines})
    references = {line.wanted.trade.transferor_reference for line in lines} - {""}
    recent = Q(
        received_at__gt=now - LOOK_BACK, transferee__in={line.transferee.number for line in lines}
    )
    sent = Transfer.all_programs.filter(own, recent | Q(transferor_reference__in=references))
    for each in sent.exclude(status__in=[*Transfer.VOID, Transfer.Status.REVERSED]).order_by("pk"):
        yield each, f"transfer {each}, which was submitted on {day(each.submitted_at)}"
    for prepared in open_proposals().filter(own):
        yield prepared, f"{prepared}, which was prepared on {day(prepared.prepared_at)}"
