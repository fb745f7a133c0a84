"""New Hampshire's main pool is 1,915 through 2014, 1,956 from 2015 and 776 from 2018."""

import io
import re
from datetime import date

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from openpyxl import load_workbook

from accounts.models import Notice, Retirement
from accounts.people.services.people import Contact, find_or_add_person
from accounts.representation.services.permissions import set_right
from accounts.rights import OPERATOR, NotPermitted, Right
from allocations.services.plans import set_state_plan
from compliance.models import Assumptions
from compliance.plan_wording import conclusion
from compliance.queries.covering import balance_of
from compliance.queries.plan import plan_of
from compliance.queries.plant_plans import Basis
from compliance.queries.positions import positions_of
from compliance.services.plan import set_figures
from hgats.ledger.journal import head
from hgats.program.bank import Flow
from hgats.registry.state import program_named
from tests import world
from tests.allocations import steps as allocating
from tests.compliance import three_programs
from tests.compliance.plants import FLEET, owner, plant, report, unit
from tests.compliance.three_programs import words
from tests.deals import steps
from tests.signing import with_password
from tests.world import eastern

pytestmark = [pytest.mark.usefixtures("registry"), pytest.mark.both_databases]

TODAY = "2011-06-01"
ONE, TWO = "000001FACLTY", "000002FACLTY"


@pytest.fixture
def fleet():
    """Allocated 400 and 200 through 2014. They emitted 365 and 146 in 2010, which leaves 89."""
    plants = plant(1), plant(2)
    for vintage in range(2010, 2015):
        world.allocate(vintage, {1: 400, 2: 200})
    world.report_year(1, 2010, 365)
    world.report_year(2, 2010, 146)
    world.run_year(2010)
    world.travel_to(TODAY)
    return plants


@pytest.fixture
def manager(fleet):
    return client_of(owner(fleet[0]))


def client_of(person):
    client = Client()
    client.force_login(with_password(person))
    return client


def plan(account, at=TODAY, **more):
    return plan_of(world.first_program(), world.representative(account), eastern(at), **more)


def emissions(account):
    (own,) = (each for each in plan(account).plants if each.account == account)
    return [each.emissions for each in own.years.values()]


def upload(client, text, name="forecasts.csv"):
    content = text.encode() if isinstance(text, str) else text
    file = SimpleUploadedFile(name, content)
    return words(client.post(reverse("plan_upload"), {"file": file}, follow=True))


def test_with_nothing_typed_the_plan_goes_past_the_fall_of_the_cap(fleet, manager):
    """511 a year against 600, then 408 + 204, and from 2018 only 162 + 81."""
    found = plan(fleet[0])
    assert [each.flows[Flow.ASSUMED] for each in found.years] == [0] * 4 + [612] * 3 + [243] * 3
    assert [each.closing for each in found.years] == [
        178,
        267,
        356,
        445,
        546,
        647,
        748,
        480,
        212,
        0,
    ]
    assert conclusion(found) == (
        "Buy 56 allowances of 2020 or earlier by March 1, 2021. That covers you through 2020."
    )
    assert found.to_buy_unassumed == 6 * 511 - 445
    assert "Its share of 2014" in words(manager.get(reverse("plan_year", args=[2018])))
    book = load_workbook(io.BytesIO(manager.get(reverse("plan_download")).content))
    assert list(book["To buy"].values)[-1][:2] == (56, "2020 or earlier")
    assert list(book["Plants"].values)[-1][2:6] == (2020, 146, "Last year's emissions", 81)


def test_a_purchase_that_only_keeps_the_margin_says_so(fleet, manager):
    """Half of 511 is 256, and 2011 leaves 178."""
    choices = {"through": 2011, "margin_percent": "50%", "assumed_percent": "100 %"}
    manager.post(reverse("plan_settings"), choices | {"accounts": [ONE, TWO]})
    assert conclusion(plan(fleet[0])) == (
        "Buy 78 allowances of 2011 or earlier by March 1, 2012. That covers you through 2011. "
        "The purchase for 2011 only keeps your margin."
    )
    assert "Only to keep your margin for 2011" in words(manager.get(reverse("plan_ahead")))


