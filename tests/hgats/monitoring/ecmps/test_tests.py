import csv
from decimal import Decimal as D
from io import StringIO

import pytest

from allowance_tracking.cli import main
from hgats.errors import BadInput, Findings
from hgats.monitoring.qa.files import read_tests
from hgats.monitoring.qa.judging import judge
from hgats.monitoring.qa.reported import differences
from hgats.tabular.files import File
from tests.hgats.monitoring.ecmps.making_tests import (
    cycle,
    cylinders,
    file_of,
    level,
    linearity,
    rata,
    seven_days,
    summary,
    text_of,
)
from tests.hgats.monitoring.making import plan
from tests.processes import CHECKOUT


def read(*tests, planned=None, **sections):
    findings = Findings()
    found = read_tests(file_of(*tests, **sections), planned, findings)
    return found, "\n".join(map(str, findings.warnings))


def only(test, planned=None):
    [found], _ = read(test, planned=planned)
    return found


def with_monitor(parameter, **more):
    return plan(monitors=[{"parameter": parameter, "component": "a01", **more}])


def agreeing(test):
    assert differences(test) == []
    return len(test.figures)


def test_a_linearity_checks_figures_are_worked_from_its_injections():
    # The mean is 73 ÷ 3 = 24.333, and 0.667 ÷ 25 is 2.7%.
    stated = {"meanMeasuredValue": 24.333, "calculatedMeanReferenceValue": 25}
    stated |= {"calculatedPercentError": 2.7, "calculatedAPSIndicator": 0}
    test = only(linearity(low=(24, 24, 25), stated=stated))
    assert (test.parameter, test.range, agreeing(test)) == ("nox", "high", 5)
    # 12% of the reference, but 3 ppm: the file then gives the difference.
    stated = {"percentError": 3, "apsIndicator": 1}
    assert agreeing(only(linearity(low=[22] * 3, stated=stated, testResultCode="PASSAPS"))) == 3


def test_the_readings_decide_and_both_are_shown():
    [test], notes = read(linearity(low=[19] * 3, stated={"percentError": 2.4}))
    assert judge(test).result == "fail"
    assert judge(test).steps[-1].rows == (
        ("testResultCode", "PASSED", "FAILED"),
        ("percentError at the low level", "2.4", "24.0"),
    )
    assert "testResultCode is PASSED in the file, and FAILED by the readings" in notes


def test_an_audits_figures_are_worked_from_the_runs_that_were_used():
    # 2.306 × 3 ÷ √9 = 2.306, (5 + 2.306) ÷ 100 is 7.31%, and 1 + 5 ÷ 95 = 1.0526.
    stated = {"meanCEMValue": 95, "meanRATAReferenceValue": 100, "meanDifference": 5}
    stated |= {"standardDeviationDifference": 3, "confidenceCoefficient": 2.306, "tValue": 2.306}
    stated |= {"relativeAccuracy": 7.31, "biasAdjustmentFactor": 1.053, "apsIndicator": 0}
    overall = {"calculatedNumberOfLoadLevel": 1, "rataFrequencyCode": "4QTRS"}
    test = only(rata(level("6C", 100, 95, 3, averageGrossUnitLoad=105, **stated), stated=overall))
    assert (test.parameter, agreeing(test), judge(test).bias_factor) == ("so2", 13, D("1.053"))
    unadjusted = only(rata(level("6C", 100, 95, 3), stated={"overallBiasAdjustmentFactor": 1}))
    assert [(each.stated, each.computed) for each in differences(unadjusted)] == [("1", "1.053")]


def test_a_low_emitter_gets_the_default_factor_only_if_the_file_takes_it():
    factors = [
        judge(only(rata(level("7E", 50, 40, biasAdjustmentFactor=each)))).bias_factor
        for each in (1.111, 1.25, None)
    ]
    assert factors == [D("1.111"), D("1.250"), D("1.250")]


@pytest.mark.parametrize(
    ("test", "parameter", "nox_diluent"),
    [
        (linearity(gases="BALA,SO2"), "so2", False),
        (linearity(gases="AIR", span=20), "o2", False),
        (linearity(gases="BALN,CO2,SO2", span=500), "so2", False),
        (linearity("HGLINE", span=10), "hg", False),
        (rata(level("7E,3A"), protocolGasData=cylinders("SO2,CO2,NO")), "nox", True),
        (rata(level("7E")), "nox", False),
        (rata(level("3A"), protocolGasData=cylinders("BALN,CO2")), "co2", False),
        (rata(level("2FH")), "flow", False),
        (rata(level("4")), "moisture", False),
        (rata(level("30B")), "hg", False),
    ],
)
def test_with_no_plan_the_gases_or_the_method_give_the_parameter(test, parameter, nox_diluent):
    assert (only(test).parameter, only(test).nox_diluent) == (parameter, nox_diluent)


def test_a_blend_is_not_guessed_but_the_plan_or_another_test_settles_it():
    blend = linearity(gases="BALN,NO,SO2")
    with pytest.raises(BadInput, match="nothing shows whether it is for SO₂ or NOₓ"):
        read(blend)
    assert only(blend, with_monitor("so2")).parameter == "so2"
    tests, _ = read(blend, linearity(day=2), cycle(3, 3, day=3))
    assert [test.parameter for test in tests] == ["nox"] * 3
    with pytest.raises(BadInput, match="SO₂ or NOₓ, but the plan's component A01 is for O₂"):
        read(blend, planned=with_monitor("o2"))


