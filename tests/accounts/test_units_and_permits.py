from datetime import date

import pytest

from accounts import hooks
from accounts.models import Appeal, Petition, Retirement, Unit
from accounts.permits.queries import standing_of
from accounts.permits.services import appeals, permits, petitions
from accounts.rights import OPERATOR, NotPermitted
from accounts.sources.services import unit_statements as statements
from accounts.sources.services.listing import UnitFacts
from accounts.sources.services.units import CannotRetire, retire_unit, void_retirement
from hgats.errors import AlreadyDecided, BadInput, ReviewOutOfDate
from hgats.ledger.acts import Act
from tests import world
from tests.guards import assert_history_replays
from tests.hgats.program.test_applicability import cogenerator, plain
from tests.world import eastern

pytestmark = pytest.mark.usefixtures("registry")
TERMS = permits.Terms(
    begins_on=date(2010, 1, 1), ends_on=date(2014, 12, 31), renewal_due=date(2014, 6, 29)
)


@pytest.fixture
def station():
    account = world.source(10, units=["1", "2"])
    world.allocate(2010, {10: 100})
    return account


def unit():
    return Unit.objects.get(identifier="2")


def signed(station, at):
    return {"signature": world.signature_of(world.representative(station)), "now": eastern(at)}


def decide(statement, *, actor=OPERATOR, is_confirmed=True, at="2010-12-01"):
    statements.decide_statement(
        actor=actor,
        statement=statement,
        is_confirmed=is_confirmed,
        reason="Checked.",
        now=eastern(at),
    )


def retire(station, on=date(2009, 6, 1), at="2009-06-30"):
    return statements.state_retirement(unit=unit(), on=on, **signed(station, at))


def apply(station, at="2008-06-01", **request):
    return permits.apply_for_permit(
        source=station.source, request=permits.Request(**request), **signed(station, at)
    )


def issue(station, actor=OPERATOR, **more):
    return permits.issue_permit(
        actor=actor, source=station.source, terms=TERMS, now=eastern("2009-01-05"), **more
    )


def duties(person, at):
    found = hooks.duties(person=person, now=eastern(at))
    return [(duty.title, duty.due) for each in found for duty in each if "permit" in duty.title]


def test_a_unit_leaves_the_program_only_when_its_own_states_authority_confirms(station):
    statement = statements.state_applicability(
        unit=unit(), facts=plain(nameplate_mwe=20), **signed(station, "2010-02-01")
    )
    assert unit().is_budget_unit
    for actor in (world.representative(station), world.authority("ME")):
        with pytest.raises(NotPermitted):
            decide(statement, actor=actor)
    decide(statement, actor=world.authority("NH"))
    with pytest.raises(statements.StatementSettled):
        decide(statement)
    world.report_year(10, 2010, 40)
    world.run_year(2010)
    assert_history_replays()
    assert not unit().is_budget_unit


def test_a_unit_that_becomes_subject_commences_then_once_that_is_confirmed(station):
    statement = statements.state_applicability(
        unit=unit(), facts=cogenerator((2010, 300_000)), **signed(station, "2010-11-01")
    )
    assert unit().commenced_operation is None
    decide(statement)
    assert_history_replays()
    assert unit().commenced_operation == unit().commenced_commercial_operation == date(2010, 1, 1)


def test_a_statement_that_only_brings_a_unit_in_needs_no_confirmation(station):
    Unit.objects.update(is_budget_unit=False)
    statements.state_applicability(unit=unit(), facts=plain(), **signed(station, "2010-02-01"))
    assert unit().is_budget_unit


def test_a_retirement_stated_in_time_exempts_at_once_and_replays(station):
    authority = world.authority()
    retire(station)
    assert "retirement" in authority.notices.get().subject
    with pytest.raises(CannotRetire):
        retire(station)
    world.report_year(10, 2010, 40)
    world.run_year(2010)
    assert_history_replays()
    assert Retirement.objects.get().retired_on == date(2009, 6, 1)


def test_a_retirement_stated_late_waits_and_one_in_the_future_is_refused(station):
    with pytest.raises(BadInput):
        retire(station, at="2009-05-31")
    statement = retire(station, at="2009-07-01")
    assert not Retirement.objects.exists()
    decide(statement)
    assert Retirement.objects.get().retired_on == date(2009, 6, 1)


def test_the_authority_voids_a_retirement_that_is_not_proved(station):
    decide(retire(station), actor=world.authority(), is_confirmed=False)
    assert not Retirement.objects.exists()
    assert_history_replays()
    assert not Retirement.objects.exists()


@pytest.mark.parametrize(
    ("needs_title_v", "applied", "lost_on"),
    [
        (True, "2010-11-01", date(2010, 11, 1)),
        (True, "2011-06-01", date(2011, 2, 1)),
        (True, None, date(2011, 2, 1)),
        (False, None, date(2012, 8, 1)),
    ],
)
def test_an_exemption_is_lost_on_the_earliest_of_three_days(
    station, needs_title_v, applied, lost_on
):
    restart = permits.Restart("2", date(2012, 8, 1))
    permits.set_permit_duty(
        actor=OPERATOR,
        source=station.source,
        needs_title_v=needs_title_v,
        reason="As built.",
        now=eastern("2008-01-02"),
    )
    retire(station)
    if applied:
        assert apply(station, at=applied, restart=restart).units == ["1", "2"]
        assert Retirement.objects.get().exemption_lost_on == lost_on
    statements.state_resumption(unit=unit(), on=restart.resumes_on, **signed(station, "2012-08-02"))
    assert_history_replays()
    retirement = Retirement.objects.get()
    assert (retirement.exemption_lost_on, retirement.resumed_on) == (lost_on, restart.resumes_on)
    assert unit().commenced_operation is None