def test_the_first_year_is_the_positions_with_the_desk_and_what_is_on_its_way(fleet):
    desk, other = world.general(representative=FLEET), world.general(2)
    world.give(desk, "2011-00009001..2011-00009025", "2013-00009001..2013-00009005")
    world.give(other, "2011-00008001..2011-00008100")
    report(1, 2011, 1, 180)  # 730 in the year
    for legs, day in [
        ([steps.leg(other, fleet[0], 40, 2011)], date(2012, 2, 1)),
        ([steps.leg(fleet[1], other, 7, 2011)], date(2011, 9, 1)),
        ([steps.leg(other, fleet[0], 11, 2011)], date(2012, 3, 2)),  # Too late for 2011.
        ([steps.leg(fleet[1], fleet[0], 3, 2011)], date(2011, 9, 1)),
    ]:
        offerer = fleet[0] if legs[0].transferee_number == ONE else fleet[1]
        steps.agreed(offerer, legs, at=TODAY, settles_on=day)
    reader, now = world.representative(desk), eastern(TODAY)
    own = [positions_of(world.first_program(), each, now, reader=reader)[0] for each in fleet]
    first, second, third = plan(desk).years[:3]
    assert [each.standing.gap_after_forwards for each in own] == [435 - 730 + 43, 254 - 146 - 10]
    page = words(client_of(reader).get(reverse("plan_ahead")))
    assert "1 plant is short or heading short for 2011 , and must be covered by March 1" in page
    assert first.purchases[0].quantity == 252 - 98 - 25
    assert (second.flows[Flow.FORWARD_IN], second.flows[Flow.EMISSIONS]) == (11, -511)
    assert third.flows[Flow.HELD_IN_GENERAL] == 5


def test_past_the_deadline_one_plants_surplus_no_longer_saves_another_its_penalty():
    short, long = plant(1), plant(2)
    for vintage in (2010, 2011):
        world.allocate(vintage, {1: 100, 2: 100})
    world.report_year(1, 2010, 110)
    world.report_year(2, 2010, 40)
    world.transfer(long, world.general(), "2010-00000191..2010-00000195", at="2011-03-02")
    before = plan(short, "2011-03-03").years[0]
    gaps = [positions_of(world.first_program(), a, eastern("2011-03-03"))[1] for a in (short, long)]
    assert (before.year, before.flows[Flow.PENALTY], before.flows[Flow.PENDING_OUT]) == (
        2011,
        -30,
        -5,
    )
    assert before.closing == sum(each.standing.gap for each in gaps) == 60 + 200 - 30 - 5 - 150
    world.run_year(2010)
    assert plan(short, "2011-04-02").years[0].closing == before.closing


def test_a_forecast_holds_until_the_next_and_can_be_changed_and_cleared(fleet, manager):
    url = reverse("plan_forecasts")
    manager.post(url, {f"{ONE}_2013": "1,200", f"{ONE}_2018": "99.5"})
    assert emissions(fleet[0]) == [365] * 2 + [1200] * 5 + [100] * 3
    assert "Station 1, 2014: Enter a number" in words(manager.post(url, {f"{ONE}_2014": "a"}))
    manager.post(url, {f"{ONE}_2013": "", f"{TWO}_2011": "5"})
    assert emissions(fleet[0]) == [365] * 7 + [100] * 3
    report(2, 2011, 1, 9)
    assert emissions(fleet[1])[:2] == [9, 5]
    world.travel_to("2012-06-01")  # The figure for 2011 still holds, so it must be there to clear.
    assert manager.get(url).context["form"][f"{TWO}_2012"].value() == 5
    manager.post(url, {f"{TWO}_2012": ""})
    assert plan(fleet[1], "2012-06-01").plants[1].years[2012].basis is Basis.PROJECTED
    manager.post(reverse("plan_clear"))
    assert not Assumptions.all_programs.exists()


def test_assumed_allocations_are_scaled_or_typed_until_they_are_recorded(fleet, manager):
    manager.post(reverse("plan_allocations"), {f"{ONE}_2015": "7", f"{ONE}_2016": "9"})
    choices = {"through": 2016, "margin_percent": "2.5", "accounts": [ONE, TWO]}
    for percent, assumed in [(50, [7 + 102, 9 + 102]), (0, [7, 9])]:
        manager.post(reverse("plan_settings"), choices | {"assumed_percent": percent})
        assert [each.flows[Flow.ASSUMED] for each in plan(fleet[0]).years[4:]] == assumed
    world.allocate(2015, {1: 300}, at=TODAY)
    year = plan(fleet[0]).years[4]
    assert (year.flows[Flow.HELD], year.flows[Flow.ASSUMED], year.margin) == (300, 0, 13)


