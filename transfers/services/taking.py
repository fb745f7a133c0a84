"""Deciding the orders that `submit` has admitted, and writing all that follows in one trip."""

from collections.abc import Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from datetime import datetime

from accounts.notices.services import notify
from accounts.rights import Operator
from accounts.signing.services import Signing
from hgats.ledger.journal import ENTRIES
from hgats.ledger.posting import collect_claims
from hgats.ledger.services import post
from hgats.registry.rows import inserted
from hgats.registry.sql import Trip, one_trip
from hgats.registry.tables import draw_keys
from hgats.registry.transactions import atomic
from transfers import hooks
from transfers.models import Deal, Transfer
from transfers.orders import Arrival, Asked
from transfers.queries.books import Books, ask_for_books
from transfers.queries.fates import (
    BatchRejected,
    Verdict,
    decide,
    require_as_foreseen,
    reservations_named,
)
from transfers.queries.parties import Parties
from transfers.services.notices import messages_of
from transfers.services.receipts import TRANSFERS, Incoming, receipt_of


class Reading:
    """The books, and an entry's ID and a transfer's for each order."""

    def __init__(
        self, trip: Trip, orders: Sequence[Asked], arrivals: Sequence[Arrival], now: datetime
    ) -> None:
        self.books = ask_for_books(trip, orders, arrivals, now)
        self.keys = draw_keys(trip, len(orders), ENTRIES, TRANSFERS)


@dataclass(kw_only=True)
class Intake:
    parties: Parties
    signing: Signing | None
    """Of a copy of record that is yet to be kept."""
    deal: Deal | None
    is_whole: bool
    now: datetime

    def books_of(self, incoming: Sequence[Incoming], reading: Reading) -> Books:
        """A history says what happened, so no stop or review of today bears on it."""
        books = reading.books(self.parties.accounts, [each.order for each in incoming])
        if all(isinstance(each.signed.signer, Operator) for each in incoming):
            books = books._replace(controls=())
        if self.deal:
            others = [each for each in books.reservations if each.deal != self.deal.pk]
            books = books._replace(reservations=others)
        return books

    def take(self, incoming: Sequence[Incoming], books: Books, reading: Reading) -> list[Transfer]:
        """What a transferee owes is taken before a later order can pass it on."""
        reserved, taken = books.reservations, list[Transfer]()
        verdicts = self._decide(incoming, books)
        has_sequel = reserved or any(each.is_claimed for each in verdicts)
        with atomic() if has_sequel else nullcontext():
            while True:
                start = len(taken)
                taken += self._write(incoming[start:], verdicts, books, reading, start)
                for each, verdict in zip(incoming[start:], verdicts, strict=False):
                    if verdict.is_claimed:
                        collect_claims(each.order, self.now)
                if not (rest := incoming[len(taken) :]):
                    break
                with one_trip() as trip:
                    orders, arrivals = [e.order for e in rest], [e.arrival for e in rest]
                    reading = Reading(trip, orders, arrivals, self.now)
                books = self.books_of(rest, reading)
                verdicts = self._decide(rest, books)
            live = [
                each.order
                for each, transfer in zip(incoming, taken, strict=True)
                if not (transfer.fault or _is_to_be_rejected(each))
            ]
            if overridden := {each.deal for each, _ in reservations_named(live, reserved)}:
                hooks.reservations_overridden(deals=overridden, now=self.now)
        return taken

    def _decide(self, incoming: Sequence[Incoming], books: Books) -> list[Verdict]:
        orders, arrivals = [each.order for each in incoming], [each.arrival for each in incoming]
        return decide(orders, arrivals, books, as_one=self.deal is not None, now=self.now)

    def _write(
        self,
        incoming: Sequence[Incoming],
        verdicts: Sequence[Verdict],
        books: Books,
        reading: Reading,
        start: int,
    ) -> list[Transfer]:
        """`start` is the first one's place among all the orders."""
        receipts = [
            receipt_of(
                each, verdict, key=key, accounts=books.accounts, deal=self.deal, now=self.now
            )
            for each, verdict, (_, key) in zip(incoming, verdicts, reading.keys, strict=False)
        ]
        transfers = [each.transfer for each in receipts]
        for index, each in enumerate(transfers, start):
            if self.is_whole and each.fault:
                raise BatchRejected(index=index, reason=each.reason)
        require_as_foreseen(incoming[0].signed.foreseen[start:], transfers)
        trip = Trip()
        messages = [self.signing.keep(trip)] if self.signing and not start else []
        post(
            [posting for each in receipts for posting in each.postings],
            blocks=books.holders.blocks,
            trip=trip,
            keys=[key for key, _ in reading.keys],
        )
        TRANSFERS.insert(trip, [each.row for each in receipts])
        if not (_is_to_be_rejected(incoming[0]) and not transfers[0].is_settled):
            messages += messages_of(transfers, self.parties)
        notify(messages=messages, trip=trip, now=self.now)
        trip.hold_back()
        inserted(transfers)
        return transfers


def _is_to_be_rejected(incoming: Incoming) -> bool:
    """Such a paper is pending only until its keying in ends, and its parties hear only of that."""
    submission = incoming.signed.submission
    return incoming.arrival.is_pending and submission is not None and submission.is_paper
