from datetime import date
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import pytest

from hgats.allocation_files.coal_ranks import RANKS, CoalRanksNeeded, parse_coal_rank
from hgats.allocation_files.units import read_units
from hgats.errors import BadInput
from hgats.program.baselines import baselines
from hgats.program.identifiers import UnitKey
from hgats.tabular.files import File

SAMPLES = Path(__file__).with_name("samples")
HEADER = "state,facility_id,unit_id,year,heat_input_mmbtu"
EPA_HEADER = "State,Facility ID,Unit ID,Year,Heat Input (mmBtu),Primary Fuel Type"


def table(*lines, more="", header=HEADER, name="units.csv"):
    return File(name, "\n".join([header + more, *lines]).encode())


def sample(name):
    return File.from_path(SAMPLES / f"{name}.csv")


def heat_inputs(program, units):
    return {key: each.heat_input for key, each in baselines(program, units, 2010).items()}


def test_a_unit_has_its_state_name_and_date_from_whichever_row_gives_them(program):
    lines = ["New Hampshire,000010,01,2000,5,,", "nh,10,01,2001,6,Station 10,1960-12-01"]
    file = table(*lines, more=",facility_name,commenced_operation")
    (unit,) = read_units(program, [file]).units()
    assert (unit.state, unit.key, unit.facility_name) == ("NH", (10, "01"), "Station 10")
    assert unit.commenced_operation == date(1960, 12, 1)


def test_all_of_a_files_faults_come_at_once(program):
    file = table(
        "NH,1,1,2000,-5,0,0,",
        "NH,1,1,2001,10,6,5,1970-01-01",
        "NH,1,1,2001,10,0,0,1971-01-01",
        "ZZ,2,1,2001,10,11,0,",
        "TX,1,2,2001,10,0,0,",
        "NH,1,3,2001,10,0,0,2003-01-01",
        more=",lignite_mmbtu,subbituminous_mmbtu,commenced_operation",
    )
    with pytest.raises(BadInput) as error:
        read_units(program, [file], "NH")
    expected = [
        (2, "heat_input_mmbtu", "negative"),
        (3, "lignite_mmbtu", "more than the heat_input_mmbtu of 10"),
        (4, "unit_id", "repeated for year 2001: see line 3"),
        (4, "commenced_operation", "but on 1970-01-01 on line 3"),
        (5, "state", "'ZZ' is not a State"),
        (5, "lignite_mmbtu", "11 of lignite_mmbtu is more"),
        (6, "state", "facility 1 is in TX here, but in NH on line 2"),
        (7, "commenced_operation", "heat input in 2001, before it commenced"),
    ]
    for fault, (line, column, cause) in zip(error.value.faults, expected, strict=True):
        assert (fault.line, fault.column) == (line, column)
        assert cause in fault.cause


@pytest.mark.parametrize(
    ("files", "cause"),
    [
        ([table()], "has a header but no rows"),
        ([table("TX,1,1,2000,5")], "has no unit of NH, only of TX"),
        ([table("NH,1,1,2018,5")], "has no baseline year.*it has only 2018"),
        ([sample("facility-older")], "has no baseline year.*it has none at all"),
        ([table("NH,1,1,2000,5"), table("NH,1,1,2000,5", name="b")], "line 2 of units.csv"),
        (
            [table("NH,1,1,2000,5,Coal,1", header=EPA_HEADER, more=",Month")],
            "is by month; download it by year",
        ),
        ([table("NH,1,1,2000,5,Diesel Oil", header=EPA_HEADER)], "no unit that burns coal"),
        ([table("N.Hamp,1,1,2000,5,Coal", header=EPA_HEADER)], "is not a State's code"),
        (
            [
                table(
                    "NH,1,A,2001,5,G,9", "NH,1,B,2001,5,G,0", more=",generator_id,gross_output_mwh"
                )
            ],
            "generator G made 0 MWh here, but 9 on line 2",
        ),
        (
            [table(*(f"NH,1,A,{y},5,2001-01-01" for y in range(2001, 2006)), more=",commenced")],
            "line 2: gross_output_mwh: is empty, but the baseline of unit A",
        ),
    ],
)
def test_files_that_cannot_give_an_allocation_say_why(program, files, cause):
    with pytest.raises(BadInput, match=cause):
        read_units(program, files, "NH").units(year=2010)


