"""ECMPS plans as drafts. The files are made up, in the shape of ECMPS's exports."""

import json
from decimal import Decimal

import pytest

from hgats.errors import BadInput
from hgats.monitoring.ecmps.plan import draft_plan
from hgats.monitoring.plan import read_plan
from hgats.program.obligations import Period
from hgats.tabular.files import File

OLDER_KEYS = {
    "monitoringLocationData": "locations",
    "unitStackConfigurationData": "unitStackConfigurations",
    "monitoringMethodData": "methods",
    "monitoringDefaultData": "defaults",
    "monitoringSpanData": "spans",
    "monitoringLoadData": "loads",
    "monitoringSystemData": "systems",
    "monitoringSystemComponentData": "components",
    "componentData": "components",
    "monitoringSystemFuelFlowData": "fuelFlows",
    "systemFuelFlowUnitsOfMeasureCode": "systemFuelFlowUOMCode",
    "unitFuelData": "unitFuels",
}
SINCE = {"beginDate": "2008-01-01", "beginHour": 0, "endDate": None}
LOAD = [SINCE | {"maximumLoadValue": 150, "maximumLoadUnitsOfMeasureCode": "MW"}]
SAMPLES = {"T1.PNG.sampling": "Monthly", "T1.PNG.value_used": "latest"}


def method(parameter, code, **more):
    return SINCE | {"parameterCode": parameter, "monitoringMethodCode": code} | more


def default(parameter, purpose, value, fuel="NFS", **more):
    codes = {"parameterCode": parameter, "defaultPurposeCode": purpose, "fuelCode": fuel}
    return SINCE | codes | {"defaultValue": value, "operatingConditionCode": "A"} | more


def system(name, kind, *components, **more):
    parts = [SINCE | {"componentId": each} for each in components]
    codes = {"monitoringSystemId": name, "systemTypeCode": kind, "systemDesignationCode": "P"}
    return SINCE | codes | {"monitoringSystemComponentData": parts} | more


def component(name, kind, basis):
    return {"componentId": name, "componentTypeCode": kind, "basisCode": basis}


def span(kind, scale, **values):
    return SINCE | {"componentTypeCode": kind, "spanScaleCode": scale} | values


def gas_meter():
    flow = SINCE | {"maximumFuelFlowRate": 9000.5, "systemFuelFlowUnitsOfMeasureCode": "HSCF"}
    return system("G1", "GAS", fuelCode="PNG", monitoringSystemFuelFlowData=[flow])


def turbine(**changes):
    """It had a NOₓ curve until noon on August 15, 2012, and a monitor since."""
    ended, began = (
        {"endDate": "2012-08-15", "endHour": 11},
        {"beginDate": "2012-08-15", "beginHour": 12},
    )
    return {
        "unitId": "T1",
        "unitFuelData": [SINCE | {"fuelCode": "PNG", "indicatorCode": "P"}],
        "monitoringMethodData": [
            *(method(each, "AD") for each in ("HI", "SO2")),
            method("NOX", "NOXR"),
            method("NOXR", "AE", **ended),
            method("NOXR", "CEM", **began),
        ],
        "monitoringDefaultData": [
            default("NORX", "MD", 0.3, "PNG", **ended),
            default("NORX", "MD", 1.1, **began),
            default("O2X", "DC", 19.0, **began),
            default("MNGF", "DM", 1, "PNG"),
        ],
        "monitoringSpanData": [span("NOX", "H", spanValue=200), span("NOX", "L", spanValue=20)],
        "monitoringLoadData": LOAD,
        "componentData": [component("A", "NOX", "D"), component("B", "O2", "D")],
        "monitoringSystemData": [gas_meter(), system("N1", "NOX", "A", "B", **began)],
    } | changes


