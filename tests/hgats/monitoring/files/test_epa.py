"""Made-up rows in the shapes of the EPA's two generations of download."""

from decimal import Decimal

import pytest

from hgats.errors import BadInput, Findings
from hgats.monitoring.files.epa import download_totals, is_download, read_download
from hgats.monitoring.hours import LocationKey
from hgats.tabular.files import File
from tests.hgats.monitoring.making import plain

OLDER = (
    "STATE,FACILITY_NAME,ORISPL_CODE,UNITID,OP_DATE,OP_HOUR,OP_TIME,GLOAD (MW),HG_MASS (lbs),"
    "HG_MEASURE_FLG,HCL_MASS (lbs),HEAT_INPUT (mmBtu),FAC_ID,UNIT_ID",
    "NH,Mill,10,{unit},03-{day:02}-2015,{hour},{time},300.0,{mass},{flag},9,{heat},77,2906",
)
CURRENT = (
    '"State","Facility Name","Facility ID","Unit ID","Date","Hour","Operating Time",'
    '"MATS Gross Load (MW)","MATS Heat Input (mmBtu)","Hg Mass (lbs)","Hg Mass Measure Indicator"',
    '"NH","Mill, The",10,"{unit}",2015-03-{day:02},{hour},{time},300,{heat},{mass},"{flag}"',
)
ROWS = [
    ("01", "1.0", "0.0033439999999999998", "Measured", "2706.0"),  # × 16 = 0.0535039… → 0.054
    ("01", "0.92", "0.00003125", "Substitute", "768.0160000000001"),  # 0.0005 → 0.001
    ("01", "1.0", "3.1249999999999999e-05", "Startup or Shutdown", ""),  # → 0.000
    ("01", "1.0", "", "Unavailable", "100"),
    ("01", "0.0", "", "", ""),
    ("B2", "1.0", "", "", ""),
]


def download(form, rows=ROWS, day=31):
    header, line = form
    lines = (
        line.format(unit=unit, day=day, hour=hour, time=time, mass=mass, flag=flag, heat=heat)
        for hour, (unit, time, mass, flag, heat) in enumerate(rows)
    )
    return File("epa.csv", "\n".join([header, *lines]).encode())


def warnings_of(file):
    findings = Findings()
    read_download(file, findings)
    return [str(each).removeprefix("epa.csv: ") for each in findings.warnings]


@pytest.mark.parametrize("form", [OLDER, CURRENT])
def test_pounds_become_ounces_and_an_hour_without_a_mass_is_never_zero(form):
    assert is_download(download(form))
    hours = read_download(download(form))
    rows = plain(hours[LocationKey(10, "01")])
    assert [(row["hg_oz"], row["hg_source"], row["heat_input_mmbtu_hr"]) for row in rows] == [
        (Decimal("0.054"), "measured", 2706),
        (Decimal("0.001"), "substitute", Decimal("834.8")),  # 768.016 ÷ 0.92
        (0, "startup_shutdown", None),
        (None, "missing", 100),
    ]
    names = "operating_hours", "hg_oz", "hg_substituted_hours", "hg_missing_hours"
    first, second = download_totals(hours)
    assert (first.year, first.quarter) == (2015, 1)
    assert [first.figures[name] for name in names] == [4, Decimal("0.055"), 1, 1]
    assert first.figures["heat_input_mmbtu"] == Decimal("3574.0")  # 2,706 + 768.016 + 100
    assert [second.figures[name] for name in names] == [1, None, 0, 1]
    assert warnings_of(download(form)) == [
        "line 5: location 01 of facility 10 has no mercury mass in 1 of its 4 operating hours",
        "line 7: location B2 of facility 10 has no mercury mass in 1 of its 1 operating hours",
    ]


def test_the_month_comes_first_where_no_date_shows_it():
    file = download(OLDER, ROWS[:1], day=4)
    assert download_totals(read_download(file))[0].quarter == 1
    assert "are read with the month first" in warnings_of(file)[0]


def test_what_is_left_out_or_not_understood_is_told():
    rows = [("1", "", "", "", ""), ("1", "0", "0.1", "", ""), ("1", "1", "0.1", "Guessed", "")]
    flag, time, idle = warnings_of(download(CURRENT, rows))
    assert flag.startswith("line 4: Hg Mass Measure Indicator: 'Guessed' is not a known flag")
    assert time.startswith("line 2: location 1 of facility 10 has no operating time in 1 of")
    assert idle.startswith("line 3: location 1 of facility 10 has a mass in 1 of its idle hours")
    with pytest.raises(BadInput, match="line 2: Operating Time: is empty, though the hour has a"):
        read_download(download(CURRENT, [("1", "", "0.1", "Measured", "")]))


@pytest.mark.parametrize("form", [OLDER, CURRENT])
def test_a_unit_that_was_idle_throughout_is_named_after_other_warnings(form):
    file = download(form, [("A", "0", "", "", ""), ("A", "0", "", "", ""), ROWS[-1]])
    assert list(read_download(file)) == [LocationKey(10, "B2")]
    assert warnings_of(file)[1:] == [
        "line 2: location A of facility 10 has no operating hour, so it is left out"
    ]


@pytest.mark.parametrize(
    ("heading", "cause"),
    [("UNITID", "internal number"), ("HG_MASS (lbs)", "is without any mass")],
)
def test_a_download_without_a_needed_column_is_refused(heading, cause):
    with pytest.raises(BadInput, match=cause):
        read_download(download((OLDER[0].replace(heading, "OTHER"), OLDER[1])))
