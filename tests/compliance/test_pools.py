"""The pools that the registry works out: §§97.812, 97.911 and 97.912.

Martin Lake's 43,583 tons in 2020 are the US EPA's figure.
"""

from datetime import date
from decimal import Decimal
from io import BytesIO
from itertools import product

import pytest
from django.urls import reverse
from openpyxl import load_workbook

from accounts.rights import OPERATOR, NotPermitted
from accounts.signing.documents import FROM_HISTORY
from allocations.models import Pool, Recordation
from allocations.queries.to_come import pools_to_come
from allocations.queries.totals import source_allocations
from allocations.services.elsewhere import record_elsewhere
from allocations.services.recordation import AlreadyRecorded
from allowance_tracking.program_changes import ContradictsTheRecord, change_program
from compliance.models import Outcome
from compliance.queries.pool_inputs import PoolNotReady
from compliance.services.listed_pool import lost_units, record_table
from compliance.services.new_unit_pool import allocate_set_aside
from compliance.services.supplemental_pool import allocate_supplemental
from hgats.errors import BadInput
from hgats.registry.state import program_named, program_text
from tests import world
from tests.allocations import steps
from tests.guards import assert_history_replays
from tests.hgats.api.calls import Caller, problem
from tests.signing import with_password

pytestmark = pytest.mark.usefixtures("registry")

MARTIN_LAKE = 6146


def texas(first_year=2020, years=(2020,)):
    """Beside mercury. Martin Lake gets 35,840 a year."""
    program = world.add_program("TXSO2", first_year)
    plant = world.source(MARTIN_LAKE, units="123", state="TX", programs=["HG", "TXSO2"])
    for year in years:
        now = world.eastern("2018-11-01")
        record_table(actor=OPERATOR, program=program, state="TX", year=year, now=now)
    return program, plant


def emit(year, tons):
    for unit, quantity in zip("123", (tons, 0, 0), strict=True):
        world.report_year(MARTIN_LAKE, year, quantity, unit=unit, program="TXSO2")


def supplement(year, *, at=None, actor=OPERATOR, **more):
    now = world.eastern(at or f"{year + 1}-02-10")
    return allocate_supplemental(
        actor=actor, program=program_named("TXSO2"), year=year, now=now, **more
    )


def test_martin_lake_gets_what_it_emitted_above_the_table_once():
    program, plant = texas()
    emit(2020, 43583)
    assert [each.pool for each in pools_to_come(program, 2020)] == [Pool.SUPPLEMENTAL]
    with pytest.raises(NotPermitted):
        supplement(2020, actor=world.authority("TX"))
    draft = supplement(2020)

    own = source_allocations(program, 2020)[MARTIN_LAKE]
    assert (own.main, own.supplemental, draft.recordation.kept) == (35840, 7743, 2257)
    assert world.held_by(plant, "TXSO2") == ["2020-00000001..2020-00043583"]
    assert world.held_by(plant) == pools_to_come(program, 2020) == []
    told = steps.subjects(world.representative(plant))
    assert told[-1] == "TXSO2: The supplemental pool for 2020 is recorded"
    with pytest.raises(AlreadyRecorded):
        supplement(2020)
    for old, new in [
        ("allowances = 10000", "allowances = 5000"),
        ("[deductions]", '[deductions]\nrounding = "source"'),
        ("first_deadline = 2019-01-01", "first_deadline = 2020-07-01"),
    ]:
        text, now = program_text(program).replace(old, new), world.eastern("2021-03-01")
        with pytest.raises(ContradictsTheRecord, match="pool of 2020"):
            change_program(actor=OPERATOR, program=program, text=text, now=now)
    assert_history_replays()


@pytest.mark.parametrize(("stated", "gets", "kept"), [(None, 10000, 0), (5000, 12000, 3000)])
def test_a_carry_over_that_is_not_known_is_none_unless_it_is_stated(stated, gets, kept):
    texas()
    emit(2020, 47840)
    draft = supplement(2020, carried_over=stated)
    assert (draft.allowances, draft.recordation.kept) == (gets, kept)
    assert_history_replays()