def stack(name, **changes):
    return {
        "stackPipeId": name,
        "monitoringMethodData": [method("SO2", "CEM"), method("HI", "CEM"), method("H2O", "MDF")],
        "monitoringDefaultData": [default("H2O", "PM", 6)],
        "monitoringSpanData": [
            span("SO2", "H", mpcValue=1800),
            span("CO2", "H", mpcValue=14),
            span("FLOW", None, mpfValue=40_000_000),
        ],
        "monitoringLoadData": LOAD,
        "componentData": [
            component(*each) for each in (("S", "SO2", "D"), ("T", "SO2", "W"), ("C", "CO2", "W"))
        ],
        "monitoringSystemData": [
            system("1", "SO2", "S"),
            system("2", "SO2", "T", systemDesignationCode="B"),
            system("3", "CO2", "C"),
        ],
    } | changes


def boiler(name, fuel="DSL"):
    fuels = [SINCE | {"fuelCode": fuel, "indicatorCode": "P"}]
    return {"unitId": name, "unitFuelData": fuels, "monitoringMethodData": [method("HI", "CALC")]}


def file_of(*locations, links=(), keys=None):
    joined = [SINCE | {"unitId": u, "stackPipeId": s} | dict(more) for u, s, *more in links]
    plan = {"orisCode": 10, "monitoringLocationData": locations}
    text = json.dumps(plan | {"unitStackConfigurationData": joined})
    for new, old in (keys or {}).items():
        text = text.replace(f'"{new}"', f'"{old}"')
    return File("plan.json", text.encode())


def plan_of(file, answers=None, quarter=None):
    return read_plan(draft_plan([file], quarter).answered(answers or {}).as_file())


@pytest.mark.parametrize("keys", [None, OLDER_KEYS])
def test_a_turbine_has_a_nox_monitor_beside_its_fuel_meter(keys):
    plan = plan_of(file_of(turbine(), keys=keys), SAMPLES)
    [at], [fuel] = plan.location, plan.metered[0].fuel
    assert (at.nox_mass, at.basis, at.diluent, at.fuel) == ("fuel_flow", "dry", "o2", "natural_gas")
    assert (at.diluent_cap, at.max_potential_nox_lb_mmbtu) == ("turbine", Decimal("1.1"))
    assert [(each.component, each.system, each.span, each.low_span) for each in at.monitors] == [
        ("A", None, 200, 20),
        ("B", None, None, None),
        (None, "N1", None, None),
    ]
    assert (fuel.name, fuel.kind, fuel.flow_unit) == ("PNG", "pipeline_natural_gas", "hscf")
    assert (fuel.max_flow, fuel.sampling, at.certified) == (Decimal("9000.5"), "monthly", None)


def test_a_quarter_has_the_records_of_its_time():
    file = file_of(turbine())
    before = plan_of(file, SAMPLES, Period(2012, 2))
    assert (before.location, before.metered[0].nox_curve) == ((), True)
    assert before.metered[0].fuel[0].max_potential_nox_lb_mmbtu == Decimal("0.3")
    text = draft_plan([file], Period(2012, 3)).text
    assert "2 plans, which begin in Q1 2008 and Q3 2012" in text
    assert "changed during Q3 2012" in text
    assert "= 1.1  # default NORX MD NFS, from 2012-08-15" in text
    assert "Passed over at unit T1: default MNGF DM PNG" in text
    with pytest.raises(BadInput, match="no method in force in Q4 2007"):
        draft_plan([file], Period(2007, 4))


def test_blanks_are_refused_by_name_and_line_until_they_are_filled_in():
    draft = draft_plan([file_of(turbine())])
    with pytest.raises(BadInput) as error:
        read_plan(draft.as_file())
    lines = draft.text.split("\n")
    assert [fault.column for fault in error.value.faults] == ["sampling", "value_used"]
    assert all(lines[each.line - 1].startswith(each.column) for each in error.value.faults)
    for wrong, cause in [({"T1.PNG.sampling": "often"}, "not one of"), ({"T9": "1"}, "no such")]:
        with pytest.raises(BadInput, match=cause):
            draft.answered(wrong)


