import pytest

from accounts.rights import OPERATOR, NotPermitted
from allocations.queries.plans import NotTrading, non_trading_states
from allocations.services.plans import PlanContradictsRecord, set_state_plan
from tests import world
from tests.allocations import steps
from tests.guards import assert_history_replays

pytestmark = pytest.mark.usefixtures("registry")


def plan(state, from_year, *, trades, at="2006-07-01", actor=OPERATOR):
    now = world.eastern(at)
    set_state_plan(
        program=world.first_program(),
        actor=actor,
        state=state,
        from_year=from_year,
        trades=trades,
        now=now,
    )


def test_every_state_trades_until_its_plan_says_otherwise_and_may_come_back():
    assert non_trading_states(world.first_program(), 2012) == set()
    plan("ME", 2012, trades=False)
    plan("ME", 2014, trades=True)
    program = world.first_program()
    assert [non_trading_states(program, year) for year in (2011, 2012, 2013, 2014)] == [
        set(), {"ME"}, {"ME"}, set(),
    ]  # fmt: skip
    plan("ME", 2013, trades=False)
    assert non_trading_states(world.first_program(), 2030) == {"ME"}


def test_a_state_that_does_not_trade_gets_no_allowances_and_is_not_in_the_run():
    world.source(10)
    world.source(20, state="ME")
    plan("ME", 2010, trades=False)
    with pytest.raises(NotTrading):
        world.allocate(2010, {20: 1}, state="ME")
    world.allocate(2010, {10: 5})
    world.report_year(10, 2010, 5)
    world.report_year(20, 2010, 7)
    world.run_year(2010)

    assert world.table("compliance").splitlines()[1:] == ["000010FACLTY,2010,5,5,0,0,0"]
    assert_history_replays()


def test_a_plan_cannot_contradict_a_recorded_vintage_or_a_year_that_was_run():
    world.source(10)
    plan("ME", 2010, trades=False)
    world.allocate(2012, {10: 5})
    world.report_year(10, 2010, 0)
    world.run_year(2010)

    with pytest.raises(PlanContradictsRecord, match="from 2013 at the earliest"):
        plan("NH", 2011, trades=False, at="2011-05-01")
    with pytest.raises(PlanContradictsRecord, match="2010 have been run without ME"):
        plan("ME", 2010, trades=True, at="2011-05-01")
    plan("ME", 2011, trades=True, at="2011-05-01")
    assert (
        non_trading_states(world.first_program(), 2010),
        non_trading_states(world.first_program(), 2011),
    ) == ({"ME"}, set())


def test_only_the_administrator_enters_a_plan():
    with pytest.raises(NotPermitted):
        plan("NH", 2010, trades=False, actor=world.authority("NH"))


def test_a_state_that_does_not_trade_is_shown_against_its_budget_as_a_cap(client):
    world.source(10, units=["1", "2"])
    plan("NH", 2010, trades=False)
    world.report_year(10, 2010, "2000.25")
    world.report_year(10, 2010, "16.25", unit="2")
    world.travel_to("2011-02-01")

    client.force_login(world.administrator())
    for url in ("/allocations/", "/allocations/states/NH/"):
        rows = client.get(url).context["capped"].rows
        assert [(row.year, row.budget, row.emitted, row.standing) for row in rows] == [
            (2011, 2016, 0, "No reports yet"),
            (2010, 2016, 2017, "Over the cap"),
        ]


def test_leaving_trading_returns_what_the_state_had_submitted_for_those_years():
    drafts = steps.drafts_of(steps.upload(steps.UNITS, 2010, 2011))
    steps.submit(*drafts)
    plan("NH", 2011, trades=False, at="2006-11-01")
    assert [steps.status(draft) for draft in drafts] == ["submitted", "returned"]
