from functools import partial

import pytest

from accounts.representation.services.permissions import set_right
from accounts.rights import NotPermitted, Right
from tests import world
from tests.guards import assert_history_replays
from tests.threads import race
from tests.transfers.steps import JUNE, TEN, choose, order, told
from transfers.models import Transfer
from transfers.queries.safeguards import ApprovalNeeded, SafeguardRefuses
from transfers.services.preparing import AnotherMustSign, prepare_transfer
from transfers.services.proposals import ProposalClosed, decline_proposal, sign_proposal
from transfers.services.submitting import submit


@pytest.fixture
def prepared(station, desk, agent):
    return prepare_transfer(actor=agent, order=order(station, desk, TEN), now=JUNE)


def sign(proposal, person, at="2010-06-02"):
    signature = world.signature_of(person)
    return sign_proposal(signature=signature, proposal=proposal, now=world.eastern(at))


def test_an_agent_prepares_and_a_representative_signs(prepared, desk, agent, representative):
    assert told("needs a signature") == {"rep10", "alternate10"}
    assert not Transfer.all_programs.exists()
    with pytest.raises(NotPermitted):
        sign(prepared, agent)

    transfer = sign(prepared, representative).transfer

    assert (transfer.submission.signer, world.held_by(desk)) == (representative, [TEN])
    assert told("was submitted") == {"agent"}
    assert_history_replays()


def test_a_declined_transfer_cannot_be_signed(prepared, desk, representative, alternate):
    decline = partial(decline_proposal, proposal=prepared, reason="Wrong vintage", now=JUNE)
    with pytest.raises(NotPermitted):
        decline(actor=world.representative(desk))
    decline(actor=representative)

    assert told("declined") == {"agent", "alternate10"}
    with pytest.raises(ProposalClosed):
        sign(prepared, alternate)


def test_one_who_only_reads_cannot_prepare(station, desk, agent):
    set_right(person=agent, account=station, right=Right.READ)
    with pytest.raises(NotPermitted):
        prepare_transfer(actor=agent, order=order(station, desk, TEN), now=JUNE)


def test_a_transfer_is_submitted_when_approved_and_so_can_miss_the_deadline(
    station, desk, representative, alternate
):
    choose(station, approvers=[representative, alternate])
    with pytest.raises(ApprovalNeeded):
        submit([order(station, desk, TEN)], signature=world.signature_of(representative), now=JUNE)
    proposal = submit(
        order(station, desk, TEN),
        signature=world.signature_of(representative),
        now=world.eastern("2011-03-01"),
    )
    assert told("needs approval") == {"alternate10"}
    with pytest.raises(AnotherMustSign):
        sign(proposal, representative, at="2011-03-01")
    assert not Transfer.all_programs.exists()

    transfer = sign(proposal, alternate, at="2011-03-02").transfer

    assert (transfer.status, transfer.submitted_at) == ("held", world.eastern("2011-03-02"))
    assert_history_replays()


def test_a_signer_whom_a_thief_appoints_gives_neither_signature(
    station, prepared, representative, alternate, agent
):
    choose(station, approvers=[representative, alternate])
    set_right(person=agent, account=station, right=Right.SIGN)
    with pytest.raises(AnotherMustSign):
        sign(prepared, agent)
    sign(prepared, representative)
    with pytest.raises(AnotherMustSign):
        sign(prepared, agent)


def test_a_first_signature_lapses_with_its_signers_right(
    station, prepared, representative, alternate, agent
):
    set_right(person=agent, account=station, right=Right.SIGN)
    choose(station, approvers=[representative, alternate, agent])
    sign(prepared, agent)
    set_right(person=agent, account=station, right=None)

    assert sign(prepared, representative).transfer is None
    assert sign(prepared, alternate).transfer.status == "recorded"


def test_safeguards_are_tried_again_at_the_last_signature(station, prepared, representative):
    choose(station, limit=9, at="2010-06-01")
    with pytest.raises(SafeguardRefuses):
        sign(prepared, representative)


@pytest.mark.postgresql
def test_approving_twice_at_once_makes_one_transfer(
    transactional_db, station, prepared, representative, alternate, agent
):
    set_right(person=agent, account=station, right=Right.SIGN)
    choose(station, approvers=[representative, alternate, agent])
    sign(prepared, representative)

    def approve(person):
        try:
            return sign(prepared, person).status
        except ProposalClosed:
            return "too late"

    answers = race(*(partial(approve, each) for each in (alternate, alternate, agent, agent)))

    assert sorted(answers) == ["submitted", "too late", "too late", "too late"]
    assert Transfer.all_programs.get().status == "recorded"


@pytest.mark.postgresql
def test_transfers_sent_at_once_share_one_size_limit(transactional_db, station, representative):
    choose(station, limit=2)
    desks = [world.general(n) for n in range(1, 6)]

    def send(n, desk):
        try:
            return world.transfer(station, desk, f"2010-{n:08d}", by=representative).status
        except SafeguardRefuses:
            return "refused"

    answers = race(*(partial(send, n, desk) for n, desk in enumerate(desks, 1)))
    assert sorted(answers) == ["recorded"] * 2 + ["refused"] * 3
