"""A company with two plants, and a desk that it trades with, for a year and its corrections."""

import csv
from dataclasses import replace
from datetime import date
from decimal import Decimal
from io import BytesIO
from types import SimpleNamespace

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from openpyxl import load_workbook

from accounts.people.services.people import Contact, find_or_add_person
from accounts.queries.accounts import get_account
from accounts.representation.services.permissions import set_right
from accounts.rights import OPERATOR, Right
from accounts.signing.documents import FROM_HISTORY
from compliance.services.corrections import reverse_transfer
from hgats.ledger.roll_forward import FIGURES
from tests import world
from tests.allowance_tracking.assurance import steps as assurance
from tests.deals import steps
from tests.hgats.api.calls import Caller, problem
from transfers.orders import Arrival
from transfers.queries.roll_forward import roll_forward_for
from transfers.services import closing as closing_services
from transfers.services.submitting import submit
from transfers.views import roll_forward_workbook

A, B, DESK = "000010FACLTY", "000020FACLTY", "999900000001"
MANAGER = Contact("Allowance manager", "manager@example.org")
JUNE = {"first": "2010-06-01", "last": "2010-06-30"}


def trade(transferor, transferee, *numbers, at, price=None, reference=None, **more):
    serials = [f"2010-{first:08d}..2010-{last:08d}" for first, last in numbers]
    order = steps.leg(transferor, transferee, *serials, price=price and Decimal(price), **more)
    arrival = Arrival(reference=reference)
    return submit(order, signature=FROM_HISTORY, arrival=arrival, now=world.eastern(at))


def undo(reference, at):
    reverse_transfer(
        actor=OPERATOR,
        reference=reference,
        reason="A slip.",
        accepts_deadline=True,
        now=world.eastern(at),
    )


@pytest.fixture
def company(registry):
    a = world.source(10, name="=1+1", representative=MANAGER)
    b, desk = world.source(20, representative=MANAGER), world.general()
    for vintage in (2010, 2011):
        world.allocate(vintage, {10: 100, 20: 50})
    world.give(desk, "2010-00001001..2010-00001200", at="2010-05-10")
    return SimpleNamespace(a=a, b=b, desk=desk, manager=world.representative(a))


@pytest.fixture
def year(company):
    """After each step, what A holds of 2010: how many with a price, their cost, and the rest."""
    a, b, desk = company.a, company.b, company.desk
    trade(desk, a, (1001, 1100), price="10", at="2010-05-31T23:30")  # 200, $1,000
    trade(a, b, (1, 40), at="2010-06-01T00:00")  # 160, $800
    trade(desk, a, (1101, 1110), at="2010-06-10")  # 160, $800, 10
    trade(a, desk, (41, 50), (1101, 1104), price="30", memo="=A1", at="2010-06-20")  # 150, $750, 6
    trade(a, desk, (900, 900), at="2010-06-21", reference="REJECTED")
    world.report_year(10, 2010, 60)
    world.report_year(20, 2010, 95)  # 5 too many, so 15 of 2011 are its penalty.
    trade(a, desk, (1091, 1100), price="12", at="2011-03-02", reference="LATE")
    world.run_year(2010, at="2011-04-01")  # 90, $450; and then LATE goes: 80, $400
    world.resubmit(10, 2010, 55, at="2011-05-09")
    correction = {"do": "correct_year", "account": A, "control_period": 2010, "reason": "An audit."}
    assert not world.load([{"at": "2011-05-10T12:00:00-04:00", **correction}])  # 85, $425
    undo("LATE", "2011-05-20")  # 95, $475, 6
    world.travel_to("2011-06-15")
    return company


def rolled(caller, first, last, **more):
    rows = caller.rows("roll-forward/", **{"from": first, "to": last}, limit=3, **more)
    return {(each["account"], each["vintage"]): each for each in rows}


def figures(row):
    return tuple(row[name] for name in FIGURES)


def cost(row):
    return row["cost"], row["average_cost"], row["unpriced"]


