"""Station 10 has 2010-1..100 and 2011-1..20. Station 20 has 2010-101..200 and 2011-21..120."""

from decimal import Decimal

import pytest
from django.db import IntegrityError, transaction

from accounts.models import Account, Notice
from accounts.rights import OPERATOR, NotPermitted
from allowance_tracking.disclosure.queries.emissions import unit_years
from compliance.models import Correction, Outcome
from compliance.queries.corrections import all_differences
from compliance.queries.statements import statement_of
from compliance.services import corrections, run
from hgats.errors import BadInput, Refused
from hgats.ledger.queries import holdings_before
from tests import world
from tests.compliance.plants import report
from tests.guards import assert_history_replays

pytestmark = pytest.mark.both_databases


@pytest.fixture
def stations(registry):
    accounts = world.source(10), world.source(20)
    world.allocate(2010, {10: 100, 20: 100})
    world.allocate(2011, {10: 20, 20: 100})
    world.report_year(20, 2010, 0)
    return accounts


def close_2010(ounces):
    world.report_year(10, 2010, ounces)
    world.run_year(2010)


def correct(year=2010, *, to=None, at="2011-06-01", **more):
    if to is not None:
        world.resubmit(10, year, to, at=at)
    more = {"actor": OPERATOR, "reason": "An audit."} | more
    return corrections.correct_year(
        program=world.first_program(),
        account="000010FACLTY",
        year=year,
        now=world.eastern(at),
        **more,
    )


def outcome(year=2010):
    rows = world.table("compliance").splitlines()
    return next(row[18:] for row in rows if row.startswith(f"000010FACLTY,{year},"))


def differences():
    return [
        (each.outcome.control_period, each.change)
        for each in all_differences(world.first_program())
    ]


def move(holder, receiver, *serials, at, **more):
    return corrections.correct_account(
        program=world.first_program(),
        **{"actor": OPERATOR, "reason": "Keyed in wrongly."} | more,
        holder=holder.number,
        receiver=receiver.number,
        serials=world.ranges(*serials),
        now=world.eastern(at),
    )


def reverse(transfer, *, at, **more):
    return corrections.reverse_transfer(
        **{"actor": OPERATOR, "reason": "A theft."} | more,
        reference=transfer.reference,
        now=world.eastern(at),
    )


def books():
    """Every table but that of the reports."""
    return {name: table for name, table in world.tables().items() if name != "emissions"}


def test_a_later_report_changes_nothing_until_the_year_is_corrected(stations):
    close_2010(90)
    before = books()
    world.resubmit(10, 2010, "90.0", at="2011-05-01")
    assert differences() == []
    world.resubmit(10, 2010, "90.4", at="2011-05-01")
    assert differences() == [(2010, 0)]
    world.resubmit(10, 2010, "94.5", at="2011-05-02")
    assert (books(), differences()) == (before, [(2010, 5)])
    correct()
    assert (outcome(), differences()) == ("95,95,0,0,0", [])


def test_ounces_moved_between_quarters_are_corrected_and_published_with_the_statement(
    stations, client
):
    def shown():
        closed = Outcome.all_programs.get(account=stations[0])
        (public,) = unit_years(closed.program, [2010], Account.objects.filter(pk=stations[0].pk))
        published, counted = list(public.quarters.values()), statement_of(closed).total.quarters
        assert published == [Decimal(each.counted) for each in counted]
        return published

    close_2010(90)
    before = books()
    world.resubmit(10, 2010, 30, at="2011-05-01")
    report(10, 2010, 3, 60, at="2011-05-01")
    assert (shown(), differences()) == ([0, 0, 0, 90], [(2010, 0)])
    client.force_login(world.administrator())
    assert (
        "other ounces in its quarters" in client.get("/accounts/000010FACLTY/compliance/2010/").text
    )
    assert "moves no allowance" in client.get("/year-end/2010/correct/000010FACLTY/").text
    correct()
    assert (shown(), differences(), books()) == ([0, 0, 60, 30], [], before)
    assert_history_replays()


def test_a_change_in_a_units_applicability_lists_its_closed_year(stations):
    close_2010(90)
    event = {"do": "determine_applicability", "facility_id": 10, "unit_id": "1"}
    assert not world.load([event | {"at": "2011-05-01T12:00:00Z", "is_budget_unit": False}])
    assert differences() == [(2010, -90)]


def test_a_date_that_an_import_fills_in_lists_its_closed_year(registry):
    plant = {"do": "list_source", "facility_id": 10, "name": "Station", "state": "NH"}
    assert not world.load([plant | {"at": "2009-05-01T12:00:00Z", "units": [{"unit_id": "1"}]}])
    world.report_year(10, 2010, 90)
    world.run_year(2010)
    unit = {"unit_id": "1", "commenced_commercial_operation": "2011-01-03"}
    assert not world.load([plant | {"at": "2011-05-01T12:00:00Z", "units": [unit]}])
    assert differences() == [(2010, -90)]


