"""The copy of record, and the inbox."""

import hashlib

from django.urls import reverse

from accounts.models import SubmissionFlag
from accounts.people.services.people import Contact, appoint
from accounts.signing.documents import Document, Signature
from accounts.signing.services import accept_submission
from hgats.registry import clock
from hgats.registry.transactions import atomic
from tests import world
from tests.accounts.people.steps import client_of, give


def keep(signature, account=None, fields=None, **more):
    document = Document(kind="remark", title="Remark", fields=fields or {}, certifications=[])
    with atomic():
        return accept_submission(
            signature=signature, document=document, account=account, now=clock.now(), **more
        )


def page_of(submission, person):
    return client_of(person).get(submission.get_absolute_url())


def test_the_download_has_the_hash_that_the_receipt_gave(station, representative, read_mail):
    submission = give(
        representative, station, agent=Contact("Bróker ☃", "b@example.org")
    ).submission
    download = client_of(representative).get(reverse("submission_download", args=[submission.pk]))
    (receipt,) = [letter for letter in read_mail() if letter.subject.startswith("Receipt")]
    assert hashlib.sha256(download.content).hexdigest() in receipt.body


def test_the_copy_says_what_became_of_it(station, representative):
    world.allocate(2010, {10: 90})
    serials = ["2010-00000001..2010-00000040", "2010-00000051..2010-00000053"]
    transfer = world.transfer(station, world.general(), *serials, by=representative)
    assert 'class="numeric">43</td>' in page_of(transfer.submission, representative).text


def test_a_flag_shows_on_the_copy_and_in_the_list(station, representative):
    submission = keep(world.signature_of(representative), station)
    SubmissionFlag.objects.create(submission=submission, reason="Too late.", flagged_at=clock.now())
    assert "Signer superseded" in page_of(submission, representative).text
    assert "Flagged" in client_of(representative).get(reverse("own_submissions")).text


def test_a_long_list_is_folded_and_whole(station, representative):
    serials = [f"2010-{number:08d}" for number in range(1, 1501)]
    submission = keep(world.signature_of(representative), station, {"Serials": serials})
    text = page_of(submission, representative).text
    assert "The other 1,490 of 1,500" in text
    assert [text.count(f"<li>{serial}</li>") for serial in serials] == [1] * 1500


def test_a_paper_names_who_signed_it_and_who_only_keyed_it_in(station, administrator, read_mail):
    paper = Signature(signer=administrator, paper_signer="Representative 10")
    submission = keep(paper, station)
    assert submission.record["signer"] == {"name": "Representative 10"}
    assert submission.record["keyed_in_by"]["email"] == administrator.email
    (receipt,) = read_mail()
    assert "You signed" not in receipt.body
    assert "Signature on the paper: Representative 10" in receipt.body


def test_an_authority_reads_its_states_submissions_that_have_no_account(representative):
    own, other = world.authority("NH"), world.authority("ME")
    colleague = appoint(
        actor=world.OPERATOR,
        contact=Contact("Colleague", "colleague@example.org"),
        office=own.office,
        state="NH",
        now=clock.now(),
    )
    by_colleague = keep(world.signature_of(colleague))
    for_the_state = keep(world.signature_of(representative), state="NH")
    for_nobody = keep(world.signature_of(representative))
    submissions = (by_colleague, for_the_state, for_nobody)
    assert [page_of(each, own).status_code for each in submissions] == [200, 200, 403]
    assert [page_of(each, other).status_code for each in submissions] == [403, 403, 403]


def test_the_inbox_counts_what_is_unread_for_its_owner_alone(station, representative, alternate):
    for _ in range(3):
        give(representative, station)
    client = client_of(representative)
    assert '<span class="count">3' in client.get(reverse("inbox")).text
    assert (
        '<span class="count">2'
        in client.get(representative.notices.first().get_absolute_url()).text
    )
    assert '<span class="count">' not in client.post(reverse("mark_all_read"), follow=True).text
    assert alternate.notices.filter(read_at=None).count() == 3


def test_the_copy_of_a_transfer_leads_to_its_outcome(station, representative):
    transfer = world.transfer(station, world.general(), "2010-00000001", by=representative)
    text = page_of(transfer.submission, representative).text
    assert f'{transfer.get_absolute_url()}">{transfer.reference}</a>' in text
    assert "Rejected" in text
