from datetime import date

import pytest

from accounts.models import Notice, Person
from accounts.queries.accounts import get_account
from accounts.rights import OPERATOR, NotPermitted, Right, has_right
from allocations.services.elsewhere import record_elsewhere
from allowance_tracking.assurance.models import Determination
from allowance_tracking.assurance.queries.calculations import calculations, digest_of
from allowance_tracking.assurance.services.determining import NotReady, Undecided
from allowance_tracking.program_changes import ContradictsTheRecord, change_program
from compliance.services.imported_totals import import_emissions
from hgats.errors import AlreadyDecided, BadInput, Refused, ReviewOutOfDate
from hgats.ledger.models import Entry
from hgats.program.files import read_program_text
from hgats.registry.state import program_named
from hgats.registry.transactions import atomic
from tests import world
from tests.allowance_tracking.assurance import steps
from tests.allowance_tracking.assurance.steps import (
    CODE,
    FIRST,
    attribute,
    certify,
    closed_season,
    correct,
    final_season,
    give_notice,
    make_final,
    nox,
    plant,
    requirements,
)
from tests.guards import assert_history_replays
from tests.world import eastern

pytestmark = pytest.mark.usefixtures("registry")

HEADER = "state,control_period,emissions,assurance_level,exceedance\n"
AS_WORKED = [([1, 2], 352, 0), ([3], 172, 0)]


def test_the_table_has_each_state_with_a_source_and_only_its_own_programs_years():
    steps.open_season()
    certify(9, 9, state="AL")
    for facility_id, tons in (steps.EMITTED | {9: 50}).items():
        world.report_year(facility_id, 2020, tons, program=CODE)
    assert world.table("assurance", CODE) == HEADER
    world.run_year(2020, program=CODE)
    assert world.table("assurance", CODE) == HEADER + "AL,2020,50,15985,0\nMS,2020,7903,7641,262\n"
    assert world.table("assurance") == HEADER


def test_mercury_has_no_level_however_much_is_emitted():
    world.source(1)
    world.report_year(1, 2010, 99_000)
    world.run_year(2010)
    assert world.table("assurance") == HEADER + "NH,2010,99000,,0\n"
    with pytest.raises(Refused, match="no assurance provisions"):
        steps.determining.give_notice(
            actor=OPERATOR,
            program=world.first_program(),
            year=2010,
            objections_until=date(2011, 7, 1),
            now=eastern("2011-06-01"),
        )


@pytest.mark.both_databases
def test_each_group_that_owes_gets_an_account_and_no_later_correction_changes_it():
    final_season()
    assert requirements() == AS_WORKED
    assert world.representative(get_account(FIRST)) == world.representative(plant(1))
    told = Notice.objects.filter(person=world.representative(plant(1))).order_by("pk")
    assert [each.subject.split(": ")[1] for each in told if "Assurance" in each.subject] == [
        "a State is over its level",
        "notice of the calculation",
        "the amounts are final",
    ]
    assert "hold 352 allowances" in told.last().body
    assert f"{FIRST} by the end of November 1, 2021" in told.last().body

    correct(1, 100, at="2021-10-05")
    assert world.table("assurance", CODE) == HEADER + "MS,2020,7903,7641,262\n"
    for again in (make_final, give_notice):
        with pytest.raises(AlreadyDecided):
            again(at="2021-10-06")
    assert requirements() == AS_WORKED
    assert_history_replays()
    assert requirements() == AS_WORKED


def test_a_correction_before_the_final_notice_counts_once_it_has_been_seen():
    """With 100 more from plant 4: 362 × 570 ÷ 850 = 242.8, and 362 × 280 ÷ 850 = 119.2."""
    closed_season()
    give_notice()
    seen = digest_of(calculations(nox(), 2020, eastern("2021-07-01")))
    correct(4, 1103, at="2021-07-02")
    with pytest.raises(ReviewOutOfDate):
        make_final(reviewed=seen)
    make_final()
    assert requirements() == [([1, 2], 486, 0), ([3], 238, 0)]


def test_a_state_that_comes_back_within_its_level_owes_nothing_and_is_told():
    closed_season()
    give_notice()
    correct(1, 2738, at="2021-07-02")
    make_final()
    assert requirements() == []
    assert "within the State's assurance level" in Notice.objects.latest("pk").body


