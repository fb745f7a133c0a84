"""The serials that deals reserve. A deal that has expired reserves none, swept away or not."""

from collections.abc import Collection
from datetime import datetime
from typing import NamedTuple

from hgats.program.serials import SerialRange
from hgats.registry.fields import stored_ranges
from hgats.registry.sql import Statement


class Reservation(NamedTuple):
    deal: int
    reference: str
    program_id: int
    account: str
    serials: list[SerialRange]


def _reservation(deal: int, reference: str, program: int, account: str, text: str) -> Reservation:
    return Reservation(deal, reference, program, account, stored_ranges(text))


RESERVED_LEGS = """
    FROM transfers_leg JOIN transfers_deal deal ON deal.id = deal_id
    WHERE is_reserved AND transferor_id IN :numbers AND (expires_at IS NULL OR expires_at > :now)"""
RESERVATIONS = Statement(
    f"SELECT deal_id, reference, program_id, transferor_id, serials {RESERVED_LEGS}", _reservation
)


def reservations_of(numbers: Collection[str], now: datetime) -> list[Reservation]:
    return RESERVATIONS(numbers=numbers, now=now)
