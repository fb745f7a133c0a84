import pytest

from accounts.models import Notice, Submission
from accounts.representation.services.permissions import set_right
from accounts.rights import NotPermitted, Right
from hgats.errors import BadInput
from tests import world
from tests.guards import assert_history_replays
from tests.transfers.steps import JUNE, TEN, choose, order
from transfers.documents import orders_document
from transfers.models import Transfer
from transfers.orders import MAX_ORDERS
from transfers.queries.fates import BatchRejected
from transfers.queries.parties import parties_to
from transfers.queries.safeguards import SafeguardRefuses
from transfers.services.submitting import submit


def send_batch(person, *orders):
    return submit(orders, signature=world.signature_of(person), now=JUNE)


def test_one_signature_covers_several_accounts_and_orders_go_in_turn(station, desk, representative):
    set_right(person=representative, account=desk, right=Right.SIGN)
    other = world.general(2)
    orders = [order(station, desk, TEN), order(desk, other, "2010-00000010")]

    sent = send_batch(representative, *orders)

    assert [each.status for each in sent] == ["recorded", "recorded"]
    assert world.held_by(other) == ["2010-00000010"]
    record = Submission.objects.get().record
    assert record["fields"] == orders_document(orders, parties_to(orders)).as_json()["fields"]
    assert len(record["certifications"]) == 2
    assert_history_replays()


def test_one_rejection_refuses_the_whole_batch_and_leaves_nothing(station, desk, representative):
    with pytest.raises(BatchRejected, match=r"Transfer 2 .* does not hold 2010-00000010"):
        send_batch(representative, order(station, desk, TEN), order(station, desk, "2010-00000010"))

    assert world.held_by(desk) == []
    assert [
        rows.count() for rows in (Transfer.all_programs, Submission.objects, Notice.objects)
    ] == [0, 0, 0]


def test_the_signer_needs_the_right_to_every_transferor(station, desk, representative):
    there, back = order(station, desk, TEN), order(desk, station, TEN)
    for orders in ([there, back], [back]):
        with pytest.raises(NotPermitted, match=desk.number):
            send_batch(representative, *orders)


def test_a_batch_has_a_limit(station, desk, representative):
    for orders in ([], [order(station, desk, TEN)] * (MAX_ORDERS + 1)):
        with pytest.raises(BadInput, match="from 1 to 500"):
            send_batch(representative, *orders)
    with pytest.raises(BadInput, match="10,000 ranges"):
        send_batch(representative, *[order(station, desk, *[TEN] * 5001)] * 2)


def test_a_batch_counts_as_a_whole_against_the_size_limit(station, desk, representative):
    choose(station, limit=10)
    with pytest.raises(SafeguardRefuses, match="This is 11"):
        send_batch(representative, order(station, desk, TEN), order(station, desk, "2011-00000001"))
