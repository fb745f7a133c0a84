import re
import subprocess
import sys
from pathlib import Path

import pytest
from openpyxl import load_workbook

from allowance_tracking.cli import main
from hgats.program.files import AS_ISSUED

ROOT = Path(__file__).parents[2]
CASES = ROOT / "tests" / "cases" / "allocations"
UNITS = CASES / "units.csv"
SAMPLES = ROOT / "tests" / "hgats" / "allocation_files" / "samples"
DOWNLOADS = (SAMPLES / "annual-older.csv", SAMPLES / "facility-current.csv")
NH_2010 = ("--state", "NH", "--year", "2010")


@pytest.fixture
def allocate(capsys, monkeypatch):
    monkeypatch.delenv("HGATS_PROGRAM", raising=False)
    return lambda *arguments: (main(["allocate", *map(str, arguments)]), *capsys.readouterr())


def total(table):
    return sum(int(line.split(",")[6]) for line in table.splitlines()[1:])


@pytest.mark.parametrize("case", sorted(path.name for path in CASES.glob("*-20*.csv")))
def test_every_case_gives_its_table_exactly(allocate, case):
    units, state, year, asks = re.fullmatch(r"(?:(.+)-)?(\w+)-(\d+)(-.+)?\.csv", case).groups()
    requests = ["--requests", CASES / "requests.csv"] if asks else []
    result = allocate(
        CASES / f"{units or 'units'}.csv", "--state", state, "--year", year, *requests
    )
    assert result[:2] == (0, (CASES / case).read_text())


def test_all_states_come_one_after_another(allocate):
    _, out, _ = allocate(UNITS, "--state", "all", "--year", 2010)
    texas = (CASES / "TX-2010.csv").read_text().partition("\n")[2]
    assert out == (CASES / "NH-2010.csv").read_text() + texas


def test_requests_with_no_rows_return_the_whole_set_aside(allocate, tmp_path):
    (tmp_path / "r.csv").write_text("facility_id,unit_id,requested,prior_year_ounces\n")
    assert total(allocate(UNITS, *NH_2010, "--requests", tmp_path / "r.csv")[1]) == 2016


def test_it_reads_standard_input_and_loads_none_of_the_slow_libraries():
    script = (
        "import sys; from allowance_tracking.cli import main; main(sys.argv[1:]);"
        "print({'django', 'celery', 'holidays', 'openpyxl'} & set(sys.modules))"
    )
    command = [sys.executable, "-c", script, "allocate", "-", *NH_2010]
    done = subprocess.run(command, input=UNITS.read_bytes(), capture_output=True, cwd=ROOT)
    assert done.stdout.decode() == (CASES / "NH-2010.csv").read_text() + "set()\n"


def test_explain_prints_the_working_of_the_units_asked_for(allocate):
    _, out, _ = allocate(UNITS, *NH_2010, "--explain", "42660/01")
    assert re.findall(r"unit (\S+) of facility 42660", out) == ["01"]
    assert "Rounding (§60.4142(b)(2))" in out
    assert "620 from the main pool" in out
    assert allocate(UNITS, *NH_2010, "--explain", "42660")[1].count("Allowances (§") == 3
    assert allocate(UNITS, *NH_2010, "--explain")[1].count("Allowances (§") == 13


def test_another_program_comes_from_the_option_or_the_environment(allocate, tmp_path, monkeypatch):
    path = tmp_path / "program.toml"
    path.write_text(AS_ISSUED.read_text().replace("2010 = 5", "2010 = 50"))
    assert total(allocate(UNITS, *NH_2010, "--program", path)[1]) == 1008
    monkeypatch.setenv("HGATS_PROGRAM", str(path))
    assert total(allocate(UNITS, *NH_2010)[1]) == 1008


def test_the_epas_downloads_ask_for_coal_ranks_and_then_allocate(allocate):
    status, out, err = allocate(*DOWNLOADS, *NH_2010)
    assert (status, out) == (2, "")
    assert "which rank of coal did unit 01 of facility 10 (Station 10) burn?" in err
    ranks = ("--coal-rank=bituminous", "--coal-rank=10/01=lignite", "--coal-rank=30=none")
    status, out, err = allocate(*DOWNLOADS, *NH_2010, *ranks)
    # Baselines of 3 and 2 million share 1,915.
    assert out.splitlines()[1:] == [
        "NH,10,01,1149,0,0,1149",
        "NH,20,1,766,0,0,766",
        "NH,20,2,0,0,0,0",
    ]
    assert re.findall(r"left out: unit (\S+)", err) == ["CT1", "5"]


def test_it_writes_a_notice_and_templates(allocate, tmp_path):
    path = tmp_path / "out.xlsx"
    allocate(UNITS, *NH_2010, "--workbook", path)
    assert list(load_workbook(path)["Allocations"].values)[-1][-1] == 1915
    allocate("--template", "units", "--workbook", path)
    assert load_workbook(path).sheetnames[0] == "Units"
    header = "facility_id,unit_id,requested,prior_year_ounces\n"
    assert allocate("--template", "requests")[1] == header


def test_a_notice_never_overwrites_its_input(allocate, tmp_path):
    path = tmp_path / "units.xlsx"
    path.write_bytes(UNITS.read_bytes())
    assert allocate(path, *NH_2010, "--workbook", path)[0] == 2
    assert path.read_bytes() == UNITS.read_bytes()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((UNITS, "--state", "ZZ", "--year", 2010), "--state: 'ZZ' is not a State"),
        ((UNITS, "--state", "NH", "--year", 2009), "--year: 2009 has no budget"),
        ((UNITS, "--state", "NH"), "--year: is required"),
        (NH_2010, "UNITS: name at least one file"),
        ((CASES / "none.csv", *NH_2010), "No such file"),
        ((CASES / "requests.csv", *NH_2010), "heat_input_mmbtu: this column is missing"),
        ((UNITS, *NH_2010, "--explain", "42660/001"), "--explain: '42660/001' is no FACILITY"),
        ((*DOWNLOADS, *NH_2010, "--coal-rank", "peat"), "'peat' is not a coal rank"),
    ],
)
def test_a_malformed_call_exits_2_and_prints_no_table(allocate, arguments, cause):
    status, out, err = allocate(*arguments)
    assert (status, out) == (2, "")
    assert cause in err
