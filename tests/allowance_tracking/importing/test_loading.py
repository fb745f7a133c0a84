from datetime import date

import pytest

from accounts.models import Account, Notice, Ownership, Unit
from accounts.queries.accounts import waiting_accounts
from accounts.queries.participation import units_in
from accounts.rights import NotPermitted
from allocations.queries.totals import source_allocations
from allowance_tracking.importing.report import RowsRefused, VintagePool
from hgats.errors import BadInput, Refused
from hgats.jobs.models import Mail
from hgats.ledger.journal import head
from hgats.program.files import load_program, read_program_text, shipped
from hgats.registry.state import program_named, programs
from tests import world
from tests.allowance_tracking.importing.steps import (
    ALDER,
    ALDERS_SERIALS,
    BIRCH,
    BIRCHS_SERIALS,
    RESULTS_HEADER,
    TODAY,
    held,
    holdings,
    load,
    places,
    results,
    rows_of,
    units,
)
from tests.guards import assert_history_replays

pytestmark = pytest.mark.usefixtures("registry")

TEXAS = "TXSO2,2020,000009FACLTY,Mesquite,TX,1,50,50,20,20,30,NA"


def running():
    return [(each.code, each.first_control_period) for each in programs()]


def test_totals_are_numbered_and_the_year_is_run():
    report = load(results(TEXAS, BIRCH, ALDER), close=True)
    assert running() == [("TXSO2", 2020), ("CSOSG2", 2020)]
    assert report.differences == []
    # Birch is 5 short, and owes two for one (§97.824(d)).
    assert rows_of("compliance") == [
        "000001FACLTY,2020,60,60,0,0,0",
        "000002FACLTY,2020,35,30,5,10,10",
    ]
    assert held() == {1: [(2020, 61, 100)]}
    assert held("TXSO2") == {9: [(2020, 21, 50)]}
    assert report.lines[-1][5:] == (30, 30, 35, 35, 30, 30, 5, 5, 0, 0, 30, "numbered here")
    assert "not the EPA's" in report.notes[0]
    assert waiting_accounts().count() == 3
    assert source_allocations(program_named("CSOSG2"), 2020)[1].total == 80
    assert_history_replays(read_program_text())
    with pytest.raises(RowsRefused, match="numbered here"):
        load(holdings())


def test_an_outcome_is_computed_and_never_copied():
    report = load(results(ALDER.replace("60,40,NA", "55,45,2")), close=True)
    [difference] = report.differences
    assert difference.line == 2
    assert "deducted is 60 here (55 in the file), excess is 0 here (2 in" in difference.cause
    assert held() == {1: [(2020, 61, 100)]}


def test_the_year_can_be_closed_later():
    report = load(results())
    assert rows_of("compliance") == report.differences == []
    assert (report.lines[0].held, report.lines[0].deducted) == (100, None)
    assert load(results(), close=True).done == ["CSOSG2: the deductions for 2020."]
    assert held() == {1: [(2020, 61, 100)]}


@pytest.mark.parametrize("code", shipped())
def test_any_shipped_program(code):
    program = load_program(code)
    state = next(each for each in program.budgets if program.budget(each, 2020))
    row = ALDER.replace("CSOSG2", code).replace("AL,", f"{state},")
    assert load(results(row), close=True).differences == []
    assert running() == [(code, 2020)]
    assert held(code) == {1: [(2020, 61, 100)]}


def test_banked_allowances_are_of_the_year_before():
    load(results(ALDER + ",30,70", header=RESULTS_HEADER + ",bankedHeld,currentHeld"))
    assert held() == {1: [(2019, 1, 30), (2020, 1, 70)]}


def test_a_dry_run_tells_the_same_and_changes_nothing():
    tried = load(results(), holdings(), close=True, dry_run=True)
    assert (head()[0], Account.objects.count(), running()) == (0, 0, [("HG", 2010)])
    assert load(results(), holdings(), close=True) == tried


