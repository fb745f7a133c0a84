"""Moving a person's surplus to their plants that are short, under one signature."""

from collections.abc import Collection
from datetime import datetime

from accounts.models import Person
from accounts.rights import NotPermitted, Right, accounts_with
from accounts.signing.documents import Signature
from compliance.queries.covering import balance_of
from hgats.errors import Refused
from hgats.program.parameters import Program
from hgats.registry.locks import lock
from hgats.registry.transactions import atomic
from transfers.models import Transfer
from transfers.services.submitting import submit


class NothingToMove(Refused):
    def __init__(self) -> None:
        super().__init__("No plant of yours is short, or those chosen have no free surplus.")


@atomic()
def cover_shortfalls(
    *, signature: Signature, program: Program, givers: Collection[str], now: datetime
) -> list[Transfer]:
    """The plan is made again under the locks, so no report or transfer can come between."""
    person = signature.signer
    if not isinstance(person, Person):
        raise NotPermitted("Only a person who signs for the plants may do this.")
    lock(*accounts_with(person, Right.SIGN).values_list("pk", flat=True))
    if not (orders := balance_of(program, person, now).orders(givers)):
        raise NothingToMove
    return submit(orders, signature=signature, now=now)
