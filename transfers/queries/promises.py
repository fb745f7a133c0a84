"""The serials that an account's waiting and prepared transfers name, and that its deals reserve."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable
from datetime import datetime
from typing import NamedTuple

from hgats.program.parameters import Program
from hgats.program.serials import SerialRange, merge
from hgats.registry.fields import stored_ranges
from hgats.registry.sql import Statement, Trip, one_trip
from transfers.models import Proposal, Transfer
from transfers.queries.deal_reservations import RESERVED_LEGS

_WAITING = Statement("""
    SELECT transferor_id, serials, submitted_at, FALSE FROM transfers_transfer
    WHERE settled_at IS NULL AND program_id = :program AND transferor_id IN :numbers
        AND id <> :but_for
    ORDER BY submitted_at
""")
_UNSUBMITTED = Statement(f"""
    SELECT transferor_id, serials, NULL, FALSE FROM transfers_proposal
    WHERE closed_at IS NULL AND program_id = :program AND transferor_id IN :numbers
        AND id <> :but_for
    UNION ALL
    SELECT transferor_id, serials, NULL, TRUE {RESERVED_LEGS} AND program_id = :program
        AND transfer_id IS NULL
""")


class Promise(NamedTuple):
    serials: list[SerialRange]
    submitted_at: datetime | None
    """None while it is only prepared, or reserved by a deal that is not submitted."""
    is_of_deal: bool = False


def promises_of(
    program: Program,
    numbers: Collection[str],
    *,
    but_for: Proposal | Transfer | None = None,
    now: datetime,
) -> dict[str, list[Promise]]:
    """By account. One with none has an empty list."""
    with one_trip() as trip:
        promises = ask_for_promises(trip, program, numbers, but_for=but_for, now=now)
    return promises()


def ask_for_promises(
    trip: Trip,
    program: Program,
    numbers: Collection[str],
    *,
    but_for: Proposal | Transfer | None = None,
    now: datetime,
) -> Callable[[], dict[str, list[Promise]]]:
    """What gives `promises_of`, after the trip."""
    own = {"program": program.id, "numbers": numbers}
    waiting = trip.add(_WAITING, **own, but_for=but_for.pk if isinstance(but_for, Transfer) else 0)
    others = trip.add(
        _UNSUBMITTED, **own, but_for=but_for.pk if isinstance(but_for, Proposal) else 0, now=now
    )

    def answer() -> dict[str, list[Promise]]:
        found = defaultdict(list)
        for number, serials, submitted_at, is_of_deal in waiting + others:
            found[number].append(Promise(stored_ranges(serials), submitted_at, bool(is_of_deal)))
        return found

    return answer


def serials_in(promises: Iterable[Promise]) -> list[SerialRange]:
    return merge(serials for each in promises for serials in each.serials)
