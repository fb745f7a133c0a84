"""Preparing a transfer by its serials or by a quantity, in one step."""

from datetime import datetime

from accounts.models import Person
from accounts.rights import Right, require_each
from compliance.queries.choosing import orders_for
from hgats.registry.locks import lock
from hgats.registry.transactions import atomic
from transfers.models import Proposal
from transfers.orders import Asked, account_numbers, check_form
from transfers.queries.parties import parties_to
from transfers.queries.preview import preview_of_order
from transfers.services.preparing import prepare_transfer


@atomic()
def send_for_signature(*, actor: Person, asked: Asked, note: str = "", now: datetime) -> Proposal:
    require_each(actor, [asked.transferor_number], Right.PREPARE)
    lock(*account_numbers([asked]))
    (order,) = orders_for([asked], now)
    check_form([order])
    preview_of_order(order, parties_to([order]), now)
    return prepare_transfer(actor=actor, order=order, note=note, now=now)