def test_units_share_stacks_by_the_links_in_force_and_a_backup_decides_nothing():
    bypass = stack("MS2", monitoringLocationAttribData=[SINCE | {"bypassIndicator": 1}])
    links = [("1", "CS1"), ("2", "CS1"), ("2", "MS2"), ("1", "MS2", ("endDate", "2009-12-31"))]
    plan = plan_of(file_of(stack("CS1"), bypass, boiler("1"), boiler("2"), links=links))
    assert [(each.id, each.locations, each.bypass_stack) for each in plan.unit] == [
        ("1", ("CS1",), None),
        ("2", ("CS1",), "MS2"),
    ]
    at = plan.location[0]
    assert (at.basis, at.diluent_basis, at.gases, at.fuel) == ("dry", "wet", ("so2", "co2"), "oil")
    assert (at.max_potential_so2_ppm, at.max_potential_flow_scfh) == (1800, 40_000_000)
    assert (at.default_moisture_pct, at.max_load_mw) == (6, 150)
    assert [each.component for each in at.monitors if each.backup] == ["T", None]


def test_a_common_pipe_is_divided_by_its_units_formula():
    pipe = {
        "stackPipeId": "CP1",
        "monitoringMethodData": [method("HI", "AD")],
        "monitoringSystemData": [gas_meter()],
    }
    units = [boiler(n) | {"formulas": [SINCE | {"formulaCode": "F-21B"}]} for n in "12"]
    answers = {name.replace("T1", "CP1"): answer for name, answer in SAMPLES.items()}
    [at] = plan_of(file_of(pipe, *units, links=[("1", "CP1"), ("2", "CP1")]), answers).metered
    assert (at.units, at.apportion_by, at.heat_input_only) == (("1", "2"), "steam_load", True)


def test_what_is_open_or_in_conflict_is_asked():
    steam = [SINCE | {"maximumLoadValue": 900, "maximumLoadUnitsOfMeasureCode": "KLBHR"}]
    moistures = [default("H2O", "PM", 6, "BT"), default("H2O", "PM", 8, "SUB")]
    own = stack("CS1", monitoringLoadData=steam, monitoringDefaultData=moistures)
    file = file_of(own, boiler("1", "C"), links=[("1", "CS1")])
    draft = draft_plan([file])
    assert draft.blanks == ["CS1.max_load_mw", "CS1.default_moisture_pct", "CS1.fuels.C.name"]
    assert "gives 6 and 8" in draft.questions["CS1.default_moisture_pct"].text
    [at] = plan_of(file, dict(zip(draft.blanks, ["90", "7", "lignite"], strict=True))).location
    assert (at.max_load_mw, at.default_moisture_pct, at.fuel) == (90, 7, "lignite")


def test_json_stands_for_a_plan_only_if_it_leaves_nothing_to_decide():
    whole = [stack("CS1"), boiler("1")]
    assert read_plan(file_of(*whole, links=[("1", "CS1")])).unit[0].locations == ("CS1",)
    with pytest.raises(BadInput, match=r"(?s)Run `hgats plan.*2 plans.*T1.PNG.sampling"):
        read_plan(file_of(turbine()))
    whole[1]["monitoringMethodData"] += [method("NOXR", "PEM")]
    with pytest.raises(BadInput, match="unit 1, NOXR PEM is a predictive system, and is left out"):
        read_plan(file_of(*whole, links=[("1", "CS1")]))


def test_a_plants_files_make_one_plan_and_no_unit_is_in_two():
    first, second = file_of(turbine()), file_of(turbine(unitId="T2"))
    draft = draft_plan([first, second])
    draft = draft.answered({n: next(iter(draft.questions[n].choices)) for n in draft.blanks})
    assert [each.id for each in read_plan(draft.as_file()).metered] == ["T1", "T2"]
    with pytest.raises(BadInput, match=r"T1 .* is in plan\.json too"):
        draft_plan([first, file_of(turbine())])


def test_a_files_own_words_stay_text():
    odd = turbine(unitId='T"1\\', **{"x\n[[unit]]": [{}]})
    draft = draft_plan([File("a\nb.json", file_of(odd).saved)])
    draft = draft.answered({n: next(iter(draft.questions[n].choices)) for n in draft.blanks})
    assert read_plan(draft.as_file()).location[0].id == 'T"1\\'
