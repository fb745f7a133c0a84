"""Agents of many accounts, names that don't go with their addresses, and rights that were lost."""

import pytest
from django.urls import reverse

from accounts.models import Certificate, Delegation, Notice, Person, Submission
from accounts.people.queries.addresses import STRANGERS_A_DAY, mismatch
from accounts.people.services.people import Contact, end_office, find_or_add_person
from accounts.representation.services.delegations import delegate_for, revoke_delegation
from accounts.rights import OPERATOR, NotPermitted
from allowance_tracking.assessments.models import Assessment
from hgats.jobs.declarations import Work
from hgats.jobs.services import enqueue
from hgats.registry import clock
from tests import world
from tests.accounts.people.steps import BROKER, client_of, give, rights_of
from tests.signing import enrolled, signature_fields, submit, with_password
from tests.transfers.steps import TEN, order, switch_review_on
from transfers.services.preparing import prepare_transfer

MANY = "/agents/new/"


@pytest.fixture
def second(representative):
    """The representative's too, but not the alternate's."""
    return world.source(20, representative=Contact(representative.name, representative.email))


def answers(*accounts, **changes):
    numbers = [each.number for each in accounts]
    return {
        "name": BROKER.name,
        "email": BROKER.email,
        "extent": "sign",
        "accounts": numbers,
    } | changes


def test_one_signature_delegates_for_many_and_each_reader_hears_only_of_their_own(
    station, second, representative, alternate
):
    client = client_of(representative)
    submit(client, MANY, answers(station, second))
    agent, copy = Person.objects.get(email=BROKER.email), Submission.objects.get()
    assert rights_of(agent, station) == rights_of(agent, second) == ["read", "prepare", "sign"]
    assert agent.notices.get().subject == "A delegation for 2 accounts"
    assert "for 2 of your 2 accounts" in client.get(reverse("agents")).text

    other = client_of(alternate)
    pages = [
        copy.get_absolute_url(),
        reverse("agents"),
        reverse("revoke_for_many", args=[agent.pk]),
    ]
    for seen in (*(other.get(url).text for url in pages), alternate.notices.get().body):
        assert station.number in seen
        assert second.number not in seen
        assert second.name not in seen
    assert other.get(reverse("submission_download", args=[copy.pk])).status_code == 403


def test_an_account_that_is_not_ones_own_refuses_the_whole(station, second, alternate):
    assert (
        "can no longer be chosen" in client_of(alternate).post(MANY, answers(station, second)).text
    )
    with pytest.raises(NotPermitted):
        delegate_for(
            signature=world.signature_of(alternate),
            accounts=[station, second],
            agent=BROKER,
            extent=Delegation.Extent.READ,
            now=clock.now(),
        )
    assert not Delegation.objects.exists()


def test_several_are_revoked_at_once_and_a_reload_does_no_harm(station, second, representative):
    third = world.general(representative=Contact(representative.name, representative.email))
    client = client_of(representative)
    submit(client, MANY, answers(station, second, third))
    agent = Person.objects.get(email=BROKER.email)
    for _ in range(2):
        client.post(reverse("revoke_for_many", args=[agent.pk]), answers(station, second))
    assert [bool(rights_of(agent, each)) for each in (station, second, third)] == [
        False,
        False,
        True,
    ]
    assert agent.notices.filter(subject__endswith="has ended").count() == 1


def test_the_review_says_whose_address_it_is_and_that_person_is_what_is_signed(
    station, representative
):
    world.source(30)
    client, url = client_of(representative), reverse("new_delegation", args=[station.number])
    review = client.post(url, answers(email="REP30@example.org"))
    assert "rep30@example.org is the address of Representative 30, not of Broker" in review.text
    client.post(url, signature_fields(review))
    assert Submission.objects.get().title == "Delegation to Representative 30"

    slip = client.post(url, answers(name="Representative 30", email="rep30@example.com"))
    assert "has the address rep30@example.org, not rep30@example.com" in slip.text


