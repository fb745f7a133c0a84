"""The hourly files that people really have. An hour of 0.002 lb is 0.032 oz."""

import csv
import warnings
from decimal import Decimal
from zipfile import ZipFile

import pytest

import hgats
from allowance_tracking.cli import main
from hgats.errors import BadInput
from tests import world

FIELD = world.CASES / "field"
EXAMPLES = world.CASES.parents[1] / "docs" / "examples"
TWO_HOURS = {"operating_hours": "2", "hg_oz": "0.064"}
RIGHT = [
    ("api-hourly.csv", [TWO_HOURS], ""),
    ("january.zip", [TWO_HOURS], ""),
    ("hours.csv.gz", [TWO_HOURS], ""),
    ("february.csv january.zip", [{"operating_hours": "5", "hg_oz": "0.160"}], ""),
    (
        "load-of-minus-one.csv",
        [{"operating_hours": "3", "hg_oz": "0.096", "heat_input_mmbtu": "9000.0"}],
        "line 3: MATS Gross Load (MW): -1 is the EPA's placeholder",
    ),
    (
        "hourly-without-mercury.csv",
        [{"operating_hours": "4", "so2_tons": "3.0", "nox_tons": "1.2"}],
        "has no mercury; that is in the EPA's hourly MATS download",
    ),
    (
        "small-masses.csv",
        [{"hg_oz": "0.000", "hg_reported_lb": "0.00072000"}],
        "add up to 0.00072 lb, or 0.01152 oz",
    ),
    ("one-unit-two-spellings.csv", [TWO_HOURS] * 2, "002001 and 2001 of facility 101 are taken"),
]
REFUSED = [
    ("daily.csv", "this download is by day; download it by hour"),
    ("january.csv january.zip", "repeats hour 0 of 2019-01-15 at location 1 of facility 101"),
]


def paths(names):
    return [FIELD / name for name in names.split()]


def those_of(rows, expected):
    return [{name: str(row[name]) for name in expected[0]} for row in rows]


def framed(*files, **options):
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        frame = hgats.emissions(list(files), **options)
    return frame, [str(each.message) for each in said]


def written(tmp_path, text, name="made.csv"):
    (tmp_path / name).write_text(text)
    return tmp_path / name


@pytest.mark.parametrize(("names", "expected", "note"), RIGHT)
def test_the_command_and_the_function_give_the_cases_result(capsys, names, expected, note):
    assert main(["emissions", *map(str, paths(names))]) == 0
    out, err = capsys.readouterr()
    frame, said = framed(*paths(names))
    assert those_of(csv.DictReader(out.splitlines()), expected) == expected
    assert those_of(frame.to_dicts(), expected) == expected
    for told in (err.splitlines(), said):
        assert [note in each for each in told] == [True] * bool(note)


@pytest.mark.parametrize(("names", "cause"), REFUSED)
def test_one_fault_says_what_is_wrong(names, cause):
    with pytest.raises(BadInput, match=cause) as refusal:
        hgats.emissions(paths(names))
    assert len(refusal.value.faults) == 1


def test_a_month_without_mercury_is_missing_beside_one_with_it(tmp_path):
    gases = (FIELD / "hourly-without-mercury.csv").read_text().replace("-07-", "-03-")
    frame, said = framed(FIELD / "january.csv", written(tmp_path, gases))
    expected = [{"hg_oz": "0.064", "hg_missing_hours": "4", "so2_tons": "3.0"}]
    assert those_of(frame.to_dicts(), expected) == expected
    assert any("has no SO₂ mass in 2 of its 2 operating hours" in each for each in said)


def test_the_older_gases_are_the_hours_own_pounds_and_r_writes_na(tmp_path):
    text = (
        "STATE,FACILITY_NAME,ORISPL_CODE,UNITID,OP_DATE,OP_HOUR,OP_TIME,GLOAD (MW),SO2_MASS (lbs),"
        "SO2_MASS_MEASURE_FLG,NOX_RATE (lbs/mmBtu),CO2_MASS (tons),HEAT_INPUT (mmBtu),UNIT_ID\n"
        "NH,Mill,101,1,01-15-2008,0,0.25,-1,1000,Substitute,0.1,50.5,NA,77\n"
        "NH,Mill,101,1,01-15-2008,1,1,NA,3000,NA,0.3,100,-1.0,77\n"
    )
    expected = [{"so2_tons": "2.0", "co2_tons": "150.5", "nox_lb_mmbtu": "0.200"}]
    assert those_of(framed(written(tmp_path, text))[0].to_dicts(), expected) == expected
    hours, _ = framed(written(tmp_path, text), hourly=True)
    assert hours["so2_lb_hr", "so2_source"].rows() == [(4000, "substitute"), (3000, "other")]


def test_the_files_own_sum_holds_a_huge_hour_too(tmp_path):
    text = (FIELD / "january.csv").read_text().replace("0.002,", "25.5,", 1)
    assert framed(written(tmp_path, text))[0]["hg_reported_lb"].item() == Decimal("25.502")


def test_readings_in_several_files_or_one_zip_look_back_on_each_other(tmp_path):
    plan = EXAMPLES / "plan.toml"
    header, *lines = (EXAMPLES / "hourly.csv").read_text().splitlines(keepends=True)
    files = [written(tmp_path, header + "".join(lines[at::2]), f"{at}.csv") for at in (1, 0)]
    with ZipFile(tmp_path / "both.zip", "w") as archive:
        for each in files:
            archive.write(each, each.name)
    whole = hgats.emissions(EXAMPLES / "hourly.csv", plan=plan, hourly=True)
    assert hgats.emissions(files, plan=plan, hourly=True).equals(whole)
    assert hgats.emissions(tmp_path / "both.zip", plan=plan, hourly=True).equals(whole)
    with pytest.raises(BadInput, match="is an EPA download, and does not go together with"):
        hgats.emissions([*files, FIELD / "january.csv"], plan=plan)
