from datetime import date

import pytest
from django.urls import reverse

from accounts import hooks
from accounts.models import Account, Certificate, Person, SubmissionFlag, Unit
from accounts.particulars import Interest, NamedUnit
from accounts.people.services.people import Contact
from accounts.representation.queries import basis_of, changes_by, interests_in
from accounts.representation.services.certificates import (
    AlreadyFiled,
    CertificateIncomplete,
    CertificateSettled,
    countersign,
    file_certificate,
    withdraw_certificate,
)
from accounts.representation.services.confirmation import (
    ReviewOutOfDate,
    SignerInDoubt,
    return_certificate,
)
from accounts.representation.services.ownership import note_objection, revise_owners
from accounts.rights import OPERATOR, NotPermitted, Right, has_right
from hgats.errors import Refused
from hgats.registry.transactions import atomic
from tests import world
from tests.filings import confirm, file, particulars, person
from tests.guards import assert_history_replays
from tests.signing import submit
from tests.threads import race
from tests.world import eastern, signature_of
from transfers.orders import Order
from transfers.services import submitting

pytestmark = pytest.mark.usefixtures("registry")


@pytest.fixture
def station():
    account = world.source(10)
    world.allocate(2010, {10: 100})
    return account


def subjects(someone):
    return [notice.subject for notice in someone.notices.order_by("pk")]


def terms(account):
    rows = account.representations.order_by("pk")
    return [(each.person.name, each.began_at, each.ended_at) for each in rows]


def test_filing_gives_no_right_and_warns_the_present_representative(station):
    sitting, newcomer = world.representative(station), person("Newcomer")
    certificate = file(newcomer, 10)
    assert not has_right(newcomer, station, Right.READ)
    assert has_right(sitting, station, Right.REPRESENT)
    assert subjects(sitting) == [f"{certificate} would replace you"]
    duties = [
        d.title for each in hooks.duties(person=sitting, now=eastern("2010-06-02")) for d in each
    ]
    assert "Check the certificate that would replace you" in duties


def test_only_an_administrator_whom_it_does_not_name_confirms(station):
    newcomer, administrator = person("Newcomer"), world.administrator()
    certificate = file(newcomer, 10)
    for actor in (newcomer, world.authority()):
        with pytest.raises(NotPermitted):
            confirm(certificate, actor=actor)
    with pytest.raises(NotPermitted, match="another Administrator"):
        confirm(file(administrator, 30), actor=administrator)


def test_nobody_files_in_anothers_name():
    with pytest.raises(NotPermitted):
        file_certificate(
            signature=signature_of(person("Filer")),
            particulars=particulars(person("Other"), 10),
            now=eastern("2010-06-01"),
        )


def test_a_certificate_counts_from_receipt_and_what_was_signed_between_stands_flagged(station):
    old, new, desk = world.representative(station), person("Newcomer"), world.general()
    world.transfer(station, desk, "2010-00000001", by=old, at="2010-05-31")
    certificate = file(new, 10, at="2010-06-01")
    between = world.transfer(station, desk, "2010-00000002", by=old, at="2010-06-05")
    confirm(certificate, at="2010-06-10")
    assert terms(station) == [
        ("Representative 10", eastern("2006-06-01"), eastern("2010-06-01")),
        ("Newcomer", eastern("2010-06-01"), None),
    ]
    assert not has_right(old, station, Right.READ)
    assert world.held_by(desk) == ["2010-00000001..2010-00000002"]
    assert [flag.submission for flag in SubmissionFlag.objects.all()] == [between.submission]
    before = terms(station)
    assert_history_replays()
    assert terms(station) == before


def test_it_is_complete_only_when_the_alternate_has_signed():
    filer, alternate = person("Filer"), person("Alternate")
    certificate = file(filer, 10, alternate=alternate)
    with pytest.raises(CertificateSettled, match="awaiting the alternate"):
        confirm(certificate)
    with pytest.raises(NotPermitted):
        countersign(
            signature=signature_of(filer), certificate=certificate, now=eastern("2010-06-03")
        )
    countersign(
        signature=signature_of(alternate), certificate=certificate, now=eastern("2010-06-03")
    )
    account = confirm(certificate)
    assert terms(account) == [
        (name, eastern("2010-06-03"), None) for name in ("Filer", "Alternate")
    ]


