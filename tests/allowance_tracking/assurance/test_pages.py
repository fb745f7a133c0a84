import re
from datetime import date

import pytest
from django.test import Client
from django.urls import reverse
from playwright.sync_api import expect

from compliance.queries.dates import calendar_dates
from tests import world
from tests.allowance_tracking.assurance import steps
from tests.allowance_tracking.assurance.steps import FIRST, closed_season, final_season, plant, send
from tests.browser import check_page, go_to, sign_in
from tests.signing import enrolled
from tests.walk.areas.assurance import STEPS
from tests.world import eastern

pytestmark = pytest.mark.usefixtures("registry")

MERCURY = re.compile(r".{0,40}(?:mercury|\bounce|60\.41).{0,40}", re.IGNORECASE)
STATE = "/public/assurance/2020/MS/?program=CSOSG2"


def client_of(person):
    client = Client()
    client.force_login(person)
    return client


def test_groups_are_public_from_the_notice_on_and_their_representatives_never(client):
    closed_season()
    world.travel_to("2021-05-28")
    own = client_of(world.representative(plant(3)))
    assert "Mississippi,2020,7903,7641,262,Over" in downloaded(client, "/public/assurance/")
    assert "Station" not in client.get(STATE).text
    assert "86 × 2 = 172" in own.get(STATE).text
    assert "Station 1" not in own.get(STATE).text
    assert client.get("/api/v1/assurance/?program=CSOSG2").json()["results"][0]["groups"] == []

    steps.give_notice()
    assert "176 × 2 = 352" in client.get(STATE).text
    assert not re.search(r"Representative \d", client.get(STATE).text)
    assert "Representative 1" not in own.get(STATE).text
    assert "Representative 1" in client_of(world.authority("MS")).get(STATE).text
    assert "Representative 1" not in client_of(world.authority("AL")).get(STATE).text


def downloaded(client, path):
    link = re.search(r'href="(\?[^"]*csv[^"]*)"', client.get(path).text)[1]
    return client.get(path + link.replace("&amp;", "&")).getvalue().decode()


def test_the_api_gives_each_groups_amount_and_deduction(client):
    desk = final_season()
    send(desk, FIRST, "2020-00010001..2020-00010300", at="2021-10-01")
    steps.deduct()
    [row] = client.get("/api/v1/assurance/?program=CSOSG2&state=ms").json()["results"]
    assert (row["exceedance"], row["stage"], row["deadline"]) == (262, "deducted", "2021-11-01")
    assert row["groups"][0] == {
        "plants": ["000001FACLTY", "000002FACLTY"],
        "share": 4200,
        "assurance_level": 3630,
        "allowances": 352,
        "account": FIRST,
        "deducted": 300,
    }
    for query in ("", "?program=CSOSG2&control_period=2021"):
        assert client.get(f"/api/v1/assurance/{query}").json()["results"] == []


def test_a_group_is_led_to_a_transfer_into_its_account_and_never_out_of_it():
    desk = final_season(first=True)
    send(desk, FIRST, "2020-00010001..2020-00010300", at="2021-10-01")
    world.give(plant(2), "2021-00000001..2021-00000900", at="2021-10-01")
    world.travel_to("2021-10-02")
    client = client_of(enrolled(world.representative(plant(1))))
    [link] = re.findall(f'href="([^"]*to={FIRST}[^"]*)"', client.get(STATE).text)
    form = client.get(link.replace("&amp;", "&")).text
    assert FIRST in form
    assert 'value="52"' in form
    assert FIRST not in client.get("/accounts/000001FACLTY/position/").text


def test_only_the_administrator_has_the_steps():
    closed_season()
    world.travel_to("2021-05-28")
    people = [world.representative(plant(1)), world.authority("MS"), world.administrator()]
    for name in STEPS:
        url = reverse(name, args=[2020]) + "?program=CSOSG2"
        assert [client_of(each).get(url).status_code for each in people] == [403, 403, 200]
        assert client_of(people[0]).post(url).status_code == 403
        assert Client().get(url).status_code == 302
        assert client_of(people[2]).get(url.replace("2020", "2021")).status_code == 404