def test_from_2021_owners_claim_together_and_the_pool_carries_over_in_order():
    texas(years=(2020, 2021, 2022))
    emit(2020, 43583)
    with pytest.raises(PoolNotReady, match="until December 31, 2021"):
        supplement(2021, at="2021-12-31")
    with pytest.raises(PoolNotReady, match="for 2020 first"):
        supplement(2021)
    supplement(2020)
    emit(2021, 40000)
    with pytest.raises(BadInput, match="facility 7 is not"):
        supplement(2021, groups={7: "Buyer"})
    sold = supplement(2021, groups={MARTIN_LAKE: "Buyer"})
    emit(2022, 36840)
    still_sold = supplement(2022)

    assert (sold.allowances, sold.recordation.kept) == (4160, 10000 + 2257 - 4160)
    assert (still_sold.allowances, still_sold.recordation.kept) == (1000, 8097 + 10000 - 1000)
    assert_history_replays()


def test_its_owners_idle_plants_cover_a_source_from_2021():
    texas(2021, years=[2021])
    emit(2021, 40000)
    assert supplement(2021).allowances == 0


def test_a_pool_recorded_after_the_deadline_pays_the_penalty_but_covers_nothing(client):
    program, _ = texas()
    emit(2020, 35850)
    world.travel_to("2021-03-05")
    client.force_login(with_password(world.administrator()))
    url = reverse("record_supplemental", args=["TX", 2020]) + "?program=TXSO2"
    assert "they don't cover 2020's emissions" in steps.shown(client.get(url))
    steps.record_on_page(client, url)
    world.run_year(2020, program="TXSO2")

    outcome = Outcome.objects.of(program).get()
    assert (outcome.deducted, outcome.excess, outcome.penalty_owed) == (35840, 10, 30 - 10)


def test_only_the_figures_that_were_shown_are_recorded(client):
    program, plant = texas()
    world.travel_to("2021-02-10")
    administrator = world.administrator()
    client.force_login(with_password(administrator))
    url = reverse("record_supplemental", args=["TX", 2020]) + "?program=TXSO2"
    assert "TXSO2: Record the supplemental pool for 2020" in steps.duties(
        administrator, "2021-02-10"
    )
    early = client.get(url)
    assert "12 reports" in steps.shown(early)
    emit(2020, 43583)
    again = client.post(url, {"record": early.context["worked"].digest})
    assert "not those that you were shown" in steps.shown(again)
    assert not Recordation.objects.of(program).filter(pool=Pool.SUPPLEMENTAL).exists()
    done = client.post(url, {"record": again.context["worked"].digest}, follow=True)

    assert "2,257" in steps.shown(done)
    assert client.post(url, {"record": "twice"}, follow=True).context["draft"].allowances == 7743
    workbook = client.get(reverse("draft_workbook", args=[done.context["draft"].pk]))
    cells = load_workbook(BytesIO(workbook.getvalue())).active.values
    assert "7,743 allowances are allocated, outside the budget" in str(list(cells))
    line = done.context["draft"].lines.get(facility_id=MARTIN_LAKE)
    client.force_login(with_password(world.representative(plant)))
    assert "emitted 43,583 and was allocated 35,840" in steps.shown(
        client.get(line.get_absolute_url())
    )
    tab = client.get(reverse("account_allocations", args=[plant.number]) + "?program=TXSO2")
    assert "2020-00035841..2020-00043583" in steps.shown(tab)


def test_the_api_lists_a_programs_own_pools_and_takes_no_request_for_a_table():
    _, plant = texas()
    emit(2020, 43583)
    supplement(2020)
    world.travel_to("2021-02-11")
    caller, path = Caller(world.representative(plant)), f"accounts/{plant.number}"
    *_, last = caller.rows(f"{path}/allocations/", program="TXSO2")

    assert [last[name] for name in ("program", "pool", "unit_id", "allowances")] == [
        "TXSO2", "supplemental", "", 7743,
    ]  # fmt: skip
    assert caller.rows(f"{path}/allocations/") == []
    asking = {"program": "TXSO2", "unit_id": "1", "requested": 1, "certify": True}
    assert (
        problem(caller.post(f"{path}/set-aside/requests/", asking), 409)["code"] == "not_in_program"
    )


def test_a_unit_that_reported_no_heat_input_for_two_years_loses_its_allocation_in_the_fifth():
    program, plant = texas(2020, years=())
    for unit, year, quarter in product(plant.source.units.all(), (2020, 2021), (1, 2, 3, 4)):
        world.report_quarter(
            program="TXSO2",
            signature=FROM_HISTORY,
            unit=unit,
            year=year,
            quarter=quarter,
            quantity=Decimal(0),
            heat_input_mmbtu={"1": Decimal(0), "2": Decimal(5)}.get(unit.identifier),
            now=world.eastern("2022-01-25"),
        )
    now = world.eastern("2024-06-01")
    assert lost_units(program, "TX", 2024, now) == set()
    assert lost_units(program, "TX", 2025, now) == {(MARTIN_LAKE, "1")}


