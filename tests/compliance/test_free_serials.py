"""Which serials a quantity takes, and what the position and covering call spare."""

from contextlib import suppress
from random import Random

import pytest
from django.urls import reverse

from accounts.queries.accounts import get_account
from accounts.rights import OPERATOR
from accounts.signing.documents import FROM_HISTORY
from compliance.position_wording import sentence
from compliance.queries import choosing
from compliance.queries.choosing import ask_for_orders
from compliance.queries.covering import balance_of
from compliance.queries.positions import positions_of
from compliance.services.corrections import correct_year
from compliance.services.covering import cover_shortfalls
from compliance.services.identification import identify_serials
from compliance.services.run import deduct_next_batch, start_deductions
from hgats.registry import clock
from tests import world
from tests.compliance.plants import owner, plant
from tests.guards import assert_history_replays
from tests.hgats.api.calls import Caller, ok, order, problem, signed
from tests.signing import submit
from tests.transfers import steps
from tests.world import eastern, ranges
from transfers.models import Transfer
from transfers.orders import QuantityOrder
from transfers.services import submitting
from transfers.services.preparing import prepare_transfer

pytestmark = [pytest.mark.usefixtures("registry"), pytest.mark.both_databases]


@pytest.fixture
def desk():
    return world.general()


@pytest.fixture
def mill():
    """It holds 1 to 935 of 2010 and 1 to 200 of 2011, and emitted 900 oz in 2010."""
    account = plant(10)
    world.allocate(2010, {10: 935})
    world.allocate(2011, {10: 200})
    world.report_year(10, 2010, 900)
    return account


@pytest.fixture
def sell(mill, desk):
    def call(quantity, *, at, vintage=2010, path="transfers/"):
        world.travel_to(at)
        body = (signed if path == "transfers/" else order)(
            mill, desk, vintage=vintage, quantity=quantity
        )
        return Caller(world.representative(mill)).post(path, body)

    return call


def serials(response):
    return ok(response, 201)["serials"]


def identify(account, *named, year=2010):
    identify_serials(
        program=world.first_program(),
        signature=FROM_HISTORY,
        account=account,
        control_period=year,
        serials=ranges(*named),
        now=eastern("2011-01-26"),
    )


def test_a_quantity_sent_after_the_deadline_survives_the_run(client, mill, desk):
    world.travel_to("2011-03-05")
    client.force_login(owner(mill))
    url = reverse("transfer_new", args=[mill.pk])
    assert "2010 (935 held, 35 free)" in client.get(url).text
    submit(client, url, {"transferee": desk.number, "vintage": 2010, "quantity": 20})
    world.run_year(2010)
    assert world.held_by(desk) == ["2010-00000916..2010-00000935"]
    assert_history_replays()


def test_the_call_and_proposals_take_what_the_run_leaves_and_no_more(sell):
    late = {"at": "2011-03-05"}
    assert serials(sell(20, **late)) == ["2010-00000916..2010-00000935"]
    assert serials(sell(5, **late, path="proposals/")) == ["2010-00000911..2010-00000915"]
    refused = problem(sell(11, **late), 409)
    assert refused["code"] == "not_enough_held"
    for words in ("Only 10 allowances", "900 will be deducted", "Other transfers name the rest"):
        assert words in refused["detail"]
    assert serials(sell(10, **late)) == ["2010-00000901..2010-00000910"]
    assert serials(sell(3, **late, vintage=2011)) == ["2011-00000001..2011-00000003"]


def test_the_last_to_be_deducted_follows_identification_and_what_came_in(mill, desk, sell):
    world.transfer(mill, desk, "2010-00000001..2010-00000005")
    world.transfer(desk, mill, "2010-00000001..2010-00000005")
    identify(mill, "2010-00000931..2010-00000935")
    assert serials(sell(8, at="2011-03-05")) == [
        "2010-00000001..2010-00000005",
        "2010-00000928..2010-00000930",
    ]


def test_a_transfer_that_was_in_time_and_is_pending_leaves_before_the_run(mill, desk, sell):
    world.transfer(mill, desk, "2010-00000001..2010-00000030", at="2011-03-01", is_pending=True)
    assert "Only 5 allowances" in problem(sell(6, at="2011-03-02"), 409)["detail"]


