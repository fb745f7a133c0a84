"""The worker makes a letter of each notice, once."""

import re

import pytest

from accounts.models import Notice, Person, Submission
from accounts.notices.services import Message, notify, silenced
from accounts.people.disowning_links import receipt_link
from accounts.receivers import letters
from hgats.jobs import hooks
from hgats.jobs.delivery import has_mail_to_send
from hgats.jobs.models import Mail
from tests import world
from tests.threads import race

NOW = world.eastern("2010-06-01")

pytestmark = pytest.mark.both_databases


@pytest.fixture
def station(registry):
    return world.source(10)


def tell(account, *subjects):
    to = [world.representative(account)]
    notify(messages=[Message(to=to, subject=each, body="Text") for each in subjects], now=NOW)


def test_a_notice_is_owed_as_mail_until_its_letter_is_queued(station, read_mail, monkeypatch):
    tell(station, "One", "Two")
    assert has_mail_to_send()
    assert hooks.letters_owed() == [(2, NOW)]

    queue = letters.queue_mail
    with monkeypatch.context() as patched, pytest.raises(ZeroDivisionError):  # noqa: PT012
        patched.setattr(letters, "queue_mail", lambda **given: (queue(**given), 1 / 0))
        read_mail()

    assert [each.subject for each in read_mail()] == ["One", "Two"]
    assert (read_mail(), has_mail_to_send()) == ([], False)


def test_workers_that_meet_make_one_letter_of_a_notice(transactional_db, station):
    tell(station, *"abcdef")
    race(*[letters.mail_notices] * 3)
    assert sorted(Mail.objects.values_list("subject", flat=True)) == [*"abcdef"]


def test_a_receipt_goes_to_the_address_that_signed_though_it_has_changed(station, read_mail):
    world.allocate(2010, {10: 1})
    signer = world.representative(station)
    world.transfer(station, world.general(), "2010-00000001", by=signer)
    link = receipt_link(Submission.objects.get(kind="transfer"))
    Person.objects.filter(pk=signer.pk).update(email="thief@example.org")

    [receipt] = [each for each in read_mail() if each.subject.startswith("Receipt")]
    assert receipt.to == "rep10@example.org"
    assert re.search(r"This wasn't me.*\n\S*" + re.escape(link), receipt.body)
    assert not Notice.objects.filter(body__contains=link).exists()


def test_silence_ends_with_its_block(station, read_mail):
    with silenced():
        with silenced():
            tell(station, "Inner")
        tell(station, "Outer")
    tell(station, "After")
    assert [each.subject for each in read_mail()] == ["After"]