@pytest.mark.parametrize("order", [(0, 1), (1,)])
def test_of_two_genuine_certificates_the_later_received_governs(station, order):
    first, second = person("First"), person("Second")
    filed = [file(first, 10, at="2010-06-01"), file(second, 10, at="2010-06-02")]
    for index in order:
        confirm(filed[index])
    assert world.representative(station) == second
    assert not has_right(first, station, Right.READ)
    assert [each.status for each in Certificate.objects.order_by("pk")] == [
        "superseded",
        "confirmed",
    ]
    with pytest.raises(CertificateSettled):
        confirm(filed[0])


@pytest.mark.postgresql
def test_two_confirmations_at_once_leave_the_later_certificate(transactional_db):
    filed = [file(person(f"Filer{day}"), 10, at=f"2010-06-0{day}") for day in (1, 2)]

    def attempt(certificate):
        try:
            return confirm(certificate)
        except CertificateSettled:
            return None

    race(lambda: attempt(filed[0]), lambda: attempt(filed[1]))
    assert world.representative(Account.objects.get()).name == "Filer2"


def test_a_confirmation_is_refused_if_what_was_shown_has_changed(station):
    certificate = file(person("First"), 10)
    shown = basis_of(certificate)
    file(person("Second"), 10, at="2010-06-02")
    with pytest.raises(ReviewOutOfDate):
        confirm(certificate, reviewed=shown)


def test_a_returned_or_withdrawn_filing_changes_nothing_and_may_be_made_again(station):
    newcomer, now = person("Newcomer"), eastern("2010-06-02")
    first = file(newcomer, 10)
    with pytest.raises(AlreadyFiled):
        file(newcomer, 10)
    return_certificate(actor=OPERATOR, certificate=first, reason="No such officer.", now=now)
    assert "No such officer." in newcomer.notices.latest("pk").body
    second = file(newcomer, 10)
    with pytest.raises(NotPermitted):
        withdraw_certificate(actor=world.representative(station), certificate=second, now=now)
    withdraw_certificate(actor=newcomer, certificate=second, now=now)
    for certificate in (first, second):
        with pytest.raises(Refused):
            confirm(certificate)
    assert len(terms(station)) == 1


def test_a_filing_is_returned_when_its_signer_disowns_a_signature(station):
    newcomer = person("Newcomer")
    certificate = file(newcomer, 10)
    with atomic():
        hooks.person_locked(person=newcomer, now=eastern("2010-06-02"))
    with pytest.raises(CertificateSettled, match="is returned"):
        confirm(certificate)


def test_a_filing_is_not_confirmed_while_its_signer_is_suspended(station):
    certificate = file(person("Newcomer"), 10)
    Person.objects.filter(name="Newcomer").update(is_active=False)
    with pytest.raises(SignerInDoubt):
        confirm(certificate)


def test_a_certificate_must_list_every_unit(station):
    with pytest.raises(CertificateIncomplete, match="lacks 1"):
        file(person("Newcomer"), 10, units=["2"])


def test_a_units_dates_move_only_on_confirmation_and_are_shown_as_a_change(station):
    later = NamedUnit(unit_id="1", commenced_operation=date(2012, 5, 1))
    certificate = file(world.representative(station), 10, units=[later])
    assert Unit.objects.get().commenced_operation is None
    change = ("Unit 1", ["No dates given"], ["Commenced operation on May 1, 2012"])
    assert change in changes_by(certificate)
    confirm(certificate)
    assert Unit.objects.get().commenced_operation == date(2012, 5, 1)


def test_a_source_confirmed_after_the_deadline_is_not_in_that_run_nor_in_its_replay(station):
    world.report_year(10, 2010, 40)
    confirm(file(person("Newcomer"), 20, at="2011-02-28"), at="2011-03-05")
    world.run_year(2010)
    assert world.table("compliance").splitlines()[1:] == ["000010FACLTY,2010,40,40,0,0,0"]
    assert_history_replays()


