"""Metered gas and oil in a quarter's reports. `gases` works out the hourly figures."""

from base64 import b64encode

import pytest

from allowance_tracking.certification.systems import CURVE, METER, System
from allowance_tracking.emissions.models import Result
from allowance_tracking.emissions.services.proposing import NotCertifiable
from hgats.errors import BadInput
from tests import world
from tests.allowance_tracking.certification.results import apply, decide, give_results
from tests.allowance_tracking.emissions import gases, steps
from tests.allowance_tracking.emissions.gases import (
    CERTIFIED,
    GAS_SAMPLE,
    MERCURY,
    NOX,
    Q2,
    Q3,
    SEASON,
    SO2,
    burned,
    certify,
    computed,
    curve_test,
    meter_test,
    plant,
    read,
    reported,
    reports,
    rows,
    stack,
    turbine,
    upload,
)
from tests.hgats.api.calls import Caller, ok

pytestmark = pytest.mark.usefixtures("four_programs")
MAY, JULY = "2021-05-01T00", "2021-07-01T00"
SAMPLE = GAS_SAMPLE.format("CT")
PIPE = (
    f'[[metered]]\nfacility_id = 10\nid = "CP"\nunits = ["1", "2"]\n{CERTIFIED}'
    '[[metered.fuel]]\nkind = "residual_oil"\nflow_unit = "lb"\nsampling = "lot"\n'
)
OIL_SAMPLE = "facility_id,location,date,gcv_btu_lb,sulfur_pct\n10,CP,2021-03-01,18500,0.9\n"


def peaker(plan=None):
    account = plant(plan or turbine(), uCT=[SEASON])
    give_results(account, curve_test(), at="2021-03-02")
    return account


def test_a_coal_unit_and_a_turbine_are_uploaded_and_signed_together_by_api():
    account = plant(stack(more=MERCURY) + turbine(), u1=["HG", SO2, SEASON], uCT=[SO2, SEASON])
    give_results(account, curve_test(), at="2021-03-02")
    caller = Caller(world.representative(account))
    flows = gases.csv(burned("2021-04-30T20", 14))
    texts = {"hours": gases.csv(read(MAY, 1, hg_ugscm=2)), "flows": flows, "samples": SAMPLE}
    files = {n: {"name": n, "base64": b64encode(t.encode()).decode()} for n, t in texts.items()}
    place = caller.post("accounts/000010FACLTY/hours/", Q2._asdict() | files)["Location"]
    steps.work()
    signed = ok(caller.post(f"{place}certify/", {"certify": True}))
    # The turbine has 1,480 lb of NOₓ in the season, and 0.0006 × 14,000 = 8.4 lb of SO₂.
    assert reported(Q2) == {
        **{("HG", "1"): "0.200", (SO2, "1"): "4.2", (SEASON, "1"): "0.6"},
        **{(SO2, "CT"): "0.0", (SEASON, "CT"): "0.7"},
    }
    assert {each.submission_id for each in reports(Q2).values()} == {signed["submission"]}
    assert reports(Q2)[SEASON, "CT"].heat_input_mmbtu == 10_000
    season = signed["programs"][-1]
    assert (season["program"], season["units"][1]["locations"]) == (SEASON, {"CT": "0.7"})
    assert "1,480 lb" in str(season["working"])
    assert signed["flows_sha256"] in Result.objects.get().submission.content
    assert caller.get(f"{place}files/flows/").text == flows
    table = caller.get(f"{place}files/reports.csv/").text.splitlines()
    assert table[-1] == "CSOSG2,10,CT,2021,2,2021-05-01,2021-06-30,CT,0.7,tons"
    assert ",14,14000.0," in caller.get(f"{place}files/fuel-totals.csv/").text


def test_a_metered_unit_with_no_file_of_flows_is_left_out():
    account = plant(stack() + turbine(), u1=[SEASON], uCT=[SEASON])
    result = certify(account, Q2, hours=read(MAY, 1))
    assert reported(Q2) == {(SEASON, "1"): "0.6"}
    assert result.summary.lacks == ["Unit CT has no NOₓ: no file of fuel flows was given."]


def test_an_idle_turbine_reports_zero():
    certify(peaker(), Q2, flows=burned(MAY, 1, operating_time=0, fuel_flow=None))
    assert reported(Q2) == {(SEASON, "CT"): "0.0"}


def test_earlier_flows_and_samples_are_lookback_until_they_are_replaced():
    account = peaker()
    certify(account, Q2, flows=burned(MAY, 10), samples=SAMPLE)
    certify(account, Q3, flows=burned(JULY, 10, fuel_flow=None))
    assert reports(Q3)[SEASON, "CT"].heat_input_mmbtu == 10_000
    assert reported(Q3) == {(SEASON, "CT"): "0.8"}  # 1.48 for the season, less 0.7
    certify(account, Q2, flows=burned(MAY, 10))  # Table D-6 has 110,000 Btu.
    assert Result.objects.flags().get().summary.units[0].heat_input_mmbtu == 11_000


