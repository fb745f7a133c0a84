"""What the pages say of the docs' examples."""

from decimal import Decimal

from allowance_tracking.emissions import sheets
from hgats.files import stored_content
from tests.allowance_tracking.assessments.steps import (
    EXAMPLES,
    assessed,
    example,
    plant,
    saved,
    words,
)


def plots(assessment, name):
    sheet = sheets.sheet_in(stored_content(assessment.files.get(role="results")), name)
    return {plot.title: plot for section in sheet.sections for plot in section.plots}


def test_fuels_have_their_totals_plots_and_working(reader):
    done = assessed(plant("fuels"), "fuels")
    page = words(reader, done)
    # CT1: 510 × 0.5 + 918 + 918 + 827 = 2,918 mmBtu. The pipe's 1,850 go 150 to 100 × 0.5.
    assert "Q3 2010 4 2,918.0" in page
    assert "Q3 2010 1 1,387.5" in page
    # The high level is off by 150, of an upper range value of 12,000: 1.25%.
    assert "Accuracy Passed gas 2010-04-20, hour 10 1.3 2.0" in page
    assert "9001,CT1,2010,3,4,2918.0,0.0,0.102,0.1,187.0,1" in saved(reader, done, "totals.csv")

    drawn = plots(done, "3-2010q3")
    measured, marked = drawn["Heat input (mmBtu/hr)"].series.values()
    assert (measured, marked) == ([510, 918, None, 827], [None, None, 918, None])
    assert {"SO₂ mass (lb/hr)", "NOₓ mass (lb/hr)", "CO₂ mass (tons/hr)"} < drawn.keys()
    curves = [plot.labels for title, plot in drawn.items() if "tested level" in title]
    assert ["400", "600", "800", "1,000"] in curves
    # The coal unit's CO₂ is daily: 517 tons from carbon and 6.6 from sorbent.
    assert list(plots(done, "1-2010q3").values())[-1].series == {"CO₂": [Decimal("523.6")]}

    day = words(reader, done, "2-2010-07-15")
    assert "D-2: 2.0 × 100,000 × 0.9 ÷ 100 = 1,800 lb/hr" in day
    assert "Unit 2: Heat input from pipe CP1. F-21a: 1,850 mmBtu × 25% ÷ 0.50 hours = 925" in day


def test_a_failed_meter_test_is_the_outcome(reader):
    tests = example("fuels")["fuel_tests"].replace("meter = 9850", "meter = 9700")
    done = assessed(plant("fuels"), "fuels", example("fuels", fuel_tests=tests))
    assert done.standing == ("1 meter test failed", "danger")
    assert "Failed gas 2010-04-20, hour 10 2.5 2.0" in words(reader, done)


def test_a_rolling_average_has_its_own_months(reader):
    done = assessed(plant("da"), "da")
    assert done.standing == ("Complies", "success")
    (plot,) = plots(done, "overview").values()
    # 40% of the heat at 21 × 10⁻⁶ lb/MWh, and 60% at 42 × 10⁻⁶.
    assert plot.limit == Decimal("0.0000336")
    assert [value is None for value in plot.series["Value"]] == [True] * 11 + [False] * 2
    last = words(reader, done, "1-13")
    assert (
        "2010-02-01 to 2011-01-31 Complies 1 substituted 0.000028681 0.000033600 0.000004919"
        in last
    )
    assert ("2011-01 2 2 0" in last, "2010-01 " in last) == (True, False)
    assert "This report is dated 2011-04-20" in saved(reader, done, "report-1-2010q4.txt")


def test_exceedances_come_first(reader):
    done = assessed(plant("dc"), "dc")
    assert done.standing == ("Exceeds in 2 periods", "danger")
    page = words(reader, done)
    assert page.index("Opacity, unit B1 Exceeds 31 1") < page.index("SO₂ rate, unit B1 Complies")
    assert "Margin 2010-01-02 to 2010-01-31 Exceeds 10.53 10.00 −0.53" in page
    percent, *_ = plots(done, "overview").values()
    assert (percent.labels, percent.limit) == (["2010-01-30", "2010-01-31"], 10)
    assert "Reason: The scrubber's lime feed" in saved(reader, done, "report-1-2010q1.txt")


def test_an_old_exceedance_stands_above_later_days(reader):
    opacity = example("dc")["opacity"].replace("2010-01-02,8,0,10", "2010-01-02,8,0,40")
    page = words(reader, assessed(plant("dc"), "dc", example("dc", opacity=opacity)))
    assert page.index("2010-01-02 Exceeds") < page.index("2010-01-30 Complies 8.0 20.0")


def test_a_small_oil_boiler_needs_no_hours(reader):
    texts = {
        role: (EXAMPLES / f"limits/{name}.toml").read_text().replace("902", "901")
        for role, name in {"plan": "oil", "records": "oil-records"}.items()
    }
    done = assessed(plant("dc"), "dc", texts)
    assert done.standing == ("Complies", "success")
    assert "Certification of distillate oil received on 2010-01-12" in words(reader, done, "1-1")


def test_missing_files_never_read_as_compliance(reader):
    done = assessed(plant("dc"), "dc", {"plan": example("dc")["plan"]})
    assert done.standing == ("Too little data", "warning")
    assert "Throughout" in words(reader, done)
    assert "no operating day" in words(reader, done, "1-1")