def test_a_run_under_way_is_not_counted_twice(mill, sell):
    now = eastern("2011-04-01")
    start_deductions(actor=OPERATOR, program=world.first_program(), year=2010, now=now)
    assert "Only 35" in problem(sell(36, at="2011-04-01"), 409)["detail"]
    deduct_next_batch(actor=OPERATOR, program=world.first_program(), year=2010, now=now)
    assert serials(sell(35, at="2011-04-01")) == ["2010-00000901..2010-00000935"]


def test_before_the_deadline_it_takes_the_lowest_and_those_identified_last(mill, sell):
    identify(mill, "2010-00000900")
    identify(mill, "2010-00000001..2010-00000010")
    prepared = [sell(5, at="2011-02-01", path="proposals/") for _ in "12"]
    assert list(map(serials, prepared)) == [
        ["2010-00000011..2010-00000015"],
        ["2010-00000016..2010-00000020"],
    ]
    assert serials(sell(917, at="2011-02-01")) == [
        "2010-00000001..2010-00000002",
        "2010-00000021..2010-00000935",
    ]


def test_two_held_sales_share_no_serial():
    world.load((world.CASES / "field/two-sales-setup.jsonl").read_text())
    mill = get_account("000101FACLTY")
    seller = Caller(world.representative(mill))
    body = signed(mill, "999900000001", vintage=2011, quantity=30)
    sales = [ok(seller.post("transfers/", body), 201) for _ in "12"]
    assert [(each["status"], *each["serials"]) for each in sales] == [
        ("held", "2011-00000071..2011-00000100"),
        ("held", "2011-00000041..2011-00000070"),
    ]


def test_pasted_serials_that_will_be_deducted_are_named_and_then_replaced(client, mill, desk):
    world.travel_to("2011-03-05")
    client.force_login(owner(mill))
    url = reverse("transfer_new", args=[mill.pk])
    answers = {"transferee": desk.number, "serials": "2010-00000896..2010-00000905"}
    assert "for 2010 take 2010-00000896..2010-00000900" in client.post(url, answers).text
    submit(client, url, answers)
    world.run_year(2010)
    world.travel_to("2011-04-02")
    client.force_login(owner(mill))
    again = client.get(url, {"again": Transfer.all_programs.get(status="rejected").reference})
    assert again.context["form"].initial["serials"] == ranges("2010-00000901..2010-00000910")
    assert "Serials that are free" in again.text


def test_scattered_holdings_say_how_many_one_transfer_takes(mill, desk, sell, monkeypatch):
    monkeypatch.setattr(choosing, "MAX_RANGES", 2)
    world.transfer(mill, desk, "2010-00000002", "2010-00000004", "2010-00000006")
    refused = problem(sell(3, at="2011-02-01"), 409)
    assert (refused["code"], "Send 2 now" in refused["detail"]) == ("too_scattered", True)
    assert serials(sell(2, at="2011-02-01")) == ["2010-00000001", "2010-00000003"]


def standing(account, at):
    return positions_of(world.first_program(), account, eastern(at))[0].standing


def test_what_a_closed_year_now_lacks_is_owed_and_not_spare(mill, desk):
    world.run_year(2010)
    before = standing(mill, "2011-05-01")
    world.resubmit(10, 2010, 930, at="2011-05-01")
    owing = standing(mill, "2011-05-01")
    assert (before.available, owing.available, owing.for_corrections) == (235, 205, 30)
    assert "besides 30 owed" in sentence(
        positions_of(world.first_program(), mill, eastern("2011-05-01"))[0]
    )
    # 5 oz more than the 935 that it had, which cost 15 of 2011.
    world.resubmit(10, 2010, 940, at="2011-05-02")
    assert standing(mill, "2011-05-02").available == 185
    correct_year(
        program=world.first_program(),
        actor=OPERATOR,
        account=mill.number,
        year=2010,
        reason="Audit",
        now=eastern("2011-05-03"),
    )
    corrected = standing(mill, "2011-05-03")
    assert (corrected.available, corrected.for_corrections) == (185, 0)


def test_selling_what_a_correction_needs_comes_last_and_is_warned_of(mill, desk, sell):
    world.transfer(mill, desk, "2010-00000931..2010-00000935")
    world.run_year(2010)
    world.transfer(desk, mill, "2010-00000931..2010-00000935", at="2011-04-02")
    world.resubmit(10, 2010, 930, at="2011-05-01")
    harmless, costly = (ok(sell(n, at="2011-05-02", path="transfers/preview/")) for n in (5, 35))
    assert harmless["serials"] == ["2010-00000931..2010-00000935"]
    assert not any("correction" in each for each in harmless["warnings"])
    assert "costs 90 allowances of 2011" in costly["warnings"][0]