@pytest.mark.parametrize(
    ("first", "second", "between"),
    [
        (90, 110, "110,100,10,30,10"),
        (103, 105, "105,100,5,15,0"),
        (110, 60, "60,60,0,0,0"),
        (110, 104, "104,100,4,12,0"),
    ],
)
def test_a_year_corrected_and_corrected_back_ends_as_it_began(stations, first, second, between):
    close_2010(first)
    before = world.tables()
    correct(to=second)
    assert outcome() == between
    correct(to=first, at="2011-07-01")
    assert world.tables() == before
    versions = [
        (each.before.emissions, each.after.emissions) for each in Correction.all_programs.all()
    ]
    assert sorted(versions) == sorted([(first, second), (second, first)])
    assert_history_replays()


def test_the_debt_goes_first_then_the_penalty_then_the_last_deducted(stations):
    plant, other = stations
    world.transfer(other, plant, "2010-00000101..2010-00000105")
    close_2010(115)
    correct(to=112)
    assert (outcome(), world.held_by(plant)) == ("112,105,7,21,1", [])
    correct(to=110)
    assert world.held_by(plant) == ["2011-00000016..2011-00000020"]
    correct(to=98)
    assert world.held_by(plant) == ["2010-00000099..2010-00000105", "2011-00000001..2011-00000020"]


def test_allowances_bought_after_the_deadline_never_count_for_the_year(stations):
    plant, other = stations
    world.transfer(other, plant, "2010-00000101..2010-00000110", at="2011-03-02")
    close_2010(100)
    world.transfer(other, plant, "2010-00000111..2010-00000120", at="2011-05-02")
    in_time = world.eastern("2011-02-28")
    world.transfer(other, plant, "2010-00000121", at="2011-05-03", submitted_at=in_time)
    correct(to=104)
    assert outcome() == "104,100,4,12,0"
    assert "2010-00000101..2010-00000121" in world.held_by(plant)


def test_what_was_available_but_has_been_sold_does_not_count_even_if_bought_back(stations):
    plant, other = stations
    close_2010(90)
    world.transfer(plant, other, "2010-00000091..2010-00000096", at="2011-05-02")
    world.transfer(other, plant, "2010-00000091..2010-00000096", at="2011-05-03")
    correct(to=96)
    assert outcome() == "96,94,2,6,0"


def test_holdings_on_a_past_date_show_the_correction_only_from_its_day(stations):
    close_2010(100)
    correct(to=95)
    held = [
        holdings_before(world.first_program(), "000010FACLTY", world.eastern(d))
        for d in ("2011-05-31", "2011-06-02")
    ]
    later = "2011-00000001..2011-00000020"
    assert held == [world.ranges(later), world.ranges("2010-00000096..2010-00000100", later)]


def report_2011(ounces):
    world.report_year(10, 2011, ounces)
    world.report_year(20, 2011, 0)


def test_what_is_returned_after_a_later_deadline_counts_for_that_year_as_it_stood(stations):
    close_2010(100)
    report_2011(22)
    correct(to=90, at="2012-03-15")
    world.run_year(2011)
    # Its own allocations go in the order of recordation, so the returned ones go first.
    assert outcome(2011) == "22,22,0,0,0"
    assert world.held_by(stations[0]) == ["2011-00000013..2011-00000020"]


def test_what_is_returned_after_a_later_run_helps_it_only_by_its_own_correction(stations):
    close_2010(105)
    report_2011(20)
    world.run_year(2011)
    correct(to=100, at="2012-06-01")
    assert (outcome(2011), differences()) == ("20,5,15,45,45", [(2011, 0)])
    correct(2011, at="2012-06-02")
    assert (outcome(2011), differences()) == ("20,20,0,0,0", [])
    assert_history_replays()


def test_returned_serials_pay_another_years_penalty(stations):
    close_2010(100)
    report_2011(20)
    world.run_year(2011)
    correct(to=102, at="2012-06-01")
    assert outcome() == "102,100,2,6,6"
    correct(2011, to=16, at="2012-06-02")
    assert (outcome(), world.held_by(stations[0])) == ("102,100,2,6,2", [])


def test_a_correction_needs_the_administrator_a_reason_a_difference_and_a_fresh_review(stations):
    with pytest.raises(Refused, match="no closed year 2010"):
        correct()
    close_2010(90)
    with pytest.raises(Refused, match="already agrees"):
        correct()
    world.resubmit(10, 2010, 95, at="2011-05-01")
    with pytest.raises(NotPermitted):
        correct(actor=world.authority())
    with pytest.raises(BadInput, match="reason"):
        correct(reason=" ")
    with pytest.raises(corrections.ReviewOutOfDate):
        correct(reviewed="of another plan")
    assert outcome() == "90,90,0,0,0"


