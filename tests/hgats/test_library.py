"""`hgats.allocate` and `hgats.emissions`, against the worked cases."""

import csv
import shutil
import subprocess
import sys
from decimal import Decimal
from io import StringIO

import polars as pl
import pytest

from allowance_tracking.cli import main
from hgats import BadInput, InputWarning, allocate, emissions
from hgats.errors import Refused
from hgats.program.files import read_program_text
from tests.processes import CHECKOUT, bare_environment
from tests.world import CASES

pytestmark = pytest.mark.filterwarnings("ignore::hgats.InputWarning")

ALLOCATIONS, EMISSIONS = CASES / "allocations", CASES / "emissions"
UNITS, REQUESTS = ALLOCATIONS / "units.csv", ALLOCATIONS / "requests.csv"
HOURLY, PLAN = EMISSIONS / "hourly.csv", EMISSIONS / "plan.toml"
EXAMPLES = CHECKOUT / "docs" / "examples"
IDS = {"unit_id": pl.String, "location": pl.String}


def typed(path):
    """As an analyst reads it: integers, floats and dates."""
    header = path.read_text().partition("\n")[0].split(",")
    ids = {name: kind for name, kind in IDS.items() if name in header}
    return pl.read_csv(path, schema_overrides=ids, try_parse_dates=True, infer_schema_length=None)


def as_text(path):
    return pl.scan_csv(path, infer_schema=False)


def lines(text):
    return sorted(text.splitlines())


def faults(function, *arguments, **options):
    with pytest.raises(BadInput) as error:
        function(*arguments, **options)
    return error.value.faults


@pytest.mark.parametrize("given", [str, typed, as_text])
@pytest.mark.parametrize("state", ["NH", "TX"])
@pytest.mark.parametrize("year", [2010, 2014, 2018])
def test_the_worked_allocations(given, state, year):
    requests, suffix = (None, "") if year == 2010 else (given(REQUESTS), "-with-requests")
    frame = allocate(given(UNITS), state=state, year=year, requests=requests)
    assert frame.write_csv() == (ALLOCATIONS / f"{state}-{year}{suffix}.csv").read_text()
    assert frame.dtypes == [pl.String, pl.Int64, pl.String, *[pl.Int64] * 4]


def test_all_states_from_several_tables():
    frame = allocate(typed(UNITS).partition_by("state"), state="all", year=2010)
    assert frame.equals(pl.concat(typed(ALLOCATIONS / f"{at}-2010.csv") for at in ("NH", "TX")))


def test_requests_with_no_rows_return_the_whole_set_aside():
    frame = allocate(UNITS, state="NH", year=2014, requests=typed(REQUESTS).clear())
    assert frame.select("main", "set_aside", "returned").sum().row(0) == (1915, 0, 101)


def test_another_program_by_argument_or_as_the_command_finds_it(tmp_path, monkeypatch):
    program = tmp_path / "program.toml"
    program.write_text(read_program_text().replace("2010 = 5", "2010 = 50"))
    half = 63 * 32 // 2  # New Hampshire has 0.063 tons
    assert allocate(UNITS, state="NH", year=2010, program=program)["main"].sum() == half
    monkeypatch.setenv("HGATS_PROGRAM", str(program))
    assert allocate(UNITS, state="NH", year=2010)["main"].sum() == half


@pytest.mark.parametrize("given", [str, typed, as_text])
def test_the_worked_quarters(given):
    frame = emissions(given(HOURLY), plan=PLAN)
    assert lines(frame.write_csv()) == lines((EMISSIONS / "result-quarterly.csv").read_text())
    assert (10, "1", 2010, 1, 1972, Decimal("211.763"), 158) in frame.rows()


def test_the_worked_hours():
    header, *worked = (EMISSIONS / "result-hourly-substituted-only.csv").read_text().splitlines()
    frame = emissions(HOURLY, plan=PLAN, hourly=True)
    assert set(worked) <= set(frame.select(header.split(",")).write_csv().splitlines())


@pytest.mark.parametrize("example", ["", "gases-", "stacks-"])
@pytest.mark.parametrize(
    ("flags", "options"),
    [
        ("--by year", {"by": "year"}),
        ("--by ozone-season", {"by": "ozone-season"}),
        ("--units", {"units": True}),
        ("--hourly", {"hourly": True}),
        ("--hourly --units", {"hourly": True, "units": True}),
        ("--outages", {"outages": True}),
    ],
)
def test_a_frame_has_what_the_command_prints_and_no_float(example, flags, options, capsys):
    file, plan = EXAMPLES / f"{example}hourly.csv", EXAMPLES / f"{example}plan.toml"
    assert main(["emissions", str(file), "--plan", str(plan), *flags.split()]) == 0
    frame = emissions(file, plan=plan, **options)
    printed, ours = capsys.readouterr().out, frame.write_csv()
    assert list(csv.reader(StringIO(ours))) == list(csv.reader(StringIO(printed)))
    assert {kind.base_type() for kind in frame.dtypes} <= {pl.Int64, pl.Decimal, pl.String, pl.Date}


