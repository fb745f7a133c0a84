from datetime import date

import pytest
from django.utils import timezone

from accounts.models import Account, Notice
from accounts.rights import NotPermitted
from hgats.ledger.models import Block
from tests import world
from tests.guards import assert_history_replays
from transfers.models import Transfer

pytestmark = pytest.mark.both_databases

ALL = "2010-00000001..2010-00000100"


def test_a_transfer_is_recorded_at_once_with_its_date_and_both_parties_are_told(station, desk):
    sent = world.transfer(station, desk, "2010-00000041..2010-00000060", at="2010-06-01")

    assert (sent.status, sent.record_by) == ("recorded", date(2010, 6, 7))
    assert world.held_by(desk) == ["2010-00000041..2010-00000060"]
    told = Notice.objects.filter(subject__contains=sent.reference).values_list("person__email")
    assert sorted(told) == [
        ("alternate10@example.org",),
        ("desk1@example.org",),
        ("rep10@example.org",),
    ]


@pytest.mark.parametrize(
    ("to", "serials", "reason"),
    [
        ("999900000001", ["2010-00000100..2010-00000101"], "does not hold 2010-00000101."),
        ("999900000001", ["2010-00000001..2010-99999999"], "2010-00000101..2010-99999999"),
        ("999900000001", [ALL, "2010-00000007"], "2010-00000007 is named twice"),
        ("999900000002", [ALL], "There is no account 999900000002"),
        ("000010FACLTY", [ALL], "the same account"),
    ],
)
def test_a_faulty_transfer_is_rejected_whole(station, desk, to, serials, reason):
    sent = world.transfer(station, to, *serials)

    assert sent.status == "rejected"
    assert reason in sent.reason
    assert Block.all_programs.filter(account=station).count() == Block.all_programs.count() == 2


def test_a_transfer_to_a_closed_account_is_rejected_at_once_even_after_the_deadline(station, desk):
    Account.objects.filter(pk=desk.pk).update(closed_at=timezone.now())
    sent = world.transfer(station, desk, ALL, at="2011-03-05")
    assert (sent.status, sent.record_by) == ("rejected", date(2011, 3, 11))


def test_after_the_deadline_one_old_allowance_holds_the_whole_transfer(station, desk):
    mixed = world.transfer(station, desk, "2011-00000001", "2010-00000100", at="2011-03-02")
    later = world.transfer(station, desk, "2011-00000002", at="2011-03-02")

    assert (mixed.status, mixed.held_for, mixed.record_by) == ("held", 2010, None)
    assert later.status == "recorded"
    assert world.held_by(desk) == ["2011-00000002"]


def test_only_who_may_sign_for_the_transferor_can_transfer(station, desk):
    for person in (world.representative(desk), world.administrator(), world.authority("NH")):
        with pytest.raises(NotPermitted):
            world.transfer(station, desk, ALL, by=person)
    assert not Transfer.all_programs.exists()


def test_a_representative_cannot_backdate_a_transfer(station, desk):
    signer, in_time = world.representative(station), world.eastern("2011-03-01")
    with pytest.raises(NotPermitted, match="paper"):
        world.transfer(station, desk, ALL, by=signer, at="2011-03-02", submitted_at=in_time)


def test_a_transfer_that_waited_for_a_lock_over_midnight_replays_as_in_time(station, desk):
    world.transfer(station, desk, "2011-00000001", at="2011-03-02T00:00:01")
    waited = world.transfer(station, desk, "2010-00000001", at="2011-03-01T23:59:59")
    assert (waited.status, waited.record_by) == ("recorded", date(2011, 3, 7))
    assert_history_replays()


def test_a_rejection_is_mailed_to_both_parties_with_what_to_correct(station, desk, read_mail):
    sent = world.transfer(station, desk, "2010-00000101")

    letters = {each.to: each.body for each in read_mail() if sent.reference in each.subject}
    assert set(letters) == {"rep10@example.org", "alternate10@example.org", "desk1@example.org"}
    for body in letters.values():
        assert "does not hold 2010-00000101" in body
        assert "What to correct: Name only serials that the account holds." in body
        assert sent.get_absolute_url() in body
