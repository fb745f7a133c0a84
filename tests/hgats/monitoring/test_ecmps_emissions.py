"""The figures are worked in `tests.allowance_tracking.emissions.gases`."""

import gzip
from decimal import Decimal

import pytest

from allowance_tracking.cli import main
from hgats.errors import BadInput, Findings
from hgats.library.emitting import Call, result_of
from hgats.monitoring.ecmps.emissions import Quarterly
from hgats.monitoring.files.results import hourly_frame
from hgats.monitoring.plan import read_plan
from hgats.tabular.files import File
from tests.allowance_tracking.emissions import gases
from tests.hgats.monitoring.quarterly import file, gas, hour, stack, text, value

PLAN = gases.stack(more=gases.MERCURY)
RIGHT = {"HI": 5000, "SO2": 8300, "NOXR": 0.239, "NOX": 1195, "CO2": 513}  # F-11: 5.7e-7 × 9 × 1e8


def run(*files, plan=PLAN, **options):
    findings = Findings()
    result = result_of(Call(files=files, plan=File("plan", plan.encode()), **options), findings)
    return result, [str(each) for each in findings.warnings]


def column(name, *hours, plan=PLAN):
    return hourly_frame(run(file(*hours), plan=plan, hourly=True)[0])[name].to_list()


def differences(*hours, plan=PLAN):
    table, _ = run(file(*hours), plan=plan, differences=True)
    return [row[3:] for row in table.rows]


@pytest.mark.parametrize(
    "respelled",
    [
        str,
        lambda text: text.replace("ValueData", "Value"),
        lambda text: text.replace('"01"', "1").replace('04-01"', '04-01T00:00:00.000Z"'),
        str.lower,
    ],
)
def test_a_file_that_agrees_with_us_gives_the_totals_and_no_word(respelled):
    idle = hour(2, operatingTime=0, hourLoad=None)
    given = respelled(text(*(hour(at, *stack(), derived=RIGHT) for at in (0, 1)), idle))
    table, warnings = run(File("q.json.gz", gzip.compress(given.encode())))
    (row,) = (dict(zip(table.columns, map(str, row), strict=True)) for row in table.rows)
    names = "operating_hours", "hg_oz", "heat_input_mmbtu", "so2_tons", "nox_tons"
    assert [row[name] for name in names] == ["2", "0.400", "10000.0", "8.3", "1.2"]
    assert warnings == []


def test_our_bias_factor_goes_on_the_unadjusted_reading_and_each_difference_is_shown():
    theirs = hour(0, *stack(SO2C=value("SO2C", 500, adjusted=550)), derived={"SO2": 9130})
    plan = gases.stack(more=f"{gases.MERCURY}so2_bias_factor = 1.2\n")
    assert differences(theirs, plan=plan) == [
        (0, "so2_lb_hr", 9130, 9960),
        (0, "so2_ppm", 550, 600),
    ]
    assert run(file(theirs), plan=plan)[1][::2] == [
        "location 1 of facility 10, 2021-04-01 hour 0: so2_lb_hr is 9,130 lb/hr in the file, "
        "and ours is 9,960.0",
        "the file's own figures differ from ours in 1 hour; --differences lists them",
    ]


@pytest.mark.parametrize(
    ("record", "ppm", "source"),
    [
        (value("SO2C", 7, "02"), 7, "measured"),
        (value("SO2C", -3, "21", 0), 0, "measured"),
        (value("SO2C", None, "20", 2400), 2400, "measured"),
        *((value("SO2C", 7, code, 7), 500, "before_after") for code in ("06", "10", "12", "55")),
        (value("SO2C", None, "23", 7), 1000, "max_potential"),
    ],
)
def test_the_method_of_determination_says_whether_a_value_is_a_reading(record, ppm, source):
    hours = hour(0, *stack()), hour(1, *stack(SO2C=record)), hour(2, *stack())
    assert (column("so2_ppm", *hours)[1], column("so2_source", *hours)[1]) == (ppm, source)


def test_a_substituted_nox_rate_voids_its_reading_and_mercury_may_be_absent():
    rate = value("NOXR", None, "11", 0.3)
    gap = hour(
        1, *stack(NOXC=value("NOXC", 5), HGC=value("HGC", None, "34")), derived={"NOXR": rate}
    )
    hours = hour(0, *stack()), gap, hour(2, *stack())
    assert differences(*hours) == [(1, "nox_lb_mmbtu", Decimal("0.3"), Decimal("0.239"))]
    assert column("hg_source", *hours)[1] == "before_after"


def test_a_standard_substitute_says_that_the_controls_were_documented():
    plan = gases.stack(more='add_on_controls = ["so2"]\n')
    middles = (hour(1, *stack(SO2C=value("SO2C", None, code, 7))) for code in ("07", "12"))
    used = (
        column("so2_ppm", hour(0, *stack()), it, hour(2, *stack()), plan=plan) for it in middles
    )
    assert [each[1] for each in used] == [500, 1000]


def test_a_reading_counts_and_not_the_substitute_beside_it():
    both = [*stack(), value("CO2C", 14, "10"), value("NOXC", 3, "47")]
    assert differences(hour(0, *both, derived=RIGHT)) == []


def test_an_hours_fuel_chooses_the_f_factor():
    plan = gases.stack() + '[[location.fuels]]\nname = "natural_gas"\n'
    hours = hour(0, *stack(), fuelCode="C"), hour(1, *stack(), fuelCode="PNG")
    # F-15: 10⁸ × 0.09 ÷ 1,800, and ÷ 1,040.
    assert column("heat_input_mmbtu_hr", *hours, plan=plan) == [5000, Decimal("8653.8")]
    hours = hour(0, *stack(), fcFactor=1500), hour(1, *stack(), fcFactor=1040)
    assert column("heat_input_mmbtu_hr", *hours, plan=plan) == [5000, Decimal("8653.8")]


