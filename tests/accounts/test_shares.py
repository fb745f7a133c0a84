from datetime import date
from decimal import Decimal

import pytest
from django.urls import reverse

from accounts.models import Account, OwnerShares
from accounts.queries.duties import duties_of
from accounts.representation.services.permissions import set_right
from accounts.representation.services.shares import SharesRefused, withdraw_shares
from accounts.representation.share_forms import share_field
from accounts.representation.shares import owned
from accounts.rights import NotPermitted, Right
from hgats.errors import BadInput
from hgats.ledger.journal import head
from tests import filings, owners, world
from tests.guards import assert_history_replays
from tests.signing import submit, with_password

pytestmark = pytest.mark.usefixtures("registry")
SPLIT = {"1": {"Alder": "60", "Birch": "40"}, "2": {"Alder": "25", "Birch": "75"}}


@pytest.fixture
def station():
    world.travel_to("2011-06-01")
    account = world.source(10, units=["1", "2"])
    owners.revise(account, "2009-01-01", "Alder", "Birch")
    return account


def on(account, day, unit="1"):
    return owned([account.pk])[account.pk].on(unit, date.fromisoformat(day))


def is_a_duty(account):
    duties = duties_of(world.representative(account), world.eastern("2011-06-01"))
    return any("shares" in each.title for each in duties)


def test_shares_hold_from_their_day_until_the_next_whatever_the_order_of_stating(station):
    owners.state(station, "2010-07-01", {"1": {"Alder": "33.333333", "Birch": "66.666667"}})
    owners.state(station, "2010-01-01", SPLIT, at="2010-08-01")
    assert on(station, "2009-12-31") == {"": 100}
    assert on(station, "2010-06-30") == {"alder": 60, "birch": 40}
    assert on(station, "2010-07-01")["birch"] == Decimal("66.666667")
    assert on(station, "2010-07-01", "2") == {"": 100}


@pytest.mark.parametrize(
    ("percents", "words"),
    [
        ({"2": {"Alder": "60", "Birch": "40.000001"}}, "unit 2 add up to 100.000001%"),
        ({"1": {"Cedar": "10"}}, "'Cedar' is not on the list of the owners of unit 1"),
        ({"1": {"Operating company": "10"}}, "is not on the list"),
        ({"01": {"Alder": "10"}}, "has no unit 01"),
        ({"": {"Alder": "10"}}, "Name the unit"),
        ({"1": {"Alder": "10", "ALDER": "10"}}, "named twice"),
        ({"1": {"Alder": "110", "Birch": "-10"}}, "above 0 and at most 100"),
        ({"1": {"Alder": "0.0000001"}}, "at most 6 decimal places"),
        ({"1": {}}, "at least one share"),
    ],
)
def test_unsound_shares_are_refused_and_change_nothing(station, percents, words):
    before = head()
    with pytest.raises((SharesRefused, BadInput), match=words):
        owners.state(station, "2010-01-01", percents)
    assert (head(), OwnerShares.objects.count()) == (before, 0)


def test_only_a_representative_states_them_and_only_with_a_list(station):
    agent = filings.person("Agent")
    set_right(person=agent, account=station, right=Right.SIGN)
    with pytest.raises(NotPermitted):
        owners.state(station, "2010-01-01", SPLIT, by=agent)
    with pytest.raises(SharesRefused, match="No list of owners"):
        owners.state(world.source(20), "2010-01-01", {"1": {"Alder": "100"}})


def test_a_list_that_drops_an_owner_ends_its_share_for_good(station):
    owners.state(station, "2010-01-01", SPLIT)
    assert not is_a_duty(station)
    owners.revise(station, "2010-07-01", "Alder", "Cedar", units={"2": ["Birch"]})
    owners.revise(station, "2010-09-01", "Alder", "Birch", "Cedar")
    assert on(station, "2010-06-30") == {"alder": 60, "birch": 40}
    assert on(station, "2010-07-01") == on(station, "2010-09-01") == {"alder": 60, "": 40}
    assert on(station, "2010-07-01", "2") == {"birch": 100}
    assert is_a_duty(station)
    with pytest.raises(SharesRefused, match=r"'Cedar' is not on the list .* for June 30, 2010"):
        owners.state(station, "2010-06-30", {"1": {"Cedar": "40"}}, at="2010-09-02")
    owners.state(station, "2010-09-01", {"1": {"Cedar": "40"}, "2": {"Birch": "100"}})
    assert not is_a_duty(station)


