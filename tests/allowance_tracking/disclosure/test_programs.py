"""Two programs with the same plants, vintages and serials, of which nothing may cross."""

import json
import re
from types import SimpleNamespace

import pytest
from playwright.sync_api import expect

from accounts.rights import OPERATOR
from compliance.services.run import deduct_next_batch, start_deductions
from compliance.services.supplemental_pool import allocate_supplemental
from hgats.ledger.books import Kind
from hgats.ledger.services import Deduction, deduct
from hgats.registry.state import program_named
from hgats.registry.transactions import atomic
from tests import world
from tests.allowance_tracking.disclosure.test_journal import checked
from tests.allowance_tracking.disclosure.test_pages import DESK, TEN, TWENTY, listed
from tests.browser import check_page
from tests.walk.areas.public import ROUTES

pytestmark = pytest.mark.usefixtures("always_current")

OZONE, EPA = "program=CSOSG2", "/public/account-mgmt/allowance-"


@pytest.fixture
def both(registry, settings, tmp_path):
    """CSNOX is first. 2020 is closed only in CSOSG2, where Station 10 was 10 tons short.

    Station 20 is only in CSNOX. Station 10 has serials 1..100 of 2020 and 2021 in each.
    """
    settings.HGATS_HOME = tmp_path
    world.travel_to("2021-07-01")
    annual = world.add_program("CSNOX", 2020, as_first=True)
    world.add_program("CSOSG2", 2020)
    ten = world.source(10, state="AL", programs=["CSNOX", "CSOSG2"])
    twenty, desk = world.source(20, state="GA"), world.general()
    for vintage in (2020, 2021):
        for code in ("CSNOX", "CSOSG2"):
            world.allocate(vintage, {10: 100}, state="AL", program=code, at="2019-07-01")
    world.transfer(ten, desk, "2020-00000091..2020-00000100", at="2020-06-01", program="CSOSG2")
    world.report_year(10, 2020, 30)
    world.report_year(20, 2020, 0)
    world.report_year(10, 2020, "100.4", program="CSOSG2")
    world.run_year(2020, program="CSOSG2")
    return SimpleNamespace(annual=annual, ten=ten, twenty=twenty, desk=desk)


def test_a_list_is_of_the_program_named_or_else_of_the_first(both, rows):
    assert rows(listed("holdings")) == [
        f"Station 10,{TEN},AL,2020,2020-00000001..2020-00000100,100",
        f"Station 10,{TEN},AL,2021,2021-00000001..2021-00000100,100",
    ]
    # §97.824(d): two for each of the ten tons.
    assert rows(listed("holdings", OZONE)) == [
        f"Station 10,{TEN},AL,2021,2021-00000021..2021-00000100,80",
        f"Trading desk 1,{DESK},,2020,2020-00000091..2020-00000100,10",
    ]
    assert rows(listed("compliance")) == []
    assert rows(listed("compliance", OZONE)) == [
        f"2020,AL,Station 10,{TEN},Excess emissions,100,100,90,10,20,0"
    ]
    # §97.810(a)(1)
    assert rows(listed("budgets", OZONE))[0] == "Alabama,2020,13211,100,100,90,10,1,0"


def test_a_season_has_its_own_quarters_and_a_download_says_its_program(both, client):
    answer = client.get(listed("emissions", OZONE))
    assert answer.getvalue().decode().splitlines() == [
        "Year,State,Plant,Account,Unit,Q2 (tons),Q3 (tons),Total (tons)",
        f"2020,AL,Station 10,{TEN},1,0,100.4,100.4",
    ]
    for each in (answer, client.get(listed("holdings", OZONE))):
        assert 'filename="CSOSG2-' in each["Content-Disposition"]


def test_another_programs_plant_is_listed_only_if_it_holds_these_allowances(both, client):
    def names():
        table = client.get(f"/public/accounts/?{OZONE}").context["table"]
        return {account.name for account in table.rows}

    assert names() == {"Station 10", "Trading desk 1"}
    world.transfer(both.desk, both.twenty, "2020-00000091", at="2021-07-01", program="CSOSG2")
    assert "Station 20" in names()
    # Georgia has no budget in CSOSG2, and so no page there.
    for url in ("/public/holdings/", f"/public/accounts/{TWENTY}/"):
        assert "/states/GA/?program=CSOSG2" not in client.get(f"{url}?{OZONE}").text
    assert client.get(f"/public/states/GA/?{OZONE}").status_code == 404


def test_a_page_starts_with_its_states_own_program(both, words):
    assert "Mississippi" in words("/public/states/MS/")  # It is only in CSOSG2.