def test_each_side_has_its_dates():
    def dates(person, at):
        found = calendar_dates(person, eastern(at))
        return [(d.title.split(" for ")[0], d.due) for d in found if "assurance" in d.title]

    desk = closed_season()
    officer, owing, within = (
        world.administrator(),
        *(world.representative(plant(n)) for n in (1, 4)),
    )
    assert dates(officer, "2021-04-05") == [
        ("Give notice of the assurance calculation", date(2021, 6, 1))
    ]
    steps.give_notice()
    assert dates(officer, "2021-06-01") == [("Make the assurance amounts", date(2021, 10, 1))]
    assert dates(owing, "2021-06-01") == [("Check the assurance calculation", date(2021, 6, 28))]
    assert dates(within, "2021-06-01") == []
    steps.make_final()
    send(desk, FIRST, "2020-00010001..2020-00010300", at="2021-10-01")
    assert dates(owing, "2021-10-02") == [
        ("Bring in 52 allowances of 2021 or earlier as assurance", date(2021, 11, 1))
    ]
    assert dates(officer, "2021-10-02") == [("Make the assurance deduction", date(2021, 11, 2))]
    steps.deduct()
    assert dates(officer, "2021-11-04") == dates(owing, "2021-11-04") == []


@pytest.mark.parametrize("first", [True, False], ids=["alone", "beside mercury"])
def test_every_page_that_an_assurance_account_leads_to_opens(first):
    desk = final_season(first=first)
    send(desk, FIRST, "2020-00010001..2020-00010400", at="2021-10-01")
    steps.deduct()
    world.travel_to("2021-11-05")
    for person in (enrolled(world.representative(plant(1))), world.administrator()):
        client, seen = client_of(person), set()
        waiting = [f"/accounts/{FIRST}/", f"/public/accounts/{FIRST}/", "/accounts/", "/"]
        while waiting:
            if (url := waiting.pop()) in seen:
                continue
            seen.add(url)
            response = client.get(url, follow=True)
            assert response.status_code == 200, url
            text = response.getvalue().decode()
            if first or (url.startswith(f"/accounts/{FIRST}") and "program=HG" not in url):
                assert not MERCURY.findall(re.sub("(?s).*<main|</main>.*", "", text)), url
            links = re.findall(r'href="(/[^"#&]*)"', text)
            waiting += (each for each in links if FIRST in each or "assurance" in each)
        assert len(seen) > 8


def test_a_year_is_taken_from_its_closing_to_its_deduction(page, new_page):
    desk = closed_season(waiting=[2], first=True)
    world.travel_to("2021-05-28")
    sign_in(page, enrolled(world.administrator()))
    page.goto("/")
    page.get_by_role("link", name="Give notice of the assurance calculation").click()
    expect(page.get_by_text("no representative is known for 1 plant")).to_be_visible()
    check_page(page, "undecided")
    page.get_by_role("link", name="State who represented plants").click()
    page.get_by_label("Station 2").check()
    page.get_by_label("Their representative").select_option("000001FACLTY")
    page.get_by_label("How this is known").fill("Its former certificate.")
    check_page(page, "attribute")
    page.get_by_role("button", name="Record it").click()
    page.get_by_role("link", name="Give notice").click()
    page.get_by_role("button", name="Give notice").click()
    expect(page.get_by_text("with objections until June 28, 2021")).to_be_visible()

    world.travel_to("2021-09-28")
    page.reload()
    page.get_by_role("link", name="Make the amounts final").click()
    page.get_by_label("Objections").fill("None came.")
    check_page(page, "final")
    page.get_by_role("button", name="Make the amounts final").click()
    expect(page.get_by_text("The amounts are final.")).to_be_visible()
    send(desk, FIRST, "2020-00010001..2020-00010300", at="2021-09-29")

    world.travel_to("2021-10-01")
    theirs = new_page()
    sign_in(theirs, world.representative(plant(1)))
    theirs.goto("/")
    theirs.get_by_role("link", name="Bring in 52 allowances").click()
    theirs.get_by_text("How this was worked out").first.click()
    check_page(theirs, "state")
    theirs.goto(f"/accounts/{FIRST}/")
    check_page(theirs, "account")
    theirs.goto("/accounts/000001FACLTY/position/?program=CSOSG2")
    theirs.get_by_text("How the State and the group were projected").click()
    check_page(theirs, "position")

    world.travel_to("2021-11-02")
    page.reload()
    page.get_by_role("link", name="Make the deduction").click()
    page.get_by_role("button", name="Make the deduction").click()
    expect(page.get_by_text("The deduction is made.")).to_be_visible()
    check_page(page, "deducted")
    assert steps.requirements() == [([1, 2], 352, 300), ([3], 172, 0)]
    visitor = new_page()
    visitor.goto("/public/")
    go_to(visitor, "Compliance", "Assurance")
    check_page(visitor, "states")
