"""Files as analysts and States have them: every generation of names, and years across."""

import gzip
import re
from pathlib import Path

import pytest

import hgats
from allowance_tracking.cli import main
from hgats.allocation_files.finished import read_finished
from hgats.allocation_files.units import read_units
from hgats.errors import BadInput
from hgats.program.files import load_program
from hgats.tabular.files import File

FIELD = Path(__file__).parents[2] / "cases" / "field"
HG = load_program("HG")
NH = {"state": "NH", "year": 2010, "coal_rank": "bituminous"}

pytestmark = pytest.mark.filterwarnings("ignore::hgats.InputWarning")


def units(*lines):
    return read_units(HG, [File("f", "\n".join(lines).encode())])


def finished(*lines, year=2010):
    return read_finished(HG, File("f", "\n".join(lines).encode()), "NH", year)


@pytest.mark.parametrize("name", ["api-annual", "saved-by-r", "years-across"])
def test_three_quarters_and_a_quarter_of_1915_by_command_and_in_python(name, tmp_path, capsys):
    path = FIELD / f"{name}.csv"
    (packed := tmp_path / "a.gz").write_bytes(gzip.compress(path.read_bytes()))
    assert hgats.allocate(packed, **NH)["main"].to_list() == [1436, 479]
    assert not main(["allocate", str(path), "--state=NH", "--year=2010", "--coal-rank=other"])
    assert capsys.readouterr().out.split()[1:] == ["NH,101,1,1436,0,0,1436", "NH,101,2,479,0,0,479"]


@pytest.mark.parametrize(
    "header",
    [
        "State,Facility ID,Unit ID,x,Year,Gross Load (MWh),Heat Input (mmBtu),Primary Fuel Type",
        "STATE,ORISPL_CODE,UNITID,UNIT_ID,OP_YEAR,GLOAD (MWh),HEAT_INPUT,PRIMARY_FUEL_INFO",
        "stateCode,facilityId,unitId,unit_id,year,grossLoad,heatInput,primaryFuelInfo",
        "state,facility_id,unit_id,x,year,gross_load_m_wh,heat_input_mm_btu,primary_fuel_type",
    ],
)
def test_each_generation_gives_the_units_own_id_even_if_that_is_na(header):
    lines = ("NH,1,NA,2906,2000,7,90,Lignite", "NH,1,NA,2906,2001,NA,NA,NA", "NA," * 7 + "NA")
    (unit,) = units(header, *lines).units()
    assert unit.key == (1, "NA")
    assert [(y.gross_output_mwh, y.heat_input) for y in unit.years] == [(7, 90), (None, 0)]


def test_na_is_no_number_in_a_file_of_ones_own():
    with pytest.raises(BadInput, match="'NA' is not a number"):
        units("state,facility_id,unit_id,year,heat_input_mmbtu", "NH,1,1,2000,NA")


@pytest.mark.parametrize(
    ("header", "sentence"),
    [
        ("stateCode,year,grossLoad,heatInput", "summed by State; download it by unit"),
        ("Year,Gross Load (MWh),Heat Input (mmBtu)", "summed for the nation; download it by unit"),
        (
            "stateCode,facilityId,date,so2Mass,heatInput",
            "by day and summed by facility; download it by year and by unit",
        ),
        ("stateCode,facilityId,unitId,date,hour,opTime,hgMass", "by hour; download it by year"),
        ("programCodeInfo,facilityId,startBlock", "of holdings; download each unit's emissions"),
    ],
)
def test_the_wrong_download_gets_one_sentence(header, sentence):
    with pytest.raises(BadInput, match=f"^f: line 1: this download is {sentence} [^\n]*$"):
        units(header, "1")


def test_a_download_by_facility_says_so():
    with pytest.raises(BadInput, match="summed by facility; download it by unit"):
        hgats.allocate(FIELD / "by-facility.csv", **NH)


def test_a_unit_that_reports_steam_has_one_fault_which_names_the_remedy(tmp_path):
    path, call = FIELD / "steam-only.csv", NH | {"year": 2015}
    with pytest.raises(BadInput, match="facility 102 reports steam, not megawatts") as raised:
        hgats.allocate(path, **call)
    (fault,) = raised.value.faults
    assert "cogeneration and steam_mmbtu" in fault.cause

    header, *rows = path.read_text().splitlines()
    rows = [row + (",boiler,4000000" if ",102," in row else ",,") for row in rows]
    (path := tmp_path / "a.csv").write_text(
        "\n".join([f"{header},cogeneration,steam_mmbtu", *rows])
    )
    # 4,000,000 ÷ 0.8 against 20,000,000 is a fifth of the pool, 97% of 2,016.
    first, second = hgats.allocate(path, **call)["main"]
    assert (first, second) == (1565, 391)


def test_years_across_may_have_several_amounts_and_tell_of_an_empty_year():
    data = units(
        "state,Plant ID,Unit,Heat input 2000,X2001.Heat.input,2001 lignite,2002 heat input",
        "NH,1,1,10,20,5,",
    )
    years = data.units()[0].years
    assert [(y.year, y.heat_input, y.lignite) for y in years] == [(2000, 10, 0), (2001, 20, 5)]
    assert "f: line 2: has no value for 2002; such a year counts as zero" in map(str, data.warnings)


@pytest.mark.parametrize(
    ("headings", "cells", "fault"),
    [
        ("2000,2001", "1,2", "line 1: a year alone does not say what its column holds"),
        ("2000 heat input,2001 heat input", "1,x", "line 2: 2001 heat input: 'x' is not a number"),
        ("2000 heat input,Heat input 2000", "1,2", "is for the same year as 2000 heat input"),
        ("2000 heat input,2000 gross output", ",2", "2000 heat input: has no value for 2000"),
        ("2000 heat input,2001 heat input", ",", "line 2: has no value for any year"),
    ],
)
def test_years_across_that_cannot_be_read_have_one_fault(headings, cells, fault):
    with pytest.raises(BadInput, match=f"^[^\n]*{re.escape(fault)}[^\n]*$"):
        units(f"state,facility_id,unit_id,{headings}", f"NH,1,1,{cells}")


def test_finished_allocations_with_years_across_give_the_year_that_is_asked_for():
    lines = (FIELD / "allocations-years-across.csv").read_text().splitlines()
    assert list(finished(*lines).allowances.values()) == [1200, 400]
    assert list(finished(*lines, year=2012).allowances.values()) == [1180, 420]
    assert not finished(*lines).warnings
    with pytest.raises(BadInput, match="has no row for NH in 2013"):
        finished(*lines, year=2013)


def test_a_total_beside_the_years_is_not_taken_for_one_of_them():
    with pytest.raises(BadInput, match="this and 2010 may both be those of 2010; keep one"):
        finished("facility_id,unit_id,2010,2011,Allocation", "1,1,5,6,11")