def test_a_registry_in_use_keeps_its_program_and_its_people():
    alder = world.source(1, state="AL", name="Alder Station")
    world.give(alder, "2020-00000001..2020-00000100")
    person = world.representative(alder)
    load(results(), close=True)
    assert running() == [("HG", 2010), ("CSOSG2", 2020)]
    assert (held("HG"), held()) == ({1: [(2020, 1, 100)]}, {1: [(2020, 61, 100)]})
    assert (world.representative(alder), Account.objects.get(pk=alder.pk).name) == (
        person,
        alder.name,
    )
    assert [each.identifier for each in units_in(programs()[0])] == ["1"]
    assert not Notice.objects.exists()
    assert not Mail.objects.exists()
    with pytest.raises(NotPermitted):
        load(results(), actor=person)
    assert_history_replays()


@pytest.mark.parametrize(
    ("at", "from_year", "year"),
    [("2021-03-01", None, 2020), ("2021-03-02", None, 2021), ("2023-01-01", 2020, 2020)],
)
def test_holdings_alone_keep_their_serials(at, from_year, year):
    desk = "CSOSG2,999900000007,Desk,,2020,41,45"
    report = load(holdings(*ALDERS_SERIALS, desk), at=at, from_year=from_year)
    assert running() == [("CSOSG2", year)]
    assert (f"It starts with {year}" in report.notes[0]) == (from_year is None)
    assert held() == {1: [(2019, 501, 520), (2020, 901, 980)], 999900000007: [(2020, 41, 45)]}
    assert [line[4:7] for line in report.lines] == [("agrees", 100, 100), ("agrees", 5, 5)]
    assert_history_replays(read_program_text())


@pytest.mark.parametrize("together", [True, False])
def test_with_both_the_holdings_are_the_serials(together):
    if not together:
        load(holdings(), from_year=2020)
    assert load(results(), *[holdings()] * together, close=True).differences == []
    # Birch's penalty of 10 comes out of 2021.
    assert held() == {1: [(2020, 941, 980)], 2: [(2021, 81, 90)]}
    assert_history_replays(read_program_text())


def test_totals_are_only_checked_against_the_serials():
    report = load(results(), holdings(ALDERS_SERIALS[1]))
    assert held() == {1: [(2020, 901, 980)]}
    assert [each.cause.split(": ")[1] for each in report.differences] == [
        "held is 80 here (100 in the file)",
        "held is 0 here (30 in the file)",
    ]


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        (ALDERS_SERIALS, "line 3: 000002FACLTY held 30 .* the holdings have none"),
        (["CSOSG2,000001FACLTY,Alder,AL,2020,941,980"], "would deduct twice"),
    ],
)
def test_no_year_is_closed_on_serials_of_another_day(rows, words):
    with pytest.raises(RowsRefused, match=words):
        load(results(), holdings(*rows), close=True)
    assert (head()[0], running()) == (0, [("HG", 2010)])


@pytest.mark.parametrize("close", [False, True])
@pytest.mark.parametrize("files", [[results()], [results(), holdings()]])
def test_the_same_files_again_change_nothing(files, close):
    first = load(*files, close=close)
    before = head()
    again = load(*files, close=close, at="2021-05-01")
    assert (head(), again.done, again.recorded, again.differences) == (before, [], [], [])
    assert [line[:-2] for line in again.lines] == [line[:-2] for line in first.lines]


def test_serials_that_have_moved_on_do_not_come_again():
    load(holdings())
    alder, birch = Account.objects.all()
    world.transfer(alder, birch, "2019-00000501..2019-00000510", at="2021-04-02")
    before = head()
    assert load(holdings(), at="2021-04-03").lines[0][4:7] == ("moved since", 100, 90)
    assert head() == before


def test_a_corrected_file_restates_emissions_but_not_totals():
    load(results())
    with pytest.raises(RowsRefused, match="has 100 CSOSG2 allowances for 2020 here, not 120"):
        load(results(ALDER.replace("100", "120")))
    load(results(ALDER.replace("60,60,40", "70,70,30")), close=True)
    assert held() == {1: [(2020, 71, 100)]}
    report = load(results())
    assert "emitted is 70 here (60 in the file)" in report.differences[0].cause
    assert "under Corrections" in report.notes[-1]


