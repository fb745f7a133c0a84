"""Which serials a year's deductions take (§60.4154)."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

from django.db.models import QuerySet

from compliance.models import Identification, Outcome
from ledger.models import Block, ControlPeriod
from ledger.queries import first_in_first_out, held_blocks
from program.calendar import transfer_deadline
from program.deductions import choose_serials
from program.serials import SerialRange
from registry.state import current_program


def final_outcomes() -> QuerySet[Outcome]:
    """Nobody is shown half a year."""
    return Outcome.objects.exclude(control_period__completed_at=None)


def available_blocks(year: int) -> QuerySet[Block]:
    """Held blocks of that vintage or older that came in time, and before the run (§60.4154(a))."""
    deadline = transfer_deadline(current_program(), year)
    blocks = held_blocks().filter(vintage__lte=year, counts_from__lt=deadline)
    period = ControlPeriod.objects.filter(year=year).first()
    return blocks.filter(entry__lt=period.started_id) if period else blocks


def penalty_blocks(year: int) -> QuerySet[Block]:
    """Held blocks that can pay the year's penalty (§60.4154(d)(1))."""
    return held_blocks().filter(vintage=year + 1)


def serials_to_deduct(
    *,
    year: int,
    quantities: Mapping[str, int],
    blocks: Iterable[Block],
    identified: Mapping[str, Sequence[SerialRange]] | None = None,
) -> dict[str, list[SerialRange]]:
    """Up to each account's quantity from its blocks, in the order of §60.4154(c).

    A preview gives `identified` in place of the requests on record.
    """
    if identified is None:
        requests = Identification.objects.filter(control_period=year, account__in=quantities)
        identified = dict(requests.order_by("pk").values_list("account", "serials"))
    available = defaultdict(list)
    for block in first_in_first_out(blocks):
        available[block.account_id].append(block.serials)
    return {
        account: choose_serials(
            available=available[account], identified=identified.get(account, []), quantity=quantity
        )
        for account, quantity in quantities.items()
    }