def test_the_database_keeps_an_outcomes_earlier_version(stations):
    close_2010(90)
    correct(to=95)
    with pytest.raises(IntegrityError, match="append-only"), transaction.atomic():
        Correction.all_programs.update(reason="Another")


def test_nothing_that_a_run_needs_is_corrected_during_it(stations):
    plant, other = stations
    close_2010(90)
    report_2011(0)
    world.allocate(2012, {10: 5}, at="2012-01-26")
    run.start_deductions(
        program=world.first_program(), actor=OPERATOR, year=2011, now=world.eastern("2012-04-01")
    )
    with pytest.raises(corrections.RunInProgress):
        correct(to=95, at="2012-04-01")
    with pytest.raises(corrections.RunInProgress):
        move(other, plant, "2010-00000101", at="2012-04-01", accepts_deadline=True)
    move(plant, other, "2012-00000001", at="2012-04-01")
    world.run_year(2011)
    assert_history_replays()


@pytest.mark.parametrize(
    ("keeps_dates", "result"), [(True, "105,105,0,0,0"), (False, "105,100,5,15,0")]
)
def test_moved_serials_count_for_a_past_deadline_only_if_the_administrator_says_so(
    stations, keeps_dates, result
):
    plant, other = stations
    serials, how = "2010-00000101..2010-00000105", {"at": "2011-03-10", "keeps_dates": keeps_dates}
    world.report_year(10, 2010, 105)
    with pytest.raises(corrections.DeadlineNotAccepted, match="2010"):
        move(other, plant, serials, **how)
    move(other, plant, serials, accepts_deadline=True, **how)
    world.run_year(2010)
    assert outcome() == result
    assert_history_replays()


def test_both_accounts_are_told_of_a_correction_at_once_with_its_reason(stations):
    move(*stations, "2010-00000001", at="2010-06-01")
    notices = Notice.objects.filter(subject__contains="account error")
    assert {each.person for each in notices} == set(map(world.representative, stations))
    assert {each.sent_at for each in notices} == {world.eastern("2010-06-01")}
    assert all("Keyed in wrongly." in each.body for each in notices)


def test_a_theft_reversed_after_the_run_lets_the_year_be_corrected(stations):
    plant, thief = stations[0], world.general()
    theft = world.transfer(plant, thief, "2010-00000091..2010-00000100")
    close_2010(95)
    assert outcome() == "95,90,5,15,0"
    with pytest.raises(corrections.DeadlineNotAccepted):
        reverse(theft, at="2011-05-02")
    reverse(theft, at="2011-05-02", accepts_deadline=True)
    correct()
    assert outcome() == "95,95,0,0,0"
    assert world.held_by(plant) == ["2010-00000096..2010-00000100", "2011-00000001..2011-00000020"]
    with pytest.raises(Refused, match="already been reversed"):
        reverse(theft, at="2011-06-02")
    assert_history_replays()


def test_a_reversal_does_not_make_late_allowances_count(stations):
    plant, other = stations
    close_2010(101)
    in_time = world.eastern("2011-02-28")
    world.transfer(other, plant, "2010-00000101", at="2011-05-02", submitted_at=in_time)
    reverse(world.transfer(plant, other, "2010-00000101", at="2011-05-03"), at="2011-05-04")
    assert differences() == []


def test_a_chain_of_transfers_is_reversed_from_its_end(stations):
    plant, other = stations
    desk = world.general()
    first = world.transfer(plant, desk, "2010-00000001..2010-00000010")
    second = world.transfer(desk, other, "2010-00000004", at="2010-06-02")
    with pytest.raises(Refused, match=r"does not hold 2010-00000004\. .* later transfers first"):
        reverse(first, at="2010-06-03")
    reverse(second, at="2010-06-03")
    reverse(first, at="2010-06-03")
    assert world.held_by(plant)[0] == "2010-00000001..2010-00000100"


@pytest.mark.parametrize(
    ("serials", "message"),
    [
        (["2010-00000101"], "does not hold"),
        (["2010-00000001", "2010-00000001"], "named twice"),
        ([], "Name the serials"),
    ],
)
def test_a_bad_account_correction_changes_nothing(stations, serials, message):
    before = world.tables()
    with pytest.raises(Refused, match=message):
        move(*stations, *serials, at="2010-06-01")
    with pytest.raises(NotPermitted):
        move(*stations, "2010-00000001", at="2010-06-01", actor=world.representative(stations[0]))
    assert world.tables() == before
