"""What a transfer costs in statements, and that writing a batch at once changes no outcome."""

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from allowance_tracking.checks import verify
from compliance.queries.choosing import ask_for_orders
from hgats.ledger.queries import lowest_serials
from hgats.registry.state import current_registry
from tests import world
from tests.guards import assert_history_replays
from tests.transfers.steps import JUNE, order
from transfers.orders import QuantityOrder
from transfers.queries.fates import BatchRejected
from transfers.services.submitting import submit

pytestmark = pytest.mark.both_databases

TRIPS = 2
"""On PostgreSQL: the locks and the reads; the writes and the chain."""
READS = 11
"""The signer, the right, two draws of IDs, the parties, stops, reservations, the year, blocks,
penalties owed, and the chain's end."""
WRITES = 8
"""The submission, entries, movements, cut blocks, new ones, transfers, notices, links."""


def statements(act):
    current_registry()  # Each request has read it already.
    with CaptureQueriesContext(connection) as queries:
        act()
    return [each["sql"] for each in queries if "SAVEPOINT" not in each["sql"]]


def test_a_batch_of_a_hundred_takes_no_more_statements_than_one_transfer(
    station, desk, representative
):
    signature = world.signature_of(representative)
    one = statements(
        lambda: submit(order(station, desk, "2011-00000050"), signature=signature, now=JUNE)
    )
    signature = world.signature_of(representative)
    orders = [order(station, desk, f"2010-{n:08d}") for n in range(1, 101)]
    hundred = statements(lambda: submit(orders, signature=signature, now=JUNE))

    assert (
        len(one) == len(hundred) == (TRIPS if connection.vendor == "postgresql" else READS + WRITES)
    )
    assert world.held_by(desk) == ["2010-00000001..2010-00000100", "2011-00000050"]
    assert verify().findings == []


def test_a_penalty_is_taken_before_a_later_order_of_the_batch_can_pass_it_on(registry):
    debtor, lender = world.source(10), world.source(20)
    world.allocate(2011, {20: 10})
    world.report_year(10, 2010, 1)
    world.report_year(20, 2010, 0)
    world.run_year(2010)  # One ounce over: three allowances of 2011 are owed.

    def there_and_back(serials):
        orders = [order(lender, debtor, "2011-00000001..2011-00000005")]
        orders.append(order(debtor, lender, serials))
        submit(orders, signature=world.FROM_HISTORY, now=world.eastern("2011-06-01"))

    with pytest.raises(BatchRejected, match=r"Transfer 2 .* does not hold 2011-00000003"):
        there_and_back("2011-00000003..2011-00000004")
    there_and_back("2011-00000004")

    assert world.held_by(debtor) == ["2011-00000005"]
    assert world.held_by(lender) == ["2011-00000004", "2011-00000006..2011-00000010"]
    assert_history_replays()


def test_the_lowest_serials_are_found_across_more_blocks_than_are_read_at_once(registry, desk):
    station = world.source(10)
    world.allocate(2010, {10: 300})
    orders = [order(station, desk, f"2010-{n:08d}") for n in range(1, 251) if n != 120]
    submit(orders, signature=world.FROM_HISTORY, now=JUNE)

    assert lowest_serials(
        world.first_program(), desk.number, vintage=2010, quantity=219
    ) == world.ranges("2010-00000001..2010-00000119", "2010-00000121..2010-00000220")

    program, back = world.first_program(), (desk.number, station.number)
    asked = [
        QuantityOrder(program, *back, 2010, 219),
        order(desk, station, "2010-00000001"),
        QuantityOrder(program, *back, 2010, 5),
    ]
    submit(asked, signature=world.FROM_HISTORY, choose=ask_for_orders, now=JUNE)
    assert world.held_by(desk) == ["2010-00000227..2010-00000250"]
    assert verify().findings == []
