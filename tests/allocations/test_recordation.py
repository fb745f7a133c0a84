import pytest

from accounts.queries.accounts import UnknownUnit
from accounts.rights import NotPermitted
from allocations.models import Pool
from allocations.services import recordation
from tests import world
from tests.guards import assert_history_replays

pytestmark = [pytest.mark.usefixtures("registry"), pytest.mark.both_databases]


def test_serials_follow_recordation_then_facility_as_a_number_then_unit_as_text():
    world.source(10, units=["2", "10"])
    world.source(9)
    world.source(1, state="ME")

    recorded = world.allocate(2010, {(10, "2"): 5, (10, "10"): 3, 9: 2})
    maine = world.allocate(2010, {1: 1}, state="ME")

    shares = [*recorded.shares.order_by("first"), *maine.shares.all()]
    assert [(*share.key, share.first) for share in shares] == [
        (9, "1", 1), (10, "10", 3), (10, "2", 6), (1, "1", 11),
    ]  # fmt: skip


def test_the_pools_together_may_fill_the_budget_but_not_pass_it():
    world.source(10)
    world.allocate(2010, {10: 2000})
    with pytest.raises(recordation.OverBudget, match="budget of 2,016, of which 16 are left"):
        world.allocate(2010, {10: 17}, pool="set_aside")
    assert world.allocate(2010, {10: 16}, pool="set_aside").allowances == 16


@pytest.mark.parametrize(
    ("vintage", "shares", "error"),
    [
        (2010, {10: 1}, recordation.AlreadyRecorded),
        (2009, {10: 1}, recordation.OverBudget),
        (2011, {10: 1, (10, "01"): 1}, UnknownUnit),
        (2011, {10: 1, 20: 1}, recordation.UnitOfOtherState),
    ],
)
def test_a_refused_allocation_records_nothing(vintage, shares, error):
    station = world.source(10)
    world.source(20, state="ME")
    world.allocate(2010, {10: 1})
    with pytest.raises(error):
        world.allocate(vintage, shares)
    assert world.held_by(station) == ["2010-00000001"]


def test_only_the_administrator_records():
    with pytest.raises(NotPermitted):
        recordation.record_allocation(
            program=world.first_program(),
            actor=world.authority("NH"),
            state="NH",
            vintage=2010,
            pool=Pool.MAIN,
            allowances={},
            now=world.eastern("2006-11-15"),
        )


def test_a_share_waits_for_its_account_and_counts_against_the_budget_meanwhile():
    world.source(20)
    world.allocate(2010, {10: 2000, 20: 16}, may_wait=True)
    with pytest.raises(recordation.OverBudget):
        world.allocate(2010, {20: 1}, pool="set_aside")

    assert world.held_by(world.source(10, at="2007-01-02")) == ["2010-00000017..2010-00002016"]
    assert_history_replays()
