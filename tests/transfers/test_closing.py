from datetime import date

import pytest

from accounts.models import Account
from accounts.rights import OPERATOR, NotPermitted
from tests import world
from tests.guards import assert_history_replays
from tests.threads import race
from tests.transfers.steps import choose
from tests.world import eastern, ranges, signature_of
from transfers.models import Closing
from transfers.orders import Order
from transfers.queries.closing import idle_accounts
from transfers.queries.fates import BatchRejected
from transfers.queries.safeguards import SafeguardRefuses
from transfers.services import closing
from transfers.services.idle_accounts import (
    AccountNotIdle,
    NoNoticeToAnswer,
    give_closing_notice,
    rule_on_good_cause,
    state_good_cause,
)

pytestmark = pytest.mark.usefixtures("registry")
TEN = "2010-00000001..2010-00000010"


@pytest.fixture
def station():
    account = world.source(10)
    world.allocate(2010, {10: 100})
    return account


@pytest.fixture
def desk(station):
    return world.general(at="2007-01-02")


def is_closed(account):
    return Account.objects.get(pk=account.pk).closed_at is not None


def request(desk, *parts, at="2010-07-01", by=None):
    return closing.request_closing(
        signature=signature_of(by or world.representative(desk)),
        number=desk.number,
        orders=[
            Order(world.first_program(), desk.number, getattr(to, "number", to), ranges(text))
            for to, text in parts
        ],
        now=eastern(at),
    )


def notice(desk, at="2010-06-01"):
    return give_closing_notice(actor=OPERATOR, number=desk.number, now=eastern(at))


def state_cause(desk, at):
    signature = signature_of(world.representative(desk))
    state_good_cause(
        signature=signature, number=desk.number, statement="A purchase.", now=eastern(at)
    )


def tick(at):
    closing.advance_closings(now=eastern(at))


def test_a_request_sends_the_holdings_to_several_accounts_and_closes(station, desk):
    other = world.general(2, at="2007-01-02")
    world.transfer(station, desk, TEN)
    request(
        desk, (other, "2010-00000001..2010-00000004"), (station, "2010-00000005..2010-00000010")
    )
    assert is_closed(desk)
    assert world.held_by(other) == ["2010-00000001..2010-00000004"]
    assert world.transfer(station, desk, "2010-00000050", at="2010-07-02").status == "rejected"
    assert_history_replays()
    assert is_closed(desk)


def test_a_request_that_would_strand_an_allowance_changes_nothing(station, desk):
    world.transfer(station, desk, TEN)
    with pytest.raises(closing.AccountNotEmpty, match="leave 1 allowance"):
        request(desk, (station, "2010-00000001..2010-00000009"))
    with pytest.raises(BatchRejected):
        request(desk, ("999900000099", TEN))
    with pytest.raises(NotPermitted):
        request(desk, (station, TEN), by=world.representative(station))
    assert (world.held_by(desk), is_closed(desk), Closing.objects.count()) == ([TEN], False, 0)


def test_a_requests_transfers_meet_the_safeguards(station, desk):
    world.transfer(station, desk, TEN)
    choose(desk, limit=9)
    with pytest.raises(SafeguardRefuses, match="may transfer 9 in any 24 hours"):
        request(desk, (station, TEN))
    assert (world.held_by(desk), is_closed(desk)) == ([TEN], False)


def test_a_request_whose_transfer_is_held_closes_after_the_deductions(station, desk):
    world.transfer(station, desk, TEN)
    world.report_year(10, 2010, 5)
    request(desk, (station, TEN), at="2011-03-10")
    tick("2011-03-11")
    assert not is_closed(desk)
    world.run_year(2010)
    tick("2011-04-02")
    assert is_closed(desk)
    assert_history_replays()


def test_allowances_that_arrive_while_a_request_waits_keep_the_account_open(station, desk):
    world.transfer(station, desk, TEN)
    world.report_year(10, 2010, 5)
    request(desk, (station, TEN), at="2011-03-10")
    world.transfer(station, desk, "2010-00000099", at="2011-03-11")
    world.run_year(2010)
    tick("2011-04-02")
    assert (is_closed(desk), world.held_by(desk)) == (False, ["2010-00000099"])
    assert "holds allowances" in Closing.objects.get().stopped_because


def test_no_request_is_taken_while_a_transfer_in_is_held(station, desk):
    world.transfer(station, desk, TEN, at="2011-03-10")
    with pytest.raises(closing.TransferUnsettled, match="into the account is held"):
        request(desk, at="2011-03-11")


@pytest.mark.postgresql
def test_a_transfer_that_races_a_closing_is_never_stranded(transactional_db, station, desk):
    def close():
        try:
            return request(desk)
        except closing.AccountNotEmpty:
            return None

    _, transfer = race(close, lambda: world.transfer(station, desk, TEN, at="2010-07-01"))
    assert (is_closed(desk), transfer.status) in [(True, "rejected"), (False, "recorded")]


def test_an_account_is_idle_after_twelve_empty_months_without_a_transfer(station, desk):
    world.transfer(station, desk, TEN, at="2008-01-10")
    assert not idle_accounts(eastern("2009-02-01")).exists()
    world.transfer(desk, station, TEN, at="2009-03-10")
    with pytest.raises(AccountNotIdle):
        notice(desk, at="2010-03-10")
    assert list(idle_accounts(eastern("2010-03-11"))) == [desk]


def test_an_idle_account_closes_after_the_twentieth_business_day(desk):
    assert notice(desk).last_day == date(2010, 6, 28)
    tick("2010-06-28T23:59:59")
    assert not is_closed(desk)
    with pytest.raises(NoNoticeToAnswer):
        state_cause(desk, "2010-06-29")
    tick("2010-06-29")
    assert is_closed(desk)


def test_the_schedule_does_the_closing(desk, run_schedule):
    notice(desk)
    world.travel_to("2010-06-29T08:00")
    run_schedule()
    assert is_closed(desk)


def test_even_a_held_transfer_into_it_stops_the_closing(station, desk):
    notice(desk, at="2011-03-02")
    assert world.transfer(station, desk, TEN, at="2011-03-10").status == "held"
    tick("2011-05-01")
    assert Closing.objects.get().stopped_because == "A transfer into it was received."


@pytest.mark.parametrize("is_accepted", [True, False])
def test_a_statement_of_good_cause_keeps_it_open_until_the_administrator_rules(desk, is_accepted):
    notice(desk)
    state_cause(desk, "2010-06-28")
    tick("2010-07-15")
    assert not is_closed(desk)
    ruling = {"number": desk.number, "is_accepted": is_accepted, "reason": "As stated."}
    now = eastern("2010-07-16")
    with pytest.raises(NotPermitted):
        rule_on_good_cause(actor=world.representative(desk), now=now, **ruling)
    rule_on_good_cause(actor=world.administrator(), now=now, **ruling)
    assert is_closed(desk) != is_accepted
    assert not idle_accounts(now).exists()