def test_a_seven_day_test_takes_its_span_from_the_file_or_the_plan():
    test = seven_days(450, 440, {"upscaleCalibrationError": 2, "upscaleAPSIndicator": 0})
    assert agreeing(only(test, with_monitor("so2", span=500))) == 15
    assert judge(only(test | {"calculatedSpanValue": 500}, with_monitor("so2"))).passed
    assert judge(only(seven_days(450, 437), with_monitor("so2", span=500))).result == "fail"
    with pytest.raises(BadInput, match=r"stated as PASSED, is passed over: .* give its span"):
        read(test, planned=with_monitor("so2"))
    diluent = seven_days(18, 18.4, {"upscaleCalibrationError": 0.4})
    assert agreeing(only(diluent, with_monitor("co2"))) == 8


@pytest.mark.parametrize(
    ("minutes", "stated", "result"), [(15, 15, "pass"), (15, 16, "fail"), (16, 3, "fail")]
)
def test_a_cycle_takes_the_time_between_its_stamps_or_a_minute_more(minutes, stated, result):
    assert judge(only(cycle(minutes, stated), with_monitor("nox"))).result == result


def test_an_integrity_check_is_judged_by_the_plans_mercury_span():
    # 0.6 µg/scm is 6% of the span of 10, and 24% of the reference.
    test = only(linearity("HGSI3", span=10, low=[19] * 3, stated={"percentError": 24}), plan())
    assert (test.kind, judge(test).measure.value) == ("system_integrity", 6)
    assert [each.field for each in differences(test)] == ["testResultCode"]


def test_flow_at_several_loads_takes_the_plans_normal_load():
    test = rata(level("2", 105, 100, load="L"), level("2", stackDiameter=20, stackArea=314.2))
    [found], notes = read(test)
    assert (judge(found).bias_factor, agreeing(found)) == (D("1.050"), 2)
    assert "so the highest factor is taken" in notes
    assert judge(only(test, plan(normal_load="high"))).bias_factor == 1


@pytest.mark.parametrize(
    ("test", "result"),
    [
        (linearity(testResultCode="ABORTED"), "fail"),
        (linearity(testResultCode="ABORTED", linearitySummaryData=[]), "fail"),
        (rata(level("6C"), testResultCode="INVALID"), "invalid"),
        (rata(level("6C", 500, 400), testResultCode="INVALID"), "fail"),
        (linearity(testResultCode="FAILED"), "pass"),
        (linearity(linearitySummaryData=[]), "invalid"),
    ],
)
def test_a_stated_result_counts_only_for_what_readings_cannot_show(test, result):
    assert judge(only(test)).result == result


def test_all_that_is_passed_over_is_named():
    tests = [linearity(airEmissionTestingData=[{}]), summary("F2LCHK"), summary("F2LCHK")]
    tests += [summary("NEW"), linearity(monitor="B01"), linearity(monitor="C01", low=[0] * 3)]
    backup = plan(monitors=[{"parameter": "nox", "component": "B01", "backup": True}])
    [test], notes = read(*tests, planned=backup, testExtensionExemptionData=[{}])
    assert judge(test).result == "fail"
    for named in (
        *("F2LCHK, flow-to-load check (2)", "'NEW' (1)", "B01 is a backup monitor"),
        *("airEmissionTestingData (1)", "testExtensionExemptionData (1)"),
        "[0]: LINE 'T1', stated as PASSED, is passed over: testSummaryData[5] is of the same",
    ):
        assert named in notes


GOOD = text_of(linearity())


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        (
            GOOD.replace("55.0", '"n/a"'),
            "[1].linearityInjectionData[0].referenceValue: 'n/a' is not",
        ),
        (GOOD.replace("55.0", "NaN"), "referenceValue: should be a number"),
        (GOOD.replace("55.0", "1e999"), "passes the limit of 15 digits"),
        (GOOD.replace("55.0", "-5"), "linearityInjectionData[0]: reference should be greater"),
        (GOOD.replace('"endHour": 15', '"endHour": 24'), "[0].endHour: 24 is not a whole number"),
        (GOOD.replace('"unitId": "1"', '"unitId": ""'), "either a unitId or a stackPipeId"),
        (GOOD.replace('"orisCode": 10', '"orisCode": 10, "ORISCODE": 1'), "twice"),
        (GOOD.replace("PASSED", "PASS"), "testResultCode: 'PASS' is not one of PASSED"),
        (GOOD[:-2], "not JSON"),
        (text_of(linearity(), linearity()), "testSummaryData[1]: is there twice"),
        ('{"monitoringLocationData": []}', "is an ECMPS monitoring plan, not a file of tests"),
        ('{"a":' * 30 + "1" + "}" * 30, "nested more than 20 deep"),
        ('{"a":' + "[" * 100_000, "nested more than 20 deep"),
    ],
    ids=lambda value: value[-20:],
)
def test_a_fault_names_its_place(text, fault):
    with pytest.raises(BadInput) as refusal:
        read_tests(File("qa", text.encode()))
    assert fault in str(refusal.value)


def test_a_file_saved_another_way_gives_the_same_tests():
    other = GOOD.replace("componentId", "componentID").replace("LINE", "line")
    other = other.replace("55.0", '"55.0"').replace("03-01", "03-01T00:00:00.000Z")
    assert read_tests(File("qa", other.encode("utf-16"))) == read_tests(File("qa", GOOD.encode()))


def test_the_manuals_example(capsys):
    assert main(["qa", str(CHECKOUT / "docs" / "examples" / "ecmps-tests.json")]) == 0
    out, err = capsys.readouterr()
    [row] = csv.DictReader(StringIO(out))
    # (25 - 24.5) ÷ 25
    assert (row["parameter"], row["value"], row["stated_result"]) == ("nox", "2.0", "PASSED")
    assert "is 0.2 in the file, and 2.0 by the readings" in row["differences"]
    assert "F2LCHK, flow-to-load check (1)" in err
