"""The Administrator keys in a transfer that was signed on paper (§60.4160)."""

from dataclasses import dataclass, replace
from datetime import date, datetime

from django.db.models import Q

from accounts.models import Representation, Submission
from accounts.rights import require_administrator
from accounts.signing.documents import Document, Signature
from accounts.signing.services import accept_submission
from hgats.errors import BadInput, Refused
from hgats.pages.formats import day
from hgats.program.calendar import end_of_day, start_of_day
from hgats.program.rules import Certification
from hgats.registry.clock import local_date
from hgats.registry.locks import lock
from hgats.registry.transactions import atomic
from transfers.documents import order_document
from transfers.models import Transfer
from transfers.orders import Arrival, Order, Signed, account_numbers, check_form
from transfers.queries.parties import parties_to
from transfers.services.settling import reject_waiting_transfer
from transfers.services.submitting import submit

# The representative's own certification is on the paper. The Administrator vouches for the copy.
_FAITHFUL_COPY = (
    "I have keyed in this transfer as it stands on the paper, which the Administrator keeps."
)


class NotSignedByRepresentative(Refused):
    pass


@dataclass(frozen=True, kw_only=True)
class Paper:
    order: Order
    signed_by: str
    signed_on: date
    dispatched_on: date
    received_on: date
    rejection: str = ""
    """Why it was not correctly submitted, if the Administrator finds so."""

    @property
    def submitted_at(self) -> datetime:
        """A postmark has no time, so it counts from the start of its day."""
        return start_of_day(self.order.program, self.dispatched_on)


def paper_document(*, paper: Paper, now: datetime) -> Document:
    """Refuses dates out of order, and a stranger's signature unless the paper is rejected."""
    _check_dates(paper, now)
    order = paper.order
    accounts = parties_to([order])
    if not paper.rejection:
        _check_signer(paper)
    document = order_document(order, accounts)
    particulars = {
        "Signed by": f"{paper.signed_by}, on {day(paper.signed_on)}",
        "Dispatched": day(paper.dispatched_on),
        "Received": day(paper.received_on),
    }
    if paper.rejection:
        particulars["Rejected because"] = paper.rejection
    return replace(
        document,
        title=f"{document.title}, on paper",
        fields={**document.fields, **particulars},
        certifications=[
            Certification(section=order.program.cite("transfers"), text=_FAITHFUL_COPY)
        ],
    )


@atomic()
def key_in_transfer(*, signature: Signature, paper: Paper, now: datetime) -> Transfer:
    """It was submitted on dispatch, its business days run from receipt, and it enters now."""
    require_administrator(signature.signer)
    signature = replace(signature, method=Submission.Method.PAPER, paper_signer=paper.signed_by)
    if paper.rejection:
        signature = replace(signature, foreseen=())  # It is rejected whatever else has changed.
    check_form([paper.order])
    lock(*account_numbers([paper.order]))
    accounts = parties_to([paper.order])
    submission = accept_submission(
        signature=signature,
        document=paper_document(paper=paper, now=now),
        account=accounts[paper.order.transferor_number],
        now=now,
    )
    arrival = Arrival(
        submitted_at=paper.submitted_at,
        received_on=paper.received_on,
        signed_by=paper.signed_by,
        is_pending=bool(paper.rejection),
    )
    signed = Signed(signature.signer, submission, foreseen=signature.foreseen)
    transfer = submit(paper.order, signature=signed, arrival=arrival, now=now)
    if paper.rejection and not transfer.is_settled:
        return reject_waiting_transfer(
            actor=signature.signer, transfer=transfer, reason=paper.rejection, now=now
        )
    return transfer


def _check_dates(paper: Paper, now: datetime) -> None:
    if paper.signed_on > paper.dispatched_on:
        raise BadInput("The paper can't have been signed after it was dispatched.")
    if paper.dispatched_on > paper.received_on:
        raise BadInput("The paper can't have been dispatched after it was received.")
    if paper.received_on > local_date(now):
        raise BadInput("The day of receipt is in the future.")


def _check_signer(paper: Paper) -> None:
    """§60.4160(c)."""
    end = end_of_day(paper.order.program, paper.signed_on)
    start = start_of_day(paper.order.program, paper.signed_on)
    seats = Representation.objects.filter(
        Q(ended_at=None) | Q(ended_at__gt=start),
        account=paper.order.transferor_number,
        began_at__lt=end,
    )
    names = sorted(seats.values_list("person__name", flat=True))
    if paper.signed_by.casefold().split() not in [name.casefold().split() for name in names]:
        raise NotSignedByRepresentative(
            f"On {day(paper.signed_on)} the account was represented by "
            f"{' and '.join(names) or 'nobody'}, not by {paper.signed_by}. Correct the name, or "
            "give a reason to reject the transfer."
        )
