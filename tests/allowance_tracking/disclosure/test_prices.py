"""The price report, from the trades to its page, download and call."""

from decimal import Decimal

import pytest
from django.db import IntegrityError, transaction

from accounts.people.services.people import Contact
from accounts.representation.services.establishment import change_general_account
from accounts.rights import OPERATOR
from accounts.signing.documents import FROM_HISTORY
from allowance_tracking.checks import verify
from allowance_tracking.disclosure.models import PriceMonth, PublishedPrice
from allowance_tracking.disclosure.services.prices import publish_prices
from compliance.queries.choosing import ask_for_orders
from compliance.services.corrections import reverse_transfer
from hgats.ledger.journal import head
from hgats.registry.state import program_named
from tests import world
from tests.guards import assert_history_replays, lifted
from tests.hgats.api.calls import Caller, problem
from transfers.orders import Arrival, Order, QuantityOrder, Trade
from transfers.services.submitting import submit

pytestmark = pytest.mark.both_databases

FIVE = [
    (1, 2, 10, "100"),
    (2, 3, 20, "110"),
    (3, 4, 20, "90"),
    (4, 1, 20, "105"),
    (1, 3, 10, "120"),
]
JUNE = "2010-06,2010,103.75,5,80"  # $8,300 for 80.
CSV = "/public/prices/?prices-download=csv"


@pytest.fixture
def desks(registry):
    """Each has a representative of its own, and 100 allowances of 2010 and of 2011."""
    accounts = {n: world.general(n) for n in range(1, 7)}
    for n, account in accounts.items():
        world.give(account, *(f"{year}-00000{n}00..{year}-00000{n}99" for year in (2010, 2011)))
    return accounts


def sell(seller, buyer, quantity, price, *, at="2010-06-15", vintage=2010, program=None, **arrival):
    parties, trade = (
        (f"9999{seller:08d}", f"9999{buyer:08d}"),
        Trade(price=price and Decimal(price)),
    )
    if isinstance(quantity, list):
        order = Order(program_named(program), *parties, world.ranges(*quantity), trade)
    else:
        order = QuantityOrder(program_named(program), *parties, vintage, quantity, trade)
    now, arrival = world.eastern(at), Arrival(**arrival)
    return submit(order, signature=FROM_HISTORY, arrival=arrival, choose=ask_for_orders, now=now)


def trade(trades=FIVE, **when):
    return [sell(*each, **when) for each in trades]


def publish(at):
    publish_prices(now=world.eastern(at))


def reverse(transfer, at):
    reverse_transfer(
        actor=OPERATOR, reference=transfer.reference, reason="An error.", now=world.eastern(at)
    )


def seat(account, representative, alternate=None, *, at):
    change_general_account(
        actor=OPERATOR,
        number=account.number,
        name=account.name,
        representative=Contact("Representative", f"{representative}@example.org"),
        alternate=alternate and Contact("Alternate", f"{alternate}@example.org"),
        now=world.eastern(at),
    )


def test_the_schedule_publishes_a_month_once_it_has_closed(desks, run_schedule, rows, words):
    trade(at="2010-06-30T23:59")  # July, in Greenwich.
    world.travel_to("2010-07-01T00:30")
    run_schedule()
    assert rows(CSV) == []

    world.travel_to("2010-07-01T01:00")
    run_schedule()
    assert rows(CSV) == [JUNE]
    assert "2010-06 2010 $103.75 5 80" in words("/public/prices/")
    figure = {"month": "2010-06", "vintage": 2010, "price": "103.75", "trades": 5, "allowances": 80}
    assert Caller().rows("prices/", month="2010-06", vintage=2010) == [{"program": "HG"} | figure]
    assert Caller().rows("prices/", month="2010-07") == Caller().rows("prices/", vintage=2011) == []
    assert problem(Caller().get("prices/", month="2010-13"), 400)
    assert Caller().rows("journal/", after=head()[0] - 1)[0]["record"]["details"] == figure
    assert verify().findings == []


def test_it_catches_up_and_keeps_programs_vintages_and_months_apart(desks, rows):
    world.add_program("CSNOX")
    for n, account in desks.items():
        world.give(account, f"2015-00000{n}00..2015-00000{n}99", program="CSNOX")
    trade()
    trade(FIVE[:4], vintage=2011)
    trade([(*each[:3], "7") for each in FIVE], at="2010-12-31", vintage=2011)
    trade([(*each[:3], "0.5") for each in FIVE], at="2010-12-31", vintage=2015, program="CSNOX")
    trade(at="2011-02-01")
    publish("2011-02-28")
    assert rows(CSV) == ["2010-12,2011,7.00,5,80", JUNE]
    assert rows(f"{CSV}&program=CSNOX") == ["2010-12,2015,0.50,5,80"]


def test_what_is_no_sale_of_one_vintage_at_arms_length_is_left_out(desks, rows):
    trade()
    sell(5, 6, 1, None)
    sell(5, 6, 1, "0")
    sell(5, 6, ["2010-00000599", "2011-00000599"], "1")
    assert sell(5, 6, ["2010-00000001"], "1").status == "rejected"
    assert sell(5, 6, 1, "1", is_pending=True).status == "pending"
    reverse(sell(5, 6, 1, "1"), "2010-06-16")
    seat(desks[6], "desk6", "desk5", at="2010-06-17")
    sell(5, 6, 1, "1", at="2010-06-18")
    seat(desks[6], "desk6", at="2010-06-19")
    seat(desks[2], "desk1", at="2010-06-19")  # After their trade, which so still counts.
    publish("2010-07-02")
    assert rows(CSV) == [JUNE]


def test_nothing_changes_a_month_that_is_decided(desks, rows):
    trade()
    trade(FIVE[:4], vintage=2011)
    trade(FIVE[:4], at="2010-07-15")
    publish("2010-08-02")
    sell(5, 6, 9, "1")
    sell(*FIVE[4], vintage=2011)
    sell(*FIVE[4], at="2010-07-15")
    trade(at="2010-05-15", vintage=2011)
    entries = head()
    publish("2010-09-02")
    assert (rows(CSV), head()) == ([JUNE], entries)

    with pytest.raises(IntegrityError), transaction.atomic():
        PublishedPrice.all_programs.update(price=Decimal(1))
    with pytest.raises(IntegrityError), transaction.atomic():
        PriceMonth.objects.filter(prices=None).delete()
    with lifted():
        PublishedPrice.all_programs.update(price=Decimal(1))
    assert "price" in verify().findings[0]


def test_a_later_reversal_changes_no_figure_even_in_a_replayed_history(desks, rows):
    trade()
    sixth = sell(5, 6, 20, "50")
    publish("2010-07-02")
    reverse(sixth, "2010-07-03")
    publish("2010-08-02")
    assert rows(CSV) == ["2010-06,2010,93.00,6,100"]
    assert_history_replays()
    publish("2010-08-02")
    assert rows(CSV) == ["2010-06,2010,93.00,6,100"]


def test_a_registry_with_no_prices_gets_no_entry_and_says_so(desks, words):
    sell(1, 2, 1, None)
    entries = head()
    publish("2011-01-01")
    assert head() == entries
    assert "No price has been published yet." in words("/public/prices/")
    assert Caller().rows("prices/") == []
