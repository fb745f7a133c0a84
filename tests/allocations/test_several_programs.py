"""Two programs with the same plants, vintages and serials."""

from datetime import date
from decimal import Decimal
from itertools import product

import pytest
from django.urls import reverse

from accounts.models import Submission
from accounts.queries.accounts import UnknownUnit
from accounts.rights import OPERATOR
from accounts.signing.documents import FROM_HISTORY
from accounts.sources.services.listing import Part, UnitFacts
from allocations.models import Draft, Pool
from allocations.queries.plans import non_trading_states
from allocations.queries.requests import all_requests
from allocations.services.drafts import NotADraft
from allocations.services.plans import set_state_plan
from allocations.services.schedule import assume_defaults
from allocations.services.uploads import read_upload
from allocations.tasks.schedule import allocation_dates
from allowance_tracking.program_changes import add_program
from compliance.services.reported_years import start_from_reported_years
from hgats.registry.state import program_named
from tests import world
from tests.allocations import steps
from tests.guards import assert_history_replays
from tests.signing import with_password

pytestmark = pytest.mark.usefixtures("registry")

BOTH = ["HG", "HG2"]
ANY_FUEL = """
extends = "CSOSG2"
name = "Ozone season by heat input"
code = "OWNNOX"
allocations = { method = "formula" }
baseline = { first_year = 2018, last_year = 2022 }
"""


def add(text='extends = "HG"\nname = "Second"\ncode = "HG2"', at="2006-01-01", year=None, **more):
    return add_program(actor=OPERATOR, text=text, from_year=year, now=world.eastern(at), **more)


def test_each_program_has_its_own_budget_and_serials():
    add()
    station = world.source(10, programs=BOTH)
    world.allocate(2010, {10: 2016})
    world.allocate(2010, {10: 2000}, program="HG2")

    assert world.held_by(station) == ["2010-00000001..2010-00002016"]
    assert world.held_by(station, "HG2") == ["2010-00000001..2010-00002000"]
    assert_history_replays()


def test_a_unit_outside_the_program_is_unknown_to_it_or_waits_until_it_joins():
    add()
    station = world.source(10)
    with pytest.raises(UnknownUnit, match=r"unit 1.* in HG2"):
        world.allocate(2010, {10: 7}, program="HG2")
    world.allocate(2010, {10: 7}, program="HG2", may_wait=True)
    world.source(10, at="2006-12-01")
    assert world.held_by(station, "HG2") == []
    world.source(10, programs=BOTH, at="2006-12-02")

    assert world.held_by(station, "HG2") == ["2010-00000001..2010-00000007"]
    assert world.held_by(station) == []
    assert_history_replays()


def test_drafts_signatures_and_defaults_stay_in_their_program():
    second = add()
    world.source(10, programs=BOTH)
    first, other = steps.finished(2014, {10: 50}), steps.finished(2014, {10: 60}, program="HG2")
    with pytest.raises(NotADraft, match="one program"):
        steps.submit(first, other)
    steps.submit(first), steps.submit(other)
    now = world.eastern("2009-11-05")
    [default] = assume_defaults(program=second, year=2015, pool=Pool.MAIN, now=now)

    assert [steps.status(first), steps.status(other)] == ["submitted"] * 2
    assert dict(Submission.objects.last().record["fields"])["Program"] == "Second (HG2)"
    assert steps.numbers(default) == {10: 60}
    assert not Draft.objects.of(world.first_program()).filter(year=2015).exists()
    assert steps.subjects(world.authority())[2:] == [
        "HG2: New Hampshire: a default stands for the main pool for 2015"
    ]