@pytest.fixture
def fleet():
    """In February 2011 Station 1 lacks 50 for 2010, and Station 2 has 1 to 100 and needs 20."""
    short, giver = plant(1), plant(2)
    world.allocate(2010, {2: 100})
    world.allocate(2011, {2: 100})
    world.report_year(1, 2010, 50)
    world.report_year(2, 2010, 20)
    world.travel_to("2011-02-01")
    return short, giver


def covered(giver):
    signature = world.signature_of(world.representative(giver))
    made = cover_shortfalls(
        program=world.first_program(), signature=signature, givers=[giver.number], now=clock.now()
    )
    return [str(each) for transfer in made for each in transfer.serials]


def test_what_is_prepared_is_neither_spare_nor_used_to_cover(fleet, desk):
    _, giver = fleet
    prepared = steps.order(giver, desk, "2010-00000001..2010-00000045")
    for _ in "12":
        prepare_transfer(actor=world.representative(giver), order=prepared, now=clock.now())
    found = standing(giver, "2011-02-01")
    assert (found.gap, found.prepared, found.spare) == (80, 45, 35)
    assert covered(giver) == ["2010-00000046..2010-00000080"]


def test_covering_keeps_within_what_a_size_limit_has_left(fleet, desk):
    _, giver = fleet
    steps.choose(giver, limit=30)
    world.transfer(giver, desk, "2011-00000001..2011-00000010", at="2011-01-31T12:00")
    assert covered(giver) == ["2010-00000001..2010-00000020"]


def test_covering_sends_only_to_trusted_transferees(fleet):
    short, giver = fleet
    plant(3)
    world.report_year(3, 2010, 5)
    steps.choose(giver, trusted=[short])
    (planned,) = balance_of(world.first_program(), world.representative(giver), clock.now()).orders(
        [giver.number]
    )
    assert (planned.transferee_number, planned.quantity) == (short.number, 50)


def test_a_suspended_plant_is_left_out_and_the_page_says_why(client, fleet):
    _, giver = fleet
    steps.suspend_transfers(actor=OPERATOR, account=giver, reason="Theft", now=clock.now())
    assert ok(Caller(owner(giver)).get("positions/cover/"))["transfers"] == []
    client.force_login(owner(giver))
    page = client.get(reverse("cover_shortfalls")).text
    assert "Station 2: Outgoing transfers suspended by the Administrator." in page


def test_covering_leaves_the_serials_that_a_correction_needs():
    short, giver = plant(1), plant(2)
    world.allocate(2010, {1: 40})
    world.allocate(2011, {2: 100})
    world.transfer(short, giver, "2010-00000001..2010-00000040")
    for year, ounces in [(2010, 0), (2011, 10)]:
        world.report_year(1, year, ounces)
        world.report_year(2, year, 0)
    world.run_year(2010)
    world.resubmit(2, 2010, 40, at="2011-05-01")
    world.travel_to("2012-02-01")
    assert covered(giver) == ["2011-00000001..2011-00000010"]


@pytest.mark.parametrize("seed", range(4))
def test_all_that_two_runs_leave_can_be_sold_before_them_and_no_more(desk, seed):
    random, account = Random(seed), plant(10)
    for vintage in (2010, 2011):
        world.allocate(vintage, {10: 40})
        gone = [f"{vintage}-{n:08d}" for n in random.sample(range(1, 41), 6)]
        world.transfer(account, desk, *gone)
        world.transfer(desk, account, *gone)
    emitted = {2010: random.randint(25, 44), 2011: random.randint(0, 20)}
    for year, ounces in emitted.items():
        identify(account, *(f"{year}-{n:08d}" for n in random.sample(range(1, 41), 5)), year=year)
        world.report_year(10, year, ounces)
    now = eastern("2012-03-05")
    for vintage in (2010, 2011):
        for quantity in (7, 2, 1):
            asked = QuantityOrder(
                world.first_program(), account.number, desk.number, vintage, quantity
            )
            with suppress(choosing.NotEnoughHeld):
                while True:
                    submitting.submit(asked, signature=FROM_HISTORY, choose=ask_for_orders, now=now)
    for year in emitted:
        world.run_year(year, at="2012-04-02")
    assert set(Transfer.all_programs.values_list("status", flat=True)) == {"recorded"}
    assert world.held_by(account) == []