def test_names_can_not_be_collected(station, representative, alternate):
    people = [Contact(f"Holder {n}", f"{n}@example.org") for n in range(STRANGERS_A_DAY + 1)]
    for each in people:
        find_or_add_person(each)
    asker, newcomer = enrolled(representative), find_or_add_person(BROKER)
    told = [mismatch(asker, "Somebody", each.email).name for each in people]
    assert told == [*(each.name for each in people[:-1]), ""]
    assert mismatch(asker, "Somebody", people[0].email).name == "Holder 0"
    assert mismatch(asker, "Somebody", alternate.email).name == alternate.name
    assert "Holder" not in "".join(mismatch(newcomer, "Somebody", people[0].email))
    assert mismatch(newcomer, "holder q. 0", people[0].email) is None
    assert mismatch(newcomer, "Holder 0", "nobody@example.org") is None


def test_an_office_is_not_given_to_another_persons_address(representative, administrator):
    client, url = client_of(administrator), reverse("invite_officer")
    typed = {"name": "Deputy", "email": representative.email, "office": "administrator"}
    assert f"is the address of {representative}" in client.post(url, typed).text
    namesake = typed | {"name": representative.name, "email": "other@example.org"}
    assert "another person of the same name" in client.post(url, namesake).text
    assert Person.objects.exclude(office="").count() == 1
    client.post(url, namesake | {"is_other": f"{representative.name} other@example.org"})
    assert Person.objects.get(email="other@example.org").is_administrator


@pytest.mark.parametrize("name", ["Station 10", "STATlON 1O, L.L.C.", "The St\u0430tion-10 Co"])
def test_a_name_like_an_accounts_is_shown_to_the_filer_the_administrator_and_a_sender(
    station, representative, alternate, administrator, name
):
    filer = with_password(find_or_add_person(BROKER))
    client, url = client_of(filer), reverse("general_account_new")
    application = {"name": name, "owners": "The broker", "organization": ""}
    for role, person in (("representative", filer), ("alternate", alternate)):
        contact = {"name": "Broker", "email": person.email, "address": "1 Road"}
        application |= {
            f"{role}_{k}": v for k, v in (contact | {"telephone": "603 555 0100"}).items()
        }
    review = client.post(url, application)
    client.post(url, signature_fields(review))
    filed = Certificate.objects.get()
    submit(client_of(alternate), reverse("certificate_sign", args=[filed.pk]))
    confirming = client_of(administrator).get(reverse("certificate_confirm", args=[filed.pk]))
    for page in (review.text, confirming.text):
        assert f"could be taken for {station}" in page
        assert f"is the address of {alternate}, not of Broker" in page

    copy, giver = world.general(9, name=name), world.general(8)
    world.give(giver, TEN)
    sending = client_of(world.representative(giver)).post(
        reverse("transfer_new", args=[giver.number]), {"transferee": copy.number, "serials": TEN}
    )
    assert f"could be taken for {station}" in sending.text


def test_a_revoked_agent_hears_no_more_of_what_they_began(station, representative, administrator):
    world.travel_to("2010-06-01")
    world.allocate(2010, {10: 20})
    desk, delegation, now = world.general(), give(representative, station), clock.now()
    agent = with_password(delegation.agent)
    switch_review_on(actor=administrator, reason="A trial", now=now)
    pending = world.transfer(station, desk, "2010-00000020", by=agent)
    prepare_transfer(actor=agent, order=order(station, desk, TEN), now=now)
    job = enqueue(work=Work("assessments.compute", {"assessment": 1}), by=agent, now=now)
    Assessment.objects.create(source=station.source, job=job, from_quarters=False, made_at=now)
    client, copy = client_of(agent), pending.submission.get_absolute_url()
    assert pending.reference in client.get(copy).text
    assert client.get(reverse("job", args=[job.pk])).status_code == 200

    last = Notice.objects.latest("pk").pk
    revoke_delegation(actor=representative, delegation=delegation, now=now)
    told = [each.subject for each in agent.notices.filter(pk__gt=last)]
    assert told == ["A delegation for Station 10 has ended"]
    assert representative.notices.filter(subject__contains="declined").exists()
    assert pending.reference not in client.get(copy).text
    assert client.get(reverse("job", args=[job.pk])).status_code == 404


def test_the_jobs_of_an_office_go_with_it(registry):
    person, then = world.authority(), world.eastern("2006-02-01")
    job = enqueue(work=Work("allocations.compute", {"draft": 1}), by=person, now=then)
    client, url = client_of(person), reverse("job", args=[job.pk])
    assert client.get(url).status_code == 200
    end_office(actor=OPERATOR, person=person, reason="Left", now=clock.now())
    assert client.get(url).status_code == 404
