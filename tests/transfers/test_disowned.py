"""What a disowned signature does to safeguards, and how its transfer shows it."""

import pytest

from accounts.people.disowning_links import receipt_seal
from accounts.people.services.credentials import disown_submission, renew_credentials
from accounts.rights import OPERATOR
from allowance_tracking.checks import verify
from tests import world
from tests.accounts.people.steps import client_of
from tests.transfers.steps import JUNE, TEN, choose, order, told
from transfers.models import Safeguards
from transfers.services.proposals import sign_proposal
from transfers.services.safeguards import cancel_loosening
from transfers.services.submitting import submit
from transfers.terms import Terms

pytestmark = pytest.mark.both_databases


def signed(account, **terms):
    choose(account, **terms)
    return account.submissions.latest("pk")


def disown(submission, at):
    disown_submission(submission=submission, seal=receipt_seal(submission), now=world.eastern(at))


def clear(person, at):
    renew_credentials(actor=OPERATOR, person=person, reason="Checked.", now=world.eastern(at))


def in_force(at):
    return Safeguards.objects.get().in_force(world.eastern(at))


def test_a_thiefs_safeguards_end_with_their_disowning(station, desk, alternate):
    choose(station, limit=50, at="2010-01-04")
    disown(signed(station, limit=1, trusted=[], at="2010-06-01"), "2010-06-02")

    assert in_force("2010-06-02") == Terms(limit=50)
    assert told("Safeguards restored") == {"rep10", "alternate10"}
    assert world.transfer(station, desk, TEN, by=alternate, at="2010-06-02").status == "recorded"
    assert verify().findings == []


def test_what_a_colleague_chose_since_stands_and_waits_for_nothing(station, alternate):
    forged = signed(station, limit=1, at="2010-06-01")
    choose(station, by=alternate, limit=30, at="2010-06-02")
    disown(forged, "2010-06-03")
    assert in_force("2010-06-03") == Terms(limit=30)


@pytest.mark.parametrize("turn", [1, -1])
def test_two_changes_are_undone_in_either_order(station, turn):
    choose(station, limit=50, at="2010-01-04")
    forged = [signed(station, limit=limit, at="2010-06-01") for limit in (9, 1)]
    for submission in forged[::turn]:
        disown(submission, "2010-06-02")
    assert in_force("2010-06-02") == in_force("2010-07-01") == Terms(limit=50)


@pytest.mark.parametrize("limit", [1, 99])
def test_a_change_older_than_the_wait_is_undone_only_by_the_administrator(station, limit):
    choose(station, limit=50, at="2010-01-04")
    old = signed(station, limit=limit, at="2010-06-01")
    disown(old, "2010-06-08")
    assert in_force("2010-06-08") == Terms(limit=limit)
    clear(old.signer, "2010-06-09")
    assert in_force("2010-06-09") == Terms(limit=50)


def test_a_loosening_that_a_thief_cancelled_keeps_its_day(station, representative, alternate):
    choose(station, limit=5, at="2010-01-04")
    choose(station, by=alternate, limit=50, at="2010-06-01")
    signature = world.signature_of(representative)
    cancel_loosening(signature=signature, account=station, now=world.eastern("2010-06-02"))
    disown(station.submissions.latest("pk"), "2010-06-03")
    assert (in_force("2010-06-07").limit, in_force("2010-06-08").limit) == (5, 50)


def test_safeguards_outlast_the_disowning_of_something_else(station, desk, representative):
    transfer = world.transfer(station, desk, TEN, by=representative)
    choose(station, limit=1, at="2010-06-01")
    disown(transfer.submission, "2010-06-02")
    clear(representative, "2010-06-03")
    assert in_force("2010-06-03") == Terms(limit=1)


def assert_linked(submission, transfer, reader):
    client = client_of(reader)
    assert "is disowned" not in client.get(transfer.get_absolute_url()).text
    disown(submission, "2010-06-02")
    notice = client.get(transfer.get_absolute_url()).text.split("is disowned")[1].split("”.</p>")[0]
    assert submission.get_absolute_url() in notice
    assert "History</h2>" not in notice
    assert transfer.get_absolute_url() in client.get(submission.get_absolute_url()).text


def test_a_disowned_signature_and_its_transfer_link_to_each_other(
    station, desk, representative, administrator
):
    transfer = world.transfer(station, desk, TEN, by=representative)
    assert_linked(transfer.submission, transfer, administrator)
    assert transfer.submission.get_absolute_url() in administrator.notices.latest("pk").body


def test_so_does_the_first_of_two_signatures(station, desk, representative, alternate):
    choose(station, approvers=[representative, alternate])
    first, second = map(world.signature_of, (representative, alternate))
    proposal = submit(order(station, desk, TEN), signature=first, now=JUNE)
    proposal = sign_proposal(signature=second, proposal=proposal, now=JUNE)
    assert_linked(proposal.first_signature, proposal.transfer, alternate)
