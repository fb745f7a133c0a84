"""One upload, several programs. `gases` works out the hourly figures."""

from datetime import date
from decimal import Decimal

import pytest

from accounts.models import Submission
from accounts.sources.services.listing import Part, UnitFacts
from allowance_tracking.certification.models import PlanRevision
from allowance_tracking.certification.queries.standings import standings_of
from allowance_tracking.emissions.models import Result
from allowance_tracking.emissions.receivers import duties
from allowance_tracking.emissions.services.proposing import NotCertifiable, ResultStale, propose
from allowance_tracking.emissions.summary import Summary
from compliance.queries.positions import positions_of
from compliance.queries.totals import source_totals
from hgats.registry import clock
from hgats.registry.state import program_named
from hgats.registry.transactions import atomic
from tests import world
from tests.allowance_tracking.emissions import gases, samples, steps
from tests.allowance_tracking.emissions.gases import (
    MERCURY,
    NOX,
    Q1,
    Q2,
    Q3,
    SEASON,
    SO2,
    certify,
    computed,
    plant,
    read,
    reported,
    reports,
    rows,
    stack,
    upload,
)
from tests.compliance.plants import disown
from tests.guards import assert_history_replays

pytestmark = pytest.mark.usefixtures("four_programs")
MAY = "2021-05-01T00"


def whole_tons(account, code):
    return source_totals(program_named(code), 2021)[account.number].whole


def test_one_signature_makes_four_reports_and_the_season_has_only_its_days():
    account = plant(stack(more=MERCURY), u1=["HG", SO2, NOX, SEASON])
    result = certify(account, Q2, hours=read("2021-04-30T22", 3, hg_ugscm=2))
    # 24,900, 3,585 and 1,195 lb
    expected = {"HG": "0.600", SO2: "12.5", NOX: "1.8", SEASON: "0.6"}
    assert reported(Q2) == {(code, "1"): each for code, each in expected.items()}
    made = {code: each for (code, _), each in reports(Q2).items()}
    assert {each.submission_id for each in made.values()} == {result.submission_id}
    assert (made[NOX].heat_input_mmbtu, made[SEASON].heat_input_mmbtu) == (15_000, 5000)
    assert (made["HG"].locations, made[SO2].locations) == (None, {"1": "12.5"})
    assert_history_replays()


def test_nox_is_rounded_once_for_the_period_and_so2_by_the_quarter():
    account = plant(stack(), u1=[SO2, SEASON])
    certify(account, Q2, hours=read(MAY, 1, nox_ppm=92))
    third = certify(account, Q3, hours=read("2021-07-01T00", 1, nox_ppm=92))
    # Each has 4.15 tons of SO₂ and 0.55 of NOₓ, and the season 1.1.
    assert reported(Q2) == {(SO2, "1"): "4.2", (SEASON, "1"): "0.6"}
    assert reported(Q3) == {(SO2, "1"): "4.2", (SEASON, "1"): "0.5"}
    assert "1,100 lb from earlier" in str(third.summary.of(program_named(SEASON)).steps)
    certify(account, Q2, hours=read(MAY, 1, nox_ppm=84))  # 0.5025, and the season 1.0525
    flag = Result.objects.flags().get()
    assert (flag.period, computed(flag)[SEASON, "1"]) == (Q3, "0.6")
    steps.sign(flag)
    assert (reported(Q2)[SEASON, "1"], reported(Q3)[SEASON, "1"]) == ("0.5", "0.6")


def test_pounds_that_are_reported_by_the_hour_are_summed_as_rounded():
    account = plant(stack(more='nox_reported_in = "lb"\n'), u1=[NOX])
    result = upload(account, Q2, hours=read(MAY, 2, operating_time=0.01))
    assert "add up to 24 lb" in str(result.summary.programs[0].steps)  # 11.95 is 12.0