def test_a_mistaken_list_that_is_put_right_ends_no_share(station):
    owners.state(station, "2010-01-01", SPLIT)
    owners.revise(station, "2010-07-01", "Alder", "Brich")
    owners.revise(station, "2010-07-01", "ALDER", "Birch", at="2010-07-05")
    assert on(station, "2010-07-02") == {"alder": 60, "birch": 40}


def test_a_new_certificate_drops_an_owner_and_brings_a_unit_with_no_shares(station):
    owners.state(station, "2010-01-01", SPLIT)
    interests = [{"owners": ["Alder", "Cedar"], "operators": ["Alder"]}]
    filings.confirm(filings.file(filings.person("New"), 10, units="123", interests=interests))
    assert on(station, "2010-05-31") == {"alder": 60, "birch": 40}
    assert on(station, "2010-06-01") == {"alder": 60, "": 40}
    assert on(station, "2010-06-01", "3") == {"": 100}
    assert is_a_duty(station)


def test_corrections_stay_on_file_and_all_of_it_replays(station):
    desk = world.general(at="2009-02-01")
    world.allocate(2010, {10: 5}, at="2009-02-01")
    owners.revise(desk, "2009-02-01", "Alder", "Birch")
    owners.state(desk, "2009-02-01", {"": {"Alder": "12.5"}})
    owners.state(station, "2010-01-01", SPLIT)
    owners.state(station, "2010-03-01", {"1": {"Alder": "10"}})
    owners.state(station, "2010-03-01", {"1": {"Alder": "20"}})
    owners.state(station, "2010-04-01", {"1": {"Alder": "20"}}, in_place_of="2010-03-01")
    owners.state(station, "2010-05-01", {"1": {"Birch": "100"}})
    withdraw_shares(
        signature=owners.signature(station),
        account=station,
        from_day=date(2010, 5, 1),
        now=world.eastern("2010-05-02"),
    )
    filings.confirm(filings.file(filings.person("New"), 10, units="12"))
    for is_replayed in (False, True):
        assert on(station, "2010-03-31") == {"alder": 60, "birch": 40}
        assert on(station, "2010-05-31") == {"alder": 20, "": 80}
        assert on(station, "2010-06-01") == {"holding company": 100}
        assert on(desk, "2010-06-01", "") == {"alder": Decimal("12.5"), "": Decimal("87.5")}
        assert Account.objects.get(pk=station.pk).owner_shares.exclude(ended_at=None).count() == 3
        if not is_replayed:
            assert_history_replays()


def test_a_history_with_no_list_may_state_shares():
    account = world.source(10)
    shares = [{"unit_id": "1", "owner": "Alder", "percent": "70"}]
    event = {"at": "2010-01-01T09:00:00Z", "do": "state_shares", "account": account.pk}
    assert world.load([event | {"from_day": "2010-01-01", "shares": shares}]) == []
    assert on(account, "2010-01-01") == {"alder": 70, "": 30}


def test_the_form_takes_a_percent_sign_and_corrects_a_wrong_day(station, client):
    client.force_login(with_password(world.representative(station)))
    answers = {share_field("1", "alder"): " 70.50 % ", share_field("1", "birch"): "29.5"}
    new = reverse("shares_state", args=[station.pk])
    over = client.post(new, answers | {"from_day": "2010-01-01", share_field("1", "birch"): "30"})
    assert "add up to 100.5%" in over.text
    submit(client, new, answers | {"from_day": "2010-01-01"})
    correct = reverse("shares_correct", args=[station.pk, OwnerShares.objects.get().pk])
    assert 'value="70.5"' in client.get(correct).text
    submit(client, correct, answers | {"from_day": "2010-02-01"})
    assert on(station, "2010-01-31") == {"": 100}
    assert on(station, "2010-02-01") == {"alder": Decimal("70.5"), "birch": Decimal("29.5")}
    sale = {"changed_on": "2011-05-01", "owners": "Alder\nCedar", "operators": "Alder"}
    review = client.post(reverse("owners_revise", args=[station.pk]), sale)
    assert "The shares of Birch end on April 30, 2011" in review.text
    standing = OwnerShares.objects.get(ended_at=None)
    submit(client, reverse("shares_withdraw", args=[station.pk, standing.pk]))
    assert on(station, "2010-02-01") == {"": 100}
