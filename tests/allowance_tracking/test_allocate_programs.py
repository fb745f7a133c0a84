import re

import pytest
from openpyxl import load_workbook

import hgats
from allowance_tracking.cli import main
from hgats.program.files import read_program_text

OWN = """extends = "CSOSG2"
name = "By heat input"
code = "OWN"
allocations.method = "formula"
baseline = { first_year = 2018, last_year = 2018 }
"""
ASKING = """allocations.set_aside = "requests"
allocations.requests_due = { month = 7, day = 1 }
"""
DOWNLOAD = """State,Facility ID,Unit ID,Year,Heat Input (mmBtu),Primary Fuel Type,Commercial Operation Date,# of Months Reported
AL,1,1,2018,750,Coal,1970-01-01,5
AL,2,1,2018,250,Pipeline Natural Gas,2018-02-01,12
AL,3,1,2019,900,Pipeline Natural Gas,2019-02-01,12
"""  # noqa: E501
AL_2025 = ("units.csv", "--state", "AL", "--year", 2025, "--program", "own.toml")
MERCURYS = re.compile(r"mercury|ounce|coal|lignite|60\.41", re.IGNORECASE)


@pytest.fixture
def allocate(capsys, monkeypatch, tmp_path):
    monkeypatch.delenv("HGATS_PROGRAM", raising=False)
    monkeypatch.chdir(tmp_path)
    (tmp_path / "units.csv").write_text(DOWNLOAD)
    (tmp_path / "own.toml").write_text(OWN)
    return lambda *arguments: (main(["allocate", *map(str, arguments)]), *capsys.readouterr())


def column(table, at):
    return [int(line.split(",")[at]) for line in table.splitlines()[1:]]


def words(path):
    return " ".join(
        str(cell) for sheet in load_workbook(path) for row in sheet.values for cell in row
    )


def test_every_fuel_shares_alike_and_a_unit_from_after_the_baseline_has_no_share(allocate):
    status, out, err = allocate(*AL_2025)
    assert (status, column(out, 3), err) == (0, [9_707, 3_236, 0], "")  # 12,943 as 3 to 1


def test_the_working_the_notice_and_the_templates_are_in_the_programs_words(allocate, tmp_path):
    (tmp_path / "own.toml").write_text(OWN + ASKING)
    (tmp_path / "r.csv").write_text("facility_id,unit_id,requested,prior_year_tons\n3,1,50,40.9\n")
    _, working, _ = allocate(*AL_2025, "--requests", "r.csv", "--explain", "--workbook", "n.xlsx")
    assert "40.9 tons that it emitted in 2024" in working
    assert "Baseline (§52.38(b)(8))" in working
    assert "One allowance authorizes one ton of NOₓ." in words("n.xlsx")
    said = working + words("n.xlsx")
    for template in ("units", "requests", "allocations"):
        allocate("--program", "own.toml", "--template", template, "--workbook", "t.xlsx")
        said += words("t.xlsx")
    assert not MERCURYS.findall(said)


@pytest.mark.parametrize(("heading", "status"), [("emissions", 0), ("tons", 0), ("ounces", 2)])
def test_requests_in_another_unit_are_not_taken_for_tons(allocate, tmp_path, heading, status):
    (tmp_path / "own.toml").write_text(OWN + ASKING)
    (tmp_path / "r.csv").write_text(
        f"facility_id,unit_id,requested,prior_year_{heading}\n3,1,5,5\n"
    )
    assert allocate(*AL_2025, "--requests", "r.csv")[0] == status


def test_a_rank_is_asked_only_of_coal_units_and_only_where_it_is_weighed(allocate, tmp_path):
    (tmp_path / "own.toml").write_text(OWN.replace("2018 }", "2018, lignite_factor = 2 }"))
    status, _, err = allocate(*AL_2025)
    assert (status, re.findall("coal did unit 1 of facility (.)", err)) == (2, ["1"])
    equal = re.sub(r"(lignite|subbituminous)_factor = .*", r"\1_factor = 1", read_program_text())
    (tmp_path / "own.toml").write_text(equal)
    (tmp_path / "units.csv").write_text(
        DOWNLOAD.replace("2018,750", "2000,750").replace(",5\n", ",12\n")
    )
    status, out, err = allocate(*AL_2025)
    assert (status, column(out, 1), "burns no coal" in err) == (0, [1], True)


def test_a_state_that_has_left_the_program_is_told_so(allocate, tmp_path):
    (tmp_path / "units.csv").write_text(DOWNLOAD.replace("AL,", "OH,"))
    _, out, err = allocate("units.csv", "--state", "OH", "--year", 2022, "--program", "own.toml")
    assert (column(out, 6), "OH has no budget in 2022" in err) == ([0, 0, 0], True)


def test_texass_table_is_printed_explained_and_given_as_a_frame(allocate, monkeypatch):
    frame = hgats.allocate(year=2020, program="TXSO2")
    assert (frame.height, frame["allowances"].sum()) == (40, 238_395)
    monkeypatch.setenv("HGATS_PROGRAM", "txso2")
    assert allocate("--year", 2020, "--workbook", "n.xlsx")[1] == frame.write_csv()
    assert "238,395 of the budget of 238,395" in words("n.xlsx")
    assert "gives the unit 9,057 a year" in allocate("--year", 2020, "--explain", 6178)[1]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((*AL_2025, "--program", "CSOSG2"), "has no formula to compute"),
        ((*AL_2025, "--program", "TXSO2"), "takes no unit data"),
        ((*AL_2025, "--program", "NOX"), "no program that ships"),
        ((*AL_2025, "--requests", "units.csv"), "takes no requests"),
        (("--program", "TXSO2", "--year", 2018), "2018 has no budget"),
        (("--program", "CSNOX", "--template", "units"), "takes no file of units"),
    ],
)
def test_what_a_program_lacks_is_refused_plainly(allocate, arguments, message):
    status, out, err = allocate(*arguments)
    assert (bool(status), out, message in err) == (True, "", True)