def test_a_state_that_goes_over_after_the_notice_needs_another():
    steps.open_season()
    certify(9, 9, state="AL")
    world.allocate(2020, {9: 1000}, state="AL", program=CODE, at="2019-07-01")
    for facility_id, tons in (steps.EMITTED | {9: 50}).items():
        world.report_year(facility_id, 2020, tons, program=CODE)
    world.run_year(2020, program=CODE)
    give_notice()
    correct(9, 15_990, at="2021-07-02")
    with pytest.raises(NotReady, match="Alabama went over"):
        make_final()
    give_notice(at="2021-08-01", until=date(2021, 9, 1))
    make_final()
    assert requirements() == [([9], 10, 0), *AS_WORKED]


def test_each_step_waits_its_turn_and_a_second_click_does_nothing():
    steps.open_season()
    with pytest.raises(NotReady, match="Close 2020"):
        give_notice()
    for facility_id, tons in steps.EMITTED.items():
        world.report_year(facility_id, 2020, tons, program=CODE)
    world.run_year(2020, program=CODE, at="2021-03-15")
    with pytest.raises(NotReady, match="April 1, 2021"):
        give_notice(at="2021-04-01T23:59")
    with pytest.raises(NotReady, match="Give notice"):
        make_final()
    with pytest.raises(BadInput, match="after today"):
        give_notice(until=date(2021, 5, 28))
    assert give_notice()
    entries = Entry.objects.count()
    assert not give_notice()
    with pytest.raises(NotReady, match="June 28, 2021"):
        make_final(at="2021-06-28T23:59")
    for act in (give_notice, make_final, steps.deduct):
        with pytest.raises(NotPermitted):
            act(actor=world.representative(plant(1)))
    assert Entry.objects.count() == entries


def test_a_year_within_every_level_has_no_notice():
    closed_season(steps.EMITTED | {4: 741})
    with pytest.raises(NotReady, match="No State is over"):
        give_notice()


def test_a_late_final_notice_leaves_time_to_hold_the_allowances():
    closed_season()
    give_notice()
    assert make_final(at="2021-11-10").deadline == date(2022, 11, 1)


@pytest.mark.parametrize(
    ("changed_at", "expected"),
    [("2021-04-01T23:59", [([1, 3, 2], 524, 0)]), ("2021-04-02T00:00", AS_WORKED)],
)
def test_the_groups_are_those_of_april_1(changed_at, expected):
    closed_season()
    certify(3, 1, at=changed_at)
    give_notice()
    make_final()
    assert requirements() == expected


def test_whoever_leaves_all_of_a_groups_plants_leaves_its_account():
    closed_season()
    leaver = world.representative(plant(1))
    certify(3, 7, at="2021-05-01")
    give_notice()
    make_final()
    assert world.representative(get_account(steps.SECOND)).email == "rep7@example.org"
    certify(1, 8, at="2021-10-01")
    assert has_right(leaver, get_account(FIRST), Right.SIGN)
    certify(2, 9, at="2021-10-02")
    assert not has_right(leaver, get_account(FIRST), Right.READ)
    assert world.representative(get_account(FIRST)).email == "rep8@example.org"
    assert_history_replays()


def test_a_plant_with_nobody_on_the_day_is_undecided_until_the_administrator_says():
    closed_season(waiting=[2])
    certify(2, 1, at="2021-05-01")
    with pytest.raises(Undecided, match="1 plant on April 1, 2021"):
        give_notice()
    with pytest.raises(Refused, match="on record"):
        attribute([3], like=1)
    assert attribute([2], like=4)
    assert attribute([2], like=1)
    assert not attribute([2], like=1)
    give_notice()
    make_final()
    assert requirements() == AS_WORKED
    assert_history_replays()
    assert requirements() == AS_WORKED


def test_a_history_keeps_a_group_whose_representative_changed_address():
    steps.open_season(waiting=[2])
    with atomic():
        person = Person.objects.get(email="rep1@example.org")
        person.email = "rep5@example.org"
        person.save()
    certify(2, 5, at="2020-01-01")
    for facility_id, tons in steps.EMITTED.items():
        world.report_year(facility_id, 2020, tons, program=CODE)
    world.run_year(2020, program=CODE)
    give_notice()
    make_final()
    assert_history_replays()
    assert requirements() == AS_WORKED