def test_a_common_stack_is_rounded_once_and_an_outsiders_part_counts_as_the_others():
    account = plant(stack("CS1", units="12"), u1=[SO2, NOX], u2=[SO2])
    loads = rows(MAY, 2, "1", gross_load_mw=68) + rows(MAY, 2, "2", gross_load_mw=32)
    certify(account, Q2, hours=read(MAY, 2, "CS1") + loads)
    # 8.3 tons are 5.644 and 2.656. All 2,390 lb of NOₓ are unit 1's.
    assert reported(Q2) == {(SO2, "1"): "5.6", (SO2, "2"): "2.7", (NOX, "1"): "1.2"}
    assert reports(Q2)[SO2, "2"].locations == {"CS1": "2.7"}
    assert whole_tons(account, SO2) == 8  # Unit by unit it would be 6 and 3.


def test_each_stack_of_a_unit_is_a_location_of_its_own():
    unit = '[[unit]]\nfacility_id = 10\nid = "1"\nlocations = ["A", "B"]\n'
    account = plant(stack("A") + stack("B") + unit, u1=[NOX])
    certify(account, Q2, hours=read(MAY, 1, "A") + read(MAY, 1, "B"))
    assert reports(Q2)[NOX, "1"].locations == {"A": "0.6", "B": "0.6"}
    assert whole_tons(account, NOX) == 2


def test_a_unit_that_joins_a_stacks_program_takes_its_part_from_that_day():
    joining = Part(SO2, first_day=date(2021, 5, 1))
    account = plant(stack("CS1", units="12"), u1=[SO2], u2=[joining])
    start = "2021-04-30T22"
    certify(account, Q2, hours=read(start, 4, "CS1") + rows(start, 4, "1") + rows(start, 4, "2"))
    # Three hours' worth and one: 12.45 and 4.15 of 16.6. A tie goes to the lower ID.
    assert reported(Q2) == {(SO2, "1"): "12.5", (SO2, "2"): "4.1"}


def test_a_new_units_tons_are_split_on_the_day_that_its_obligation_begins():
    world.travel_to("2022-01-20")
    began = date(2020, 11, 5)  # 180 days later is Tuesday, May 4.
    unit = UnitFacts("1", commenced_commercial_operation=began, programs=(Part(SO2),))
    account = world.source(10, state="AL", units=[unit], at="2020-12-01")
    gases.revise(account, stack())
    certify(account, Q2, hours=read("2021-05-03T22", 4))
    report = reports(Q2)[SO2, "1"]
    assert (report.quantity, report.quantity_before) == (Decimal("16.6"), Decimal("8.3"))


@pytest.mark.parametrize(
    ("plan", "columns", "why"),
    [
        ('gases = ["nox"]\n', {}, "the monitoring plan has no way to measure it"),
        ("", {"so2_ppm": ...}, "location 1 has no monitor or no readings of it"),
        ("", {"so2_ppm": None}, "location 1 has no monitor or no readings of it"),
    ],
)
def test_a_pollutant_that_is_not_measured_is_left_out_and_never_zero(plan, columns, why):
    account = plant(stack(more=plan), u1=[SO2, NOX])
    result = upload(account, Q2, hours=read(MAY, 1, **columns))
    assert f"Unit 1 has no SO₂: {why}." in propose(result, clock.now()).warnings
    steps.sign(result)
    assert reported(Q2) == {(NOX, "1"): "0.6"}


def test_with_nothing_to_report_nothing_is_signed():
    account = plant(stack(more='gases = ["nox"]\n'), u1=[SO2])
    with pytest.raises(NotCertifiable, match="no unit's SO₂"):
        steps.sign(upload(account, Q2, hours=read(MAY, 1)))


def test_a_named_monitor_with_no_reading_gets_the_potential():
    account = plant(stack(more='gases = ["so2", "nox"]\n'), u1=[SO2, NOX])
    result = upload(account, Q2, hours=read(MAY, 1, so2_ppm=..., nox_ppm=...))
    # 1,000 ppm are 16,600 lb, and 0.8 × 5,000 is 4,000.
    assert computed(result) == {(SO2, "1"): "8.3", (NOX, "1"): "2.0"}


