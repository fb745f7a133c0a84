"""The one way in which orders become transfers (§60.4160): read, decide, write."""

from collections import Counter
from collections.abc import Callable, Sequence
from datetime import datetime
from typing import overload

from accounts.models import Person, Submission
from accounts.rights import NotPermitted
from accounts.signing.documents import Signature
from accounts.signing.services import Signing
from hgats.errors import BadInput, Refused
from hgats.registry.locks import locking
from hgats.registry.sql import Trip
from hgats.registry.transactions import atomic, joined
from transfers.documents import order_document, orders_document
from transfers.models import Deal, Proposal, Transfer
from transfers.orders import (
    ELECTRONIC,
    Arrival,
    Asked,
    Order,
    QuantityOrder,
    Signed,
    account_numbers,
    check_form,
)
from transfers.queries.books import Books
from transfers.queries.controls import require_no_stop
from transfers.queries.fates import require_unreserved
from transfers.queries.parties import Parties, ask_for_parties, require_transferors
from transfers.queries.safeguards import ApprovalNeeded, require_no_breach
from transfers.services.preparing import sign_first
from transfers.services.receipts import Incoming
from transfers.services.taking import Intake, Reading

Chooser = Callable[[Trip, Sequence[Asked], datetime], Callable[[], list[Order]]]


class ReferenceUsed(Refused):
    pass


@overload
def submit(
    orders: Order, *, signature: Signed, arrival: Arrival = ..., now: datetime
) -> Transfer: ...
@overload
def submit(
    orders: Asked,
    *,
    signature: Signature,
    arrival: Arrival = ...,
    choose: Chooser = ...,
    now: datetime,
) -> Transfer | Proposal: ...
@overload
def submit(
    orders: Sequence[Asked],
    *,
    signature: Signature | Signed | Sequence[Signed],
    arrival: Arrival | Sequence[Arrival] = ...,
    choose: Chooser = ...,
    deal: Deal | None = ...,
    now: datetime,
) -> list[Transfer]: ...
def submit(
    orders: Asked | Sequence[Asked],
    *,
    signature: Signature | Signed | Sequence[Signed],
    arrival: Arrival | Sequence[Arrival] = ELECTRONIC,
    choose: Chooser | None = None,
    deal: Deal | None = None,
    now: datetime,
) -> Transfer | Proposal | list[Transfer]:
    """Record, hold, queue or reject each order in turn. If it refuses them, nothing is kept.

    An order alone is taken whatever its fate, but is only proposed if this is the first of two
    signatures. A list is taken whole or not at all, and the legs of a `deal` share one fate too.
    `choose` turns quantities into serials under the locks, so no two requests take the same.
    """
    is_alone = isinstance(orders, Order | QuantityOrder)
    asked: Sequence[Asked] = [orders] if isinstance(orders, Order | QuantityOrder) else orders
    check_form(asked)
    arrivals = [arrival] * len(asked) if isinstance(arrival, Arrival) else arrival
    references = [each.reference for each in arrivals if each.reference]
    numbers, transferors = account_numbers(asked), {each.transferor_number for each in asked}
    named = [each for each in asked if isinstance(each, Order)]
    with joined():
        signing = chosen = None
        with locking(*numbers, *(f"transfer {each}" for each in references)) as trip:
            if isinstance(signature, Signature) and isinstance(signature.signer, Person):
                signing = Signing(trip, signature, transferors, now=now)
            read_parties = ask_for_parties(trip, numbers)
            reading = Reading(trip, asked, arrivals, now)
            if len(named) < len(asked):
                assert choose
                chosen = choose(trip, asked, now)
        if signing:
            signing.require_right()  # First, so that no refusal tells a stranger anything.
        parties = read_parties()
        require_transferors(asked, parties.accounts)
        if chosen:
            check_form(named := chosen())
        if isinstance(signature, Signature):
            if is_alone and _is_first_of_two(signature, named[0], parties, now):
                with atomic():
                    return sign_first(
                        signature=signature, order=named[0], accounts=parties.accounts, now=now
                    )
            submission = _copy_of_record(signing, named, parties, is_alone) if signing else None
            signature = Signed(signature.signer, submission, foreseen=signature.foreseen)
        signatures = [signature] * len(named) if isinstance(signature, Signed) else signature
        incoming = [Incoming(*each) for each in zip(named, signatures, arrivals, strict=True)]
        _require_unused(references)
        intake = Intake(parties=parties, signing=signing, deal=deal, is_whole=not is_alone, now=now)
        books = intake.books_of(incoming, reading)
        _admit(incoming, books, parties, deal, now)
        transfers = intake.take(incoming, books, reading)
        return transfers[0] if is_alone else transfers


def _require_unused(references: Sequence[str]) -> None:
    if references:
        used = Transfer.objects.filter(reference__in=references).values_list("reference", flat=True)
        for reference, times in Counter([*references, *used]).items():
            if times > 1:
                raise ReferenceUsed(f"The reference {reference} is already used.")


def _is_first_of_two(signature: Signature, order: Order, parties: Parties, now: datetime) -> bool:
    is_online = signature.method != Submission.Method.PAPER
    return is_online and parties.terms_of(order.transferor_number, now).approvers is not None


def _copy_of_record(
    signing: Signing, orders: Sequence[Order], parties: Parties, is_alone: bool
) -> Submission:
    accounts = parties.accounts
    number, *others = {order.transferor_number for order in orders}
    document = (
        order_document(orders[0], accounts) if is_alone else orders_document(orders, accounts)
    )
    return signing.copy_of_record(document, None if others else accounts[number])


def _admit(
    incoming: Sequence[Incoming], books: Books, parties: Parties, deal: Deal | None, now: datetime
) -> None:
    """Only what comes online can be refused. A paper was submitted when it was sent."""
    online: dict[str, list[Incoming]] = {}
    for each in incoming:
        submission, arrival = each.signed.submission, each.arrival
        if submission and not submission.is_paper:
            online.setdefault(each.order.transferor_number, []).append(each)
            is_plain = arrival is ELECTRONIC or arrival == Arrival(reference=arrival.reference)
            if not (is_plain or deal):
                raise NotPermitted("Only a paper transfer was submitted before it was received.")
        if arrival.submitted_at and arrival.submitted_at > now:
            raise BadInput("A transfer can't have been submitted after it was received.")
    for number, own in sorted(online.items()):
        orders, terms = [each.order for each in own], parties.terms_of(number, now)
        require_no_stop(number, books.controls)
        require_unreserved(orders, books.reservations)
        if deal:
            continue  # It tries each party's safeguards itself, since the other may not hear why.
        require_no_breach(terms, orders, now)
        if terms.approvers is not None and not all(each.signed.is_approved for each in own):
            raise ApprovalNeeded(
                f"Each transfer out of {number} needs a second person's approval. "
                "Make it on its own, and have it approved."
            )