def test_the_front_page_names_each_program_and_counts_one(both, words):
    assert "Plants 2 Allowances held 200" in words("/public/")
    text = words(f"/public/?{OZONE}")
    assert "Plants 1 Allowances held 90" in text
    assert "CSNOX One ton of NOₓ 2020" in text
    assert "CSOSG2 One ton of NOₓ from May 1 to September 30 2020" in text


def test_an_account_shows_each_of_its_programs_apart(both, words):
    text = words(f"/public/accounts/{TEN}/")
    assert (
        "Annual Trading Program 1 200 CSAPR NOx Ozone Season Group 2 Trading Program 1 80" in text
    )
    assert "2021-00000021" not in text
    assert "2021-00000021" in words(f"/public/accounts/{TEN}/?{OZONE}")
    assert "2020-00000091" in words(f"/public/accounts/{DESK}/")


def test_one_programs_run_hides_nothing_of_anothers_same_year(both, client, rows, words):
    names = ["holdings", "transactions", "compliance", "emissions", "budgets"]

    def seen():
        lists = [rows(listed(name, query)) for name in names for query in ("", OZONE)]
        # A deduction splits a block, so the first program's holdings are compared merged.
        return lists[1:], client.get(f"/api/v1/accounts/{TEN}/holdings/").json()

    before, run = seen(), {"program": both.annual, "now": world.eastern("2021-07-01")}
    start_deductions(actor=OPERATOR, year=2020, **run)
    assert deduct_next_batch(actor=OPERATOR, year=2020, **run) == 2
    assert seen() == before
    assert "Deducted for 2020" in words("/public/serials/?serial=CSOSG2:2020-1")
    assert "Deducted for 2020" not in words("/public/serials/?serial=2020-1")

    world.transfer(both.desk, both.ten, "2020-00000091", at="2021-07-01", program="CSOSG2")
    assert rows(listed("transactions", OZONE))[0].endswith(",2020-00000091,1")
    assert "The deductions for 2020 in CSNOX are being made" in words("/public/journal/")
    assert b'"2020-00000001..2020-00000030"' not in client.get("/public/journal.jsonl").getvalue()


@pytest.mark.both_databases
def test_the_epas_calls_take_one_program_or_several(both, client):
    def ask(query):
        found = json.loads(client.get(f"{EPA}holdings?{query}").getvalue())
        return [(row["programCodeInfo"], row["totalBlock"]) for row in found]

    annual, ozone = [("CSNOX", 100)] * 2, [("CSOSG2", 80), ("CSOSG2", 10)]
    assert ask("") == annual
    assert ask("programCodeInfo=csosg2") == ask(OZONE) == ozone
    several = "programCodeInfo=CSOSG2|CSNOX"
    assert ask(several) == annual + ozone
    pages = [ask(f"{several}&perPage=3&page={page}") for page in (1, 2, 3)]
    assert pages == [annual + ozone[:1], ozone[1:], []]
    assert client.get(f"{EPA}holdings?{several}&perPage=3")["X-Total-Count"] == "4"
    refused = client.get(f"{EPA}holdings?programCodeInfo=HG")
    assert refused.json()["error"]["message"] == "programCodeInfo must be among CSNOX, CSOSG2."


def test_the_api_gives_one_programs_holdings(both, client):
    url = f"/api/v1/accounts/{TEN}/holdings/"
    (row,) = client.get(f"{url}?{OZONE}").json()["results"]
    assert (row["program"], row["first_serial"]) == ("CSOSG2", "2021-00000021")
    then = client.get(f"{url}?{OZONE}&on=2020-12-31&vintage=2020").json()["results"]
    assert [each["allowances"] for each in then] == [90]
    assert client.get(f"{url}?program=HG").status_code == 400


def test_the_journal_counts_programs_apart_and_says_how_to_check_each(both, client, words):
    text = words("/public/journal/")
    assert "100 CSNOX" in text
    assert "CSOSG2:2020-00000001" in text
    assert ".jsonl --program CSOSG2" in text
    download = client.get("/public/journal.jsonl").getvalue()
    assert checked(download, "CSOSG2")[1] == world.table("holdings", "CSOSG2")


def test_search_finds_a_serial_in_every_program_or_in_the_one_named(both, client):
    def standings(text):
        page = client.get("/search/", {"q": text}).text
        return re.findall(r"<h2>Where it is now, in (\w+)</h2>", page)

    client.force_login(world.representative(both.ten))
    assert standings("2020-00000095") == ["CSNOX", "CSOSG2"]
    assert standings("csosg2:2020-00000095") == ["CSOSG2"]
    assert standings("HG:2020-00000095") == []
    assert f"/public/accounts/{DESK}/?{OZONE}" in client.get("/search/?q=2020-00000095").text
    sale = world.transfer(both.ten, both.desk, "2021-00000099", at="2021-07-01", program="CSOSG2")
    (found,) = client.get("/search/", {"q": sale.reference}).context["tables"]
    assert ">CSOSG2<" in str(found)


