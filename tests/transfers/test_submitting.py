"""The one way in: what it keeps of a trade, and what it leaves when it refuses."""

from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest
from django.db import connection

from accounts.models import Notice, Submission
from allowance_tracking.checks import verify
from hgats.errors import BadInput, ReviewOutOfDate
from hgats.ledger.models import Block, Entry
from hgats.registry.sql import one_trip
from hgats.registry.transactions import atomic
from tests import world
from tests.guards import assert_history_replays
from tests.transfers.steps import JUNE, TEN, order
from transfers.models import Transfer
from transfers.orders import ELECTRONIC, Trade
from transfers.queries.books import ask_for_books
from transfers.queries.fates import BatchRejected, decide
from transfers.queries.parties import parties_to
from transfers.services.submitting import submit

TRADE = Trade(
    price=Decimal("1850.0125"),
    trade_date=date(2010, 5, 28),
    memo='Lot "B" \\ 100%',
    transferor_reference="SO-1",
    transferee_reference="PO-9",
)

pytestmark = pytest.mark.both_databases


def test_a_trade_is_signed_and_journalled_in_private(station, desk, representative):
    traded = replace(order(station, desk, TEN), trade=TRADE)
    sent = submit(traded, signature=world.signature_of(representative), now=JUNE)

    assert Transfer.objects.get(pk=sent.pk).trade == TRADE
    assert sent.submission.record["confidential"] == [
        ["Price", "$1,850.0125 an allowance"],
        ["Trade date", "May 28, 2010"],
        ["Memo", 'Lot "B" \\ 100%'],
        ["Your reference", "SO-1"],
    ]
    entry = Entry.objects.get(kind="transfer")
    assert Trade.from_json(entry.private) == TRADE
    assert entry.details.keys() == {"reference", "from", "to", "serials", "status"}
    assert_history_replays()
    sent = Transfer.all_programs.get()
    assert sent.trade == TRADE

    with connection.cursor() as cursor:
        cursor.execute("UPDATE transfers_transfer SET price = '1'")
    assert verify().findings == [
        f"transfers_transfer row {sent.pk}: price differs from the journal"
    ]


def test_a_transfer_with_no_trade_says_nothing_of_one(station, desk, representative):
    sent = world.transfer(station, desk, TEN, by=representative)
    assert "confidential" not in sent.submission.record
    assert Entry.objects.get(kind="transfer").private == {}


@pytest.mark.parametrize("price", ["-1", "-0", "0.00001", "1e9", "NaN", "Infinity"])
def test_a_price_is_a_sum_of_money(price):
    with pytest.raises(BadInput, match="A price is from 0"):
        Trade(price=Decimal(price))


def test_a_refusal_that_its_caller_catches_leaves_nothing(station, desk, representative):
    signature, ten = world.signature_of(representative), order(station, desk, TEN)
    before = [each.objects.count() for each in (Submission, Entry, Notice)]
    with atomic():
        with pytest.raises(BatchRejected):
            submit([ten, ten], signature=signature, now=JUNE)
        with pytest.raises(ReviewOutOfDate):
            submit(ten, signature=replace(signature, foreseen=["pending"]), now=JUNE)

    assert [each.objects.count() for each in (Submission, Entry, Notice)] == before
    assert world.held_by(desk) == []
    assert verify().findings == []


def test_deciding_reads_nothing_and_changes_nothing(station, desk, django_assert_num_queries):
    orders = [order(station, desk, TEN), order(station, desk, TEN), order(desk, station, TEN)]
    arrivals = [ELECTRONIC] * 3
    with one_trip() as trip:
        answer = ask_for_books(trip, orders, arrivals, JUNE)
    books = answer(parties_to(orders), orders)

    with django_assert_num_queries(0):
        first, again = (decide(orders, arrivals, books, now=JUNE) for _ in range(2))
    assert [str(each.fate) for each in first] == ["recorded", "rejected", "recorded"]
    assert again == first


def test_a_cut_block_keeps_its_row(station, desk):
    blocks = Block.all_programs.filter(vintage=2010).order_by("first")
    key = blocks.get().pk
    world.transfer(station, desk, TEN)
    assert blocks.values_list("first", "last", "account").get(pk=key) == (11, 100, station.number)

    # Three blocks become one, which is larger than any.
    world.transfer(station, desk, "2010-00000011", "2010-00000012..2010-00000100")
    world.transfer(desk, station, "2010-00000001..2010-00000100")
    assert [*blocks.values_list("first", "last", "account")] == [(1, 100, station.number)]
    assert verify().findings == []