def test_what_is_passed_over_is_named():
    plan = gases.stack(more=gases.MERCURY).replace('fuel = "bituminous"\n', "")
    given = hour(0, *stack(), derived={"HI": 5000, "HGRH": 2}, hourlyGFMData=[{}])
    table, warnings = run(file(given, sorbentTrapData=[{}, {}], dailyEmissionData=[]), plan=plan)
    assert [row[4:] for row in table.rows] == [(1, Decimal("0.200"), 0)]
    assert "passed over: sorbentTrapData (2); hourlyGFMData (1); CO2C, which the" in warnings[0]
    assert "derived values of 'HGRH' (1)" in warnings[0]
    assert "heat_input_mmbtu_hr" in warnings[1]


@pytest.mark.parametrize(
    ("second", "fault"),
    [
        (hour(0, *stack()), ": repeats an hour that q.json has for location 1 of facility 10"),
        (hour(1, *stack(), day="2021-07-01"), ".date: is not in Q2 2021"),
        (hour(1, unit="01"), ", as location: location 01 of facility 10 is not in the plan"),
        (hour(1, value("CO2C", 900)), ", as co2_pct: 900 is more than 100"),
        (hour(1, value("SO2C", 5, "77")), "[0].modcCode: 77 is not a code that we know"),
        (hour(1, value("SO2C", 5, None)), "[0].modcCode: is missing"),
        (hour(1, value("SO2C", None, "01", 5)), "[0].unadjustedHourlyValue: is missing"),
        (hour(1, value("NH3", 5)), "[0].parameterCode: 'NH3' is not one of"),
        (hour(1, value("HGC", "1E0", "32")), "32 is a code of sorbent traps"),
        (hour(1, value("SO2C", 5), value("SO2C", 6)), "[1]: is the hour's second reading"),
        (hour(1, value("O2C", 5, moistureBasis="D")), ": has only dry O₂"),
        (hour(1, loadUnitsOfMeasureCode="KW"), ".loadUnitsOfMeasureCode: 'KW' is not one of"),
        (hour(1, operatingTime=None), ".operatingTime: is missing"),
        (hour(1, fuelCode="PNG"), ".fuelCode: 'PNG' fits none of the plan's fuels (bituminous)"),
        (hour(1, derived={"SO2R": 0.0006}), "is a default rate for equation F-23"),
        (hour(1, readings=[{}]), ".readings: is a section that we don't know"),
    ],
)
def test_what_is_not_understood_is_refused_by_its_path(second, fault):
    with pytest.raises(BadInput) as refusal:
        run(file(hour(0, *stack()), second))
    assert str(refusal.value).startswith("q.json: hourlyOperatingData[1]")
    assert fault in str(refusal.value)


def test_each_stacks_file_adds_its_hours_and_no_table_goes_with_them():
    files = [file(hour(0, *stack(), unit=unit), name=f"{unit}.json") for unit in "12"]
    table, _ = run(*files, plan=gases.stack("1") + gases.stack("2"))
    assert [row[1] for row in table.rows] == ["1", "2"]
    with pytest.raises(BadInput, match="json: is JSON, and does not go together with a table"):
        run(files[0], File("more.csv", gases.csv(gases.read("2021-05-01T00", 1)).encode()))


def test_two_meters_of_one_fuel_are_told_apart_by_their_systems():
    head, fuel = gases.turbine(more="").split("[[metered.fuel]]")
    named = (f"[[metered.fuel]]{fuel}".replace('"gas"', f'"PNG {id}"') for id in ("A", "B"))
    plan = read_plan(File("plan", "".join([head, *named]).encode()))
    flows = [gas(7, monitoringSystemId="B"), gas(3, monitoringSystemId="A")]
    given = hour(0, unit="CT", hourlyFuelFlowData=[it["hourlyFuelFlowData"][0] for it in flows])
    rows = Quarterly([file(given)], plan, Findings()).flows.rows
    assert [(row["fuel"], row["fuel_flow"]) for row in rows] == [("PNG B", 7), ("PNG A", 3)]


def test_fuel_flows_are_computed_by_hgats_fuels(tmp_path, capsys):
    def fuels(*hours):
        given = {
            "q": text(*hours),
            "plan": gases.turbine(more=""),
            "s": gases.GAS_SAMPLE.format("CT"),
        }
        for name, content in given.items():
            (tmp_path / name).write_text(content)
        flows, plan, samples = (str(tmp_path / name) for name in given)
        code = main(["fuels", flows, "--plan", plan, "--samples", samples, "--differences"])
        return code, *capsys.readouterr()

    measured = hour(0, unit="CT", derived={"HI": 1000}, **gas())
    substituted = hour(1, unit="CT", derived={"HI": 500}, **gas(5000, "1"))
    # Ours is the mean of the flows before it, 10,000 hundred scf of 100,000 Btu.
    assert fuels(measured, substituted)[1].splitlines()[1:] == [
        "10,CT,2021-04-01,1,heat_input_mmbtu_hr,500,1000.0"
    ]
    code, _, said = fuels(hour(0, unit="CT", **gas(volumetricUnitsOfMeasureCode="SCFH")))
    assert (code, 'is a rate in scf, so the plan needs flow_unit = "scf"' in said) == (2, True)
    assert (
        "Data[1], as fuel_flow: -4 is negative" in fuels(measured, hour(1, unit="CT", **gas(-4)))[2]
    )