def test_a_year_that_was_moved_in_is_undecided_until_its_allocations_are_known():
    world.add_program(CODE, 2020)
    for facility_id in steps.EMITTED:
        certify(facility_id, 1 if facility_id == 2 else facility_id)
    moved = {"actor": OPERATOR, "program": nox(), "now": eastern("2021-03-10")}
    import_emissions(**moved, year=2020, totals=steps.EMITTED, reason="A file")
    record_elsewhere(**moved, vintage=2020)
    world.run_year(2020, program=CODE)
    with pytest.raises(Undecided, match="allocations for 2020 are not recorded"):
        give_notice()
    record_elsewhere(
        **moved | {"now": eastern("2021-05-01")}, vintage=2020, allocated=steps.ALLOCATED
    )
    give_notice()
    make_final()
    assert requirements() == AS_WORKED


def test_texas_shares_its_level_by_the_main_pool_and_counts_an_unallocated_unit_that_ran():
    """Coleto Creek has 9,057 and Pirkey is deemed 8,882. Deely's 6,170 waits for an account.

    255,083 × 9,057 ÷ 24,109 = 95,826.7, and × 8,882 ÷ 24,109 = 93,975.2. The State is 4,917 over:
    × 54,173 ÷ 70,198 = 3,794.5, and × 16,025 ÷ 70,198 = 1,122.47.
    """
    world.add_program("TXSO2", 2020, as_first=True)
    for facility_id in (6178, 7902, 3490):
        world.source(facility_id, state="TX", units=["2" if facility_id == 3490 else "1"])
    world.allocate(2021, {6178: 9057, 6181: 6170}, state="TX", at="2019-07-01", may_wait=True)
    for year, day in ((2020, "2021-03-15"), (2021, "2022-06-15")):
        world.report_year(6178, year, 150_000)
        world.report_year(7902, year, 110_000)
        world.report_year(3490, year, 0, unit="2")
        world.run_year(year, at=day)
    assert world.table("assurance") == HEADER + "TX,2020,260000,,0\nTX,2021,260000,255083,4917\n"
    texas = calculations(world.first_program(), 2021, eastern("2022-07-02"))["TX"]
    assert texas.divisor == 24_109
    assert [(g.level, texas.required_of(g)) for g in texas.groups] == [
        (0, 0),
        (95_827, 7590),
        (93_975, 2244),
    ]


@pytest.mark.parametrize(("year", "divisor"), [(2023, 238_395), (2024, 35_840 + 9057)])
def test_an_imported_texas_total_counts_without_its_supplemental_allowances(year, divisor):
    """Before 2024 no listed unit can have lost its allocation, even one that the file lacks."""
    world.add_program("TXSO2", year, as_first=True)
    world.source(6146, state="TX")
    world.source(6178, state="TX")
    program, now = world.first_program(), eastern(f"{year + 1}-07-02")
    moved = {"actor": OPERATOR, "program": program, "now": now}
    import_emissions(**moved, year=year, totals={6146: 43_583, 6178: 10}, reason="A file")
    record_elsewhere(**moved, vintage=year, allocated={6146: 43_583, 6178: 9057})
    world.run_year(year, at=f"{year + 1}-07-02")
    texas = calculations(program, year, now)["TX"]
    assert ([each.allocated for each in texas.plants], texas.divisor) == ([35_840, 9057], divisor)


@pytest.mark.parametrize(
    ("old", "new", "name"),
    [
        ("[assurance]", "[assurance]\nratio = 3", "assurance.ratio"),
        ("[assurance]", '[assurance]\nlevels_by = "main_pool"', "assurance.levels_by"),
        ("from_year = 2017", "from_year = 2021", "go on applying"),
        ("[1326, 1326,", "[1326, 1500,", "budgets.MS"),
    ],
)
def test_what_a_determination_rests_on_is_fixed(old, new, name):
    def change(text):
        program, now = program_named(CODE), eastern("2021-05-01")
        change_program(actor=OPERATOR, program=program, text=text, now=now)

    closed_season()
    text = read_program_text(CODE)
    give_notice(at="2021-04-20")
    with pytest.raises(ContradictsTheRecord, match=name):
        change(text.replace(old, new))
    change(text.replace("1326, 1326]", "1326, 1500]"))
    assert Determination.objects.of(nox()).get().calculations["MS"].level == 7641