def test_a_permit_is_applied_for_issued_amended_and_renewed(station):
    representative, authority = world.representative(station), world.authority()
    assert duties(representative, "2008-01-02") == [("Apply for a permit", date(2008, 7, 1))]
    with pytest.raises(permits.NoApplication):
        issue(station, authority)
    assert not apply(station).is_late
    assert duties(representative, "2008-06-02") == []
    assert duties(authority, "2008-06-02") == [("Decide the permit application", None)]
    assert issue(station, authority).units == ["1", "2"]
    retire(station)
    assert duties(authority, "2009-07-01") == [("Amend the permit for a retired unit", None)]
    revised = issue(station, authority)
    assert (revised.action, revised.units, revised.exempt_units) == (
        "revised",
        ["1"],
        {"2": "2009-06-01"},
    )
    # June 29, 2014 was a Sunday.
    assert duties(representative, "2014-01-02") == [
        ("Apply to renew the permit", date(2014, 6, 30))
    ]
    assert apply(station, at="2014-07-01", is_renewal=True).is_late
    assert issue(station, authority).action == "renewed"


def test_a_new_unit_needs_an_application_of_its_own(station):
    apply(station)
    issue(station)
    world.source(10, units=[UnitFacts("3", date(2012, 8, 1))], at="2010-01-04")
    assert standing_of(station.source).due == date(2011, 2, 1)


def test_only_the_states_authority_issues_or_the_administrator_where_there_is_none(station):
    apply(station)
    issue(station, world.administrator())
    world.authority("NH")
    for actor in (world.administrator(), world.authority("ME"), world.representative(station)):
        with pytest.raises(NotPermitted):
            issue(station, actor)


def test_a_second_click_issues_no_second_permit(station):
    apply(station)
    shown = permits.basis_of(standing_of(station.source))
    issue(station, reviewed=shown)
    with pytest.raises(ReviewOutOfDate):
        issue(station, reviewed=shown)


def test_a_returned_application_is_due_again_and_a_plant_without_title_v_owes_none(station):
    common = {
        "actor": OPERATOR,
        "source": station.source,
        "reason": "See the file.",
        "now": eastern("2008-06-02"),
    }
    apply(station)
    permits.return_application(**common)
    assert standing_of(station.source).due == date(2008, 7, 1)
    with pytest.raises(BadInput):
        permits.set_permit_duty(needs_title_v=True, months=19, **common)
    permits.set_permit_duty(needs_title_v=False, **common)
    assert standing_of(station.source).due is None
    with pytest.raises(permits.NoPermitNeeded):
        apply(station)


def test_only_the_administrator_decides_a_petition_and_only_once(station):
    texts = {"requirement": "§60.4171", "alternative": "Traps.", "grounds": "A wet stack."}
    petition = petitions.submit_petition(
        account=station, units=["1"], **texts, **signed(station, "2009-01-05")
    )
    decision = {
        "petition": petition,
        "status": "in_part",
        "decision": "For a year.",
        "now": eastern("2009-02-02"),
    }
    with pytest.raises(NotPermitted):
        petitions.decide_petition(actor=world.authority(), consultation="Met.", **decision)
    with pytest.raises(BadInput):
        petitions.decide_petition(actor=OPERATOR, consultation=" ", **decision)
    petitions.decide_petition(actor=world.administrator(), consultation="Met.", **decision)
    with pytest.raises(AlreadyDecided):
        petitions.decide_petition(actor=OPERATOR, consultation="Met.", **decision)
    assert Petition.objects.get().status == "in_part"
    assert world.representative(station).notices.latest("pk").body == "For a year."


def test_an_appeal_and_its_outcome_are_recorded_and_change_no_account(station):
    before, now = world.tables(), eastern("2011-09-01")
    record = {"docket": "11-01", "appellant": "Owner", "decision": "60.4154", "matter": "2010."}
    record |= {"filed_on": date(2011, 4, 20), "number": station.number, "now": now}
    with pytest.raises(NotPermitted):
        appeals.record_appeal(actor=world.representative(station), **record)
    appeal = appeals.record_appeal(actor=OPERATOR, **record)
    with pytest.raises(appeals.DocketUsed):
        appeals.record_appeal(actor=OPERATOR, **record)
    appeals.record_appeal_outcome(
        actor=OPERATOR, appeal=appeal, outcome="Denied.", decided_on=date(2011, 8, 1), now=now
    )
    assert (Appeal.objects.get().outcome, world.tables()) == ("Denied.", before)


def test_a_unit_changes_only_for_its_own_signers_and_overseers(station):
    own, at = world.representative(station), eastern("2009-06-30")
    for actor in (world.representative(world.source(11)), world.authority("TX")):
        with pytest.raises(NotPermitted):
            retire_unit(actor=actor, act=Act(kind="", at=at), unit=unit(), retired_on=at.date())
    assert not Retirement.objects.exists()

    retire(station)
    with pytest.raises(NotPermitted):
        void_retirement(actor=own, act=Act(kind="", at=at), unit=unit())
    assert Retirement.objects.get().is_exempt