@pytest.mark.both_databases
def test_each_month_has_what_was_recorded_in_it_and_closes_at_its_average_cost(year):
    manager = Caller(year.manager, "read")
    for first, last, expected, at_cost in [
        ("2006-11-15", "2006-11-15", (0, 100, 0, 0, 0, 0, 100), ("0.00", "0.0000", 0)),
        ("2010-05-01", "2010-05-31", (100, 0, 100, 0, 0, 0, 200), ("1000.00", "5.0000", 0)),
        ("2010-06-01", "2010-06-30", (200, 0, 10, 54, 0, 0, 156), ("750.00", "5.0000", 6)),
        ("2011-03-01", "2011-03-31", (156, 0, 0, 0, 0, 0, 156), ("750.00", "5.0000", 6)),
        ("2011-04-01", "2011-04-30", (156, 0, 0, 10, 60, 0, 86), ("400.00", "5.0000", 6)),
        ("2011-05-01", "2011-05-31", (86, 0, 0, 0, 0, 15, 101), ("475.00", "5.0000", 6)),
    ]:
        row = rolled(manager, first, last)[A, 2010]
        assert (figures(row), cost(row)) == (expected, at_cost), first
    assert list(row)[:9] == ["account", "vintage", *FIGURES]
    assert cost(rolled(manager, "2010-06-01", "2010-06-30")[B, 2010]) == ("200.00", "2.2222", 0)
    april = rolled(manager, "2011-04-01", "2011-04-30")
    assert list(april) == [(A, 2010), (A, 2011), (B, 2010), (B, 2011)]
    assert (figures(april[B, 2010]), cost(april[B, 2010])) == (
        (90, 0, 0, 0, 90, 0, 0),
        ("0.00", None, 0),
    )
    assert figures(april[B, 2011]) == (50, 0, 0, 0, 15, 0, 35)
    assert (B, 2010) not in rolled(manager, "2011-05-01", "2011-05-31")

    # Its opening balance has no price. It bought 14 at $30, and its 10 at $12 were reversed.
    [row] = rolled(Caller(world.representative(year.desk)), "2010-01-01", "2011-12-31").values()
    assert (figures(row), cost(row)) == ((0, 0, 224, 110, 0, -10, 104), ("420.00", "30.0000", 90))


def test_no_cost_tells_of_a_price_that_the_reader_may_not_see(year, client):
    june = "2010-06-01", "2010-06-30"
    for official in (world.administrator(), world.authority()):
        rows = rolled(Caller(official), *june)
        assert {cost(each) for each in rows.values()} == {(None, None, None)}
        assert ((DESK, 2010) in rows) == official.is_administrator
        client.force_login(official)
        for url in (reverse("roll_forward"), reverse("account_history", args=[A])):
            assert "$" not in client.get(url, JUNE).text
            assert "$" not in str(sheets(client, url))

    # B's 40 came from A at A's average, which B's own agent may not know.
    trade(year.desk, year.b, (1200, 1200), price="7", at="2011-06-01")
    agent = find_or_add_person(Contact("Agent", "agent@example.org"))
    set_right(person=agent, account=year.b, right=Right.READ)
    for caller in (Caller(agent, "read"), Caller(year.manager, accounts=[year.b])):
        rows = rolled(caller, *june)
        assert (list(rows), cost(rows[B, 2010])) == ([(B, 2010), (B, 2011)], ("0.00", "0.0000", 40))
        assert problem(
            caller.get("roll-forward/", **{"from": june[0], "to": june[1]}, account=A), 403
        )


def test_a_period_must_be_given_and_run_forwards(company):
    caller = Caller(company.manager)
    for query in ({"to": "2010-01-01"}, {"from": "2010-01-02", "to": "2010-01-01"}):
        [error] = problem(caller.get("roll-forward/", **query), 400)["errors"]
        assert error["parameter"] == "from"


def closing(person, number, vintage=2010):
    days = date(2010, 1, 1), date(2010, 12, 31)
    found = roll_forward_for(person, world.first_program(), *days, only=number)
    [line] = [each for each in found.lines if each.vintage == vintage]
    return str(line.cost), line.priced, line.unpriced


def test_a_reversed_purchase_leaves_the_cost_as_if_it_had_not_been(company):
    a, desk = company.a, company.desk
    trade(desk, a, (1001, 1100), price="20", at="2010-06-01")
    trade(desk, a, (1101, 1200), price="1", at="2010-06-02", reference="WRONG")
    trade(a, desk, (1, 60), at="2010-06-03")
    assert closing(company.manager, A) == ("1680.00", 240, 0)
    undo("WRONG", "2010-06-04")
    assert closing(company.manager, A) == ("1400.00", 140, 0)


def test_cents_are_rounded_as_they_leave_and_none_is_lost(company):
    a, b, desk = company.a, company.b, company.desk
    trade(desk, a, (1001, 1003), price="0.3350", at="2010-06-01")  # $1.005
    trade(a, b, (1, 52), at="2010-06-02")  # 101 × 52 / 103 = 50.99 cents
    assert closing(company.manager, A) == ("0.50", 51, 0)
    trade(a, b, (53, 100), (1001, 1003), at="2010-06-03")
    assert closing(company.manager, B) == ("1.01", 153, 0)
    trade(b, a, (1, 10), price="4", at="2010-06-04")
    assert closing(company.manager, A) == ("40.00", 10, 0)


