"""Each role's home page opens with its next act and its key figures."""

import re

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from accounts.models import Delegation
from accounts.people.services.people import Contact, find_or_add_person
from accounts.representation.services.delegations import delegate
from hgats.registry import clock
from tests import world
from tests.browser import PHONE, check_page, sign_in
from tests.deals import steps as deals
from tests.signing import enrolled

pytestmark = pytest.mark.usefixtures("registry")
MANAGER = Contact("Manager", "manager@example.org")


def company(plants, *, first=1):
    """Each holds 100 of 2010 and 50 of 2011. The odd ones emitted 130, and the even ones 90."""
    numbers = range(first, first + plants)
    accounts = [world.source(each, representative=MANAGER) for each in numbers]
    pool = "main" if first == 1 else "set_aside"
    world.allocate(2010, dict.fromkeys(numbers, 100 if first == 1 else 1), pool=pool)
    world.allocate(2011, dict.fromkeys(numbers, 50 if first == 1 else 1), pool=pool)
    for each in numbers:
        world.report_year(each, 2010, 130 if each % 2 else 90)
    world.travel_to("2011-02-01")
    return accounts


def home_of(client, person):
    client.force_login(person)
    return client.get(reverse("home"))


def figures(response, whose="own"):
    shown = response.context[f"{whose}_figures"]
    return {each.label: each.text.replace("\xa0", " ") for each in shown}


def words(response):
    return " ".join(re.sub("<[^>]*>", " ", response.text).split())


def test_a_company_sees_shortfall_and_surplus_apart(client):
    home = home_of(client, enrolled(world.representative(company(12)[0])))
    assert figures(home) == {
        "Shortfall for 2010": "180",
        "Surplus for 2010": "60",
        "Allowances held": "1,800",
        "Transfer deadline": "28 days",
    }
    assert "Cover a shortfall of 180 allowances for 2010" in words(home)
    assert all(reverse(name) in home.text for name in ("roll_forward", "plan_ahead"))
    for each in home.context["own_figures"]:
        assert client.get(each.url).status_code == 200


def test_after_the_deadline_the_figures_are_of_the_year_that_can_be_covered(client):
    (plant,) = company(1)
    world.travel_to("2011-03-02")
    home = home_of(client, world.representative(plant))
    assert "Shortfall for 2011" in figures(home)
    assert "30 short, and with the deadline past" in words(home)


def test_an_agent_who_cannot_sign_is_led_to_prepare(client):
    (plant,) = company(1)
    agent = Contact("Agent", "agent@example.org")
    for extent, is_led in [(Delegation.Extent.READ, False), (Delegation.Extent.PREPARE, True)]:
        signature = world.signature_of(world.representative(plant))
        delegate(signature=signature, account=plant, agent=agent, extent=extent, now=clock.now())
        text = words(home_of(client, find_or_add_person(agent)))
        assert ("Prepare a transfer of 30 allowances to cover 2010" in text) == is_led
        assert ("Transfer allowances" in text) == is_led


def test_a_broker_sees_vintages_activity_and_offers(client):
    (plant,), desk = company(1), world.general()
    world.transfer(plant, desk, "2010-00000001..2010-00000010", "2011-00000001..2011-00000005")
    deal = deals.offer(desk, [deals.leg(desk, plant, 2, 2010)], at="2011-02-01")
    home = home_of(client, world.representative(desk))
    assert figures(home) == {
        "Allowances held": "15",
        "Usable for 2010": "10",
        "Open offers": "1",
        "Transfer deadline": "28 days",
    }
    for each in ("2010 10 2011 5", "Station 1 to Trading desk 1", f"Deal {deal.reference}"):
        assert each in words(home)


def test_an_office_sees_its_plants_and_any_accounts_of_its_own_apart(client):
    company(3)
    authority = world.authority()
    assert figures(home_of(client, authority), "office") == {
        "Plants short for 2010": "2",
        "Emissions in 2010": "350 oz",
        "Budget for 2010": "2,016",
        "Transfer deadline": "28 days",
    }
    world.general(representative=Contact(authority.name, authority.email))
    assert figures(home_of(client, authority))["Allowances held"] == "0"
    assert figures(home_of(client, world.administrator()), "office")["Allowances held"] == "450"


def test_the_queries_do_not_grow_with_the_plants(client):
    def count(person):
        home_of(client, person)
        with CaptureQueriesContext(connection) as queries:
            client.get(reverse("home"))
        return len(queries)

    plants = company(8)
    people = [world.representative(plants[0]), world.authority(), world.administrator()]
    world.transfer(*plants[:2], "2011-00000001")
    before = [*map(count, people)]
    for each in company(8, first=9)[:4]:
        world.transfer(each, plants[0], *world.held_by(each)[-1:])
    assert all(count(person) <= most for person, most in zip(people, before, strict=True))


def test_the_next_act_and_the_figures_are_on_a_phones_first_screen(page):
    plants, desk = company(12), world.general()
    people = [
        *map(world.representative, (plants[0], desk)),
        world.authority(),
        world.administrator(),
    ]
    for place, person in enumerate(people):
        sign_in(page, enrolled(person))
        page.goto("/")
        check_page(page, f"home-{place}", axe=not place)
        page.set_viewport_size(PHONE)
        last = page.locator(".next + .figures").bounding_box()
        assert last["y"] + last["height"] <= PHONE["height"]