def test_search_leads_to_a_plant_in_its_own_program(both, client):
    client.force_login(world.representative(both.ten))
    page = client.get(f"/search/?q=Station+20&{OZONE}").text
    assert f"/public/accounts/{TWENTY}/?program=CSNOX" in page


def test_the_clock_and_the_schedule_name_each_program(both, client, words):
    client.force_login(world.administrator())
    # §97.802: June 1, from the control period of 2021 on.
    for code in ("CSNOX", "CSOSG2"):
        assert f"The {code} transfer deadline for 2021 is the end of June 1, 2022." in words(
            "/sandbox/clock/"
        )
    coming = [each.title for each in client.get("/jobs/").context["coming"].rows]
    assert coming
    assert [title for title in coming if not re.search("CSNOX|CSOSG2", title)] == []


def test_an_unknown_program_is_explained(both, client, words):
    assert client.get("/public/holdings/?program=HG").status_code == 404
    assert "It runs CSNOX, CSOSG2." in words("/public/serials/?serial=HG:2020-1")


def test_no_public_page_of_these_programs_speaks_of_mercury(both, words):
    paths = [route.url(None) for route in ROUTES[:10]]
    paths += ["/public/states/AL/", f"/public/accounts/{TEN}/", "/public/serials/"]
    for path in paths:
        assert not re.search(r"(?i)mercury|\bounce|\boz\b|coal|60\.41", words(f"{path}?{OZONE}"))


def test_the_supplemental_pool_is_a_plants_and_is_not_set_against_the_budget(registry, rows):
    world.travel_to("2020-02-10")
    texas, now = world.add_program("TXSO2", as_first=True), world.eastern("2020-02-10")
    world.source(6146, state="TX")
    world.allocate(2019, {6146: 12_024}, state="TX", at="2018-11-01")
    world.report_year(6146, 2019, 12_524)
    allocate_supplemental(actor=OPERATOR, program=texas, year=2019, now=now)
    world.run_year(2019)
    # §97.912(a): the pool makes up the 500 tons by which the source passed its allocation.
    assert rows(listed("budgets"))[0] == "Texas,2019,238395,12024,500,12524,12524,0,1,0"
    (share,) = rows(listed("allocations", "allocations-pool=supplemental"))
    assert share.endswith("Whole plant,Supplemental pool,2019-00012025..2019-00012524,500")
    assert ",Complied,12524," in rows(listed("compliance"))[0]


def test_a_visitor_who_chooses_a_program_stays_in_it(page, both):
    page.goto("/")
    page.get_by_role("link", name="CSAPR NOx Ozone Season Group 2").last.click()
    check_page(page, "public-programs")
    page.get_by_label("Find a plant").fill("Station")
    page.get_by_role("button", name="Find it").click()
    page.get_by_role("link", name="Station 10").click()
    check_page(page, "public-account-programs")
    page.get_by_role("link", name="2021-00000021..2021-00000100").click()
    expect(page.get_by_role("heading", name="Where it is now, in CSOSG2")).to_be_visible()


def test_an_assurance_deduction_is_no_part_of_a_plants_compliance(both, client, rows, words):
    before = rows(listed("compliance", OZONE))
    taken = Deduction(DESK, Kind.ASSURANCE, 2020, world.ranges("2020-00000091..2020-00000094"))
    with atomic():
        deduct(program=program_named("CSOSG2"), deductions=[taken], now=world.eastern("2021-11-02"))
    (row,) = rows(listed("transactions", f"{OZONE}&transactions-what=assurance"))
    assert f"Assurance for 2020,Trading desk 1 ({DESK}),," in row
    (found,) = json.loads(
        client.get(
            f"{EPA}transactions?{OZONE}&transactionType=Compliance Assurance Surrender"
        ).getvalue()
    )
    assert (found["totalBlock"], found["buyAccountNumber"]) == (4, None)
    assert "Deducted for 2020 (assurance)" in words(f"/public/serials/?{OZONE}&serial=2020-91")
    assert rows(listed("compliance", OZONE)) == before


def test_mercury_keeps_its_words_and_its_lists_beside_a_later_program(nation, rows, words):
    before = rows(listed("holdings"))
    world.add_program("CSOSG2", 2020, at="2011-06-01")
    world.give(nation.twenty, "2011-00000001..2011-00000500", program="CSOSG2", at="2011-06-01")
    assert rows(listed("holdings")) == before
    assert "Coal-fired power plants must give up one allowance for each ounce" in words("/public/")
    assert "a penalty in allowances of the next year. §60.4154" in words("/public/compliance/")
    text = words(f"/public/compliance/?{OZONE}")
    assert "allowances of any vintage up to the next year. §97.824" in text