def test_each_leg_of_a_swap_has_its_own_price_or_none(company):
    a, desk = company.a, company.desk
    steps.agreed(a, [steps.leg(a, desk, 10, 2011, price=Decimal(8)), steps.leg(desk, a, 12, 2010)])
    assert closing(company.manager, A) == ("0.00", 100, 12)
    assert closing(world.representative(desk), DESK, 2011) == ("80.00", 10, 0)


def sheets(client, url, **query):
    """Each sheet's table, without the notes above it."""
    book = load_workbook(BytesIO(client.get(url, {**JUNE, "workbook": 1, **query}).content))
    assert not [cell for sheet in book for row in sheet for cell in row if cell.data_type == "f"]
    tables = {}
    for sheet in book:
        columns, *rows = [row for row in sheet.values if row[1] or row[0] == "All"]
        tables[sheet.title] = [dict(zip(columns, row, strict=True)) for row in rows]
    return tables


def test_the_workbooks_movements_add_up_to_its_figures_and_their_cost(year, client):
    client.force_login(year.manager)
    book = sheets(client, reverse("roll_forward"), last="2011-05-31")
    assert [list(row.values()) for row in book["Allowances by vintage"]] == [
        [2010, 250, 0, 50, 64, 150, 15, 101],
        [2011, 150, 0, 0, 0, 15, 0, 135],
        ["All", 400, 0, 50, 64, 165, 15, 236],
    ]
    assert list(book["Cost by vintage"][0].values()) == [
        *(2010, 1000, 0, 200, 300, 500, 75, 475),
        *(95, 5, 6),
    ]
    assert len(book["Allowances by account"]) == len(book["Cost by account"]) == 5
    for sheet, unit, column in [("Allowances", "", "Allowances"), ("Cost", " ($)", "Cost ($)")]:
        for line in book[f"{sheet} by account"][:-1]:
            for name in map(str.capitalize, FIGURES[1:-1]):
                key = line["Account"], line["Vintage"], name
                own = [
                    m for m in book["Movements"] if (m["Account"], m["Vintage"], m["Figure"]) == key
                ]
                assert sum(each[column] for each in own) == line[name + unit], key
    [sale] = [each for each in book["Movements"] if each["Price ($)"] == 30]
    assert (sale["Name"], sale["Memo"], sale["Allowances"]) == ("=1+1", "=A1", 14)


def test_a_workbook_with_too_many_movements_keeps_its_figures(year, client, monkeypatch):
    client.force_login(year.manager)
    url = reverse("roll_forward")
    monkeypatch.setattr(roll_forward_workbook, "MOST_BOOKINGS", 3)
    whole = sheets(client, url)
    assert len(whole["Movements"]) == 4  # One of the three is between its own accounts.
    monkeypatch.setattr(roll_forward_workbook, "MOST_BOOKINGS", 2)
    assert sheets(client, url) == whole | {"Movements": []}
    book = load_workbook(BytesIO(client.get(url, {**JUNE, "workbook": 1}).content))
    assert "left out: this period has 3" in book["Movements"]["A2"].value


def test_a_closed_account_stays_in_the_periods_in_which_it_held_any(company):
    spare = world.general(2, representative=MANAGER)
    trade(company.desk, spare, (1001, 1010), price="5", at="2010-05-20")
    closing_services.request_closing(
        signature=world.signature_of(company.manager),
        number=spare.number,
        orders=[steps.leg(spare, company.a, "2010-00001001..2010-00001010")],
        now=world.eastern("2010-06-15"),
    )
    spare.refresh_from_db()
    assert spare.closed_at
    world.travel_to("2010-08-01")
    manager, key = Caller(company.manager, "read"), (spare.number, 2010)
    may, june = rolled(manager, "2010-05-01", "2010-05-31"), rolled(manager, *JUNE.values())
    assert (figures(may[key]), cost(may[key])) == ((0, 0, 10, 0, 0, 0, 10), ("50.00", "5.0000", 0))
    assert (figures(june[key]), cost(june[key])) == ((10, 0, 0, 10, 0, 0, 0), ("0.00", None, 0))
    assert cost(june[A, 2010]) == ("50.00", "0.4545", 0)
    assert key not in rolled(manager, "2010-07-01", "2010-07-31")