def test_a_fuels_default_rate_gives_so2_with_no_monitor():
    fuel = '[[location.fuels]]\nname = "bituminous"\ndefault_so2_lb_mmbtu = 0.2\n'
    account = plant(stack(more=f'gases = ["nox"]\n{fuel}'), u1=[SO2])
    result = upload(account, Q2, hours=read(MAY, 1, so2_ppm=...))
    assert computed(result) == {(SO2, "1"): "0.5"}  # F-23: 0.2 × 5,000


def test_a_draft_is_a_duty_until_every_program_of_the_plant_has_closed_its_year():
    account = plant(stack(), u1=[SO2, SEASON])
    for code in (SO2, SEASON):
        world.report_year(10, 2021, 0, program=code)
    upload(account, Q2, hours=read(MAY, 1))
    for code in (SO2, SEASON, None):
        found = duties(person=world.representative(account), now=world.eastern("2022-07-02"))
        assert [each.section for each in found] == (["97.734(d)"] if code else [])
        if code:
            world.run_year(2021, at="2022-07-01", program=code)


def test_an_idle_unit_reports_zero_and_one_without_its_stacks_hours_is_refused():
    account = plant(stack("S", units="1"), u1=[SO2])
    idle = upload(account, Q2, hours=read(MAY, 1, "S", operating_time=0))
    assert computed(idle) == {(SO2, "1"): "0.0"}
    result = upload(account, Q2, hours=read(MAY, 1, "S") + rows(MAY, 2, "1"))
    with pytest.raises(NotCertifiable, match="1 operating hour with no SO₂ mass"):
        steps.sign(result)


def test_a_substitute_in_an_outsiders_duct_is_not_subtracted():
    outsider = (
        '[[unit]]\nfacility_id = 10\nid = "X"\nlocations = ["CS1"]\nduct = "DX"\n'
        'affected = false\npetition = "subtraction"\n'
    )
    account = plant(stack("CS1", units="1") + stack("DX") + outsider, u1=[SO2])
    duct = read(MAY, 1, "DX", so2_ppm=250) + read("2021-05-01T01", 1, "DX", so2_ppm=None)
    result = upload(account, Q2, hours=read(MAY, 2, "CS1") + duct + rows(MAY, 2, "1"))
    assert computed(result) == {(SO2, "1"): "6.2"}  # 8,300 − 4,150, and 8,300


def test_hours_out_of_season_are_signed_as_lookback_and_report_nothing():
    account = plant(stack(), u1=[SEASON])
    winter = certify(account, Q1, hours=read("2021-03-31T23", 1, nox_ppm=84))
    assert (reported(Q1), winter.submission.kind) == ({}, "certify_hours")
    certify(account, Q2, hours=read(MAY, 1, nox_ppm=None) + read("2021-05-01T01", 1))
    # The average of the earlier hours, 1,005 lb, and 1,195. The potential would be 4,000.
    assert reported(Q2) == {(SEASON, "1"): "1.1"}


def test_a_bias_factor_flags_the_quarter_and_recertifying_reports_it():
    account = plant(stack(), u1=[SO2, NOX])
    certify(account, Q2, hours=read(MAY, 2))
    gases.revise(account, stack(more="so2_bias_factor = 1.1\n"))
    steps.work()
    assert reported(Q2)[SO2, "1"] == "8.3"
    steps.sign(Result.objects.flags().get())
    assert reported(Q2) == {(SO2, "1"): "9.1", (NOX, "1"): "1.2"}  # 550 ppm: 18,260 lb


def test_disowning_sets_every_programs_report_aside_and_flags_the_later_rounding():
    account = plant(stack(), u1=[SO2, SEASON])
    second = certify(account, Q2, hours=read(MAY, 1, nox_ppm=92))
    certify(account, Q3, hours=read("2021-07-01T00", 1, nox_ppm=92))
    disown(second.submission, at="2022-01-21")
    steps.work()
    assert reported(Q2) == {}
    assert computed(Result.objects.flags().get()) == {(SO2, "1"): "4.2", (SEASON, "1"): "0.6"}


