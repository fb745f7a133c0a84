"""Taking a file of transfers whole, under one signature."""

from dataclasses import replace
from datetime import datetime

from django.db.models import QuerySet

from accounts.models import Person
from accounts.signing.documents import Signature
from compliance.queries.uploaded_transfers.plan import Plan, plan_of
from hgats.errors import ReviewOutOfDate
from hgats.program.parameters import Program
from hgats.registry.locks import lock, lock_request
from hgats.registry.transactions import atomic
from hgats.tabular.files import File
from transfers.models import Proposal
from transfers.services.preparing import prepare_transfer
from transfers.services.submitting import submit

_SHARED = 56
"""How much of an upload's key starts the key of each transfer that it prepares."""


def prepared_under(key: str) -> QuerySet[Proposal]:
    return Proposal.all_programs.filter(key__startswith=f"{key[:_SHARED]}-")


@atomic()
def take_upload(
    *,
    person: Person,
    file: File,
    usual: Program,
    reviewed: Plan,
    signature: Signature | None,
    key: str,
    now: datetime,
) -> None:
    """Submit the lines that the signature is enough for, and prepare the others.

    The plan is made again under the locks, so nothing can come between. The same `key` again does
    nothing.
    """
    lock_request(key)
    if prepared_under(key).exists():
        return
    lock(*reviewed.accounts)
    plan = plan_of(file, person=person, usual=usual, now=now)
    if plan.digest != reviewed.digest:
        raise ReviewOutOfDate(
            "Something changed after you reviewed this. Nothing was done: check it again."
        )
    if lines := plan.signed:
        assert signature, "The reviewed plan had lines to sign."
        foreseen = [str(line.fate) for line in lines]
        orders = [line.order for line in lines]
        submit(orders, signature=replace(signature, foreseen=foreseen), now=now)
    for line in plan.prepared:
        prepare_transfer(
            actor=person,
            order=line.order,
            note=f"Line {line.number} of {file.name}.",
            key=f"{key[:_SHARED]}-{line.number}",
            now=now,
        )