def test_what_a_state_has_submitted_is_assumed_in_place_of_its_last_allocation(fleet):
    allocating.submit(allocating.finished(2015, {1: 978, 2: 0}), at=TODAY)
    assumed = [each.flows[Flow.ASSUMED] for each in plan(fleet[0]).years[4:8]]
    assert assumed == [978, 978, 978, 776 // 2]


def test_a_retired_unit_is_assumed_no_allocation_where_allocations_are_listed():
    three_programs.start("CSOSG2")
    account = three_programs.station(1, programs=("CSOSG2",), units=("1", "2"))
    shares = {(1, "1"): 100, (1, "2"): 30}
    world.allocate(2024, shares, state="AL", program="CSOSG2", at=three_programs.EARLY)
    Retirement.objects.create(unit=unit(1, "2"), retired_on=date(2020, 3, 1))
    found = plan_of(program_named("CSOSG2"), owner(account), eastern("2020-06-01"))
    assert found.plants[0].years[2025].assumed == 100


def test_a_retired_unit_and_a_state_that_stops_trading_need_nothing(fleet):
    Retirement.objects.create(unit=unit(2), retired_on=date(2011, 1, 11))
    assert emissions(fleet[1])[:3] == [4, 0, 0]
    set_state_plan(
        program=world.first_program(),
        actor=OPERATOR,
        state="NH",
        from_year=2018,
        trades=False,
        now=eastern(TODAY),
    )
    last = plan(fleet[0]).years[-4:-2]
    assert [(y.flows[Flow.ASSUMED], y.flows[Flow.EMISSIONS]) for y in last] == [(612, -365), (0, 0)]


def test_a_plant_with_no_report_is_said_to_be_left_out(fleet):
    plant(3, at=TODAY)
    assert conclusion(plan(fleet[0])).endswith("emissions that are not known at 1 plant.")


def test_a_file_changes_what_it_lists_and_a_second_time_nothing(fleet, manager):
    text = "\ufeffPlant ID;Year;Forecast;Allocation\n1;2012;410,6;5\n\n1;2018;;70\n2;2010;1;\n"
    said = upload(manager, text)
    assert "changed 2 figures" in said
    assert "line 2: allocation: is left out, since 2012 is recorded" in said
    assert "2010 is left out" in said
    assert emissions(fleet[0]) == [365] + [411] * 9
    assert "changed nothing" in upload(manager, text)
    for name in ("forecasts.csv", "forecasts.xlsx"):
        template = manager.get(reverse("plan_upload"), {"template": name}).content
        assert "changed nothing" in upload(manager, template, name)
    assert "changed 1 figure" in upload(manager, "facility_id,year,forecast\n1,2012,\n1,2018,\n")
    own = plan(fleet[0]).plants[0]
    assert (own.forecasts, own.allocations) == ({}, {2018: 70})


def test_a_file_with_faults_names_each_and_changes_nothing(fleet, manager):
    world.source(9)
    rows = ["1,2012,5", "1,2012,6", "9,2012,1", "2,2013,-1", "2,2041,1"]
    said = upload(manager, "\n".join(["facility_id,year,forecast", *rows]))
    for fault in (
        "line 3: year: 2012 of plant 1 is also on line 2",
        "line 4: facility_id: 9 is not a plant in your plan",
        "line 5: forecast: -1 is negative",
        "line 6: year: a plan goes no further than 2040",
    ):
        assert fault in said
    assert not Assumptions.all_programs.exists()


def test_a_plan_is_its_makers_alone(fleet, manager):
    program, first = world.first_program(), world.representative(fleet[0])
    agent = find_or_add_person(Contact("Agent", "agent@example.org"))
    broker = world.representative(world.general())
    set_right(person=agent, account=fleet[0], right=Right.READ)
    set_right(person=broker, account=fleet[0], right=Right.SIGN)
    offices = [client_of(each) for each in (world.administrator(), world.authority())]
    others = [client_of(agent), client_of(broker)]
    before = head(), Notice.objects.count(), world.tables()

    manager.post(reverse("plan_forecasts"), {f"{ONE}_2012": "765432", f"{TWO}_2012": "0"})

    assert (head(), Notice.objects.count(), world.tables()) == before
    pages = [reverse("plan_forecasts"), reverse("plan_year", args=[2012]), reverse("plan_ahead")]
    for url in pages:
        assert re.search("765,?432", manager.get(url).text)
        assert not any(re.search("765,?432", each.get(url).text) for each in others + offices)
    assert [each.get(pages[0]).status_code for each in others + offices] == [200, 200, 403, 403]
    # A broker's own allowances are not its client's.
    assert plan_of(program, broker, eastern(TODAY)).accounts == [fleet[0]]
    with pytest.raises(NotPermitted):
        set_figures(person=agent, program=program, forecasts={TWO: {2012: 1}})

    world.source(1, representative=Contact("Buyer", "buyer@example.org"), at=TODAY)
    assert emissions(fleet[0])[1] == 365
    assert plan_of(program, first, eastern(TODAY)).accounts == [fleet[1]]
    assert "Station 1" not in words(manager.get(pages[1]))


def test_each_program_has_its_own_plan():
    three_programs.start("CSOSG2")
    account = three_programs.station(1, programs=("HG", "CSOSG2"))
    world.travel_to("2020-06-01")
    client, ozone = client_of(owner(account)), "?program=CSOSG2"
    client.post(reverse("plan_forecasts") + ozone, {f"{ONE}_2022": "50"})
    assert "Buy 50 CSOSG2 allowances of 2022" in words(client.get(reverse("plan_ahead") + ozone))
    assert "Nothing to buy" in words(client.get(reverse("plan_ahead")))
    said = upload(client, "facility_id,program,year,forecast\n1,CSOSG2,2022,5\n")
    assert "this is the plan for HG" in said


def test_the_queries_do_not_grow_with_plants_or_years(fleet):
    def queries(through):
        with CaptureQueriesContext(connection) as made:
            plan(fleet[0], reaching=through)
        return len(made)

    plan(fleet[0])  # The registry's own row is read once.
    few = queries(2012)
    for facility_id in (3, 4, 5):
        plant(facility_id, at=TODAY)
    assert queries(2040) == few


@pytest.mark.parametrize("arguments", [(), (ONE,)])
def test_a_year_with_no_position_says_so_and_leads_on(manager, arguments):
    url = reverse("account_position" if arguments else "positions", args=arguments)
    page = manager.get(url, {"year": 2025, "positions-download": "csv"})
    assert "No position for 2025 The position reaches only to 2011" in words(page)
    assert "Surplus" not in words(page)
    assert 'href="/plan/?reaching=2025"' in page.text
    assert "Your plan through 2025" in words(manager.get("/plan/?reaching=2025"))
    assert "2010 is closed" in words(manager.get(url, {"year": 2010}))
    assert "No position for “next”" in words(manager.get(url, {"year": "next"}))


def test_the_download_of_positions_keeps_its_released_columns(manager):
    file = manager.get(reverse("positions"), {"positions-download": "csv", "positions-sort": "gap"})
    assert file.getvalue().decode().splitlines()[0] == (
        "Plant,Status,Emitted (oz),Projected (oz),Available,Waiting out,Gap,Waiting in,Penalty"
    )


def test_covering_leaves_a_plant_what_it_has_sold_forward_and_of_that_vintage(fleet):
    """Station 2 holds 54 of 2010 and 200 of 2011, and needs 146."""
    report(1, 2011, 1, 180)
    buyer = world.general()
    for quantity, day in [(30, date(2011, 9, 1)), (40, date(2013, 9, 3))]:
        legs = [steps.leg(fleet[1], buyer, quantity, 2011)]
        steps.agreed(fleet[1], legs, at=TODAY, settles_on=day)

    def given():
        (order,) = balance_of(world.first_program(), owner(fleet[0]), eastern(TODAY)).orders([TWO])
        return [(each.vintage, each.quantity) for each in order.serials]

    assert given() == [(2011, 108 - 70)]
    report(2, 2011, 1, 0)
    assert given() == [(2010, 54), (2011, 200 - 70)]