@pytest.mark.parametrize("flags", [[], ["--hourly"]])
def test_an_epa_download_needs_no_plan(flags, capsys):
    download = EXAMPLES / "epa-hourly.csv"
    assert main(["emissions", str(download), *flags]) == 0
    assert emissions(download, hourly=bool(flags)).write_csv() == capsys.readouterr().out


def test_hours_without_operation_give_the_columns_and_no_rows():
    idle = typed(HOURLY).with_columns(operating_time=0)
    for options in ({}, {"hourly": True}):
        frame = emissions(idle, plan=PLAN, **options)
        assert (frame.height, frame.schema["hg_oz"].is_decimal()) == (0, True)


def test_every_fault_of_a_frame_has_its_place():
    units = pl.DataFrame(
        {"state": "NH", "facility_id": 1, "unit_id": "1", "year": [2000, 2001, 2002]}
    ).with_columns(heat_input_mmbtu=pl.Series([-1.0, 5.0, float("nan")]))
    found = faults(allocate, units, state="NH", year=2010)
    assert [(each.file, each.line, each.column) for each in found] == [
        ("units (a frame)", line, "heat_input_mmbtu") for line in (2, 4)
    ]


@pytest.mark.parametrize(
    ("units", "options", "message"),
    [
        ("absent.csv", {}, "absent.csv: No such file"),
        ("-", {}, "-: No such file"),
        ({"state": ["NH"]}, {}, "units: should be a path or a Polars frame, not a dict"),
        (pl.DataFrame({"state": [["NH"]]}), {}, "units: is not a plain table"),
        (UNITS, {"state": "XX"}, "state: 'XX' is not a State of this program"),
        (UNITS, {"year": 2009}, "year: 2009 has no budget"),
        (UNITS, {"year": "2010"}, "year: '2010' is a str, not an integer"),
        (UNITS, {"program": "absent.toml"}, "absent.toml: No such file"),
    ],
)
def test_a_mistaken_call_to_allocate(units, options, message):
    (fault,) = faults(allocate, units, **{"state": "NH", "year": 2010} | options)
    assert str(fault).startswith(message)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"plan": None}, "plan: is required"),
        ({"by": "month"}, "by: 'month' is not one of"),
        ({"hourly": True, "outages": True}, "outages: does not go with hourly"),
        ({"trap_log": "log.csv"}, "trap_log: needs traps"),
    ],
)
def test_a_mistaken_call_to_emissions(options, message):
    (fault,) = faults(emissions, HOURLY, **{"plan": PLAN} | options)
    assert str(fault).startswith(message)


def test_what_the_rule_refuses_is_the_same_error(monkeypatch):
    def refuse(*_):
        raise Refused("The rule says no.")

    # The readers tell of every refusal that is known today first, by its line.
    monkeypatch.setattr("hgats.library.allocating.allocate", refuse)
    (fault,) = faults(allocate, UNITS, state="NH", year=2010)
    assert str(fault) == "The rule says no."


def test_the_commands_warnings_point_at_the_caller():
    with pytest.warns(InputWarning, match="'lignite_mmbt' is not read") as caught:
        allocate(typed(UNITS).rename({"lignite_mmbtu": "lignite_mmbt"}), state="NH", year=2010)
    assert {each.filename for each in caught} == {__file__}
    with pytest.warns(InputWarning, match="'controls_o' is not read"):
        emissions(typed(HOURLY).rename({"controls_ok": "controls_o"}), plan=PLAN)


SCRIPT = """
import sys

import hgats
import program

assert not {"django", "numpy", "polars"} & set(sys.modules)
print(hgats.allocate("units.csv", state=program.STATE, year=2010).write_csv(), end="")
print(hgats.emissions("hourly.csv", plan="plan.toml").write_csv(), end="")
assert "django" not in sys.modules
"""


def test_a_script_beside_its_own_program_py_loads_no_django(tmp_path):
    for path in (UNITS, HOURLY, PLAN):
        shutil.copy(path, tmp_path)
    (tmp_path / "program.py").write_text('STATE = "NH"')
    (tmp_path / "script.py").write_text(SCRIPT)
    command = [sys.executable, "script.py"]
    done = subprocess.run(
        command, cwd=tmp_path, env=bare_environment(), capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    worked = (ALLOCATIONS / "NH-2010.csv", EMISSIONS / "result-quarterly.csv")
    assert lines(done.stdout) == lines("".join(path.read_text() for path in worked))