def test_another_states_totals_are_numbered_above():
    load(results(ALDER))
    load(results(BIRCH))
    assert held() == {1: [(2020, 1, 100)], 2: [(2020, 101, 130)]}


def test_next_years_totals_are_never_added():
    later = {"at": "2022-07-01", "close": True}
    alder = 'CSOSG2,2021,000001FACLTY,Alder,AL,"1, 01",80,120,90,90,30,NA'
    load(results(ALDER))
    with pytest.raises(RowsRefused, match="close 2020 in CSOSG2 before"):
        load(results(alder), **later)
    load(results(ALDER), close=True)
    with pytest.raises(RowsRefused) as error:
        load(results(alder, "CSOSG2,2021,000003FACLTY,Cedar,AL,1,0,9,0,0,9,NA"), **later)
    assert places(error) == [("results.csv", 2), ("results.csv", 3)]
    newer = holdings(
        "CSOSG2,000001FACLTY,Alder,AL,2021,1,80", "CSOSG2,000003FACLTY,Cedar,AL,2021,81,89"
    )
    cedar = "CSOSG2,2021,000003FACLTY,Cedar,AL,1,0,9,4,4,5,NA"
    assert load(results(alder, cedar), newer, **later).differences == []
    assert held() == {1: [(2021, 51, 80)], 3: [(2021, 85, 89)]}
    assert_history_replays(read_program_text())


def test_serials_that_the_registry_contradicts_are_all_named():
    load(holdings())
    before = head()
    with pytest.raises(RowsRefused) as error:
        load(
            holdings(
                "CSOSG2,000002FACLTY,Birch,MS,2019,520,530",
                "CSOSG2,000001FACLTY,Alder,AL,2020,1901,1980",
                "CSOSG2,000001FACLTY,Alder,AL,2022,1,5",
                "CSOSG2,000004FACLTY,Damson,,2022,6,7",
            )
        )
    assert [each.line for each in error.value.faults] == [2, 3, 5]
    assert "2019-00000520 is in this registry already: it is held by 000001F" in str(error.value)
    assert "was given 2020-00000901..2020-00000980 before" in str(error.value)
    assert head() == before


@pytest.mark.parametrize(
    ("file", "words"),
    [
        (results(ALDER.replace("AL,", "NH,").replace("01F", "05F")), "NH has no CSOSG2 budget"),
        (results(ALDER), "000001FACLTY is in MS, not in AL"),
        (results(BIRCH.replace("CT1", "")), "its row names no unit"),
        (results(BIRCH.replace("30,35", "NA,35")), "what it held is not stated"),
        (results(BIRCH.replace("2020", "2016")), "CSOSG2 begins in 2017"),
        (results(BIRCH.replace("2020", "2021")), "runs until the end of September 30, 2021"),
        (holdings("CSOSG2,999900000001,Other Desk,,2020,1,5"), "account of 'Trading desk 1' here"),
    ],
)
def test_refusals_load_nothing(file, words):
    world.source(1, state="MS")
    world.general()
    before = head()
    with pytest.raises(Refused, match=words):
        load(file)
    assert (head(), running()) == (before, [("HG", 2010)])


def test_accounts_that_cannot_be_opened_are_named_with_their_allowances():
    rows = [
        f"{ALDERS_SERIALS[0]},Facility Account",
        "CSOSG2,000000000012,Reserve,,2020,1,7,Reserve",
        "CSOSG2,999900000003,Used,,2020,8,9,Voluntary Surrender",
        "CSOSG2,000008FACLTY,Far,OR,2020,10,10,Facility Account",
    ]
    header = "Program,Account,Account Name,State,Vintage,startBlock,endBlock,Account Type"
    report = load(holdings(*rows, header=header))
    assert held() == {1: [(2019, 501, 520)]}
    assert [each.line for each in report.differences] == [3, 4, 5]
    assert "000000000012 is left out, with 7 CSOSG2 allowances" in report.differences[0].cause
    assert [line[4:6] for line in report.lines[1:]] == [("left out", n) for n in (7, 2, 1)]


