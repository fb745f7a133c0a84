"""Positions, year-end pages, statements and their calls, where the program is not mercury."""

import csv
import re

import pytest
from playwright.sync_api import expect

from accounts.models import Notice
from accounts.overview import Panel
from accounts.rights import OPERATOR
from compliance import hooks
from compliance.services.imported_totals import import_emissions
from hgats.registry.state import program_named
from tests import world
from tests.browser import check_page, sign_in
from tests.compliance.plants import owner, report
from tests.compliance.three_programs import (
    ANNUAL,
    MERCURY,
    OZONE,
    outcomes,
    start,
    station,
    words,
)
from tests.hgats.api.calls import Caller, ok, problem
from tests.signing import sign

PLANT = "/accounts/000001FACLTY"
SERIALS = "2020-00000001..2020-00000100", "2021-00000001..2021-00000012"


@pytest.fixture
def account(registry):
    start()
    account = station(1, *SERIALS)
    for code, quantity in [(MERCURY, 60), (OZONE, "109.5"), (ANNUAL, 100)]:
        world.report_year(1, 2020, quantity, program=code)
    world.travel_to("2021-02-01")
    return account


def run_from_its_page(client, run_jobs, query=""):
    url = f"/year-end/2020/dry-run/{query}"
    digest = re.search(r'name="reviewed" value="(\w+)"', client.get(url).text)[1]
    client.post(url, {"reviewed": digest})
    run_jobs()


def test_a_plant_sees_its_three_positions_together_each_in_its_unit(account, client):
    client.force_login(owner(account))
    text = words(client.get("/"))
    assert "60 oz in 2020 (HG) and has 100 allowances for it: a surplus of 40" in text
    assert "110 tons in 2020 (CSOSG2) and has 100 allowances for it: 10 short" in text
    assert "100 tons in 2020 (CSNOX) and has 100 allowances for it: exactly enough" in text
    for path in (f"{PLANT}/", f"{PLANT}/position/?program=CSOSG2"):
        text = words(client.get(path))
        assert "HG 2020 mercury Covered 60 oz 60 oz 100 +40 March 1, 2021" in text
        assert "CSOSG2 2020 NOₓ Short 110 tons 110 tons 100 −10 March 1, 2021" in text
        assert "110 tons in 2020 (CSOSG2) and has 100 allowances for it: 10 short" in text
    assert re.search(r"HG 2021 [^§]*? March 1, 2022 CSOSG2 2020 .*? June 1, 2022", text)
    assert "Penalty: 2 allowances of 2021 or earlier for each ton short" in text


def test_a_plant_has_no_position_in_a_program_that_it_is_not_in(account, client):
    client.force_login(owner(station(2, programs=[ANNUAL])))
    page = "/accounts/000002FACLTY/position/"
    assert "Position for 2020 (CSNOX)" in words(client.get(page))
    assert "No unit of this source takes part" in words(client.get(f"{page}?program=HG"))
    assert client.get(f"{page}2020/serials/?program=HG").status_code == 404
    assert "Station 2" not in words(client.get("/position/?program=CSOSG2"))


def test_another_app_adds_panels_by_program_and_year(account, client, monkeypatch):
    def panels(*, request, program, year, accounts, is_brief, now):
        if (program.code, year, accounts) == (OZONE, 2020, [account]):
            context = {"pools": [f"Brief: {is_brief}"]}
            yield Panel(template="compliance/pools_to_come_panel.html", context=context, order=0)

    monkeypatch.setattr(hooks.position_panels, "_receivers", [panels])
    client.force_login(owner(account))
    pages = ["/", f"{PLANT}/position/?program=CSOSG2", f"{PLANT}/position/?program=CSNOX"]
    shown = [re.findall(r"Brief: \w+", client.get(each).text) for each in pages]
    assert shown == [["Brief: True"], ["Brief: False"], []]


def test_the_administrator_closes_one_program_and_is_still_asked_for_the_others(
    account, client, run_jobs
):
    world.travel_to("2021-03-10")
    client.force_login(world.administrator())
    ready = words(client.get("/year-end/2020/?program=CSOSG2"))
    assert "Station 1 000001FACLTY AL 110 100 10 20" in ready
    assert "is not recorded for Alabama" in ready
    run_from_its_page(client, run_jobs, "?program=CSOSG2")
    assert [outcomes(each) for each in (MERCURY, OZONE)] == [[], ["1,2020,110,100,10,20,8"]]
    for path in ("/", "/year-end/"):
        text = words(client.get(path))
        assert set(re.findall(r"Close 2020 \((\w+)\)", text)) == {MERCURY, ANNUAL}
    assert "2020 1 1 110 100 10 20 8" in text
    done = client.get("/year-end/2020/?program=CSOSG2", follow=True)
    assert "Results of 2020 (CSOSG2)" in words(done)
    assert client.get(f"{PLANT}/compliance/2020/").status_code == 404
    client.force_login(world.authority("NH"))
    assert "CSAPR" not in words(client.get("/year-end/"))