def test_an_idle_unit_loses_its_allocation_to_the_supplemental_pool_for_good(client):
    program, _ = texas(2024, years=())
    world.travel_to("2024-06-01")
    client.force_login(with_password(world.administrator()))
    url = reverse("record_main", args=["TX", 2024]) + "?program=TXSO2"
    steps.record_on_page(client, url, {"lost": ["6648/4"]})
    now = world.eastern("2024-07-01")
    following = record_table(actor=OPERATOR, program=program, state="TX", year=2025, now=now)

    assert following.allowances == 238395 - 8370
    assert supplement(2024).recordation.kept == 10000 + 8370


def test_the_supplemental_pool_can_follow_an_imported_main_pool():
    program, _ = texas(years=())
    with pytest.raises(PoolNotReady, match="main pool for 2020 first"):
        supplement(2020)
    now, to_come = world.eastern("2021-01-01"), [Pool.SUPPLEMENTAL]
    record_elsewhere(actor=OPERATOR, program=program, vintage=2020, to_come=to_come, now=now)
    emit(2020, 43583)
    assert supplement(2020).allowances == 7743


def test_only_the_administrator_may_open_these_pages(client):
    _, plant = texas(years=())
    world.add_program("CSOSG2", 2020, at="2006-07-01")
    urls = [
        reverse("table_upload") + "?program=TXSO2",
        reverse("record_main", args=["TX", 2020]) + "?program=TXSO2",
        reverse("record_supplemental", args=["TX", 2020]) + "?program=TXSO2",
        reverse("record_set_aside", args=["TX", 2020]) + "?program=CSOSG2",
    ]
    people = {
        world.administrator(): 200,
        world.authority("TX"): 403,
        world.representative(plant): 403,
    }
    for person, status in people.items():
        client.force_login(with_password(person))
        assert {ask(url).status_code for url in urls for ask in (client.get, client.post)} == {
            status
        }


def alabama(year, main, first_year=None):
    """Its set-aside is 268. Plant 30 is new."""
    program = world.add_program("CSOSG2", first_year or year, as_first=True)
    world.source(10, state="AL"), world.source(20, state="AL")
    steps.new_unit(30, state="AL", commenced=date(2018, 6, 1))
    world.allocate(year, main, state="AL", at="2018-07-01")
    return program


def set_aside(program, year, **more):
    now = world.eastern(f"{year + 1}-02-10")
    return allocate_set_aside(
        actor=OPERATOR, program=program, state="AL", year=year, now=now, **more
    )


def test_a_new_unit_gets_its_emissions_and_the_rest_goes_back(client):
    alabama(2021, {10: 9000, 20: 3943})
    world.report_year(30, 2021, "67.5")
    world.travel_to("2022-04-01")
    client.force_login(with_password(world.administrator()))
    steps.record_on_page(client, reverse("record_set_aside", args=["AL", 2021]))

    # 200 × 9,000 ÷ 12,943 = 139.07, and 200 × 3,943 ÷ 12,943 = 60.93.
    assert steps.recorded(2021, "set_aside", "AL") == {10: 139, 20: 61, 30: 68}
    assert_history_replays()


def test_what_existing_units_lost_is_added_only_if_the_administrator_says_so():
    program = alabama(2021, {10: 12843, 20: 0})
    world.report_year(20, 2021, 50), world.report_year(30, 2021, 1000)
    with pytest.raises(BadInput, match="leaves only 100"):
        set_aside(program, 2021, added=101)
    assert steps.numbers(set_aside(program, 2021, added=100)) == {30: 368}


def test_before_2021_the_claim_is_the_year_befores_emissions():
    program = alabama(2020, {10: 12943}, first_year=2019)
    world.report_year(30, 2019, 40), world.report_year(30, 2020, 90)
    assert steps.numbers(set_aside(program, 2020)) == {10: 228, 20: 0, 30: 40}


def test_a_claim_on_a_year_that_was_run_elsewhere_is_not_taken_for_none():
    program = alabama(2020, {10: 9000, 20: 3943})
    with pytest.raises(PoolNotReady, match="emitted in 2019"):
        set_aside(program, 2020)