@pytest.mark.parametrize(
    ("file", "warning"),
    [
        (table("NH,1,1,2000,11", "NH,1,1,2001,100", "NH,1,1,2002,9"), "in 2001 is 10 times"),
        (table(*(f"NH,1,1,{y},9e12" for y in (2000, 2001, 2002))), "is it in Btu"),
        (table("NH,1,1,2000,5"), "no row for 2001, 2002, 2003, 2004"),
        (table("NH,1,1,2004,5"), "has no date, so it counts as from before 2001-01-01"),
        (table("NH,1,01,2000,5", "NH,1,1,2001,5"), "did a spreadsheet change one ID?"),
        (table("NH,1,1,2005,5,2001-01-01", more=",commenced"), "has no row before 2005"),
        (table("NH,1,1,2001,5,2001-01-01,9", more=",commenced,gross_output"), "is this in kWh?"),
    ],
)
def test_a_suspect_value_is_a_warning(program, file, warning):
    assert any(warning in each.cause for each in read_units(program, [file]).warnings)


def test_an_outage_is_not_suspect(program):
    file = table("NH,1,1,2000,100", "NH,1,1,2001,2", "NH,1,1,2002,90", "NH,1,1,2003,95")
    assert read_units(program, [file]).warnings == []


@pytest.mark.parametrize("annual", ["annual-older", "annual-current"])
@pytest.mark.parametrize("facility", ["facility-older", "facility-current"])
def test_both_generations_of_the_epas_downloads_load_together(program, annual, facility):
    data = read_units(program, [sample(facility), sample(annual)])
    assert [each.unit for each in data.left_out] == [(10, "CT1")]
    ranks = {
        None: RANKS["bituminous"],
        10: RANKS["lignite"],
        UnitKey(20, "1"): parse_coal_rank("lignite:10, subbituminous:40%"),
    }
    units = data.units(year=2010, coal_ranks=ranks)
    assert heat_inputs(program, units) == {
        (10, "01"): 3_000_000,
        (20, "1"): 600_000 + 1_000_000 + 1_000_000,
        (30, "5"): 500_000,
    }
    assert (units[2].key, units[2].commenced_operation) == ((20, "2"), date(2003, 2, 3))
    assert units[2].years[0].gross_output_mwh == 300_000


def test_a_coal_rank_is_asked_for_only_where_it_counts(program):
    data = read_units(program, [sample("annual-current"), sample("facility-current")])
    assert [each.unit for each in data.questions] == [(10, "01"), (20, "1"), (30, "5")]
    with pytest.raises(CoalRanksNeeded) as error:
        data.units(coal_ranks={10: RANKS["lignite"], 30: RANKS["none"]})
    assert [each.unit for each in error.value.questions] == [(20, "1")]


def test_an_annual_download_alone_loads_and_says_what_it_cannot_know(program):
    data = read_units(program, [sample("annual-older")])
    assert [each.unit for each in data.left_out] == [(10, "CT1"), (30, "5")]
    assert "add the EPA's facility download" in data.warnings[0].cause
    units = data.units(coal_ranks={None: RANKS["subbituminous"], 20: RANKS["none"]})
    assert heat_inputs(program, units) == {(10, "01"): 1_250_000}


def test_a_download_with_no_fuel_column_is_not_taken_for_bituminous_coal(program):
    header = "State, Facility ID (ORISPL), Unit ID, Year, Heat Input (MMBtu)"
    (question,) = read_units(program, [table("NH,1,1,2000,5", header=header)]).questions
    assert question.fuels == ()


def test_a_rank_that_the_download_gives_is_not_asked_for(program):
    lines = ["NH,1,1,2000,3,Lignite,", "nh.,1,2,2000,3,Coal,1", "PR,2,1,2000,3,Coal,"]
    data = read_units(program, [table(*lines, header=EPA_HEADER, more=",lignite_mmbtu")])
    assert heat_inputs(program, data.units()) == {(1, "1"): 3, (1, "2"): Fraction(5, 3)}
    assert [each.reason for each in data.left_out] == ["PR has no budget"]


def test_a_year_on_gas_alone_gets_no_coal_factor(program):
    file = table("NH,1,1,2000,3,Coal", "NH,1,1,2001,3,Natural Gas", header=EPA_HEADER)
    (unit,) = read_units(program, [file]).units(coal_ranks={None: RANKS["lignite"]})
    assert [year.lignite for year in unit.years] == [Decimal(3), 0]


@pytest.mark.parametrize("text", ["peat", "lignite:60,subbituminous:41", "lignite:1,lignite:2", ""])
def test_an_answer_that_is_no_rank_is_refused(text):
    with pytest.raises(BadInput):
        parse_coal_rank(text)