def test_a_pool_that_is_still_to_come_is_numbered_above():
    with pytest.raises(BadInput, match="no vintage with the pool 2030:main"):
        load(holdings(), to_come=(VintagePool(None, 2030, "main"),))
    files = holdings(*BIRCHS_SERIALS), results(BIRCH)
    report = load(*files, to_come=(VintagePool(None, 2021, "set_aside"),))
    assert "but for the set-aside of 2021" in report.recorded[0]
    assert load(*files).recorded == []
    more = {"state": "MS", "program": "CSOSG2", "at": TODAY}
    with pytest.raises(Refused, match="recorded"):
        world.allocate(2021, {(2, "CT1"): 4}, **more)
    world.allocate(2021, {(2, "CT1"): 4}, pool="set_aside", **more)
    assert held()[2] == [(2020, 11, 40), (2021, 71, 94)]


@pytest.mark.parametrize("together", [True, False])
def test_a_facility_download_adds_units_dates_and_owners(together):
    facilities = units(
        'AL,Alder,1,1,2020,"ARP, CSOSG2",Alder Power (Owner)|Grove (Operator),Coal,1974-06-01,',
        'AL,Alder,1,2,2020,"CSNOX, CSOSG2",,Diesel Oil,2001-02-03,Operating',
        "AL,Alder,1,3,2020,ARP,,Coal,1950-01-01,",
        "AL,Alder,1,4,2020,CSOSG2,,Coal,1950-01-01,Operating (Retired 01/02/2015)",
        "AL,Cedar,3,1,2020,CSOSG2,,Coal,1980-01-01,",
    )
    report = load(results(ALDER), *[facilities] * together, close=True)
    report = report if together else load(facilities)
    assert running() == [("CSOSG2", 2020)]
    assert list(
        Unit.objects.values_list("source", "identifier", "commenced_commercial_operation")
    ) == [
        (1, "01", None),
        (1, "1", date(1974, 6, 1)),
        (1, "2", date(2001, 2, 3)),
        (3, "1", date(1980, 1, 1)),
    ]
    [interest] = Ownership.objects.get(account="000001FACLTY").content
    assert (interest["owners"], interest["operators"]) == (["Alder Power"], ["Grove"])
    assert [each.line for each in report.warnings] == [4, 5]
    assert len(rows_of("compliance")) == 1
    assert units_in(programs()[0], 2021).count() == 4
    assert_history_replays(read_program_text())
    assert Unit.objects.get(source=1, identifier="1").commenced_commercial_operation.year == 1974


def test_a_represented_plants_dates_are_its_own_to_state():
    world.source(1, state="AL")
    assert load(units("AL,Alder,1,1,2020,ARP,,Coal,2015-06-01,")).done == []
    assert Unit.objects.get().commenced_commercial_operation is None


def test_coal_units_join_a_mercury_registry():
    rows = "NH,Elm,5,1,2008,ARP,,Coal,1960-12-01,", "NH,Fir,6,1,2008,ARP,,Diesel Oil,2003-02-19,"
    report = load(units(*rows))
    assert running() == [("HG", 2010)]
    assert [each.source_id for each in units_in(programs()[0])] == [5]
    assert "facility 6 is left out: it burns no coal" in report.warnings[0].cause


def test_choices_that_the_files_do_not_allow():
    with pytest.raises(BadInput, match="Only a compliance download"):
        load(holdings(), close=True)
    with pytest.raises(BadInput, match="That of CSOSG2 is 2020"):
        load(results(), from_year=2021)


def test_facilities_may_come_first():
    load(units("AL,Alder,1,1,2020,CSOSG2,,Coal,1974-06-01,", "AL,Cedar,3,1,2020,CSOSG2,,Coal,,"))
    assert running() == [("CSOSG2", 2020)]
    assert load(results(ALDER), close=True).differences == []
    assert_history_replays(read_program_text())


def test_a_plant_that_only_holds_allowances_gets_its_units_with_its_certificate():
    load(holdings(*ALDERS_SERIALS))
    alder = world.source(1, state="AL", at="2021-04-02")
    assert not waiting_accounts().exists()
    assert world.held_by(alder) == ["2019-00000501..2019-00000520", "2020-00000901..2020-00000980"]
    assert units_in(programs()[0]).get().source_id == 1
    assert_history_replays(read_program_text())
