from datetime import date

import pytest
from django.test import Client
from django.urls import reverse

from accounts.models import Account, Appeal, Certificate, Petition, Retirement, Unit
from accounts.people.services.people import Contact
from accounts.representation.queries import interests_in
from tests import filings, world
from tests.signing import submit, with_password

pytestmark = pytest.mark.usefixtures("registry")


def client_of(person):
    client = Client()
    client.force_login(with_password(person))
    return client


@pytest.fixture
def station():
    world.travel_to("2010-06-10")
    return world.source(10, alternate=Contact("Deputy", "deputy@example.org"))


@pytest.fixture
def holder(station):
    return client_of(world.representative(station))


def test_a_returned_application_opens_again_with_its_answers():
    applicant, administrator = client_of(filings.person("Broker")), client_of(world.administrator())
    answers = {
        "name": "Desk",
        "owners": "Fund A\nFund B",
        "representative_address": "1 Main Street",
    }
    submit(
        applicant,
        reverse("general_account_new"),
        answers | {"representative_telephone": "6035550100"},
    )
    pk = Certificate.objects.get().pk
    administrator.post(
        reverse("certificate_return", args=[pk]), {"reason": "Name the organization."}
    )
    again = applicant.get(reverse("certificate", args=[pk])).context["again"]
    assert "Fund A\nFund B" in applicant.get(again).text
    assert not Account.objects.exists()


def test_a_new_certificate_starts_with_the_sitting_alternate(holder):
    assert 'value="deputy@example.org"' in holder.get(reverse("certificate_file", args=[10])).text


def test_revised_owners_and_an_objection_show_in_the_settings(station, holder):
    answers = {
        "changed_on": "2010-04-01",
        "owners": "Buyer",
        "operators": "Buyer",
        "owners_0": "Town",
    }
    submit(holder, reverse("owners_revise", args=[station.pk]), answers)
    objection = {"objector": "Seller", "grounds": "The sale is void."}
    submit(
        client_of(filings.person("Seller")), reverse("objection_new", args=[station.pk]), objection
    )
    assert interests_in(station)[1].owners == ("Town",)
    tabs = holder.get(station.get_absolute_url()).context["tabs"].entries
    page = holder.get(next(tab.url for tab in tabs if tab.label == "Settings")).text
    assert "The sale is void." in page
    page = holder.get(reverse("account_owners", args=[station.pk])).text
    for text in ("Owners of unit 1", "It was due by April 30, 2010"):
        assert text in page


def test_a_unit_is_retired_applied_for_and_restarted(station, holder):
    unit = [Unit.objects.get().pk]
    submit(holder, reverse("unit_retire", args=unit), {"day": "2010-06-01"})
    submit(
        holder,
        reverse("permit_apply", args=[station.pk]),
        {"restart": "1", "resumes_on": "2013-01-01"},
    )
    assert Retirement.objects.get().exemption_lost_on == date(2010, 6, 10)
    submit(holder, reverse("unit_resume", args=unit), {"day": "2010-06-09"})
    assert "Resumed June 9, 2010" in holder.get(reverse("units", args=[station.pk])).text


def test_a_unit_without_cogeneration_skips_those_questions(holder):
    url = reverse("unit_applicability", args=[Unit.objects.get().pk])
    answers = {"is_coal_fired": "True", "nameplate_mwe": "25", "sells_electricity": "True"}
    assert "It is not a Hg Budget unit" in holder.post(url, answers | {"cycle": "none"}).text
    assert (
        "first_electricity"
        in holder.post(url, answers | {"cycle": "topping"}).context["form"].errors
    )


def test_a_petition_is_denied_and_its_appeal_recorded(station, holder):
    answers = {
        "units": ["1"],
        "requirement": "§60.4171",
        "alternative": "Traps.",
        "grounds": "Wet.",
    }
    submit(holder, reverse("petition_new", args=[station.pk]), answers)
    url, administrator = Petition.objects.get().get_absolute_url(), client_of(world.administrator())
    decision = {"status": "denied", "decision": "Not shown.", "consultation": "By letter."}
    assert holder.post(url, decision).status_code == 403
    administrator.post(url, decision)
    assert "Not shown." in holder.get(url).text
    appeal = {
        "docket": "10-01",
        "appellant": "Owner",
        "decision": "60.4175",
        "matter": "The denial.",
    }
    url = administrator.post(reverse("appeal_new"), appeal | {"filed_on": "2010-06-09"}).url
    administrator.post(url, {"decided_on": "2010-06-10", "outcome": "Withdrawn."})
    assert Appeal.objects.get().outcome == "Withdrawn."