def test_a_general_account_is_opened_and_changed_by_the_same_confirmation(station):
    first, second = person("First"), person("Second")
    desk = confirm(file(first))
    assert desk.number == "999900000001"
    world.transfer(station, desk, "2010-00000001", at="2010-06-11")
    change = file(second, general_account=desk.number, name="New desk", at="2010-07-01")
    assert world.representative(desk) == first
    confirm(change, at="2010-07-02")
    assert_history_replays()
    assert (Account.objects.get(pk=desk.pk).name, world.representative(desk).name) == (
        "New desk",
        "Second",
    )


def test_the_sitting_representative_revises_the_owners_without_confirmation(station):
    interests = (
        Interest(owners=["Buyer"], operators=["Buyer"]),
        Interest(unit_id="1", owners=["Town"]),
    )
    answers = {"account": station, "interests": interests, "changed_on": date(2010, 6, 1)}
    answers["now"] = eastern("2010-07-15")
    with pytest.raises(NotPermitted):
        revise_owners(signature=signature_of(person("Stranger")), **answers)
    revision = revise_owners(signature=signature_of(world.representative(station)), **answers)
    assert (interests_in(station), revision.due_on) == (interests, date(2010, 6, 30))


def test_an_objection_is_noted_and_stays_nothing(station):
    sitting, now = world.representative(station), eastern("2010-06-02")
    certificate = file(person("Newcomer"), 10)
    note_objection(
        signature=signature_of(sitting),
        account=station,
        objector="Owner",
        grounds="No vote.",
        now=now,
    )
    assert station.objections.get().grounds == "No vote."
    confirm(certificate)
    assert world.representative(station).name == "Newcomer"


def test_the_form_is_prefilled_but_shows_a_stranger_nothing_private(client):
    sitting, alternate, stranger = person("Sitting"), person("Alternate"), person("Stranger")
    certificate = file(sitting, 10, alternate=alternate, units=["B7"])
    countersign(
        signature=signature_of(alternate), certificate=certificate, now=eastern("2010-06-02")
    )
    confirm(certificate)
    url = reverse("certificate_file", args=[10])
    private = ["Office of Sitting", "Office of Alternate", alternate.email, "Holding company"]
    client.force_login(sitting)
    form = client.get(url).text
    assert [text for text in private if text in form] == private
    client.force_login(stranger)
    form = client.get(url).text
    assert 'value="B7"' in form
    answers = {
        "name": "Station 10",
        "state": "NH",
        "unit_id_0": "B7",
        "owners": "X",
        "operators": "X",
    }
    answers |= {"representative_address": "Here", "representative_telephone": "603 555 0199"}
    own_page = client.get(submit(client, url, answers).url).text
    assert "Certificate signed" in own_page
    assert [text for text in private if text in form + own_page] == []
    assert client.get(certificate.get_absolute_url()).status_code == 404


def test_what_the_old_representative_signed_for_several_plants_at_once_is_flagged_too(station):
    old, desk = world.representative(station), world.general()
    others = [world.source(n, representative=Contact(old.name, old.email)) for n in (11, 12)]
    world.allocate(2011, {10: 5, 11: 5, 12: 5})
    certificate = file(person("Newcomer"), 10, at="2010-06-01")

    def send(*serials_by_account):
        orders = [
            Order(world.first_program(), a.number, desk.number, world.ranges(s))
            for a, s in serials_by_account
        ]
        sent = submitting.submit(orders, signature=signature_of(old), now=eastern("2010-06-05"))
        return sent[0].submission

    with_station = send((station, "2011-00000001"), (others[0], "2011-00000006"))
    send((others[0], "2011-00000007"), (others[1], "2011-00000011"))
    confirm(certificate, at="2010-06-10")
    assert [flag.submission for flag in SubmissionFlag.objects.all()] == [with_station]