def test_a_request_and_a_plan_are_of_one_program():
    second, began, parts = add(), date(2008, 5, 1), tuple(map(Part, BOTH))
    plant = world.source(30, units=[UnitFacts("1", began, began, programs=parts)])
    steps.ask(30, 9, program="HG2")
    now = world.eastern("2010-06-02")
    set_state_plan(
        actor=OPERATOR, program=second, state="ME", from_year=2012, trades=False, now=now
    )

    assert [each.requested for each in all_requests(second)] == [9]
    assert not all_requests(world.first_program())
    asks = [
        each for each in steps.duties(world.representative(plant), "2010-06-02") if "Ask" in each
    ]
    assert asks == ["HG: Ask for unit 1's allowances from the set-aside of 2010"]
    assert [non_trading_states(program_named(code), 2012) for code in BOTH] == [set(), {"ME"}]


def test_the_first_programs_jobs_keep_their_keys_and_a_late_one_has_no_earlier_dates():
    add(at="2006-11-20")
    listed = allocation_dates(start=world.eastern("2006-10-20"), end=world.eastern("2006-12-02"))

    assert {each.key: each.work.arguments.get("program") for each in listed} == {
        "allocations.remind_states:main:2010:30": None,
        "allocations.remind_states:main:2010:7": None,
        "allocations.assume_defaults:main:2010": None,
        "allocations.record:main:2010": None,
        "allocations.record:main:2010:HG2": "HG2",
    }


def test_the_schedule_records_each_programs_submission(go_to):
    add()
    world.source(10, programs=BOTH)
    steps.submit(steps.finished(2010, {10: 50}))
    steps.submit(steps.finished(2010, {10: 60}, program="HG2"))
    go_to("2006-11-30"), go_to("2006-12-01")

    assert [steps.recorded(2010, program=code) for code in BOTH] == [{10: 50}, {10: 60}]


def test_a_formula_for_any_fuel_goes_through_the_same_pages_and_asks_for_no_rank(client):
    add(ANY_FUEL, year=2026, as_first=True)
    world.travel_to("2025-05-01")
    world.source(10, state="AL"), world.source(20, state="AL")
    units = "state,facility_id,unit_id,year,heat_input_mmbtu\n" + "".join(
        f"AL,10,1,{year},3000\nAL,20,1,{year},1000\n" for year in range(2018, 2023)
    )
    [draft] = steps.drafts_of(steps.upload(units, 2026, state="AL", at="2025-05-01"))
    # Alabama's 13,211 less 268 for new units is 12,943: 9,707.25 and 3,235.75.
    assert steps.numbers(draft) == {10: 9707, 20: 3236}
    client.force_login(with_password(world.authority("AL")))
    pages = [
        reverse("home"),
        *(reverse(name, args=["AL"]) for name in ("state_allocations", "allocation_upload_new")),
        reverse("reported_years", args=["AL"]),
        *(reverse(name, args=[draft.pk]) for name in ("draft", "draft_vary")),
        draft.lines.first().get_absolute_url(),
    ]
    for page in pages:
        steps.shown(client.get(page))
    steps.record(steps.submit(draft, at="2025-05-02"), at="2025-07-01")
    assert steps.recorded(2026, state="AL") == {10: 9707, 20: 3236}


def test_a_formula_for_any_fuel_starts_from_the_seasons_reported_heat_input():
    program = add(ANY_FUEL, year=2020, as_first=True)
    for facility_id, mmbtu in ((10, 3000), (20, 1000)):
        unit = world.source(facility_id, state="AL").source.units.get()
        for year, quarter in product((2020, 2021, 2022), (2, 3)):
            world.report_quarter(
                signature=FROM_HISTORY,
                unit=unit,
                year=year,
                quarter=quarter,
                quantity=Decimal(1),
                heat_input_mmbtu=Decimal(mmbtu),
                now=world.eastern("2023-01-25"),
            )
    now = world.eastern("2025-05-01")
    upload = start_from_reported_years(
        actor=world.authority("AL"),
        program=program,
        state="AL",
        baseline_years=range(2020, 2023),
        years=range(2026, 2027),
        now=now,
    )
    read_upload(upload=upload, progress=lambda *_: None, now=now)

    assert upload.faults == []
    assert steps.numbers(upload.drafts.get()) == {10: 9707, 20: 3236}