def test_an_assurance_deduction_is_deducted_with_its_cost(registry):
    """The group owes 352. Its account buys 400 at $2."""
    desk, account = assurance.final_season(), get_account(assurance.FIRST)
    serials = "2020-00010001..2020-00010400"
    order = steps.leg(desk, account, serials, price=Decimal(2))
    order = replace(order, program=assurance.nox())
    submit(order, signature=FROM_HISTORY, now=world.eastern("2021-10-01"))
    assurance.deduct(at="2021-11-03")
    caller = Caller(world.representative(account), "read")
    row = rolled(caller, "2021-11-01", "2021-11-30", program=assurance.CODE)[account.number, 2020]
    assert (figures(row), cost(row)) == ((400, 0, 0, 0, 352, 0, 48), ("96.00", "2.0000", 0))


def downloaded(client, url, **query):
    return list(csv.reader(client.get(url, query).getvalue().decode().splitlines()))


def test_the_pages_open_on_the_last_whole_month_and_on_today(year, client):
    client.force_login(year.manager)
    context = client.get(reverse("roll_forward")).context
    assert context["found"].total.roll == (221, 0, 0, 0, 0, 15)
    assert {each.label: each.url.partition("?")[2] for each in context["form"].choices()[:3]} == {
        "May 2011": "first=2011-05-01&last=2011-05-31",
        "Q1 2011": "first=2011-01-01&last=2011-03-31",
        "Year 2010": "first=2010-01-01&last=2010-12-31",
    }
    grid, as_csv = reverse("holdings_grid"), {"holdings-download": "csv"}
    assert downloaded(client, grid, on="2010-06-30", **as_csv) == [
        ["Account", "Number", "Program", "Day", "Total", "2010", "2011"],
        ["'=1+1", A, "HG", "2010-06-30", "256", "156", "100"],
        ["Station 20", B, "HG", "2010-06-30", "140", "90", "50"],
    ]
    page = client.get(grid)
    assert [each.total for each in page.context["table"].rows] == [201, 35]
    assert page.text.count(">236<") == 3  # Two key figures, and the corner of the grid.
    assert "today or an earlier date" in client.get(grid, {"on": "2011-06-16"}).text


def test_history_has_what_waits_and_the_periods_rejections(year, client):
    trade(year.a, year.desk, (1011, 1011), at="2012-03-05", reference="WAITS")
    client.force_login(year.manager)
    url = reverse("account_history", args=[A])
    june, may = client.get(url, JUNE).text, client.get(url, {"first": "2011-05-01"}).text
    assert ("WAITS" in june, "REJECTED" in june, "at $30.00" in june) == (True, True, True)
    assert ("WAITS" in may, "REJECTED" in may, "Given back for 2010" in may) == (True, False, True)


def test_the_former_addresses_and_their_downloads_still_work(year, client):
    client.force_login(year.manager)
    history, statement, transfers = (
        f"/accounts/{A}/{page}/" for page in ("history", "statement", "transfers")
    )
    assert client.get(transfers).url == history
    assert client.get(statement, {"last": "2010-06-30"}).url == (
        f"{history}?last=2010-06-30&first=2010-01-01&whole=1"
    )
    columns, *rows = downloaded(
        client, statement, last="2010-06-30", **{"movements-download": "csv"}
    )
    assert columns == ["Recorded", "What", "Other account", "Serials", "Change", "Vintage"]
    assert [row[4] for row in rows] == ["100", "-40", "10", "-10", "-4"]
    _, *rows = downloaded(client, history, **{"movements-download": "csv"})
    assert sum(int(row[4]) for row in rows) == 201
    _, *rows = downloaded(
        client, transfers, **{"transfers-download": "csv", "transfers-direction": "In"}
    )
    assert [row[6] for row in rows] == ["10", "100"]


def test_the_count_of_queries_does_not_grow_with_accounts_or_trades(year, client):
    client.force_login(year.manager)
    urls = [reverse("holdings_grid"), reverse("roll_forward"), reverse("account_history", args=[A])]

    def counts():
        for url in urls:
            for more in ({}, {"workbook": 1}):
                with CaptureQueriesContext(connection) as queries:
                    client.get(url, {"first": "2010-01-01", **more})
                yield len(queries)

    list(counts())
    before = list(counts())
    for n in range(2, 5):
        other = world.general(n, representative=MANAGER)
        trade(year.a, other, (1020 + n, 1020 + n), price="3", at="2011-06-01")
    assert list(counts()) == before