def test_meters_and_curves_count_only_while_they_are_certified():
    account = peaker(turbine(certified=""))
    certify(account, Q2, flows=burned(MAY, 10), samples=SAMPLE)
    assert reported(Q2) == {(SEASON, "CT"): "5.0"}  # 2,000 mmBtu × 0.5 × 10 hours
    give_results(account, meter_test(), at="2021-03-03")
    apply(account, System("CT", METER), at="2021-03-04")
    curve = apply(account, System("CT", CURVE), at="2021-03-04")
    steps.work()
    assert computed(Result.objects.flags().get()) == {(SEASON, "CT"): "0.7"}
    decide(curve, "disapproval", repeat=["nox_curve_test"], at="2021-06-01")
    steps.work()
    assert computed(Result.objects.flags().get()) == {(SEASON, "CT"): "2.5"}  # 1,000 × 0.5 × 10


def test_a_failed_accuracy_test_voids_the_meter():
    account = peaker()
    give_results(account, meter_test("2021-04-30 12:00:00", off=500), at="2021-05-01")
    result = upload(account, Q2, flows=burned(MAY, 1), samples=SAMPLE)
    assert result.summary.units[0].heat_input_mmbtu == 2000  # 500 is 2.5% of the range.


def test_a_test_of_a_fuel_that_is_not_metered_is_refused():
    with pytest.raises(BadInput, match="meters no"):
        give_results(peaker(), meter_test(id="CT9"), at="2021-03-03")


@pytest.mark.parametrize(("second", "tons"), [(SO2, ["2.7", "0.9"]), (NOX, ["3.6"])])
def test_a_common_pipes_so2_goes_to_the_units_in_the_program(second, tons):
    account = plant(PIPE, u1=[SO2], u2=[second])
    loads = rows(MAY, 4, "1", gross_load_mw=75) + rows(MAY, 4, "2", gross_load_mw=25)
    certify(account, Q2, flows=rows(MAY, 4, "CP", fuel_flow=100_000) + loads, samples=OIL_SAMPLE)
    # D-2: 2 × 100,000 × 0.9 ÷ 100 = 1,800 lb an hour
    assert [each.locations for each in reports(Q2).values()] == [{"CP": each} for each in tons]


def test_a_metered_unit_on_a_monitored_stack_takes_its_part_of_the_stack():
    account = plant(stack("CS1", units=["1", "CT"]) + turbine(), u1=[SO2], uCT=[SO2])
    hours = read(MAY, 4, "CS1") + rows(MAY, 4, "1") + rows(MAY, 4, "CT")
    assert computed(upload(account, Q2, hours=hours)) == {(SO2, "1"): "8.3", (SO2, "CT"): "8.3"}


def test_a_unit_that_ran_with_no_fuel_is_refused():
    account = plant(PIPE, u1=[SO2], u2=[SO2])
    flows = rows(MAY, 1, "CP", fuel_flow=100_000) + rows(MAY, 2, "1")
    with pytest.raises(NotCertifiable, match="Unit 1 has 1 operating hour with no SO₂"):
        steps.sign(upload(account, Q2, flows=flows, samples=OIL_SAMPLE))


def test_a_nox_monitor_goes_with_the_heat_input_of_the_fuel():
    monitor = (
        '[[location]]\nfacility_id = 10\nid = "CT"\nbasis = "dry"\nfuel = "natural_gas"\n'
        f'nox_mass = "fuel_flow"\ndiluent = "o2"\nmax_load_mw = 120\n{CERTIFIED}'
    )
    account = plant(monitor + turbine(more=""), uCT=[SO2, NOX])
    hours = rows(MAY, 10, "CT", nox_ppm=50, o2_pct=15)
    certify(account, Q2, hours=hours, flows=burned(MAY, 10), samples=SAMPLE)
    assert reported(Q2) == {(SO2, "CT"): "0.0", (NOX, "CT"): "0.9"}  # 0.184 × 10,000 mmBtu
    for some, others in ((hours[1:], burned(MAY, 10)), (hours, burned(MAY, 9))):
        result = upload(account, Q2, hours=some, flows=others, samples=SAMPLE)
        assert "1 operating hour with no NOₓ mass" in " ".join(result.summary.obstacles)


@pytest.mark.parametrize(("year", "tons"), [(2019, None), (2020, "0.1")])
def test_a_curve_serves_for_one_year_after_the_unit_stops_peaking(year, tons):
    more = f"peaking = true\nnox_curve = true\ncapacity_factors_pct = {{ {year} = 20.1 }}\n"
    result = upload(peaker(turbine(more=more)), Q2, flows=burned(MAY, 1), samples=SAMPLE)
    assert computed(result) == {(SEASON, "CT"): tons}


def test_bad_uploads_name_their_place():
    account = peaker()
    with pytest.raises(BadInput, match="hours, or one of fuel flows"):
        upload(account, Q2, samples=SAMPLE)
    ((line, cause),) = steps.causes(upload(account, Q2, flows=burned("2021-06-30T23", 2)))
    assert (line, "1 hour outside Q2 2021" in cause) == (3, True)
    ((_, cause),) = steps.causes(upload(account, Q2, hours=read(MAY, 1)))
    assert "only metered fuel" in cause
