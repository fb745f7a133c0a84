"""When somebody who prepared or approves transfers goes."""

import pytest

from accounts import hooks
from accounts.models import Delegation, Notice
from accounts.people.services.credentials import suspend_person
from accounts.people.services.people import Contact
from accounts.representation.services.delegations import delegate, revoke_delegation
from accounts.representation.services.permissions import set_right
from tests import world
from tests.transfers.steps import JUNE, TEN, choose, fresh, order, told
from transfers.queries.safeguards import NobodyCanApprove
from transfers.services.preparing import prepare_transfer
from transfers.services.submitting import submit

BROKER = Contact("Broker", "broker@example.org")


@pytest.fixture
def appoint(station, representative):
    return lambda extent: delegate(
        signature=world.signature_of(representative),
        account=station,
        agent=BROKER,
        extent=Delegation.Extent(extent),
        now=world.eastern("2010-04-01"),
    )


@pytest.fixture(params=["revoked", "reduced", "suspended"])
def dismiss(request, appoint, representative, administrator):
    return {
        "revoked": lambda of: revoke_delegation(actor=representative, delegation=of, now=JUNE),
        "reduced": lambda of: appoint("read"),
        "suspended": lambda of: suspend_person(
            actor=administrator, person=of.agent, reason="Left", now=JUNE
        ),
    }[request.param]


def test_what_a_dismissed_agent_prepared_is_declined(station, desk, agent, appoint, dismiss):
    delegation = appoint("prepare")
    theirs, other = (
        prepare_transfer(actor=each, order=order(station, desk, TEN), now=JUNE)
        for each in (delegation.agent, agent)
    )
    dismiss(delegation)
    assert (fresh(theirs).status, fresh(other).status) == ("declined", "prepared")
    assert "Broker can no longer prepare" in theirs.reason


def test_the_schedule_declines_what_was_orphaned_before(station, desk, agent, run_schedule):
    prepared = prepare_transfer(actor=agent, order=order(station, desk, TEN), now=JUNE)
    set_right(person=agent, account=station, right=None)
    world.travel_to("2010-06-02")
    run_schedule()
    assert fresh(prepared).status == "declined"


def test_an_account_left_with_one_approver_is_told_and_takes_no_more(
    client, station, desk, representative, appoint, dismiss
):
    def propose():
        signature = world.signature_of(representative)
        return submit(order(station, desk, TEN), signature=signature, now=JUNE)

    def duties():
        return [each.title for own in hooks.duties(person=representative, now=JUNE) for each in own]

    delegation = appoint("sign")
    choose(station, approvers=[representative, delegation.agent])
    waiting = propose()
    assert not any("approve" in title for title in duties())

    dismiss(delegation)

    assert told("No transfer can be approved") == {"rep10", "alternate10"}
    assert "1 prepared transfer" in Notice.objects.filter(subject__contains="approved")[0].body
    assert "Name another approver: no transfer can be approved" in duties()
    with pytest.raises(NobodyCanApprove, match="on paper"):
        propose()
    client.force_login(representative)
    assert "No transfer out of 000010FACLTY can be" in client.get(waiting.get_absolute_url()).text


def test_two_approvers_who_remain_are_enough(station, representative, alternate, appoint):
    delegation = appoint("sign")
    choose(station, approvers=[representative, alternate, delegation.agent])
    revoke_delegation(actor=representative, delegation=delegation, now=JUNE)
    assert told("can be approved") == set()


def test_while_a_new_approver_waits_the_refusal_says_until_when(
    station, desk, representative, alternate, appoint
):
    choose(station, approvers=[representative, alternate])
    choose(station, approvers=[representative, appoint("sign").agent], at="2010-06-01")
    with pytest.raises(NobodyCanApprove, match="June 8, 2010"):
        prepare_transfer(actor=representative, order=order(station, desk, TEN), now=JUNE)