def test_a_draft_enters_the_position_of_each_of_its_programs_alone():
    account = plant(stack(more=MERCURY), u1=["HG", SO2])
    upload(account, Q2, hours=read(MAY, 1, hg_ugscm=2))
    for code, mass in (("HG", "0.200"), (SO2, "4.2")):
        found = positions_of(program_named(code), account, clock.now())
        ((hours,),) = (each.hours for each in found if each.hours)
        assert hours.daily == {"1": {date(2021, 5, 1): Decimal(mass)}}


def test_a_plan_of_the_first_release_gains_its_gas_systems_when_the_plant_joins():
    account = plant(stack(more=MERCURY), u1=["HG"])
    with atomic():
        kept = [row[:4] for row in PlanRevision.objects.get().systems if "mercury" in row[4]]
        PlanRevision.objects.update(systems=kept)

    def systems():
        return [(e.system.kind, e.program.code) for e in standings_of(account.source, Q2.last_day)]

    assert systems() == [("hg", "HG"), ("flow", "HG")]
    world.source(10, state="AL", programs=["HG", SO2], at="2022-01-20")
    assert systems() == [("hg", "HG"), ("so2", SO2), ("flow", "HG")]


def test_joining_a_program_flags_a_certified_quarter_and_outdates_a_draft():
    account = plant(stack(), u1=[SO2])
    certify(account, Q2, hours=read(MAY, 1))
    draft = upload(account, Q3, hours=read("2021-07-01T00", 1))
    world.source(10, state="AL", programs=[SO2, SEASON], at="2022-01-20")
    steps.work()
    with pytest.raises(ResultStale):
        steps.sign(draft)
    steps.sign(Result.objects.flags().get())
    assert reported(Q2) == {(SO2, "1"): "4.2", (SEASON, "1"): "0.6"}


def test_a_mats_download_gives_only_mercury():
    account = plant(None, u1=["HG", SO2])
    text = samples.download(samples.CURRENT, (10, "1", ["0.001"]), day=date(2021, 5, 1))
    assert computed(upload(account, Q2, hours=text)) == {("HG", "1"): "0.016", (SO2, "1"): None}


def test_the_signer_confirms_a_gas_far_over_its_potential_and_vouches_for_the_controls():
    account = plant(stack(more='add_on_controls = ["so2"]\n'), u1=[SO2])
    hours = read(MAY, 3, so2_controls_ok="yes")
    hours[1]["so2_ppm"], hours[2]["so2_ppm"] = None, 5001
    proposal = propose(upload(account, Q2, hours=hours), clock.now())
    assert "000010FACLTY/1/2021-Q2/so2_ppm" in [each.name for each in proposal.doubts]
    label = "Hours substituted with the CSSO2G2 controls working properly (§97.734(e)(2))"
    assert proposal.document.fields[label] == ["Location 1: 1 hour"]
    assert not Submission.objects.filter(kind="quarterly_report")


def test_a_summary_of_the_first_release_is_the_first_programs():
    unit = {"id": "1", "ounces": "0.090", "heat_input_mmbtu": "2.0", "shares_with": ["2"]}
    location = {"id": "1", "figures": {"hg_oz": "0.090"}, "hours_on_controls": 3}
    kept = {"units": [unit | {"daily_ounces": {"2010-01-01": "0.090"}}], "locations": [location]}
    (totals,) = Summary.model_validate(kept).programs
    (report,) = totals.units
    assert (totals.program.code, totals.on_controls) == ("HG", {"1": 3})
    assert (report.quantity, report.heat_input_mmbtu) == (Decimal("0.090"), 2)
    assert (report.daily, report.shares_with) == ({date(2010, 1, 1): Decimal("0.090")}, ["2"])