def test_calls_are_of_the_program_that_they_name(account):
    caller, ozone, plant = Caller(owner(account)), {"program": OZONE}, PLANT.lstrip("/")
    gaps = [caller.rows("positions/", year=2020, **each)[0] for each in ({}, ozone)]
    assert [(each["program"], each["gap"]) for each in gaps] == [(MERCURY, 40), (OZONE, -10)]
    assert problem(caller.get("positions/", program="NONE"), 400)
    assert ok(caller.get("positions/cover/", **ozone))["program"] == OZONE
    path, named = f"{plant}/identified-serials/2020/", ["2021-00000012"]
    shown = ok(caller.post(path, {"serials": named, "certify": True} | ozone), 201)
    assert shown["preview"]["penalty"] == [*named, "2021-00000001..2021-00000011"]
    assert ok(caller.get(path))["identification"] is None
    world.run_year(2020, program=OZONE)
    assert caller.rows(f"{plant}/compliance/") == caller.rows(f"{plant}/deductions/") == []
    assert [each["allowances"] for each in caller.rows(f"{plant}/deductions/", **ozone)] == [
        100,
        12,
    ]
    statement = ok(caller.get(f"{plant}/compliance/2020/", **ozone))
    assert "ounces" not in statement
    assert statement["locations"] == [{"name": "1", "quantity": "109.5", "rounded": 110}]
    assert {each["section"] for each in statement["taken"]} == {"97.824(c)(1)", "97.824(c)(2)(ii)"}


def test_a_registry_of_one_season_never_speaks_of_mercury_or_names_its_program(
    registry, client, run_jobs
):
    world.add_program(OZONE, 2020, as_first=True)
    account, imported = station(1, *SERIALS, programs=[OZONE]), station(2, programs=[OZONE])
    world.report_year(1, 2020, "109.5")
    now, program = world.eastern("2021-01-26"), program_named(None)
    import_emissions(actor=OPERATOR, program=program, year=2020, totals={2: 7}, reason="A", now=now)
    world.travel_to("2021-03-10")
    client.force_login(world.administrator())
    other = f"/accounts/{imported.number}"
    pages = [f"{each}/position/{rest}" for each in (PLANT, other) for rest in ("", "?year=2021")]
    pages += [f"{PLANT}/position/2020/serials/", "/position/", "/year-end/2020/"]
    seen = [words(client.get(each)) for each in [*pages, "/year-end/2020/dry-run/"]]
    run_from_its_page(client, run_jobs)
    report(1, 2020, 3, 104, at="2021-03-10")
    pages = ["/year-end/", "/year-end/2020/results/", "/year-end/corrections/"]
    pages += [f"/year-end/2020/correct/{account.number}/", "/year-end/corrections/move/"]
    pages += [f"{PLANT}/compliance/", f"{other}/compliance/2020/", f"{PLANT}/compliance/2020/"]
    seen += [words(client.get(each)) for each in pages]
    assert "The total of 7 tons was imported" in seen[-2]
    for step in ("Opening balance §97.824(c)(2)(ii)", "2 × 10 = 20 allowances of 2021 or earlier"):
        assert step in seen[-1]
    download = client.get(f"{PLANT}/compliance/2020.csv").getvalue().decode()
    figures = {row["item"]: row["quantity"] for row in csv.DictReader(download.splitlines())}
    assert [figures[item] for item in ("location", "emissions", "excess")] == ["109.5", "110", "10"]
    mail = Notice.objects.filter(path__contains="/compliance/").values_list("subject", "body")
    assert len(mail) == 2
    for text in [*seen, download, *map(" ".join, mail)]:
        assert not re.findall(r"(?i).{20}(?:mercury|\bounce|\boz\b|60\.41|\(CSOSG2\))", text)


def test_a_representative_goes_from_three_positions_to_covering_one(page, account):
    station(2, "2020-00000101..2020-00000200")
    world.report_year(2, 2020, 20, program=OZONE)
    sign_in(page, owner(account))
    page.goto("/")
    check_page(page, "programs-home")
    page.goto(f"{PLANT}/position/")
    page.get_by_role("link", name="CSOSG2 2020").click()
    check_page(page, "programs-position")
    page.get_by_role("link", name="Cover it from my other plants").click()
    page.get_by_role("button", name="Review the transfers").click()
    sign(page)
    page.get_by_role("link", name="See the position").click()
    page.get_by_role("link", name="Station 1").click()
    expect(page.get_by_text("2020 (CSOSG2) and has 110 allowances").first).to_be_visible()
    page.get_by_role("link", name="Preview the deduction").click()
    page.get_by_role("link", name="Identify serials to deduct").click()
    page.get_by_label("by transfer").check()
    page.get_by_role("button", name="Preview").click()
    sign(page)
    expect(page.get_by_role("heading", name="to be deducted for 2020 (CSOSG2)")).to_be_visible()
    world.travel_to("2021-04-01")
    world.run_year(2020, program=OZONE)
    sign_in(page, world.administrator())
    page.goto("/year-end/")
    check_page(page, "programs-year-end")
    page.goto(f"{PLANT}/compliance/2020/?program=CSOSG2")
    check_page(page, "programs-statement")
